// Ports of every packed type. tree.txt is the tree that Verilator 5.048 wrote for it, given --json-only.
package p; typedef enum logic [2:0] {A, B} kind_t; typedef struct packed { logic [3:0] x; kind_t k; } pair_t;
  typedef union packed { pair_t p; logic [6:0] raw; } either_t; typedef logic [0:4] tt_t; endpackage
module ports #(parameter W = 12) (clk, a, \odd.name , d, tt, kind, pair, either, lanes, count, low, two__bars);
  output [W-1:0] d; input clk; input [12:31] a; inout \odd.name ;
  input p::tt_t tt; input p::kind_t kind; output p::pair_t pair; input p::either_t either;
  input [1:0][7:0] lanes; input int count; input [3:-2] low; input two__bars;
  function automatic f(input x); f = x; endfunction
  sub s(clk);
endmodule
module sub(input q); endmodule
