// All that one core needs, under the core's own port names. The grants are combinational, the RAM runs on the falling
// edge, and the core's outputs are looped back to its inputs.
`timescale 1ns / 100ps
module core_glue (
    input  logic        core_sysclk,
    input  logic        core_hreset,
    input  logic        core_br,
    output logic        core_bg,
    input  logic        core_ts_out,
    output logic        core_ts_in,
    input  logic [0:31] core_a_out,
    input  logic        core_a_oe,
    input  logic [0:4]  core_tt_out,
    input  logic [0:2]  core_tsiz,
    input  logic        core_tbst_out,
    output logic        core_aack,
    output logic        core_artry_in,
    output logic        core_dbg,
    input  logic        core_dbb_out,
    input  logic [0:31] core_dh_out, core_dl_out,
    input  logic        core_d_oe,
    output logic [0:31] core_dh_in, core_dl_in,
    output logic        core_ta,
    output logic        core_drtry,
    output logic        core_tea,
    output logic        core_int,
    input  logic        raise_interrupt
);
  logic [63:0] ram[512], q, keep;
  logic pending, moving, read, burst;
  logic [1:0] beat;
  logic [11:0] address;
  logic [2:0] size;
  wire [8:0] row = {address[11:5], address[4:3] + beat};

  assign core_bg = core_br;
  assign core_ts_in = core_ts_out;
  assign {core_artry_in, core_drtry, core_tea} = 3'b111;
  assign core_int = !raise_interrupt;
  assign core_aack = !(pending && !moving);
  assign core_dbg = !moving;
  assign core_ta = core_dbb_out;
  assign {core_dh_in, core_dl_in} = q;
  assign keep = burst || size == 0 ? '0 : ~(~({64{1'b1}} >> 8 * size) >> 8 * address[2:0]);

  always_ff @(posedge core_sysclk)
    if (!core_hreset) {pending, moving} <= '0;
    else begin
      if (!core_ts_out && core_a_oe) pending <= 1;
      if (!core_aack) begin
        {pending, moving, read, burst} <= {1'b0, core_tt_out[3], core_tt_out[1], !core_tbst_out};
        {address, size, beat} <= {core_a_out[20:31], core_tsiz, 2'd0};
      end
      if (!core_ta) begin
        beat <= beat + 1;
        if (!burst || beat == 3) moving <= 0;
      end
    end

  always @(negedge core_sysclk) begin
    q <= ram[row];
    if (!core_ta && core_d_oe) ram[row] <= ram[row] & keep | {core_dh_out, core_dl_out} & ~keep;
  end
endmodule
