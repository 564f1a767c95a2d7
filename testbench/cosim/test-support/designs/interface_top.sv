// A slave with an interface port, whose RAM runs on a clock that it makes with a delay, as a model of a PLL does.
`timescale 1ns / 1ps
interface bus60x #(parameter FIRST_BIT = 0) (input logic clk);
  logic ts_n, tbst_n, artry_n, dbb_n, aack_n, ta_n, d_oe, bg_n;
  logic [FIRST_BIT:31] a;
  logic [0:4] tt;
  logic [0:2] tsiz;
  logic [0:63] d_in, d_out;
  modport slave(input clk, ts_n, tbst_n, artry_n, dbb_n, a, tt, tsiz, d_in, output aack_n, ta_n, d_oe, d_out);

  // For a testbench. The slave does not call it, so TS stays its input.
  task automatic start();
    ts_n = 0;
  endtask
endinterface

module interface_top #(parameter HALF_PERIOD = 20) (
    input hreset_n, bus60x b, output reg [31:0] far_edges = 0, output reg late = 0
);
  wire far_clk;
  pll #(1000 * HALF_PERIOD) pll (far_clk);
  always @(posedge far_clk) far_edges <= far_edges + 1;
  initial #40_000 late = 1;
  interface_slave slave (.hreset_n, .far_clk, .s(b));
endmodule

module interface_slave (input hreset_n, input far_clk, bus60x.slave s);
  wire request, write, done, ta_n;
  wire [31:0] address;
  wire [0:7] lanes;
  wire [0:63] data;
  assign #3 s.ta_n = ta_n;
  slave_front front (
      .*, .clk(s.clk), .ts_n(s.ts_n), .a(32'(s.a)), .tt(s.tt), .tsiz(s.tsiz), .tbst_n(s.tbst_n), .artry_n(s.artry_n),
      .dbb_n(s.dbb_n), .aack_n(s.aack_n), .d_oe(s.d_oe), .d_out(s.d_out)
  );
  far_ram ram (.*, .clk(s.clk), .d_in(s.d_in));
endmodule

// In another unit of time, as vendors' models are.
`timescale 1ps / 1ps
module pll #(parameter HALF_PERIOD = 1) (output logic clk = 0);
  always #HALF_PERIOD clk = !clk;
endmodule
