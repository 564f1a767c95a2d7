import type { RegisterValues } from '../cpu/processor.js';
import { DR, LOW_BATS, loadTlb, type Program, run, setMsr } from './program.js';

/** Bits of a segment register. */
export const [T, KS, KP, N] = [0x80000000, 0x40000000, 0x20000000, 0x10000000];
/** Bits of a PTE's second word. */
export const [C, W, I, M, G, RW] = [0x80, 0x40, 0x20, 0x10, 8, 2];
export const [PAGE, VSID, FRAME] = [0x5a5a5000, 0xabcdef, 0x00123000];
export const MAPPED = { ...LOW_BATS, SR5: VSID, r4: PAGE };
export const [LOAD, SAVE] = ['lwz 3,8(4)', 'stw 3,8(4)'];

/** Runs an instruction with `PAGE` in the data TLB. */
export function onPage(
  source: string,
  bits: number,
  registers: RegisterValues = {},
  msr: number = DR,
): Promise<Program> {
  const setup = `${loadTlb('tlbld', PAGE, VSID, FRAME | bits)}; ${setMsr(msr)}`;
  return run(`${setup}; here: ${source}`, { ...MAPPED, ...registers });
}
