// The arbiter and the SRAM controller together: all that a G2 core and one other master need to run.
`timescale 1ns / 1ps

module g2_system #(
    parameter [31:0] BASE = 32'h0000_0000,
    parameter ADDRESS_BITS = 16,
    parameter WAIT_STATES = 1,
    parameter DRTRY_EVERY = 7
) (
    input  wire        clk,
    input  wire        hreset_n,
    input  wire        core_32bitmode,  // The core's own straps (9.6).
    input  wire        core_redpinmode,
    input  wire        core_drtrymode,
    input  wire        br0_n,
    input  wire        br1_n,
    output wire        bg0_n,
    output wire        bg1_n,
    input  wire        ts_n,
    input  wire [0:31] a,
    input  wire [0:4]  tt,
    input  wire [0:2]  tsiz,
    input  wire        tbst_n,
    output wire        aack_n,
    input  wire        artry_n,
    output wire        dbg0_n,
    output wire        dbg1_n,
    input  wire        dbb_n,
    input  wire [0:63] d_in,
    output wire [0:63] d_out,
    output wire [0:7]  dp_out,
    output wire        d_oe,
    output wire        ta_n,
    output wire        drtry_n,
    output wire        tea_n
);

  g2_arbiter arbiter (
      .clk(clk), .hreset_n(hreset_n),
      .br0_n(br0_n), .br1_n(br1_n), .bg0_n(bg0_n), .bg1_n(bg1_n),
      .ts_n(ts_n), .tt(tt), .aack_n(aack_n), .artry_n(artry_n),
      .dbg0_n(dbg0_n), .dbg1_n(dbg1_n), .dbb_n(dbb_n), .drtry_n(drtry_n)
  );

  g2_sram #(
      .BASE(BASE), .ADDRESS_BITS(ADDRESS_BITS), .WAIT_STATES(WAIT_STATES), .DRTRY_EVERY(DRTRY_EVERY)
  ) sram (
      .clk(clk), .hreset_n(hreset_n),
      .core_32bitmode(core_32bitmode), .core_redpinmode(core_redpinmode), .core_drtrymode(core_drtrymode),
      .ts_n(ts_n), .a(a), .tt(tt), .tsiz(tsiz), .tbst_n(tbst_n), .aack_n(aack_n), .artry_n(artry_n),
      .dbb_n(dbb_n), .d_in(d_in), .d_out(d_out), .dp_out(dp_out), .d_oe(d_oe),
      .ta_n(ta_n), .drtry_n(drtry_n), .tea_n(tea_n)
  );

endmodule
