// The bridge with a RAM behind it. Try it with:
//   g2bus cosim *.v --top g2_bridged_ram --clock wb_clk=37 --memory 0:64K --unmapped 64K:64K
`timescale 1ns / 1ps

module g2_bridged_ram #(
    parameter ADDRESS_BITS = 16
) (
    input  wire        clk,
    input  wire        wb_clk,
    input  wire        hreset_n,
    input  wire        ts_n,
    input  wire [0:31] a,
    input  wire [0:4]  tt,
    input  wire [0:2]  tsiz,
    input  wire        tbst_n,
    output wire        aack_n,
    input  wire        artry_n,
    input  wire        dbb_n,
    input  wire [0:63] d_in,
    output wire [0:63] d_out,
    output wire        d_oe,
    output wire        ta_n,
    output wire        tea_n
);

  wire        rst, cyc, stb, we, ack, err;
  wire [31:3] adr;
  wire [7:0]  sel;
  wire [63:0] dat_w, dat_r;

  g2_wishbone_bridge bridge (
      .clk(clk), .hreset_n(hreset_n),
      .ts_n(ts_n), .a(a), .tt(tt), .tsiz(tsiz), .tbst_n(tbst_n), .aack_n(aack_n), .artry_n(artry_n),
      .dbb_n(dbb_n), .d_in(d_in), .d_out(d_out), .d_oe(d_oe), .ta_n(ta_n), .tea_n(tea_n),
      .wb_clk(wb_clk), .wb_rst(rst), .wb_cyc(cyc), .wb_stb(stb), .wb_we(we), .wb_adr(adr), .wb_sel(sel),
      .wb_dat_w(dat_w), .wb_dat_r(dat_r), .wb_ack(ack), .wb_err(err)
  );

  wishbone_ram #(.ADDRESS_BITS(ADDRESS_BITS)) ram (
      .clk(wb_clk), .rst(rst), .cyc(cyc), .stb(stb), .we(we), .adr(adr), .sel(sel),
      .dat_w(dat_w), .dat_r(dat_r), .ack(ack), .err(err)
  );

endmodule
