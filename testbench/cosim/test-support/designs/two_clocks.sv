// A slave whose RAM has a clock of its own. It also counts the edges of a third, and has two tables from files.
module two_clocks (
    input clk, input hreset_n, input ts_n, input [0:31] a, input [0:4] tt, input [0:2] tsiz, input tbst_n,
    input artry_n, input dbb_n, output aack_n, output ta_n, input [0:63] d_in, output [0:63] d_out, output d_oe,
    input far_clk, input aux_clk, output reg [31:0] aux_edges = 0, output reg [31:0] seen_by_aux = 0, output [15:0] tables
);
  wire request, write, done;
  wire [31:0] address;
  wire [0:7] lanes;
  wire [0:63] data;
  slave_front front (.*);
  far_ram ram (.*);

  reg [31:0] bus_edges = 0;
  always @(posedge clk) bus_edges <= bus_edges + 1;
  always @(posedge aux_clk) {aux_edges, seen_by_aux} <= {aux_edges + 32'd1, bus_edges};

`ifdef TABLES
  first_table first (tables[15:8]);
  second_table second (tables[7:0]);
`else
  assign tables = 0;
`endif
endmodule
