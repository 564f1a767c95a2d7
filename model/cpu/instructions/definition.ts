import type { Context } from '../context.js';
import type { Timing } from './timing.js';

/** The bits that choose an instruction, and the optional bits that it has, as the letters that they add to its name. */
export interface Encoding {
  readonly pattern: number;
  readonly mask: number;
  readonly suffixes: '' | '.' | 'o.' | 'l' | 'la';
}

const PRIMARY = 0x3f << 26;

/** An instruction that its primary opcode alone chooses. */
export function primary(opcode: number, suffixes: Encoding['suffixes'] = ''): Encoding {
  return { pattern: opcode << 26, mask: PRIMARY, suffixes };
}

/** The X, XL, XFX, XFL and XO forms. With `o.`, the top bit of the extended opcode is OE. */
export function extended(opcode: number, code: number, suffixes: Encoding['suffixes'] = ''): Encoding {
  return { pattern: (opcode << 26) | (code << 1), mask: PRIMARY | (suffixes === 'o.' ? 0x3fe : 0x7fe), suffixes };
}

/** The A form, of floating-point arithmetic. */
export function aForm(opcode: number, code: number): Encoding {
  return { pattern: (opcode << 26) | (code << 1), mask: PRIMARY | 0x3e, suffixes: '.' };
}

/** What an instruction needs in order to run, a bit each. */
export enum Needs {
  Nothing = 0,
  Supervisor = 1,
  Fpu = 2,
  G2LE = 4,
}

/** The fields of an instruction word, named as the architecture book names them. */
export interface Fields {
  readonly word: number;
  /** Bits 6-10: rD, rS, frD, frS, BO, TO or crbD. */
  readonly d: number;
  /** Bits 11-15: rA, frA, BI or crbA. */
  readonly a: number;
  /** Bits 16-20: rB, frB, SH, NB or crbB. */
  readonly b: number;
  /** Bits 21-25: frC or MB. */
  readonly c: number;
  readonly simm: number;
  readonly uimm: number;
  /** Bit 31, in a form that has it: Rc or LK. */
  readonly rc: boolean;
  readonly oe: boolean;
}

export type Meaning = (c: Context, i: Fields) => void;

/** One row of the instruction table. */
export interface Definition extends Encoding {
  readonly mnemonic: string;
  /** As an assembler takes them, such as `rD,d(rA)`. */
  readonly operands: string;
  readonly needs: number;
  readonly timing: Timing;
  readonly run: Meaning;
}

type RowMaker = (mnemonic: string, encoding: Encoding, operands: string, run: Meaning, timing?: Timing) => Definition;

/** Makes the rows of a group of instructions that have the same needs, and mostly the same timing. */
export function rowsOf(usual: Timing, needs: number = Needs.Nothing): RowMaker {
  return (mnemonic, encoding, operands, run, timing = usual) => ({
    ...encoding,
    mnemonic,
    operands,
    needs,
    timing,
    run,
  });
}
