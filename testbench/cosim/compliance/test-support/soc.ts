import { design, type Patch, patched } from '../../test-support/designs.js';
import { type ComplianceOptions, compliance } from '../compliance.js';

export const RANGES = {
  ram: [{ base: 0, size: 0x1000 }],
  rom: [{ base: 0xfff00000, size: 0x100 }],
  io: [{ base: 0x2004, size: 4 }],
  other: [{ base: 0x80000000, size: 0x40000000 }],
};

/** The slave that has every kind of range, with these faults in it. */
export function soc(...patches: Patch[]): { files: string[]; top: string } {
  const { files, top } = design('soc_slave.v');
  return { files: patched(files, patches), top };
}

/** It then cannot follow the other slave, and takes any data tenure for its own. */
export const BLIND: Patch[] = [
  ['input aack_n_i, ', ''],
  ['{!aack_n_i,', '{!aack_n_o,'],
  ['if (start) begin', 'if (start && !theirs) begin'],
  ['wire begins = !dbb_n && !was_busy;', 'wire begins = !dbb_n && !was_busy && begun != put;'],
  ['ta_n, tea_n} <= 7;', 'ta_n, tea_n} <= 7; done <= 1;'],
];

export async function firstError(options: ComplianceOptions) {
  const { report, tests } = await compliance({ ...RANGES, effort: 0.02, timeout: 200, bail: true, ...options });
  return {
    ...report.violations.find(({ severity }) => severity === 'error'),
    failed: tests.at(-1)?.status === 'failed',
  };
}
