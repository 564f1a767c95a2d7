import { closeSync, mkdirSync, openSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileError } from '../files/text-file.js';

interface VcdVariable {
  readonly name: string;
  /** From 1 to 32. */
  readonly width: number;
}

interface VcdLayout {
  /** Such as `100ps`. */
  readonly timescale: string;
  readonly scopes: readonly { readonly name: string; readonly variables: readonly VcdVariable[] }[];
}

const BUFFER_BYTES = 1 << 18;
/** More than the longest line, with the bytes that a four-byte store spills past its end. */
const LINE_ROOM = 64;
const FIRST_CODE = 33;
const CODES = 94;

/** The four characters of a nibble as one little-endian word, by its level and, four bits up, its unknown bits. */
const NIBBLES = Int32Array.from({ length: 256 }, (_, index) => {
  let word = 0;
  for (let bit = 0; bit < 4; bit++) {
    word = (word << 8) | '01zx'.charCodeAt(((index >> bit) & 1) | ((index >> (bit + 3)) & 2));
  }
  return word;
});
const FOUR_DIGITS = Int32Array.from({ length: 10_000 }, (_, n) => {
  const digit = (place: number) => 0x30 + (Math.floor(n / place) % 10);
  return digit(1000) | (digit(100) << 8) | (digit(10) << 16) | (digit(1) << 24);
});

/** The code of a variable, counted as simulators count them. */
export function identifier(index: number): string {
  const last = String.fromCharCode(FIRST_CODE + (index % CODES));
  return index < CODES ? last : identifier(Math.floor(index / CODES) - 1) + last;
}

function header({ timescale, scopes }: VcdLayout): string {
  const lines = ['$version g2bus $end', `$timescale ${timescale} $end`];
  let index = 0;
  for (const scope of scopes) {
    lines.push(`$scope module ${scope.name} $end`);
    for (const { name, width } of scope.variables) {
      lines.push(`$var wire ${width} ${identifier(index++)} ${name}${width > 1 ? ` [0:${width - 1}]` : ''} $end`);
    }
    lines.push('$upscope $end');
  }
  return `${lines.join('\n')}\n$enddefinitions $end\n`;
}

/** Writes a value change dump. Variables are numbered in order of declaration, across the scopes. */
export class VcdWriter {
  readonly #path: string;
  readonly #bytes = new Uint8Array(BUFFER_BYTES + LINE_ROOM);
  readonly #view = new DataView(this.#bytes.buffer);
  readonly #widths: Uint8Array;
  /** What ends each variable's line, its identifier and a newline, as one little-endian word. */
  readonly #tails: Int32Array;
  readonly #tailLengths: Uint8Array;
  #file: number | undefined;
  #used = 0;
  #time = -1;

  constructor(path: string, layout: VcdLayout) {
    const variables = layout.scopes.flatMap((scope) => scope.variables);
    const unfit = variables.find(({ width }) => !(width >= 1 && width <= 32));
    if (unfit) throw new RangeError(`${unfit.name} is ${unfit.width} bits wide; the writer takes 1 to 32`);
    if (variables.length > CODES ** 3) throw new RangeError(`The writer takes ${CODES ** 3} variables at most`);
    const tails = variables.map((_, index) => `${identifier(index)}\n`);
    this.#path = path;
    this.#widths = Uint8Array.from(variables, ({ width }) => width);
    this.#tails = Int32Array.from(tails, (tail) => Buffer.from(tail.padEnd(4)).readInt32LE());
    this.#tailLengths = Uint8Array.from(tails, (tail) => tail.length);
    try {
      mkdirSync(dirname(path), { recursive: true });
      this.#file = openSync(path, 'w');
    } catch (error) {
      throw fileError('write', this.#path, error);
    }
    this.#write(Buffer.from(header(layout)));
  }

  /** Moves on to a whole-numbered time. The changes that follow happen then. */
  at(time: number): void {
    if (time === this.#time) return;
    if (!(time > this.#time)) throw new RangeError(`Time cannot go from ${this.#time} to ${time}`);
    this.#time = time;
    if (this.#used >= BUFFER_BYTES) this.flush();
    this.#bytes[this.#used] = 0x23;
    const end = this.#writeNumber(this.#used + 1, time);
    this.#bytes[end] = 0x0a;
    this.#used = end + 1;
  }

  /** A bit is (level, unknown): 0 is (0,0), 1 is (1,0), z is (0,1) and x is (1,1). Bits past the width are ignored. */
  change(index: number, level: number, unknown: number): void {
    if (this.#used >= BUFFER_BYTES) this.flush();
    const view = this.#view;
    const width = this.#widths[index]!;
    let at = this.#used;
    if (width === 1) {
      view.setUint8(at++, NIBBLES[(level & 1) | ((unknown & 1) << 4)]! >> 24);
    } else {
      view.setUint8(at++, 0x62);
      const end = at + width;
      for (let l = level << (32 - width), u = unknown << (32 - width); at < end; at += 4, l <<= 4, u <<= 4) {
        view.setInt32(at, NIBBLES[(l >>> 28) | ((u >>> 28) << 4)]!, true);
      }
      view.setUint8(end, 0x20);
      at = end + 1;
    }
    view.setInt32(at, this.#tails[index]!, true);
    this.#used = at + this.#tailLengths[index]!;
  }

  /** Leaves a whole file on disk, up to the last change. */
  flush(): void {
    const used = this.#used;
    this.#used = 0;
    if (used > 0) this.#write(this.#bytes.subarray(0, used));
  }

  close(): void {
    const file = this.#file;
    if (file === undefined) return;
    try {
      this.flush();
    } finally {
      this.#file = undefined;
      closeSync(file);
    }
  }

  /** Returns the offset after the digits. */
  #writeNumber(at: number, value: number): number {
    if (value < 10_000) {
      const digits = value < 10 ? 1 : value < 100 ? 2 : value < 1000 ? 3 : 4;
      this.#view.setInt32(at, FOUR_DIGITS[value]! >> (8 * (4 - digits)), true);
      return at + digits;
    }
    const high = Math.floor(value / 10_000);
    const next = this.#writeNumber(at, high);
    this.#view.setInt32(next, FOUR_DIGITS[(value - high * 10_000) | 0]!, true);
    return next + 4;
  }

  #write(bytes: Uint8Array): void {
    if (this.#file === undefined) throw new Error(`${this.#path} is closed`);
    try {
      for (let done = 0; done < bytes.length; ) done += writeSync(this.#file, bytes, done);
    } catch (error) {
      throw fileError('write', this.#path, error);
    }
  }
}
