// A small SoC for a G2 core: a 60x slave with a boot ROM, RAM and a timer. Every other address gets TEA.
//
//   0x0000_0000  64 KB of RAM
//   0xf000_2000  the timer's period in clocks, where 0 stops it
//   0xf000_2004  1 while its interrupt is pending; a write clears it
//   0xfff0_0000  8 KB of ROM
`timescale 1ns / 1ps

module soc #(
    parameter ROM_FILE = "boot.mem"
) (
    input  wire        clk,
    input  wire        hreset_n,
    input  wire        core_32bitmode,  // The core's own strap.
    input  wire        ts_n,
    input  wire [0:31] a,
    input  wire [0:4]  tt,
    input  wire [0:2]  tsiz,
    input  wire        tbst_n,
    output wire        aack_n,
    input  wire        artry_n,
    input  wire        dbb_n,
    input  wire [0:63] d_in,
    output reg  [0:63] d_out,
    output wire        d_oe,
    output wire        ta_n,
    output wire        tea_n,
    output wire        core_int         // Active low, as on the core.
);

  // One transaction at a time: a second address waits for its AACK until the first has moved its data.

  localparam [2:0] IDLE = 3'd0, ACKNOWLEDGE = 3'd1, RETRY_WINDOW = 3'd2, GRANT = 3'd3, ACCESS = 3'd4, BEAT = 3'd5;
  reg [2:0]  state;
  reg        requested, has_data, read;
  reg [31:0] address;
  reg [5:0]  size;
  reg [2:0]  beat;

  wire in_ram = address[31:16] == 16'h0000;
  wire in_rom = address[31:13] == 19'h7ff80;
  wire in_timer = address[31:3] == 29'h1e00_0400;
  wire allowed = in_ram || in_timer || (in_rom && read);

  wire [5:0] last_byte = size - 6'd1;
  wire       last_beat = beat == (core_32bitmode ? last_byte[4:2] : {1'b0, last_byte[4:3]});

  assign aack_n = state != ACKNOWLEDGE;
  assign ta_n = !(state == BEAT && allowed);
  assign tea_n = !(state == BEAT && !allowed);
  assign d_oe = !ta_n && read;

  always @(posedge clk) begin
    if (!ts_n) requested <= 1'b1;
    case (state)
      IDLE:
      if (requested || !ts_n) begin
        address   <= a;
        size      <= !tbst_n ? 6'd32 : tsiz == 3'd0 ? 6'd8 : {3'd0, tsiz};
        has_data  <= tt[3];
        read      <= tt[1];
        beat      <= 3'd0;
        requested <= 1'b0;
        state     <= ACKNOWLEDGE;
      end
      ACKNOWLEDGE: state <= RETRY_WINDOW;
      RETRY_WINDOW: state <= artry_n && has_data ? GRANT : IDLE;
      GRANT: if (!dbb_n) state <= ACCESS;
      ACCESS: state <= BEAT;
      default: begin
        beat  <= beat + 3'd1;
        state <= last_beat || !allowed ? IDLE : ACCESS;
      end
    endcase
    if (!hreset_n) begin
      requested <= 1'b0;
      state     <= IDLE;
    end
  end

  // A burst wraps within its 32-byte line. The 32-bit bus moves one half of a double word at a time, on DH.

  wire [2:0]  word = address[4:2] + (core_32bitmode ? beat : {beat[1:0], 1'b0});
  wire [12:0] row = {address[15:5], word[2:1]};
  wire [0:7]  sized_lanes = size >= 6'd8 ? 8'hff : ~(8'hff >> size) >> address[2:0];
  wire [0:7]  beat_lanes = !core_32bitmode ? 8'hff : word[0] ? 8'h0f : 8'hf0;
  wire [0:7]  written = !ta_n && !read ? sized_lanes & beat_lanes : 8'h00;
  wire [0:63] write_data = core_32bitmode ? {2{d_in[0:31]}} : d_in;

  reg [7:0]  ram[0:65535];
  reg [7:0]  rom[0:8191];
  reg [31:0] period, count;
  reg        pending;

  integer n;
  initial begin
    for (n = 0; n < 8192; n = n + 1) rom[n] = 8'hff;
    $readmemh(ROM_FILE, rom);
  end

  wire [0:63] timer_data = {period, 31'd0, pending};
  wire [2:0]  first_lane = {core_32bitmode && word[0], 2'b00};

  function [7:0] byte_at(input [2:0] lane);
    byte_at = in_ram ? ram[{row, lane}] : in_rom ? rom[{row[9:0], lane}] : timer_data[8*lane+:8];
  endfunction

  integer lane;
  always @(posedge clk)
    for (lane = 0; lane < 8; lane = lane + 1) begin
      if (state == ACCESS) d_out[8*lane+:8] <= byte_at(first_lane + lane[2:0]);
      if (in_ram && written[lane]) ram[{row, lane[2:0]}] <= write_data[8*lane+:8];
    end

  // The timer

  wire expires = period != 32'd0 && count >= period - 32'd1;
  assign core_int = !pending;

  always @(posedge clk) begin
    count <= expires || period == 32'd0 ? 32'd0 : count + 32'd1;
    if (in_timer && written[0]) period <= write_data[0:31];
    if (in_timer && written[4]) pending <= 1'b0;
    if (expires) pending <= 1'b1;
    if (!hreset_n) {period, count, pending} <= 65'd0;
  end

endmodule
