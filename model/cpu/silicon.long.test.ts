// Executions recorded on a Wii U's processor, a 750 derivative, by the decaf-emu project.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { lacksOutsideData, outsideData } from '../../waves/test-support/environment.js';
import { disassemble } from './disassemble.js';
import { decode } from './instructions/table.js';
import { bareContext, execute } from './test-support/execute.js';

const WORDS = ['XER', 'CR', 'FPSCR', 'CTR', 'r3', 'r4', 'r5', 'r6'];
const FIELDS = [...WORDS, 'f1', 'f2', 'f3', 'f4'];
const STATE_BYTES = 64;
const RECORD_BYTES = 4 + 2 * STATE_BYTES;
const ALL = -1n;
const [OX, FPRF, ROUNDING_STATUS] = [0x10000000n, 0x1f000n, 0x92060000n];

function stateAt(data, at) {
  const state = {};
  for (const [n, name] of FIELDS.entries())
    state[name] = n < 8 ? BigInt(data.readUInt32LE(at + 4 * n)) : data.readBigUInt64LE(at + 8 * n - 32);
  return state;
}

function stateAfter(c, word, before) {
  [c.xer, c.cr, c.fpu.fpscr, c.ctr, c.gpr[3], c.gpr[4], c.gpr[5], c.gpr[6]] = WORDS.map(
    (name) => Number(before[name]) | 0,
  );
  c.fpu.fpr.set([before.f1, before.f2, before.f3, before.f4], 1);
  execute(c, word);
  const words = [c.xer, c.cr, c.fpu.fpscr, c.ctr, ...c.gpr.subarray(3, 7)].map((value) => BigInt(value >>> 0));
  return [...words, ...c.fpu.fpr.subarray(1, 5)];
}

const numberOf = (bits) => new Float64Array(BigUint64Array.of(bits).buffer)[0];

/** What the architecture leaves open, as the bits of each field that may differ. */
const LEFT_OPEN = {
  // The 750 sets a bit there after converting -0.
  'the high word after fctiw and fctiwz': ({ mnemonic, target }) =>
    mnemonic.startsWith('fcti') && { [target]: ALL << 32n },
  'the estimate of fres, within 1/256': ({ mnemonic, target, recorded, ours }) =>
    mnemonic === 'fres' && Math.abs(numberOf(recorded[target]) / numberOf(ours) - 1) <= 1 / 256 && { [target]: ALL },
  // The 750 gives the largest single, where the architecture's overflow gives an infinity.
  'fres of a double so small that it is no single': ({ mnemonic, target, recorded, b }) =>
    mnemonic === 'fres' && recorded.FPSCR & OX && Math.fround(b) === 0 && { [target]: ALL, FPSCR: FPRF },
  // The 750 rounds frC first. Operands that are no singles are compared everywhere else.
  'a single-precision product whose frC has over 24 bits': ({ mnemonic, target, c }) =>
    /^f(mul|n?madd|n?msub)s$/.test(mnemonic) &&
    c % 2n ** 29n !== 0n &&
    Number.isFinite(numberOf(c)) && { [target]: ALL, FPSCR: ROUNDING_STATUS | FPRF, CR: 0x09000000n },
};

describe.skipIf(lacksOutsideData())('the rows recorded on silicon', () => {
  it('give the recorded registers and FPSCR, but for what the architecture leaves open', () => {
    const data = gunzipSync(readFileSync(outsideData('instructions', 'wiiu-rows.bin.gz')));
    const context = bareContext();
    const [wrong, differing] = [[], {}];
    for (let at = 0; at < data.length; at += RECORD_BYTES) {
      const word = data.readInt32LE(at);
      const [before, recorded] = [stateAt(data, at + 4), stateAt(data, at + 4 + STATE_BYTES)];
      const after = stateAfter(context, word, before);
      if (FIELDS.every((name, n) => after[n] === recorded[name])) continue;
      const { definition, d, b, c } = decode(word);
      const row = {
        mnemonic: definition.mnemonic,
        target: `f${d}`,
        ours: context.fpu.fpr[d],
        recorded,
        b: numberOf(before[`f${b}`] ?? 0n),
        c: before[`f${c}`],
      };
      const [reason, open] = Object.entries(LEFT_OPEN)
        .map(([name, bits]) => [name, bits(row)])
        .find(([, bits]) => bits) ?? ['nothing', {}];
      differing[reason] = (differing[reason] ?? 0) + 1;
      for (const [n, name] of FIELDS.entries()) {
        if (((after[n] ^ recorded[name]) & ~(open[name] ?? 0n)) === 0n) continue;
        const values = `${after[n].toString(16)}, not ${recorded[name].toString(16)}`;
        wrong.push(`row ${at / RECORD_BYTES}, ${disassemble(word, 0)}: ${name} is ${values}`);
      }
    }
    expect(wrong.slice(0, 10)).toEqual([]);
    expect(data.length / RECORD_BYTES).toBe(71_296);
    expect(Object.keys(LEFT_OPEN).map((reason) => differing[reason])).toEqual([4, 8, 4, 710]);
  });
});
