import { hex } from '../protocol/hex.js';
import { type Form, formOf } from './disassemble-forms.js';
import { targetOf } from './instructions/branch.js';
import type { Definition } from './instructions/definition.js';
import { sprOf } from './instructions/system.js';
import { decode, ILLEGAL, type Instruction } from './instructions/table.js';
import { sprNumbered } from './sprs.js';

/** The symbol in which an address lies, such as `main+0x1c`. */
export type NameOf = (address: number) => string | undefined;

/** A field's first bit and its width, and how its value is shown if not as a number. */
type Field = [first: number, width: number, show?: (value: number, i: Instruction) => string | number];

/** The instructions in which rA is the base of an address, so that r0 stands for zero. */
const ADDRESSING = /^(l|st|ec|dcb|icb)/;
const SUFFIX_BITS = { '': 0, '.': 1, l: 1, la: 3, 'o.': 0x401 } as const;
/** Bits outside the opcodes that are 1. */
const SET_BITS: Readonly<Record<string, number>> = { sc: 2, 'stwcx.': 1 };

/** Linux has this one of AltiVec's, and patches it out as it boots. */
const DSSALL = 0x7e00066c;

const gpr = (n: number): string => `r${n}`;
const fpr = (n: number): string => `f${n}`;
const crField = (n: number): string => `cr${n}`;
const crBit = (n: number): string => `${n > 3 ? `4*cr${n >> 2}+` : ''}${['lt', 'gt', 'eq', 'so'][n & 3]}`;

// biome-ignore format: a table
const FIELDS: Readonly<Record<string, Field>> = {
  rD: [6, 5, gpr], rS: [6, 5, gpr], rB: [16, 5, gpr],
  rA: [11, 5, (n, i) => (n === 0 && ADDRESSING.test(i.definition.mnemonic) ? 0 : gpr(n))],
  frD: [6, 5, fpr], frS: [6, 5, fpr], frA: [11, 5, fpr], frB: [16, 5, fpr], frC: [21, 5, fpr],
  crfD: [6, 3, crField], crfS: [11, 3, crField], BF: [6, 3],
  crbD: [6, 5, crBit], crbA: [11, 5, crBit], crbB: [16, 5, crBit], BI: [11, 5, crBit],
  L: [10, 1], BO: [6, 5], TO: [6, 5], SH: [16, 5], NB: [16, 5, (n) => n || 32], MB: [21, 5], ME: [26, 5],
  SR: [12, 4], IMM: [16, 4], CRM: [12, 8], FM: [7, 8], SIMM: [16, 16, (_, i) => i.simm], UIMM: [16, 16],
  SPR: [11, 10, (_, i) => sprOf(i)],
  'd(rA)': [11, 21, (_, i) => `${i.simm}(${i.a === 0 ? 0 : gpr(i.a)})`],
  // In bc, this covers BO and BI too.
  target: [6, 24],
};

const maskOf = ([first, width]: Field): number => (2 ** width - 1) << (32 - first - width);

/** The bits of an instruction that the architecture leaves unused. The G2 ignores them. */
function reservedBits({ mask, suffixes, operands }: Definition): number {
  const fields = operands === '' ? [] : operands.split(',').map((name) => maskOf(FIELDS[name]!));
  return ~fields.reduce((used, bits) => used | bits, mask | SUFFIX_BITS[suffixes]);
}

/** The same word, with its reserved bits as they should be. */
export function wellFormed(word: number): number {
  const { definition } = decode(word | 0);
  return definition === ILLEGAL ? word | 0 : (word & ~reservedBits(definition)) | (SET_BITS[definition.mnemonic] ?? 0);
}

function operandText(name: string, i: Instruction, address: number, nameOf: NameOf | undefined): string | number {
  if (name === 'target') {
    const target = targetOf(i.word, address) >>> 0;
    const symbol = nameOf?.(target);
    return symbol === undefined ? hex(target, 1) : `${target.toString(16)} <${symbol}>`;
  }
  const field = FIELDS[name];
  if (!field) return name;
  const [first, width, show] = field;
  const value = (i.word << first) >>> (32 - width);
  return show ? show(value, i) : value;
}

function textOf(i: Instruction, [mnemonic, operands, prediction = '']: Form, address: number, nameOf?: NameOf): string {
  const { suffixes } = i.definition;
  const suffix = `${i.oe ? 'o' : ''}${i.rc ? (suffixes.includes('l') ? 'l' : '.') : ''}${suffixes === 'la' && i.word & 2 ? 'a' : ''}`;
  const shown = operands === '' ? [] : operands.split(',').map((name) => operandText(name, i, address, nameOf));
  return `${mnemonic}${suffix}${prediction} ${shown.join(',')}`.trimEnd();
}

/** The G2's name for an SPR that objdump gives by number, or by the name that it has in another processor. */
function sprComment(i: Instruction, [mnemonic]: Form): string {
  const name = i.definition.operands.includes('SPR') ? sprNumbered(sprOf(i))?.name : undefined;
  const named = /sprg|bat|tb$/.test(mnemonic) || mnemonic.slice(2).toUpperCase() === name;
  return name === undefined || named ? '' : ` # ${name}`;
}

/**
 * An instruction as `objdump -d` shows it, such as `lwz r3,8(r1)`. A comment adds what objdump does not know: the name
 * of one of the G2's own SPRs, or what the G2 makes of an invalid form.
 */
export function disassemble(word: number, address: number, nameOf?: NameOf): string {
  const data = `.long ${hex(word, 1)}`;
  const i = decode(wellFormed(word));
  const { definition } = i;
  if (definition === ILLEGAL) return word >>> 0 === DSSALL ? 'dssall # not on the G2' : data;
  const form = formOf(i);
  const text = textOf(i, form ?? [definition.mnemonic, definition.operands], address, nameOf);
  return form && i.word === (word | 0) ? text + sprComment(i, form) : `${data} # ${text}`;
}
