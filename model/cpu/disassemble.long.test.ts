import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Random } from '../../testbench/agents/random.js';
import { cacheFolder } from '../../testbench/cosim/simulators/build-cache.js';
import { ASSEMBLER, assemble } from '../../testbench/dev/qemu/assemble.js';
import { lacksTool, scratchFolder } from '../../waves/test-support/environment.js';
import { disassemble, wellFormed } from './disassemble.js';
import { decode, ILLEGAL, INSTRUCTIONS } from './instructions/table.js';
import { listFile, listWords, OBJDUMP } from './test-support/objdump.js';

const KERNELS = join(cacheFolder(), 'linux');
const kernel = (existsSync(KERNELS) ? readdirSync(KERNELS) : [])
  .map((key) => join(KERNELS, key, 'vmlinux'))
  .find(existsSync);
const range = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const someOf = (lines) => [...new Map(lines.map((line) => [line.theirs.split(' ')[0], line])).values()];

/** Fields are often 0, 31 or the same, as simplified mnemonics need. */
function wordsOfEveryRow(count) {
  const random = new Random(1, 'words');
  const draw = ({ pattern, mask }) => {
    const shared = random.below(32);
    const field = () => [0, 31, shared, shared, random.below(32), random.below(32)][random.below(6)];
    const fields = [21, 16, 11, 6, 1].reduce((bits, shift) => bits | (field() << shift), random.below(2));
    return wellFormed(pattern | (fields & ~mask));
  };
  return INSTRUCTIONS.flatMap((row) => range(count, () => draw(row)));
}

/** To objdump, some invalid forms are instructions of the older POWER architecture. */
function disagrees({ ours, theirs }) {
  return (
    ours !== theirs && !(ours.startsWith('.long') && /^(lu|lux|stu|stux|lm|lsx|lsi|bcc|bcr|bccl|bcrl) /.test(theirs))
  );
}

describe.skipIf(lacksTool(OBJDUMP, ASSEMBLER))('the disassembler', () => {
  it('agrees with objdump on every row, and on every SPR, branch condition and shift', () => {
    const words = [
      ...wordsOfEveryRow(80),
      ...[339, 371, 467].flatMap((code) => range(1024, (spr) => (31 << 26) | (3 << 21) | (spr << 11) | (code << 1))),
      ...[0x40000010, 0x4000fff3, 0x4c000020, 0x4c000421].flatMap((base) => range(1024, (n) => base | (n << 16))),
      ...range(32768, (n) => 0x54640000 | (n << 1)).filter((word) => (word & 0x7c0) === 0 || (word & 0x3e) === 0x3e),
      ...[0x7c000378, 0x60000000].flatMap((base) =>
        range(32, (n) => base | (n << 21) | (n << 16) | (base & 8 ? n << 11 : 0)),
      ),
    ];
    const lines = listWords(words, scratchFolder());
    expect(lines.length).toBe(words.length);
    expect(someOf(lines.filter(disagrees))).toEqual([]);
    const shown = lines.filter(({ ours }) => !ours.startsWith('.long'));
    expect(new Set(shown.map(({ word }) => decode(word | 0).definition)).size).toBe(INSTRUCTIONS.length);
  });

  it('agrees on random words, but for the instructions of other processors', () => {
    const random = new Random(2, 'words');
    const lines = listWords(
      range(10_000, () => random.word()),
      scratchFolder(),
    );
    const foreign = ({ word, ours }) =>
      ours.startsWith('.long') && (decode(word | 0).definition === ILLEGAL || wellFormed(word) !== (word | 0));
    expect(lines.length).toBeGreaterThan(9_500);
    expect(someOf(lines.filter((line) => disagrees(line) && !foreign(line)))).toEqual([]);
  });

  it('gives text from which GNU as makes the same word', () => {
    // objdump leaves out a branch's y bit, and its names for some others are not those of `as -me300`.
    const lossy = /^(bc|m[ft]spr|mftb|dcbt|sync|tlbie|cmp|or$|ori$|xori$)/;
    const words = wordsOfEveryRow(20).filter(
      (word) => !lossy.test(decode(word).definition.mnemonic) && !/^lswi/.test(disassemble(word, 0)),
    );
    // To GNU as, a target that is a number is the displacement, which is what a target is at address 0.
    const lines = words.map((word) => disassemble(word, 0));
    const image = assemble(lines, scratchFolder());
    expect(lines.filter((_, n) => image.readInt32BE(4 * n) !== words[n])).toEqual([]);
  });

  // `npm run linux` builds the kernel.
  it.skipIf(!kernel)('agrees with objdump on the whole Linux kernel', () => {
    const lines = listFile(kernel);
    expect(lines.length).toBeGreaterThan(100_000);
    expect(someOf(lines.filter(({ ours, theirs }) => ours !== theirs))).toEqual([]);
  });
});
