// Two packaged processors and a monitor on three-state wires, with the example's arbiter and SRAM.
`timescale 1ns / 1ps

module board;
  reg sysclk = 0, hreset_n = 0;
  always #5 sysclk = !sysclk;
  initial #100 hreset_n = 1;

  wire narrow = 0, reduced = 0, uses_drtry = 1;
  wire br0_n, br1_n, bg0_n, bg1_n, dbg0_n, dbg1_n;
  wire abb_n, ts_n, tbst_n, gbl_n, aack_n, artry_n, dbb_n, ta_n, drtry_n, tea_n, d_oe;
  wire [0:31] a, dh, dl;
  wire [0:4] tt;
  wire [0:2] tsiz;
  wire [0:7] dp, dp_out;
  wire [0:63] d_out;
  assign dh = d_oe ? d_out[0:31] : 32'bz;
  assign dl = d_oe ? d_out[32:63] : 32'bz;
  assign dp = d_oe ? dp_out : 8'bz;

`define SHARED .sysclk(sysclk), .hreset_n(hreset_n), .abb_n(abb_n), .ts_n(ts_n), .a(a), .tt(tt), .tsiz(tsiz), \
    .tbst_n(tbst_n), .gbl_n(gbl_n), .aack_n(aack_n), .artry_n(artry_n), .dbb_n(dbb_n), .dh(dh), .dl(dl), .dp(dp), \
    .ta_n(ta_n), .drtry_n(drtry_n), .tea_n(tea_n), .core_32bitmode(narrow), .redpinmode(reduced), .drtrymode(uses_drtry)

  g2_cpu cpu_b (`SHARED, .br_n(br1_n), .bg_n(bg1_n), .dbg_n(dbg1_n));
  g2_cpu cpu_a (`SHARED, .br_n(br0_n), .bg_n(bg0_n), .dbg_n(dbg0_n));
  g2_monitor watch (`SHARED);

  g2_system system (
      .clk(sysclk), .hreset_n(hreset_n), .core_32bitmode(narrow), .core_redpinmode(reduced), .core_drtrymode(uses_drtry),
      .br0_n(br0_n), .br1_n(br1_n), .bg0_n(bg0_n), .bg1_n(bg1_n), .dbg0_n(dbg0_n), .dbg1_n(dbg1_n),
      .ts_n(ts_n), .a(a), .tt(tt), .tsiz(tsiz), .tbst_n(tbst_n), .aack_n(aack_n), .artry_n(artry_n), .dbb_n(dbb_n),
      .d_in({dh, dl}), .d_out(d_out), .dp_out(dp_out), .d_oe(d_oe), .ta_n(ta_n), .drtry_n(drtry_n), .tea_n(tea_n)
  );
endmodule
