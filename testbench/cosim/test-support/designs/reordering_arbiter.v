// An arbiter for two masters whose data grant swaps at random, so that one master's data may pass the other's (G2 9-8).
// With GUARD it holds a read back while the other master still owes an older write to the same line.
module reordering_arbiter #(parameter GUARD = 0) (
    input clk, input hreset_n, input br0_n, input br1_n, output bg0_n, output bg1_n, output dbg0_n, output dbg1_n,
    input ts_n, input [0:31] a, input [0:4] tt, input aack_n, input artry_n, input dbb_n, input drtry_n
);
  reg who, on, busy, window;
  reg [15:0] noise;
  // Each master's owed data tenures, oldest first: the line, whether it is a write, and the time of its TS.
  reg [59:0] queue[0:7], next;
  reg [1:0] put[0:1], get[0:1];
  reg [31:0] now;
  reg [1:0] ready;
  reg has_data;
  integer m;

  wire [59:0] head0 = queue[{1'b0, get[0]}], head1 = queue[{1'b1, get[1]}];
  assign bg0_n = !(on && !who), bg1_n = !(on && who);
  assign dbg0_n = GUARD ? !(ready[0] && !noise[0]) : noise[0];
  assign dbg1_n = GUARD ? !(ready[1] && noise[0]) : !noise[0];

  reg [59:0] head, other;
  reg [1:0] at;
  always @(negedge clk)
    for (m = 0; m < 2; m = m + 1) begin
      head = m ? head1 : head0;
      ready[m] = put[m] != get[m];
      for (at = get[1-m]; hreset_n === 1 && at != put[1-m]; at = at + 1) begin
        other = queue[{m == 0, at}];
        if (!head[32] && other[32] && other[59:33] == head[59:33] && other[31:0] < head[31:0]) ready[m] = 0;
      end
    end

  always @(posedge clk) begin
    noise <= {noise[14:0], noise[15] ^ noise[13] ^ noise[12] ^ noise[10]};
    now <= now + 1;
    window <= !aack_n;
    if (!ts_n) {busy, on, has_data, next} <= {2'b10, tt[3], a[0:26], !tt[1], now};
    else if (!aack_n) busy <= 0;
    else if (on) on <= who ? !br1_n : !br0_n;
    else if (!busy && artry_n && !(br0_n && br1_n)) {on, who} <= {1'b1, br0_n ? 1'b1 : br1_n ? 1'b0 : !who};
    if (GUARD && window && artry_n && has_data) begin
      queue[{who, put[who]}] <= next;
      put[who] <= put[who] + 1;
    end
    if (GUARD && dbb_n && drtry_n && !(dbg0_n && dbg1_n)) get[dbg0_n] <= get[dbg0_n] + 1;
    if (!hreset_n) {who, on, busy, window, now, put[0], put[1], get[0], get[1], noise} <= 1;
  end
endmodule
