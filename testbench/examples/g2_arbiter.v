// A 60x bus arbiter for two masters (G2 manual 9.3.1 and 9.4.1).
//
// The address bus goes to the masters in turn and stays parked on the last one. The data bus is granted in address
// order, and only once a tenure can no longer be retried.
`timescale 1ns / 1ps

module g2_arbiter (
    input  wire       clk,
    input  wire       hreset_n,
    input  wire       br0_n,
    input  wire       br1_n,
    output wire       bg0_n,
    output wire       bg1_n,
    input  wire       ts_n,
    input  wire [0:4] tt,
    input  wire       aack_n,
    input  wire       artry_n,
    output wire       dbg0_n,
    output wire       dbg1_n,
    input  wire       dbb_n,
    input  wire       drtry_n
);

  // Address bus

  reg running;     // Out of reset.
  reg owner;       // The master that has BG.
  reg last_owner;  // The one that had it a cycle ago, and so the one that a TS comes from.
  reg served;      // The owner has started a tenure since it got BG.

  wire owner_requests = owner ? !br1_n : !br0_n;
  wire other_requests = owner ? !br0_n : !br1_n;
  // After an ARTRY only a snooper with a line to push may request, so this also serves the push window.
  wire hand_over = other_requests && (served || !owner_requests);

  assign bg0_n = !(running && owner == 1'b0);
  assign bg1_n = !(running && owner == 1'b1);

  always @(posedge clk) begin
    running    <= 1'b1;
    last_owner <= owner;
    if (!ts_n && last_owner == owner) served <= 1'b1;
    if (hand_over) begin
      owner  <= !owner;
      served <= 1'b0;
    end
    if (!hreset_n) begin
      running <= 1'b0;
      owner   <= 1'b0;
      served  <= 1'b0;
    end
  end

  // Data bus

  reg       tenure_master;
  reg       tenure_has_data;
  reg       retry_window;  // The cycle after AACK.
  reg [3:0] waiting;       // The masters that wait for the data bus: at most two tenures each.
  reg [2:0] put, get;

  // TT3 marks a data transfer, except that ecowx (10100) and eciwx (11100) move a word without it.
  wire has_data = tt[3] || tt == 5'b10100 || tt == 5'b11100;
  wire accepted = retry_window && artry_n;
  wire granting = put != get;
  wire qualified_data_grant = granting && dbb_n && drtry_n;

  assign dbg0_n = !(granting && waiting[get[1:0]] == 1'b0);
  assign dbg1_n = !(granting && waiting[get[1:0]] == 1'b1);

  always @(posedge clk) begin
    retry_window <= !aack_n;
    if (!ts_n) begin
      tenure_master   <= last_owner;
      tenure_has_data <= has_data;
    end
    if (accepted && tenure_has_data) begin
      waiting[put[1:0]] <= tenure_master;
      put <= put + 3'd1;
    end
    if (qualified_data_grant) get <= get + 3'd1;
    if (!hreset_n) begin
      retry_window <= 1'b0;
      put <= 3'd0;
      get <= 3'd0;
    end
  end

endmodule
