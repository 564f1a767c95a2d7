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
 * 32 four-state bits, so that a whole group of signals moves or compares in one step. A bit is (level, unknown): 0 is
 * (0,0), 1 is (1,0), z is (0,1) and x is (1,1), as in Verilog's VPI. Both halves are signed, and start floating.
 */
export class Word {
  level = 0;
  unknown = -1;

  /** Of active-low signals, the mask of those that are asserted. Neither x nor z is. */
  get low(): number {
    return ~(this.level | this.unknown);
  }

  /** The bits that are z. */
  get floating(): number {
    return this.unknown & ~this.level;
  }

  /** The unsigned value of one of its signals; z bits read as 0 and x bits as 1. */
  get(f: Field): number {
    return (this.level & f.mask) >>> f.shift;
  }

  set(level: number, unknown: number): void {
    this.level = level | 0;
    this.unknown = unknown | 0;
  }

  /** Replaces the bits that `mask` selects. */
  merge(mask: number, level: number, unknown: number): void {
    this.level = (this.level & ~mask) | (level & mask);
    this.unknown = (this.unknown & ~mask) | (unknown & mask);
  }

  /** Adds another driver, whose z bits change nothing. Returns the bits that both drive. */
  join({ level, unknown }: Word): number {
    const both = (level | ~unknown) & (this.level | ~this.unknown);
    this.level |= level;
    this.unknown &= unknown;
    return both;
  }

  release(): void {
    this.level = 0;
    this.unknown = -1;
  }

  copyFrom(other: Word): void {
    this.level = other.level;
    this.unknown = other.unknown;
  }

  /** The bits that are not as in `other`. */
  changesFrom(other: Word): number {
    return (this.level ^ other.level) | (this.unknown ^ other.unknown);
  }
}

export function newWords(count: number): Word[] {
  return Array.from({ length: count }, () => new Word());
}

/** Signals packed into words. Two `Wires` that hold the same `Word` are wired together. */
export class Wires {
  readonly words: readonly Word[];

  constructor(words: readonly Word[]) {
    this.words = words;
  }

  /** The unsigned value; z bits read as 0 and x bits as 1. */
  get(f: Field): number {
    return this.words[f.word]!.get(f);
  }

  /** The bits that are x or z, aligned like `get`. */
  unknownBits(f: Field): number {
    return (this.words[f.word]!.unknown & f.mask) >>> f.shift;
  }

  /** Neither x nor z counts as asserted. */
  asserted(f: Field): boolean {
    const { level, unknown } = this.words[f.word]!;
    return ((f.active === 'low' ? ~level : level) & ~unknown & f.mask) !== 0;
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
    this.words[word]!.merge(mask, level, unknown);
  }

  copyFrom(other: Wires): void {
    const { words } = other;
    for (let word = 0; word < words.length; word++) this.words[word]!.copyFrom(words[word]!);
  }
}

/** Wires with words of their own. It also takes wires that lost their methods on the way to another thread. */
export function copyOfWires({ words }: { readonly words: readonly Pick<Word, 'level' | 'unknown'>[] }): Wires {
  const copy = new Wires(newWords(words.length));
  for (const [word, { level, unknown }] of words.entries()) copy.words[word]!.set(level, unknown);
  return copy;
}
