import { PROGRAM } from '../trap.js';
import { BRANCH } from './branch.js';
import { type Definition, type Fields, type Meaning, primary, rowsOf } from './definition.js';
import { dependenciesOf, REGISTER } from './dependencies.js';
import { FLOATING_POINT } from './floating-point.js';
import { INTEGER } from './integer.js';
import { LOAD_STORE } from './load-store.js';
import { SYSTEM, sprOf } from './system.js';
import { Serialization, serialized, Unit } from './timing.js';

/** Every instruction of the G2 and the G2_LE. Decoding and disassembly both derive from it. */
export const INSTRUCTIONS: readonly Definition[] = [...INTEGER, ...BRANCH, ...LOAD_STORE, ...FLOATING_POINT, ...SYSTEM];

export const ILLEGAL: Definition = rowsOf(serialized(Unit.System, 1))('.long', primary(0), 'word', (c) =>
  c.raise('program', PROGRAM.illegal),
);

const XER_SPR = 1;

/** A decoded word, with all that the pipeline needs to know of it. Reserved bits are ignored. */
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
  readonly unit: Unit;
  readonly latency: number;
  readonly repeat: number;
  readonly serialization: Serialization;
  /** It may retire in the same clock as the instruction before it. */
  readonly retiresSecond: boolean;
  /** By the numbers of `REGISTER`. */
  readonly source0: number;
  readonly source1: number;
  readonly source2: number;
  readonly target0: number;
  readonly target1: number;
  /** As `CONTROL` bits. Only a branch has any reads. */
  readonly controlReads: number;
  readonly controlWrites: number;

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
    const { unit, latency, repeat, serialization } = definition.timing;
    const { sources, targets, controlWrites } = dependenciesOf(definition, this);
    const setsXer = definition.mnemonic === 'mtspr' && sprOf(this) === XER_SPR;
    this.unit = unit === Unit.IntegerOrSystem && this.rc ? Unit.Integer : unit;
    this.latency = latency;
    this.repeat = repeat;
    this.serialization = setsXer ? Serialization.Dispatch : serialization;
    this.retiresSecond =
      unit === Unit.LoadStore
        ? definition.mnemonic.startsWith('l')
        : unit === Unit.Integer || unit === Unit.IntegerOrSystem;
    this.source0 = sources[0] ?? REGISTER.neverWritten;
    this.source1 = sources[1] ?? REGISTER.neverWritten;
    this.source2 = sources[2] ?? REGISTER.neverWritten;
    this.target0 = targets[0] ?? REGISTER.neverRead;
    this.target1 = targets[1] ?? REGISTER.neverRead;
    this.controlReads =
      unit === Unit.Branch ? sources.reduce((bits, source) => bits | (1 << (source - REGISTER.cr)), 0) : 0;
    this.controlWrites = controlWrites;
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
