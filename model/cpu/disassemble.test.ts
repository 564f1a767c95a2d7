import { describe, expect, it } from 'vitest';
import { Random } from '../../testbench/agents/random.js';
import { ASSEMBLER, assemble } from '../../testbench/dev/qemu/assemble.js';
import { lacksTool, scratchFolder } from '../../waves/test-support/environment.js';
import { disassemble } from './disassemble.js';
import { decode, INSTRUCTIONS } from './instructions/table.js';

/** The first bit and the width of each operand's field. */
// biome-ignore format: a table
const FIELDS = {
  'rD rS frD frS crbD BO TO': [6, 5], 'rA frA crbA BI': [11, 5], 'rB frB crbB SH NB': [16, 5], 'frC MB': [21, 5],
  ME: [26, 5], 'crfD BF': [6, 3], crfS: [11, 3], SR: [12, 4], IMM: [16, 4], CRM: [12, 8], FM: [7, 8], SPR: [11, 10],
  'SIMM UIMM': [16, 16], 'd(rA)': [11, 21], L: [10, 0],
};
const SUFFIX_BITS = { '': 0, '.': 1, l: 1, la: 3, 'o.': 0x401 };
const VALID_BO = [0, 1, 2, 3, 4, 5, 8, 9, 10, 11, 12, 13, 16, 17, 18, 19, 20];

/** A word of this row whose reserved bits are as they should be. Fields are often 0, as simplified mnemonics need. */
function wordOf({ mnemonic, pattern, operands, suffixes }, random) {
  let word =
    pattern | (random.word() & SUFFIX_BITS[suffixes]) | Number(mnemonic === 'stwcx.') | (mnemonic === 'sc' ? 2 : 0);
  for (const operand of operands.split(',').filter(Boolean)) {
    const target = mnemonic === 'b' ? [6, 24] : [16, 14];
    const [first, width] = Object.entries(FIELDS).find(([names]) => names.split(' ').includes(operand))?.[1] ?? target;
    if (random.chance(0.8)) word |= random.below(2 ** width) << (32 - first - width);
  }
  return word;
}

/** An assembler refuses the invalid forms. */
function isValid(word) {
  const { definition, d, a, b } = decode(word);
  const { mnemonic } = definition;
  if (mnemonic.startsWith('bc')) return VALID_BO.includes(d) && (mnemonic !== 'bcctr' || (d & 4) !== 0);
  if (/^(l|st).*ux?$/.test(mnemonic)) return a !== 0 && (a !== d || !/^l[bhw]/.test(mnemonic));
  if (mnemonic === 'lmw') return a < d;
  if (mnemonic === 'lswx') return a !== d && b !== d;
  if (mnemonic === 'lswi') return ((a - d) & 31) >= Math.ceil((b || 32) / 4);
  return mnemonic !== 'mftb' || (b === 8 && (a === 12 || a === 13));
}

describe('the disassembler', () => {
  it.each([
    [0x80610008, 'lwz r3,8(r1)'],
    [0x7c60202e, 'lwzx r3,0,r4'],
    [0x3860ffff, 'li r3,-1'],
    [0x7c832378, 'mr r3,r4'],
    [0x7c642e15, 'addo. r3,r4,r5'],
    [0x2f830000, 'cmpwi cr7,r3,0'],
    [0x4bfffff1, 'bl 0xff0'],
    [0x48000102, 'ba 0x100'],
    [0x41be0010, 'beq+ cr7,0x1010'],
    [0x4220fff8, 'bdnz- 0xff8'],
    [0x4e800020, 'blr'],
    [0x7c0802a6, 'mflr r0'],
    [0x7c70fba6, 'mtspr 1008,r3 # HID0'],
    [0xfc22193a, 'fmadd f1,f2,f4,f3'],
    [0xfc20102c, '.long 0xfc20102c'],
  ])('shows $1', (word, text) => {
    expect(disassemble(word, 0x1000)).toBe(text);
  });

  it('has no two rows that match one word', () => {
    const overlap = (a, b) => a !== b && ((a.pattern ^ b.pattern) & a.mask & b.mask) === 0;
    expect(INSTRUCTIONS.filter((a) => INSTRUCTIONS.some((b) => overlap(a, b)))).toEqual([]);
  });

  it.skipIf(lacksTool(ASSEMBLER))('gives text from which GNU as makes the same word, for every row and SPR', () => {
    const random = new Random(1, 'words');
    const drawn = INSTRUCTIONS.flatMap((row) =>
      Array.from({ length: row.mnemonic.startsWith('bc') ? 2000 : 60 }, () => wordOf(row, random)),
    );
    const moves = [339, 371, 467].flatMap((code) =>
      Array.from({ length: 1024 }, (_, spr) => (31 << 26) | (3 << 21) | (spr << 11) | (code << 1)),
    );
    const words = [...new Set([...drawn, ...moves, 0])].filter(isValid);
    expect(new Set(words.map((word) => decode(word).definition)).size).toBe(INSTRUCTIONS.length + 1);
    // To GNU as, a target that is a number is the displacement, which is what a target is at address 0.
    const lines = words.map((word) => disassemble(word, 0));
    const image = assemble(lines, scratchFolder());
    expect(lines.filter((_, n) => image.readInt32BE(4 * n) !== words[n])).toEqual([]);
  });
});
