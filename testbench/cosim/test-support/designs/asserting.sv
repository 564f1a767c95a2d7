// A slave with one check of each kind. All are false until the first reset takes hold, and `broken` then breaks one.
module asserting #(parameter DEPTH = 4) (
    input clk, input rst, input ts_n, input [31:0] a, input [4:0] tt, input [2:0] tsiz, input tbst_n,
    output aack_n, output ta_n, inout [31:0] dh, inout [31:0] dl, input [3:0] broken
);
  packaged_slave slave (clk, rst, ts_n, a, tt, tsiz, tbst_n, aack_n, ta_n, dh, dl);

  reg [1:0] state, decoded;
  reg was_reset;
  wire [3:0] now = ts_n ? 0 : broken;
  always @(posedge clk) if (rst) {state, was_reset} <= 3'b011;

  initial if (DEPTH < 1) $error("DEPTH is %0d", DEPTH);  // parameter
  always @(posedge clk) begin
    assert (was_reset && now != 1);  // immediate
    if (was_reset !== 1 || now == 2) $error("two\nlines\n");  // $error
    priority case (now == 3 ? 2'b00 : state)  // priority
      2'b01: decoded <= 1;
      2'b10: decoded <= 2;
    endcase
    if (now == 4) $fatal(1, "gone");  // $fatal
    if (now == 5) $warning("only a warning");
  end
`ifdef VERILATOR
  always @(posedge clk)
    unique case (1'b1)  // unique
      state[0]: ;
      now == 6: ;
    endcase
  assert property (@(posedge clk) was_reset && now != 7);  // concurrent
  final assert (broken != 8);  // final
`endif
endmodule
