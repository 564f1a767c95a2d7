import { PROGRAM } from '../trap.js';
import { BRANCH } from './branch.js';
import { type Definition, type Fields, type Meaning, primary, row } from './definition.js';
import { FLOATING_POINT } from './floating-point.js';
import { INTEGER } from './integer.js';
import { LOAD_STORE } from './load-store.js';
import { SYSTEM } from './system.js';

/** Every instruction of the G2 and the G2_LE. Decoding and disassembly both derive from it. */
export const INSTRUCTIONS: readonly Definition[] = [...INTEGER, ...BRANCH, ...LOAD_STORE, ...FLOATING_POINT, ...SYSTEM];

export const ILLEGAL: Definition = row('.long', primary(0), 'word', (c) => c.raise('program', PROGRAM.illegal));

/** A decoded word. Reserved bits are ignored. */
export class Instruction implements Fields {
  readonly word: number;
  readonly d: number;
  readonly a: number;
  readonly b: number;
  readonly c: number;
  readonly simm: number;
  readonly uimm: number;
  readonly rc: boolean;
  readonly oe: boolean;
  readonly definition: Definition;
  readonly run: Meaning;
  readonly needs: number;
  readonly cycles: number;

  constructor(word: number) {
    const definition = INSTRUCTIONS.find(({ pattern, mask }) => (word & mask) === pattern) ?? ILLEGAL;
    this.word = word;
    this.d = (word >>> 21) & 31;
    this.a = (word >>> 16) & 31;
    this.b = (word >>> 11) & 31;
    this.c = (word >>> 6) & 31;
    this.simm = (word << 16) >> 16;
    this.uimm = word & 0xffff;
    this.rc = definition.suffixes !== '' && (word & 1) !== 0;
    this.oe = definition.suffixes === 'o.' && (word & 0x400) !== 0;
    this.definition = definition;
    this.run = definition.run;
    this.needs = definition.needs;
    this.cycles = definition.cycles;
  }
}

const DECODED_BITS = 15;
let decoded: Instruction[] | undefined;

/** Decoded words are kept by their value, so nothing need be thrown away when memory changes. */
export function decode(word: number): Instruction {
  decoded ??= new Array<Instruction>(1 << DECODED_BITS).fill(new Instruction(0));
  const slot = Math.imul(word, 0x9e3779b1) >>> (32 - DECODED_BITS);
  if (decoded[slot]!.word !== word) decoded[slot] = new Instruction(word | 0);
  return decoded[slot]!;
}
