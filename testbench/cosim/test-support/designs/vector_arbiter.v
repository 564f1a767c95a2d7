// A combinational arbiter for three masters, with a bit of each vector for each. It allows one transaction at a time.
module vector_arbiter (
    input clock, input resetn,
    input [2:0] br_n, output [2:0] bg_n, output [0:2] dbg_n,
    input ts_n, input aack_n, input artry_n, input dbb_n, input drtry_n
);
  reg [1:0] last;
  reg [2:0] granted, owner;
  reg [1:0] quiet;
  reg addressing;
  wire free = resetn && ts_n && !addressing && quiet == 0 && dbb_n && drtry_n;
  wire [1:0] second = (last + 3'd1) % 3, third = (last + 3'd2) % 3;
  wire [1:0] next = !br_n[second] ? second : !br_n[third] ? third : last;

  assign bg_n = free ? ~(3'd1 << next) | br_n : 3'b111;
  assign dbg_n = ~{owner[0], owner[1], owner[2]};

  always @(posedge clock) begin
    granted <= ~bg_n;
    if (bg_n != 3'b111) last <= next;
    if (quiet != 0) quiet <= quiet - 1;
    if (!ts_n) {addressing, owner} <= {1'b1, granted};
    if (!aack_n) {addressing, quiet} <= {1'b0, 2'd1};
    if (!resetn) {last, owner, quiet, addressing} <= 0;
  end
endmodule
