// A slave that misbehaves as a simulation, in a way that the address chooses.
module troubled (
    input clk, input rst, input ts_n, input [31:0] a, input [4:0] tt, input [2:0] tsiz, input tbst_n,
    output aack_n, output ta_n, inout [31:0] dh, inout [31:0] dl
);
  packaged_slave slave (clk, rst, ts_n, a, tt, tsiz, tbst_n, aack_n, ta_n, dh, dl);

  integer spins;
  always @(posedge clk)
    if (!ts_n)
      case (a[11:8])
        1: $finish;
        2: $error("bad %0d", 2);
        3: begin
          spins = 0;
          while (spins != a[31:1] + 1024) spins = (spins * 3 + a) % a;
          $display(spins);
        end
        4: repeat (3000) $display("Three thousand lines like this one are far more than a pipe can hold at once");
`ifdef VERILATOR
        5: $c("abort();");
`endif
        default: ;
      endcase
endmodule
