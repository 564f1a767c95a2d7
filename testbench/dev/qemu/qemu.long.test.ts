import { describe, expect, it, vi } from 'vitest';
import { Context } from '../../../model/cpu/context.js';
import { DataAccess } from '../../../model/cpu/data-access.js';
import { Fpu } from '../../../model/cpu/float/fpu.js';
import { decode, INSTRUCTIONS } from '../../../model/cpu/instructions/table.js';
import { lacksTool, scratchFolder } from '../../../waves/test-support/environment.js';
import { ASSEMBLER } from './assemble.js';
import { mismatches } from './compare.js';
import { NOT_JUDGED } from './known-differences.js';
import { CASES, randomProgram } from './random-program.js';
import { runOnBench } from './run-bench.js';
import { QEMU, runOnQemu } from './run-qemu.js';

async function prepare(seed, rounds, passes) {
  const folder = scratchFolder();
  const program = randomProgram(seed, rounds, passes, folder);
  return { program, theirs: await runOnQemu(program, folder) };
}

it('every instruction has a case, or a reason why QEMU cannot judge it', () => {
  const mnemonics = INSTRUCTIONS.map(({ mnemonic }) => mnemonic);
  expect([...Object.keys(CASES), ...Object.keys(NOT_JUDGED)].sort()).toEqual(mnemonics.sort());
});

describe.skipIf(lacksTool(ASSEMBLER, QEMU))('random programs', () => {
  it.each([1, 2, 3, 4, 5, 6])('agree with QEMU, with seed %i and its bus mode', async (seed) => {
    const { program, theirs } = await prepare(seed, 6, 8);
    const { memory, instructions, complaints } = await runOnBench(program);
    const [first] = mismatches(program, memory, theirs, new Map());
    expect(first).toBeUndefined();
    expect(complaints).toEqual([]);
    expect(instructions).toBeGreaterThan(60_000);
    const tested = program.checks.map(({ address }) => decode(program.image.readInt32BE(address)).definition.mnemonic);
    expect(Object.keys(CASES).filter((mnemonic) => !tested.includes(mnemonic))).toEqual(['tlbld', 'tlbli']);
  });

  /** What is broken, in which method, how, and what the first mismatch must say. */
  // biome-ignore format: a table
  const BREAKS = [
    ['an overflow does not set SO', Context, 'setOverflow',
      () => function (overflows) { this.ov = Number(overflows); }, /^\w+o\.? r.*: (XER|CR) is/],
    ['fctiw always truncates', Fpu, 'convertToWord',
      (real) => function (d, b) { real.call(this, d, b, true); }, /^fctiw\.? f.*: the low word of f\d+ is/],
    ['fcmpo is fcmpu', Fpu, 'compare',
      (real) => function (a, b) { return real.call(this, a, b, false); }, /^fcmpo cr.*: FPSCR is/],
    ['a store of a half word stores a byte', DataAccess, 'store',
      (real) => function (at, size, low, high) { return real.call(this, at, size === 2 ? 1 : size, low, high); }, /^st(h|sw)\w* .*: the word at/],
    ['frsp also writes the next register', Fpu, 'roundToSingle',
      (real) => function (d, b) { real.call(this, d, b); this.fpr[(d + 1) % 32] = b; }, /all registers.*: the \w+ word of f\d+ is/],
  ];

  it.each(BREAKS)('name the instruction when %s', async (_, { prototype }, method, broken, message) => {
    const { program, theirs } = await prepare(7, 2, 12);
    const replacement = broken(prototype[method]);
    vi.spyOn(prototype, method).mockImplementation(replacement);
    const [first] = mismatches(program, (await runOnBench(program)).memory, theirs, new Map());
    expect(first).toMatch(message);
  });
});
