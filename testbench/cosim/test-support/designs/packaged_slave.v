// The plainest slave: packaged pins in upper case, descending ranges, delays, an active-high asynchronous reset, and no
// sight of DBG, DBB or ARTRY. It cannot pipeline, so it gives AACK with its last TA. It never answers outside its RAM.
module packaged_slave #(parameter [31:0] BASE = 0) (CLK, RST, TS_, A, TT, TSIZ, TBST_, AACK_, TA_, DH, DL);
  input CLK, RST, TS_, TBST_;
  input [31:0] A;
  input [4:0] TT;
  input [2:0] TSIZ;
  output AACK_, TA_;
  inout [31:0] DH, DL;

  reg [7:0] ram[0:4095];
  reg [2:0] left;
  reg [1:0] beat;
  reg address_only;
  wire [11:0] row = {A[11:5], A[4:3] + beat, 3'd0};
  wire [63:0] d = {DH, DL};
  wire [3:0] size = TSIZ == 0 || !TBST_ ? 8 : TSIZ;
  integer n;

  assign #1 TA_ = left != 0 ? 1'b0 : 1'bz;
  assign #1 AACK_ = !(left == 1 || address_only);
  assign #2 {DH, DL} = left != 0 && TT[3] ?
      {ram[row], ram[row+1], ram[row+2], ram[row+3], ram[row+4], ram[row+5], ram[row+6], ram[row+7]} : 64'bz;

  always @(posedge CLK or posedge RST)
    if (RST) {left, beat, address_only} <= #1 0;
    else begin
      address_only <= #1 !TS_ && !TT[1];
      if (!TS_ && TT[1] && A[31:12] == BASE[31:12]) {left, beat} <= #1 {TBST_ ? 3'd1 : 3'd4, 2'd0};
      else if (left != 0) {left, beat} <= #1 {left - 3'd1, beat + 2'd1};
    end

  always @(posedge CLK)
    if (left != 0 && !TT[3])
      for (n = 0; n < 8; n = n + 1) if (n >= A[2:0] && n < A[2:0] + size) ram[row+n] <= d[63-8*n-:8];
endmodule
