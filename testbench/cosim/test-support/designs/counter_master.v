// A master with packaged pins and few attributes. Over and over it reads a double word and writes it back one higher.
module counter_master #(parameter [31:0] ADDRESS = 32'h2000, parameter OBEYS_ARTRY = 1, parameter GLOBAL = 1) (
    input clk, input rst_n, input halt,
    output br_n, input bg_n, inout abb_n, inout ts_n,
    inout [0:31] a, inout [0:4] tt, output [0:2] tsiz, inout tbst_n, inout gbl_n,
    input aack_n, input artry_n, input dbg_n, inout dbb_n, inout [0:63] d,
    input ta_n, input drtry_n, input tea_n,
    output reg [63:0] last_read, output reg [15:0] rounds
);
  localparam REST = 0, REQUEST = 1, START = 2, ADDRESS_WAIT = 3, WINDOW = 4, GRANT_WAIT = 5;
  reg [2:0] state;
  reg [3:0] rest;
  reg write, after_aack, push_window, offered, data_granted, data_busy, data_done;

  wire addressing = state == START || state == ADDRESS_WAIT;
  wire retried = OBEYS_ARTRY && !artry_n;
  wire own_artry = retried && (addressing || state == WINDOW);
  wire pending = addressing || state == WINDOW || state == GRANT_WAIT;

  assign br_n = !(state == REQUEST && !push_window);
  assign abb_n = addressing ? 1'b0 : 1'bz;
  assign ts_n = addressing ? state != START : 1'bz;
  assign a = addressing ? ADDRESS : 32'bz;
  assign tt = addressing ? (write ? 5'b00010 : 5'b01010) : 5'bz;
  assign tsiz = 3'b000;
  assign tbst_n = addressing ? 1'b1 : 1'bz;
  assign gbl_n = addressing ? !GLOBAL : 1'bz;
  assign dbb_n = data_busy ? 1'b0 : 1'bz;
  assign d = data_busy && write ? last_read + 64'd1 : 64'bz;

  always @(posedge clk) begin
    after_aack <= !aack_n;
    push_window <= after_aack && !artry_n;
    if (pending && !data_granted && !dbg_n && dbb_n && drtry_n && !own_artry) {data_granted, data_busy} <= 2'b11;
    if (data_busy && (!ta_n || !tea_n)) {data_busy, offered} <= 2'b01;
    if ((data_busy || offered && !drtry_n) && !ta_n && !write) last_read <= d;
    if (offered && (drtry_n || !tea_n)) {offered, data_done} <= 2'b01;
    if (own_artry) {data_busy, offered, data_done} <= 0;
    case (state)
      REST: if (rest != 0) rest <= rest - 1; else if (!halt) state <= REQUEST;
      REQUEST: if (!bg_n && abb_n && ts_n && artry_n && !push_window) state <= START;
      START: state <= ADDRESS_WAIT;
      ADDRESS_WAIT: if (!aack_n) state <= WINDOW;
      WINDOW: if (retried) {state, data_granted} <= {REQUEST[2:0], 1'b0}; else state <= GRANT_WAIT;
      default:
      if (data_done) begin
        {state, data_granted, data_done, write, rest} <= {REST[2:0], 2'b00, !write, 4'd9};
        if (write) rounds <= rounds + 1;
      end
    endcase
    if (!rst_n) {state, rest, write, after_aack, push_window, offered, data_granted, data_busy, data_done, rounds} <= 0;
  end
endmodule
