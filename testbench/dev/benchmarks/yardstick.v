// The benchmark's peer: a plain Verilog master that drives the example RTL with random traffic and checks what it
// reads. +cycles=N says how long to run, and +vcd=FILE dumps everything.
// `npm run bench` builds it with the example RTL, under both simulators.
`timescale 1ns / 1ps

module yardstick;
  reg clk = 0;
  always #5 clk = !clk;

  reg [63:0] cycle = 0, cycles, transactions = 0;
  reg [8*1024-1:0] vcd;
  wire hreset_n = cycle >= 4;

  initial begin
    if (!$value$plusargs("cycles=%d", cycles)) cycles = 1000000;
    if ($value$plusargs("vcd=%s", vcd)) begin
      $dumpfile(vcd);
      $dumpvars;
    end
  end

  always @(posedge clk) begin
    cycle <= cycle + 1;
    if (cycle == cycles) begin
      $display("%0d cycles, %0d transactions", cycle, transactions);
      $finish;
    end
  end

  reg ts_n = 1, tbst_n = 1, dbb_n = 1;
  reg [0:31] a = 0;
  reg [0:4] tt = 0;
  reg [0:2] tsiz = 0;
  wire [0:63] write_data, read_data;
  wire bg_n, aack_n, dbg_n, ta_n, drtry_n, tea_n;

  g2_system system (
      .clk(clk), .hreset_n(hreset_n), .br0_n(1'b1), .br1_n(1'b1), .bg0_n(bg_n), .bg1_n(),
      .core_32bitmode(1'b0), .core_redpinmode(1'b0), .core_drtrymode(1'b1),
      .ts_n(ts_n), .a(a), .tt(tt), .tsiz(tsiz), .tbst_n(tbst_n), .aack_n(aack_n), .artry_n(1'b1),
      .dbg0_n(dbg_n), .dbg1_n(), .dbb_n(dbb_n), .d_in(write_data), .d_out(read_data), .dp_out(), .d_oe(),
      .ta_n(ta_n), .drtry_n(drtry_n), .tea_n(tea_n)
  );

  reg [31:0] random = 1;
  always @(posedge clk) random <= random * 32'd1664525 + 32'd1013904223;

  // Address tenures: bursts and double words, at most two outstanding.
  reg [14:0] queue[0:1];  // {read, burst, row}
  reg [1:0] put = 0, get = 0;
  reg addressing = 0;
  wire [1:0] outstanding = put - get;
  wire new_read = random[31], new_burst = random[30];
  wire [12:0] new_row = {random[29:19], new_burst && !new_read ? 2'd0 : random[18:17]};

  always @(posedge clk) begin
    ts_n <= 1;
    if (!aack_n) addressing <= 0;
    if (hreset_n && !bg_n && !addressing && outstanding != 2) begin
      ts_n <= 0;
      addressing <= 1;
      a <= {16'd0, new_row, 3'd0};
      tt <= {1'b0, new_read, new_burst, 2'b10};
      tbst_n <= !new_burst;
      tsiz <= new_burst ? 3'b010 : 3'b000;
      queue[put[0]] <= {new_read, new_burst, new_row};
      put <= put + 1;
    end
  end

  // Data tenures. A read beat is good once a cycle has passed without DRTRY.
  reg [0:63] model[0:8191];
  reg written[0:8191];
  reg [1:0] beat = 0;
  reg [12:0] offered_row;
  reg [0:63] offered_data;
  reg offered = 0;
  wire read, burst;
  wire [12:0] first_row;
  assign {read, burst, first_row} = queue[get[0]];
  wire [12:0] row = {first_row[12:2], first_row[1:0] + beat};
  assign write_data = {random, ~random};

  always @(posedge clk) begin
    if (hreset_n && !dbg_n && dbb_n && drtry_n && outstanding != 0) dbb_n <= 0;
    offered <= !ta_n && (read || !drtry_n);
    offered_data <= read_data;
    if (hreset_n && !ta_n && drtry_n) begin
      offered_row <= row;
      beat <= beat + 1;
      if (!read) {model[row], written[row]} <= {write_data, 1'b1};
      if (!burst || beat == 3) begin
        beat <= 0;
        dbb_n <= 1;
        get <= get + 1;
        transactions <= transactions + 1;
      end
    end
    if (hreset_n && offered && drtry_n && written[offered_row] && offered_data !== model[offered_row])
      $fatal(1, "row %h read %h, not %h", offered_row, offered_data, model[offered_row]);
    if (hreset_n && !tea_n) $fatal(1, "TEA");
  end
endmodule
