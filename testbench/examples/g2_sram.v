// A 60x slave with 2**ADDRESS_BITS bytes of SRAM (G2 manual 9.3 and 9.4).
//
// It accepts a second address while the first moves its data, and holds AACK off beyond that. It follows DBB, so it
// works under any arbiter that keeps data tenures in address order. Whatever is not its RAM gets TEA, except in
// the range OTHER_BASE:OTHER_SIZE, where it stays silent. It does not follow the slave that answers there, so the
// arbiter must not pipeline that one's transactions with its own.
`timescale 1ns / 1ps

module g2_sram #(
    parameter [31:0] BASE = 32'h0000_0000,
    parameter ADDRESS_BITS = 16,
    parameter WAIT_STATES = 1,  // Before the first beat.
    parameter DRTRY_EVERY = 7,  // In DRTRY mode, every so many read beats come out wrong and are retried.
    parameter [31:0] OTHER_BASE = 32'h0000_0000,
    parameter [31:0] OTHER_SIZE = 32'h0000_0000
) (
    input  wire        clk,
    input  wire        hreset_n,
    input  wire        core_32bitmode,  // The core's own straps (9.6).
    input  wire        core_redpinmode,
    input  wire        core_drtrymode,
    input  wire        ts_n,
    input  wire [0:31] a,
    input  wire [0:4]  tt,
    input  wire [0:2]  tsiz,
    input  wire        tbst_n,
    output reg         aack_n,
    input  wire        artry_n,
    input  wire        dbb_n,
    input  wire [0:63] d_in,
    output reg  [0:63] d_out,
    output wire [0:7]  dp_out,
    output reg         d_oe,
    output reg         ta_n,
    output reg         drtry_n,
    output reg         tea_n
);

  wire narrow = core_32bitmode || core_redpinmode;

  // Address tenure

  wire external_control = tt == 5'b10100 || tt == 5'b11100;
  wire has_data = tt[3] || external_control;
  wire in_range = a >> ADDRESS_BITS == BASE >> ADDRESS_BITS;
  wire for_other = OTHER_SIZE != 32'd0 && a - OTHER_BASE <= OTHER_SIZE - 32'd1;
  wire [5:0] bytes = !tbst_n ? 6'd32 : tsiz == 3'd0 ? 6'd8 : {3'd0, tsiz};

  reg [39:0] request;  // {mapped, read, size, address}
  reg        request_has_data;
  reg        unanswered;    // A TS still needs its AACK.
  reg        retry_window;  // The cycle after AACK.

  reg [39:0] queue[0:1];
  reg [1:0]  put, get;
  wire [1:0] queued = put - get;

  wire answer = (!ts_n || unanswered) && queued != 2'd2;
  wire accepted = retry_window && artry_n;

  always @(posedge clk) begin
    if (!ts_n) begin
      request <= {in_range && !external_control, tt[1], bytes, a};
      request_has_data <= has_data;
    end
    unanswered   <= (!ts_n || unanswered) && !answer;
    aack_n       <= !answer;
    retry_window <= !aack_n;
    if (!ts_n && for_other) {unanswered, aack_n} <= 2'b01;
    if (accepted && request_has_data) begin
      queue[put[0]] <= request;
      put <= put + 2'd1;
    end
    if (!hreset_n) begin
      unanswered   <= 1'b0;
      aack_n       <= 1'b1;
      retry_window <= 1'b0;
      put          <= 2'd0;
    end
  end

  // The oldest request, and where its current beat lies

  wire        mapped, read;
  wire [5:0]  size;
  wire [31:0] address;
  assign {mapped, read, size, address} = queue[get[0]];

  reg  [2:0] beat;
  wire [5:0] last_byte = size - 6'd1;
  wire       last_beat = beat == (narrow ? last_byte[4:2] : {1'b0, last_byte[4:3]});

  // A burst starts at the addressed double word and wraps within its 32-byte line.
  wire [2:0] word = address[4:2] + (narrow ? beat : {beat[1:0], 1'b0});
  wire [ADDRESS_BITS-4:0] row = {address[ADDRESS_BITS-1:5], word[2:1]};

  // Lane 0 is the most significant byte. The 32-bit bus moves one half of a row at a time, on DH.
  wire [0:7] sized_lanes = size >= 6'd8 ? 8'hff : ~(8'hff >> size) >> address[2:0];
  wire [0:7] lanes = !narrow ? sized_lanes : sized_lanes & (word[0] ? 8'h0f : 8'hf0);

  // Data tenure

  localparam [1:0] IDLE = 2'd0, TRANSFER = 2'd1, RETRY = 2'd2, DONE = 2'd3;
  reg [1:0] state;
  reg [7:0] waits;
  reg [7:0] good_beats;

  // This stands in for error correction, which finds out a cycle late that it has sent bad data.
  wire spoiled = read && core_drtrymode && good_beats == DRTRY_EVERY - 1 && state == TRANSFER;
  wire offer = (state == TRANSFER && waits == 8'd0) || state == RETRY;

  always @(posedge clk) begin
    ta_n    <= !offer;
    d_oe    <= offer && read;
    drtry_n <= state != RETRY;
    tea_n   <= 1'b1;
    case (state)
      IDLE:
      if (queued != 2'd0 && !dbb_n) begin
        beat  <= 3'd0;
        waits <= WAIT_STATES;
        tea_n <= mapped;
        state <= mapped ? TRANSFER : DONE;
      end
      TRANSFER, RETRY:
      if (!offer) waits <= waits - 8'd1;
      else if (spoiled) state <= RETRY;
      else begin
        if (read) good_beats <= state == RETRY ? 8'd0 : good_beats + 8'd1;
        beat  <= beat + 3'd1;
        state <= last_beat ? DONE : TRANSFER;
      end
      DONE: begin  // The last TA, or TEA, is on the bus.
        get   <= get + 2'd1;
        state <= IDLE;
      end
    endcase
    if (!hreset_n) begin
      {ta_n, drtry_n, tea_n} <= 3'b111;
      d_oe       <= 1'b0;
      state      <= IDLE;
      get        <= 2'd0;
      good_beats <= 8'd0;
    end
  end

  // The RAM

  reg [0:63] ram[0:(1 << ADDRESS_BITS - 3) - 1];
  reg [ADDRESS_BITS-4:0] write_row;
  reg [0:7] write_lanes;  // Of the beat whose TA is on the bus.

  wire [0:63] stored = ram[row];
  wire [0:63] read_data = !narrow ? stored : {word[0] ? stored[32:63] : stored[0:31], 32'd0};
  wire [0:63] write_data = narrow ? {2{d_in[0:31]}} : d_in;

  integer lane;
  always @(posedge clk) begin
    if (offer && read) d_out <= spoiled ? ~read_data : read_data;
    write_row   <= row;
    write_lanes <= offer && !read ? lanes : 8'h00;
    if (!ta_n)
      for (lane = 0; lane < 8; lane = lane + 1)
        if (write_lanes[lane]) ram[write_row][8*lane+:8] <= write_data[8*lane+:8];
  end

  genvar n;
  generate
    for (n = 0; n < 8; n = n + 1) begin : odd_parity
      assign dp_out[n] = ~^d_out[8*n+:8];
    end
  endgenerate

endmodule
