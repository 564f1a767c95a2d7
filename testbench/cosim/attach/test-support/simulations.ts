import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../../../waves/files/package-path.js';
import { scratchFolder } from '../../../../waves/test-support/environment.js';
import { design, EXAMPLE, type Patch, patched } from '../../test-support/designs.js';
import { verilogModules } from '../hdl/verilog.js';
import { vhdlEntities } from '../hdl/vhdl.js';

const example = (...parts: string[]): string => packagePath('testbench', 'examples', ...parts);

export const SOC: readonly string[] = [example('soc', 'soc.v'), example('soc', 'soc_tb.v'), ...EXAMPLE.files];
export const BOARD_FILE: string = packagePath('testbench', 'cosim', 'attach', 'test-support', 'board.v');
export const BOARD: readonly string[] = [BOARD_FILE, ...design('counter_master.v').files, ...EXAMPLE.files];
export const VHDL_RAM: readonly string[] = [example('vhdl', 'g2_ram.vhd'), example('vhdl', 'g2_ram_tb.vhd')];

/** A compiled simulation, in a folder of its own. */
export interface Compiled {
  readonly command: string[];
  readonly cwd: string;
}

function folderWith(name: string, modules: string): string {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, name), modules);
  return cwd;
}

/** It names no top level, as many users do not. */
export function onIcarus(
  files: readonly string[],
  patches: readonly Patch[] = [],
  modules = verilogModules(),
): Compiled {
  const cwd = folderWith('g2.v', modules);
  const sources = patched(files, patches, cwd).filter(
    (file) => !file.endsWith('counter_master.v') || patches.some(([, to]) => to.includes('counter_master')),
  );
  execFileSync('iverilog', ['-g2001', '-o', 'sim.vvp', 'g2.v', ...sources], { cwd });
  return { command: ['vvp', 'sim.vvp'], cwd };
}

export function onVerilator(top: string, files: readonly string[], patches: readonly Patch[] = []): Compiled {
  const cwd = folderWith('g2.v', verilogModules());
  const quickBuild = ['-MAKEFLAGS', 'OPT_FAST=-O0 OPT_GLOBAL=-O0'];
  const flags = ['--binary', '--timing', '-Wno-LITENDIAN', '-Wno-WIDTH', '-Wno-TIMESCALEMOD', ...quickBuild];
  execFileSync('verilator', [...flags, '--top-module', top, '-o', 'sim', 'g2.v', ...patched(files, patches, cwd)], {
    cwd,
  });
  return { command: ['obj_dir/sim'], cwd };
}

export function onGhdl(top: string, files: readonly string[], patches: readonly Patch[] = []): Compiled {
  const cwd = folderWith('g2.vhd', vhdlEntities());
  execFileSync('ghdl', ['-a', '--std=08', 'g2.vhd', ...patched(files, patches, cwd)], { cwd });
  return { command: ['ghdl', '--elab-run', '--std=08', top], cwd };
}

const CPU_A = '  g2_cpu cpu_a (`SHARED, .br_n(br0_n), .bg_n(bg0_n), .dbg_n(dbg0_n));';
const CPU_B = '  g2_cpu cpu_b (`SHARED, .br_n(br1_n), .bg_n(bg1_n), .dbg_n(dbg1_n));';
const MONITOR = '  g2_monitor watch (`SHARED);';

/** Changes to the board. */
export const BOARD_PATCHES = {
  noMonitor: [MONITOR, ''],
  noFirstCpu: [CPU_A, '  assign br0_n = 1; pullup (abb_n), (ts_n), (artry_n), (dbb_n);'],
  ownMaster: [
    CPU_B,
    `  wire [0:2] own_tsiz;
  assign tsiz = own.addressing ? own_tsiz : 3'bz;
  counter_master own (.clk(sysclk), .rst_n(hreset_n), .halt(1'b0), .br_n(br1_n), .bg_n(bg1_n), .abb_n(abb_n), .ts_n(ts_n),
      .a(a), .tt(tt), .tsiz(own_tsiz), .tbst_n(tbst_n), .gbl_n(gbl_n), .aack_n(aack_n), .artry_n(artry_n), .dbg_n(dbg1_n),
      .dbb_n(dbb_n), .d({dh, dl}), .ta_n(ta_n), .drtry_n(drtry_n), .tea_n(tea_n), .last_read(), .rounds());
  wire [0:63] own_data = {dh, dl};
  genvar lane;
  wire [0:7] own_parity;
  generate for (lane = 0; lane < 8; lane = lane + 1) begin : lanes assign own_parity[lane] = ~^own_data[8*lane+:8]; end endgenerate
  assign dp = own.data_busy && own.write ? own_parity : 8'bz;
  initial system.sram.ram[1024] = 0;`,
  ],
  monitorOnOwnMaster: [MONITOR, '  g2_monitor watch (`SHARED, .br_n(br1_n), .bg_n(bg1_n), .dbg_n(dbg1_n));'],
  /** The first processor as a g2_core, whose outputs float between its tenures. */
  coreForCpu: [
    CPU_A,
    `  pullup (abb_n), (ts_n), (artry_n), (dbb_n);
  g2_core cpu_a (.core_sysclk(sysclk), .core_hreset(hreset_n), .core_br(br0_n), .core_bg(bg0_n), .core_dbg(dbg0_n),
      .core_a_tre(1'b1), .core_d_tre(1'b1), .core_abb_tre(1'b1), .core_dbb_tre(1'b1), .core_artry_tre(1'b1),
      .core_abb_in(abb_n), .core_abb_out(abb_n), .core_ts_in(ts_n), .core_ts_out(ts_n), .core_a_in(a), .core_a_out(a),
      .core_tt_in(tt), .core_tt_out(tt), .core_tsiz(tsiz), .core_tbst_in(tbst_n), .core_tbst_out(tbst_n),
      .core_gbl_in(gbl_n), .core_gbl_out(gbl_n), .core_aack(aack_n), .core_artry_in(artry_n), .core_artry_out(artry_n),
      .core_dbb_in(dbb_n), .core_dbb_out(dbb_n), .core_dh_in(dh), .core_dl_in(dl), .core_dh_out(dh), .core_dl_out(dl),
      .core_ta(ta_n), .core_drtry(drtry_n), .core_tea(tea_n));`,
  ],
} as const satisfies Record<string, Patch>;

/** Adds Verilog to the board, or to the SoC's testbench. */
export function inBoard(verilog: string): Patch {
  return ['module board;', `module board;\n${verilog}`];
}

export function inSocBench(verilog: string): Patch {
  return ['  soc dut (', `${verilog}\n  soc dut (`];
}
