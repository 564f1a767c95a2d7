// A slave with 4 KB of RAM at 0, 256 bytes of ROM at 0xfff00000 and registers at 0x2000. The range from 0x80000000 to
// 0xbfffffff is another slave's, whose tenures it follows through the pipeline. All else gets TEA. It ignores TS for
// START clocks after reset, and stops the simulation at a write to ROM or any access to a register.
module soc_slave #(parameter START = 0) (
    input clk, input hreset_n, input ts_n, input [0:31] a, input [0:4] tt, input [0:2] tsiz, input tbst_n,
    input aack_n_i, output reg aack_n_o, input artry_n, input dbb_n,
    input [0:63] d_in, output [0:63] d_out, output d_oe, output reg ta_n, output reg tea_n, output init_done
);
  integer age, n;
  assign init_done = age == START;

  wire theirs = a[0:1] == 2'b10;
  wire start = !ts_n && init_done;
  wire has_data = tt[3] || tt == 5'b10100 || tt == 5'b11100;
  reg [38:0] queue[0:7];
  reg [2:0] put, begun;
  reg open, window, data_owed, was_busy, done;
  reg [1:0] beat;

  wire [2:0] current = begun - 3'd1;
  wire foreign, burst, read, plain;
  wire [2:0] size;
  wire [31:0] address;
  assign {foreign, plain, burst, read, size, address} = queue[current];
  wire begins = !dbb_n && !was_busy;
  wire may_be_retried = open && data_owed && begun == put;
  wire in_ram = address[31:12] == 0, in_rom = address[31:8] == 24'hfff000;
  wire [8:0] row = {address[11:5], address[4:3] + beat};
  wire [0:7] lanes = burst || size == 0 ? 8'hff : ~(8'hff >> size) >> address[2:0];

  reg [0:63] ram[0:511], rom[0:31];
  initial for (n = 0; n < 32; n = n + 1) rom[n] = 64'h9e3779b97f4a7c15 * (n + 1);
  wire [0:63] rom_data = rom[row[4:0]];
  assign d_out = in_rom ? rom_data : ram[row];
  assign d_oe = !ta_n && read;

  always @(posedge clk) begin
    if (!init_done) age <= age + 1;
    {aack_n_o, ta_n, tea_n} <= {!(start && !theirs), 2'b11};
    {window, was_busy} <= {!aack_n_i, !dbb_n};
    if (start) begin
      if (a[0:26] == 27'h100 || a[0:23] == 24'hfff000 && has_data && !tt[1]) $finish;
      queue[put] <= {theirs, tt[3], !tbst_n, tt[1], tsiz, a};
      {open, data_owed, put} <= {1'b1, has_data, put + {2'd0, has_data}};
    end
    if (begins) {begun, beat, done} <= {begun + 3'd1, 3'd0};
    else if (!ta_n) begin
      for (n = 0; n < 8; n = n + 1) if (!read && in_ram && lanes[n]) ram[row][8*n+:8] <= d_in[8*n+:8];
      {beat, done} <= {beat + 2'd1, !burst || beat == 3};
    end else if (!dbb_n && !done && !foreign && !may_be_retried) begin
      if (plain && (in_ram || in_rom)) ta_n <= 1'b0;
      else {tea_n, done} <= 2'b01;
    end
    if (window) open <= 1'b0;
    if (!artry_n && open && data_owed) begin
      data_owed <= 1'b0;
      if (begun + {2'd0, begins} == put) done <= 1'b1;
      else put <= put - 3'd1;
    end
    if (!hreset_n) begin
      {put, begun, open, window, was_busy, aack_n_o, ta_n, tea_n} <= 7;
      age <= 0;
    end
  end
endmodule
