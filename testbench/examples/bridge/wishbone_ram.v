// 2**ADDRESS_BITS bytes of RAM at address 0 of a 64-bit Wishbone B4 classic bus. Any other address gets ERR.
`timescale 1ns / 1ps

module wishbone_ram #(
    parameter ADDRESS_BITS = 16
) (
    input  wire        clk,
    input  wire        rst,
    input  wire        cyc,
    input  wire        stb,
    input  wire        we,
    input  wire [31:3] adr,
    input  wire [7:0]  sel,
    input  wire [63:0] dat_w,
    output reg  [63:0] dat_r,
    output reg         ack,
    output reg         err
);

  reg [63:0] ram[0:(1 << ADDRESS_BITS - 3) - 1];

  wire [ADDRESS_BITS-4:0] row = adr[ADDRESS_BITS-1:3];
  wire in_range = adr[31:ADDRESS_BITS] == 0;
  wire selected = cyc && stb && !ack && !err && !rst;

  integer lane;
  always @(posedge clk) begin
    ack <= selected && in_range;
    err <= selected && !in_range;
    if (selected && in_range) begin
      dat_r <= ram[row];
      for (lane = 0; lane < 8; lane = lane + 1) if (we && sel[lane]) ram[row][8*lane+:8] <= dat_w[8*lane+:8];
    end
  end

endmodule
