// A 60x slave on the 64-bit bus that is a Wishbone B4 classic master on a clock of its own (G2 manual 9.3 and 9.4).
//
// Each beat becomes one Wishbone cycle, and gets its TA, or TEA for ERR, when that cycle has ended. The two sides shake
// hands with `start` and `done`, which change once for each beat and go through synchronizers. The address and the data
// stand still from such a change until its answer, so the clocks may have any ratio.
`timescale 1ns / 1ps

module g2_wishbone_bridge (
    input  wire        clk,
    input  wire        hreset_n,
    input  wire        ts_n,
    input  wire [0:31] a,
    input  wire [0:4]  tt,
    input  wire [0:2]  tsiz,
    input  wire        tbst_n,
    output reg         aack_n,
    input  wire        artry_n,
    input  wire        dbb_n,
    input  wire [0:63] d_in,
    output reg  [0:63] d_out,
    output reg         d_oe,
    output reg         ta_n,
    output reg         tea_n,

    input  wire        wb_clk,
    output wire        wb_rst,
    output wire        wb_cyc,
    output reg         wb_stb,
    output reg         wb_we,
    output reg  [31:3] wb_adr,
    output reg  [7:0]  wb_sel,  // Big-endian: bit 7 is the byte at the lowest address.
    output reg  [63:0] wb_dat_w,
    input  wire [63:0] wb_dat_r,
    input  wire        wb_ack,
    input  wire        wb_err
);

  // Address tenure. A second address is accepted while the first moves its data.

  wire external_control = tt == 5'b10100 || tt == 5'b11100;
  wire [7:0] sized_lanes = !tbst_n || tsiz == 3'd0 ? 8'hff : ~(8'hff >> tsiz) >> a[29:31];

  reg [39:0] request;  // {refused, read, burst, lanes, double word}
  reg        request_has_data;
  reg        unanswered;    // A TS still needs its AACK.
  reg        retry_window;  // The cycle after AACK.

  reg [39:0] queue[0:1];
  reg [1:0]  put, get;
  wire [1:0] queued = put - get;
  wire answer = (!ts_n || unanswered) && queued != 2'd2;

  always @(posedge clk) begin
    if (!ts_n) begin
      request <= {external_control, tt[1], !tbst_n, sized_lanes, a[0:28]};
      request_has_data <= tt[3] || external_control;
    end
    unanswered   <= (!ts_n || unanswered) && !answer;
    aack_n       <= !answer;
    retry_window <= !aack_n;
    if (retry_window && artry_n && request_has_data) begin
      queue[put[0]] <= request;
      put <= put + 2'd1;
    end
    if (!hreset_n) begin
      unanswered   <= 1'b0;
      aack_n       <= 1'b1;
      retry_window <= 1'b0;
      put          <= 2'd0;
    end
  end

  // What crosses between the clocks

  reg        start, done;
  reg [2:0]  start_sync, done_sync;  // Two stages to settle, and one to find the change.
  reg        beat_writes, beat_failed;
  reg [31:3] beat_address;
  reg [7:0]  beat_lanes;
  reg [63:0] write_data, read_data;

  wire started = start_sync[2] != start_sync[1];
  wire finished = done_sync[2] != done_sync[1];

  // Data tenure, on the bus clock

  wire        refused, read, burst;
  wire [7:0]  lanes;
  wire [31:3] address;
  assign {refused, read, burst, lanes, address} = queue[get[0]];

  localparam [1:0] IDLE = 2'd0, SEND = 2'd1, WAIT = 2'd2, ANSWER = 2'd3;
  reg [1:0] state;
  reg [1:0] beat;

  always @(posedge clk) begin
    done_sync <= {done_sync[1:0], done};
    {ta_n, tea_n, d_oe} <= 3'b110;
    case (state)
      IDLE:
      if (queued != 2'd0 && !dbb_n) begin
        beat  <= 2'd0;
        tea_n <= !refused;
        state <= refused ? ANSWER : SEND;
      end
      SEND: begin
        // A burst starts at the addressed double word and wraps within its 32-byte line.
        beat_address <= {address[31:5], address[4:3] + beat};
        beat_lanes   <= lanes;
        beat_writes  <= !read;
        if (!read) write_data <= d_in;
        start <= !start;
        state <= WAIT;
      end
      WAIT:
      if (finished) begin
        ta_n  <= beat_failed;
        tea_n <= !beat_failed;
        d_out <= read_data;
        d_oe  <= read && !beat_failed;
        state <= ANSWER;
      end
      ANSWER:  // TA or TEA is on the bus.
      if (tea_n && burst && beat != 2'd3) begin
        beat  <= beat + 2'd1;
        state <= SEND;
      end else begin
        get   <= get + 2'd1;
        state <= IDLE;
      end
    endcase
    if (!hreset_n) begin
      {ta_n, tea_n, d_oe} <= 3'b110;
      start     <= 1'b0;
      done_sync <= 3'b000;
      get       <= 2'd0;
      state     <= IDLE;
    end
  end

  // Wishbone, on its own clock. Its reset begins at once, and ends on that clock.

  reg [1:0] reset_sync;
  assign wb_rst = reset_sync[1];
  always @(posedge wb_clk or negedge hreset_n)
    if (!hreset_n) reset_sync <= 2'b11;
    else reset_sync <= {reset_sync[0], 1'b0};

  wire cycle_ends = wb_stb && (wb_ack || wb_err);
  assign wb_cyc = wb_stb;

  always @(posedge wb_clk or posedge wb_rst)
    if (wb_rst) begin
      start_sync <= 3'b000;
      wb_stb     <= 1'b0;
      done       <= 1'b0;
    end else begin
      start_sync <= {start_sync[1:0], start};
      wb_stb     <= started || (wb_stb && !cycle_ends);
      done       <= done ^ cycle_ends;
    end

  always @(posedge wb_clk) begin
    if (started) {wb_we, wb_adr, wb_sel, wb_dat_w} <= {beat_writes, beat_address, beat_lanes, write_data};
    if (cycle_ends) {beat_failed, read_data} <= {wb_err, wb_dat_r};
  end

endmodule
