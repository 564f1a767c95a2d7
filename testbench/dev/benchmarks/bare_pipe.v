// The ceiling of `g2bus attach`: 128 bits each way in every clock, and no design.
module bare_pipe;
  integer requests /*verilator public*/;
  integer replies /*verilator public*/;
  reg clk = 0;
  reg [127:0] value = 0;

  initial begin
    requests = $fopen("/dev/fd/3", "w");
    replies = $fopen("/dev/fd/4", "r");
  end

  always #5 clk = !clk;

  always @(posedge clk) begin
    $fwrite(requests, "%h\n", value + 128'd1);
    $fflush(requests);
    if ($fscanf(replies, "%h", value) != 1) $finish;
  end
endmodule
