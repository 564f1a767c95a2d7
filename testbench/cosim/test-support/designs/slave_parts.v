// A 60x slave that takes one transaction at a time, and asks a back end for each beat. It has no delays.
module slave_front (
    input clk, input hreset_n, input ts_n, input [0:31] a, input [0:4] tt, input [0:2] tsiz, input tbst_n,
    input artry_n, input dbb_n, output reg aack_n, output reg ta_n, output reg d_oe, output reg [0:63] d_out,
    output reg request, output reg write, output reg [31:0] address, output reg [0:7] lanes, input done, input [0:63] data
);
  localparam IDLE = 0, AACK = 1, WINDOW = 2, GRANT = 3, REQUEST = 4, TA = 5;
  reg [2:0] state;
  reg [1:0] left;
  reg pending, has_data;

  always @(posedge clk) begin
    {aack_n, ta_n, d_oe} <= 3'b110;
    if (!ts_n) pending <= 1;
    case (state)
      IDLE:
      if (pending) begin
        {pending, aack_n, address, write, has_data, left} <= {2'b00, a, !tt[1], tt[3], {2{!tbst_n}}};
        lanes <= !tbst_n || tsiz == 0 ? 8'hff : ~(8'hff >> tsiz) >> a[29:31];
        state <= AACK;
      end
      AACK: state <= WINDOW;
      WINDOW: state <= artry_n && has_data ? GRANT : IDLE;
      GRANT: if (!dbb_n) {request, state} <= {1'b1, 3'd4};
      REQUEST: if (done) {request, ta_n, d_oe, d_out, state} <= {2'b00, !write, data, 3'd5};
      default: begin
        {left, address[4:3], request} <= {left - 2'd1, address[4:3] + 2'd1, left != 0};
        state <= left != 0 ? REQUEST : IDLE;
      end
    endcase
    if (!hreset_n) {state, pending, request, aack_n, ta_n, d_oe} <= 8'b00000110;
  end
endmodule

// 4 KB of RAM on a clock of its own, behind a toggle handshake.
module far_ram (
    input clk, input far_clk, input request, input write, input [31:0] address, input [0:7] lanes, input [0:63] d_in,
    output reg done = 0, output reg [0:63] data
);
  reg [0:63] ram[0:511];
  reg asked = 0, answered = 0, busy = 0;
  reg [1:0] asked_far = 0, answered_near = 0;
  integer n;

  always @(posedge clk) begin
    answered_near <= {answered_near[0], answered};
    done <= busy && request && answered_near[1] == asked;
    if (answered_near[1] == asked) begin
      busy <= request && !busy && !done;
      if (request && !busy && !done) asked <= !asked;
    end
  end

  always @(posedge far_clk) begin
    asked_far <= {asked_far[0], asked};
    if (asked_far[1] != answered) begin
      {answered, data} <= {!answered, ram[address[11:3]]};
      if (write) for (n = 0; n < 8; n = n + 1) if (lanes[n]) ram[address[11:3]][8*n+:8] <= d_in[8*n+:8];
    end
  end
endmodule
