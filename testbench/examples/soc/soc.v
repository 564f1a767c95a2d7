// A SoC top with the core inside it: g2_core, the example's arbiter and SRAM controller, and the glue between them.
// Only the clock and the reset leave the chip. g2_core comes from `g2bus hdl`.
`timescale 1ns / 1ps

module soc #(
    parameter NARROW = 0  // 1 straps the core and the SRAM for the 32-bit bus.
) (
    input wire clk,
    input wire reset_n
);

  // Reset is asserted at once and released in step with the clock.
  reg [1:0] reset_sync;
  always @(posedge clk or negedge reset_n)
    if (!reset_n) reset_sync <= 2'b00;
    else reset_sync <= {reset_sync[0], 1'b1};
  wire hreset_n = reset_sync[1];

  wire narrow = NARROW != 0;
  wire br_n, bg_n, ts_n, tbst_n, aack_n, artry_n, dbg_n, dbb_n, ta_n, drtry_n, tea_n;
  wire [0:31] a;
  wire [0:4] tt;
  wire [0:2] tsiz;
  wire [0:63] write_data, read_data;
  wire [0:7] read_parity;

  // There is one master and no three-state wire, so the enables and the snoop inputs are left unconnected.
  g2_core cpu (
      .core_sysclk(clk), .core_hreset(hreset_n), .core_32bitmode(narrow),
      .core_br(br_n), .core_bg(bg_n), .core_ts_out(ts_n), .core_a_out(a), .core_tt_out(tt),
      .core_tsiz(tsiz), .core_tbst_out(tbst_n), .core_aack(aack_n), .core_artry_out(artry_n),
      .core_dbg(dbg_n), .core_dbb_out(dbb_n), .core_ta(ta_n), .core_drtry(drtry_n), .core_tea(tea_n),
      .core_dh_out(write_data[0:31]), .core_dl_out(write_data[32:63]),
      .core_dh_in(read_data[0:31]), .core_dl_in(read_data[32:63]), .core_dp_in(read_parity)
  );

  g2_system system (
      .clk(clk), .hreset_n(hreset_n),
      .core_32bitmode(narrow), .core_redpinmode(1'b0), .core_drtrymode(1'b1),
      .br0_n(br_n), .br1_n(1'b1), .bg0_n(bg_n), .bg1_n(),
      .ts_n(ts_n), .a(a), .tt(tt), .tsiz(tsiz), .tbst_n(tbst_n), .aack_n(aack_n), .artry_n(artry_n),
      .dbg0_n(dbg_n), .dbg1_n(), .dbb_n(dbb_n),
      .d_in(write_data), .d_out(read_data), .dp_out(read_parity), .d_oe(),
      .ta_n(ta_n), .drtry_n(drtry_n), .tea_n(tea_n)
  );

endmodule
