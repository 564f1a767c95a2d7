import type { Active } from './pin-table.js';

/** Where a signal lives in a `Wires`. Its PowerPC bit 0 is the highest bit of `mask`. */
export interface Field {
  readonly name: string;
  readonly width: number;
  readonly active: Active;
  readonly word: number;
  readonly shift: number;
  readonly mask: number;
}

export function field(name: string, width: number, active: Active, word: number, shift: number): Field {
  if (shift + width > 32) throw new RangeError(`${name} does not fit in word ${word}`);
  return { name, width, active, word, shift, mask: (-1 >>> (32 - width)) << shift };
}

/** The number of the lowest bit that is set. */
export function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

/** The low `width` bits in the opposite order. */
export function reverseBits(bits: number, width: number): number {
  let reversed = 0;
  for (let bit = 0; bit < width; bit++) reversed |= ((bits >>> (width - 1 - bit)) & 1) << bit;
  return reversed;
}

/**
 * Four-state signals packed into 32-bit words, so that a whole group moves or compares in one step.
 * A bit is (level, unknown): 0 is (0,0), 1 is (1,0), z is (0,1) and x is (1,1), as in Verilog's VPI.
 * Everything starts floating.
 */
export class Wires {
  readonly level: Int32Array;
  readonly unknown: Int32Array;

  constructor(words: number) {
    this.level = new Int32Array(words);
    this.unknown = new Int32Array(words).fill(-1);
  }

  /** The unsigned value; z bits read as 0 and x bits as 1. */
  get(f: Field): number {
    return (this.level[f.word]! & f.mask) >>> f.shift;
  }

  /** The bits that are x or z, aligned like `get`. */
  unknownBits(f: Field): number {
    return (this.unknown[f.word]! & f.mask) >>> f.shift;
  }

  /** Neither x nor z counts as asserted. */
  asserted(f: Field): boolean {
    const level = this.level[f.word]!;
    return ((f.active === 'low' ? ~level : level) & ~this.unknown[f.word]! & f.mask) !== 0;
  }

  /** Of a word of active-low signals, the mask of those that are asserted. */
  lowBits(word: number): number {
    return ~(this.level[word]! | this.unknown[word]!);
  }

  /** Most significant bit first, in `01xz`. */
  bits(f: Field): string {
    const level = this.get(f);
    const unknown = this.unknownBits(f);
    let text = '';
    for (let bit = f.width - 1; bit >= 0; bit--) text += '01zx'[((level >>> bit) & 1) | (((unknown >>> bit) & 1) << 1)];
    return text;
  }

  set(f: Field, level: number, unknown = 0): void {
    this.setWord(f.word, f.mask, level << f.shift, unknown << f.shift);
  }

  /** Takes what `bits` gives. */
  setBits(f: Field, bits: string): void {
    let level = 0;
    let unknown = 0;
    for (const bit of bits) {
      level = (level << 1) | (bit === '1' || bit === 'x' ? 1 : 0);
      unknown = (unknown << 1) | (bit === 'x' || bit === 'z' ? 1 : 0);
    }
    this.set(f, level, unknown);
  }

  setAsserted(f: Field, asserted: boolean): void {
    this.set(f, asserted === (f.active === 'low') ? 0 : 1);
  }

  release(f: Field): void {
    this.setWord(f.word, f.mask, 0, -1);
  }

  /** Replaces the bits of one word that `mask` selects. */
  setWord(word: number, mask: number, level: number, unknown: number): void {
    this.level[word] = (this.level[word]! & ~mask) | (level & mask);
    this.unknown[word] = (this.unknown[word]! & ~mask) | (unknown & mask);
  }

  copyFrom(other: Wires): void {
    this.level.set(other.level);
    this.unknown.set(other.unknown);
  }
}
