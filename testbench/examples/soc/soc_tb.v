// The SoC's testbench: a clock and a reset. g2_core ends the simulation when its stimulus ends.
`timescale 1ns / 1ps

module soc_tb;

  reg clk = 1'b0;
  always #5 clk <= !clk;

  reg reset_n = 1'b0;
  initial #3000 reset_n = 1'b1;

  soc dut (.clk(clk), .reset_n(reset_n));

endmodule
