// An arbiter with a master of its own, whose request and grants never leave it. It allows one transaction at a time.
module arbiter_and_master (
    input clk, input rst_n, input br_n, output bg_n, output dbg_n,
    inout abb_n, input ts_n_in, output ts_n_out, output [0:31] a_out, output [0:4] tt_out, output [0:2] tsiz_out,
    output tbst_n_out, output a_oe, input aack_n, input artry_n, inout dbb_n, input ta_n
);
  localparam CORE = 0, DRAIN = 1, START = 2, ADDRESS = 3, WINDOW = 4, DATA = 5;
  reg [2:0] state;
  reg [5:0] timer;

  assign bg_n = !(rst_n && state == CORE), dbg_n = state > DRAIN;
  assign a_oe = state == START || state == ADDRESS;
  assign abb_n = a_oe ? 1'b0 : 1'bz, ts_n_out = state != START, dbb_n = state == DATA ? 1'b0 : 1'bz;
  assign {a_out, tt_out, tsiz_out, tbst_n_out} = {32'h00f00000, 5'b01010, 3'd4, 1'b1};

  always @(posedge clk) begin
    timer <= state == DRAIN && !(abb_n && dbb_n) ? 0 : timer + 1;
    case (state)
      CORE: if (timer == 63) state <= DRAIN;
      DRAIN: if (timer == 6 && abb_n && dbb_n) state <= START;
      START: state <= ADDRESS;
      ADDRESS: if (!aack_n) state <= WINDOW;
      WINDOW: state <= artry_n ? DATA : CORE;
      DATA: if (!ta_n) state <= CORE;
    endcase
    if (!rst_n) {state, timer} <= 0;
  end
endmodule
