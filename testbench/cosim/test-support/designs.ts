import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { packagePath } from '../../../waves/files/package-path.js';
import { lacksTool, scratchFolder } from '../../../waves/test-support/environment.js';

export const NO_ICARUS: boolean = lacksTool('iverilog', 'vvp');
export const NO_VERILATOR: boolean = lacksTool('verilator', 'c++');
export const NO_GHDL: boolean = lacksTool('ghdl');
export const SIMULATORS = [
  { sim: 'icarus', missing: NO_ICARUS },
  { sim: 'verilator', missing: NO_VERILATOR },
] as const;

export const EXAMPLE = {
  files: ['g2_arbiter.v', 'g2_sram.v', 'g2_system.v'].map((name) => packagePath('testbench', 'examples', name)),
  top: 'g2_system',
  ram: [{ base: 0, size: 0x10000 }],
};

/** One of the small designs beside this file, each in a style of its own. */
export function design(file: string): { files: string[]; top: string } {
  return { files: [packagePath('testbench', 'cosim', 'test-support', 'designs', file)], top: file.split('.')[0]! };
}

/** A slave that misbehaves as a simulation, in a way that the address chooses. */
export const TROUBLED = {
  files: [...design('troubled.v').files, ...design('packaged_slave.v').files],
  top: 'troubled',
};

export type Patch = readonly [from: string, to: string];

/** Copies of the files in which each patch has replaced the one place that it names. */
export function patched(files: readonly string[], patches: readonly Patch[], folder = scratchFolder()): string[] {
  let texts = files.map((file) => readFileSync(file, 'utf8'));
  for (const [from, to] of patches) {
    const places = texts.join('').split(from).length - 1;
    if (places !== 1) throw new Error(`"${from}" occurs ${places} times`);
    texts = texts.map((text) => text.replace(from, () => to));
  }
  return files.map((file, index) => {
    const copy = join(folder, basename(file));
    writeFileSync(copy, texts[index]!);
    return copy;
  });
}

/** The plainest slave, with more Verilog in it. */
export function slaveWith(verilog: string, folder?: string): { files: string[]; top: string } {
  const { files, top } = design('packaged_slave.v');
  return { files: patched(files, [['endmodule', `${verilog}\nendmodule`]], folder), top };
}

/** A design that is built of the modules in slave_parts.v, and has 4 KB of RAM. */
export function ofSlaveParts(file: string): { files: string[]; top: string; ram: { base: number; size: number }[] } {
  const { files, top } = design(file);
  return { files: [...design('slave_parts.v').files, ...files], top, ram: [{ base: 0, size: 0x1000 }] };
}

/** Writes files, with the folders that their paths name. Returns `folder`. */
export function writeTree(files: Readonly<Record<string, string | Uint8Array>>, folder = scratchFolder()): string {
  for (const [path, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), contents);
  }
  return folder;
}
