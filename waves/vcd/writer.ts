import { closeSync, fstatSync, mkdirSync, openSync, readSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { copyInto, openNamelessFile } from '../files/nameless-file.js';
import { fileError } from '../files/text-file.js';

export interface Declaration {
  readonly name: string;
  /** From 1 to 32; or, for a text that is added by `declare`, 8 for each character. */
  readonly width: number;
  /** An earlier declaration of the same net. The two share one identifier, and a change is written once for both. */
  readonly sameAs?: Declaration | undefined;
}

interface VcdLayout {
  /** Such as `100ps`. */
  readonly timescale: string;
  readonly scopes: readonly { readonly name: string; readonly variables: readonly Declaration[] }[];
}

/** A declared variable, as the writer needs it for a change. */
export interface VcdVariable {
  readonly width: number;
  /** What ends its line, its identifier and a newline, as one little-endian word. */
  readonly tail: number;
  readonly tailLength: number;
}

/** A variable that is some bits of a word. */
export interface PackedVariable extends VcdVariable {
  readonly mask: number;
  readonly shift: number;
}

const BUFFER_BYTES = 1 << 18;
/** More than the lines of one word, with the bytes that a wide store spills past its end. */
const LINE_ROOM = 256;
const FIRST_CODE = 33;
const CODES = 94;

/** Eight characters as one number, so that one store writes them. ASCII never spells a NaN, which a store might alter. */
function eightCharacters(text: string): number {
  return Buffer.from(text.padEnd(8)).readDoubleLE();
}

const KNOWN_BYTES = Float64Array.from({ length: 256 }, (_, byte) => eightCharacters(byte.toString(2).padStart(8, '0')));
const FLOATING_BYTE = eightCharacters('zzzzzzzz');
const BIT_CHARACTERS = Buffer.from('01zx').readInt32LE();
const FOUR_DIGITS = Int32Array.from({ length: 10_000 }, (_, n) => {
  const digit = (place: number) => 0x30 + (Math.floor(n / place) % 10);
  return digit(1000) | (digit(100) << 8) | (digit(10) << 16) | (digit(1) << 24);
});

/** The code of a variable, counted as simulators count them. */
export function identifier(index: number): string {
  const last = String.fromCharCode(FIRST_CODE + (index % CODES));
  return index < CODES ? last : identifier(Math.floor(index / CODES) - 1) + last;
}

function variableOf(width: number, code: string): VcdVariable {
  const tail = `${code}\n`;
  return { width, tail: Buffer.from(tail.padEnd(4)).readInt32LE(), tailLength: tail.length };
}

function declarationOf({ name, width }: Declaration, code: string): string {
  return `$var wire ${width} ${code} ${name}${width > 1 ? ` [0:${width - 1}]` : ''} $end`;
}

function header({ timescale, scopes }: VcdLayout, identifiers: readonly string[]): string {
  const lines = ['$version g2bus $end', `$timescale ${timescale} $end`];
  let index = 0;
  for (const scope of scopes) {
    lines.push(`$scope module ${scope.name} $end`);
    for (const variable of scope.variables) lines.push(declarationOf(variable, identifiers[index++]!));
    lines.push('$upscope $end');
  }
  return `${lines.join('\n')}\n$enddefinitions $end\n`;
}

/** Of the lowest bit. */
function characterOf(level: number, unknown: number): number {
  return BIT_CHARACTERS >> (((level & 1) << 3) | ((unknown & 1) << 4));
}

/** The value stands in the top bits of `level` and `unknown`. Returns the offset after its blank. */
function writeVector(view: DataView, start: number, width: number, level: number, unknown: number): number {
  const end = start + 1 + width;
  view.setUint8(start, 0x62);
  if (unknown === 0) {
    for (let at = start + 1, rest = level; at < end; at += 8, rest <<= 8)
      view.setFloat64(at, KNOWN_BYTES[rest >>> 24]!, true);
  } else if (level === 0 && unknown === -1 << (32 - width)) {
    for (let at = start + 1; at < end; at += 8) view.setFloat64(at, FLOATING_BYTE, true);
  } else {
    for (let at = start + 1, bit = 31; at < end; at++, bit--)
      view.setUint8(at, characterOf(level >> bit, unknown >> bit));
  }
  view.setUint8(end, 0x20);
  return end + 1;
}

/** Returns the offset after the line. */
function writeChange(view: DataView, start: number, variable: VcdVariable, level: number, unknown: number): number {
  const { width } = variable;
  let at = start;
  if (width === 1) view.setUint8(at++, characterOf(level, unknown));
  else at = writeVector(view, at, width, level << (32 - width), unknown << (32 - width));
  view.setInt32(at, variable.tail, true);
  return at + variable.tailLength;
}

/** Writes a value change dump. */
export class VcdWriter {
  /** In order of declaration, across the scopes. */
  readonly variables: readonly VcdVariable[];

  readonly #path: string;
  readonly #bytes = new Uint8Array(BUFFER_BYTES + LINE_ROOM);
  readonly #view = new DataView(this.#bytes.buffer);
  #file: number | undefined;
  #header: string;
  #headerWritten = false;
  #declared: number;
  #used = 0;
  #time = -1;
  /** The times from `#base` on that differ in their last four digits alone, and the text that they start with. */
  #base = Number.NEGATIVE_INFINITY;
  readonly #lead = new Float64Array(2);
  #leadLength = 0;

  constructor(path: string, layout: VcdLayout) {
    const variables = layout.scopes.flatMap((scope) => scope.variables);
    const unfit = variables.find(({ width }) => !(width >= 1 && width <= 32));
    if (unfit) throw new RangeError(`${unfit.name} is ${unfit.width} bits wide; the writer takes 1 to 32`);
    if (variables.length > CODES ** 3) throw new RangeError(`The writer takes ${CODES ** 3} variables at most`);
    const identifiers = variables.map(({ sameAs }, index) => identifier(sameAs ? variables.indexOf(sameAs) : index));
    this.#path = path;
    this.variables = variables.map(({ width }, index) => variableOf(width, identifiers[index]!));
    this.#declared = variables.length;
    this.#header = header(layout, identifiers);
    try {
      mkdirSync(dirname(path), { recursive: true });
      this.#file = openSync(path, 'w');
    } catch (error) {
      throw fileError('write', this.#path, error);
    }
    // What a pipe has been given cannot be taken back, so it waits for any further declarations.
    if (!fstatSync(this.#file).isFIFO()) this.flush();
  }

  /** Adds variables to scopes that the file has, and rewrites what has been written. Returns nothing if that cannot be. */
  declare(scopes: VcdLayout['scopes']): VcdVariable[] | undefined {
    if (this.#headerWritten && (this.#file === undefined || !fstatSync(this.#file).isFile())) return undefined;
    const oldLength = Buffer.byteLength(this.#header);
    const added = scopes.flatMap(({ name, variables }) =>
      variables.map((variable) => {
        const code = identifier(this.#declared++);
        const at = this.#header.indexOf('$upscope', this.#header.indexOf(`$scope module ${name} `));
        this.#header = `${this.#header.slice(0, at)}${declarationOf(variable, code)}\n${this.#header.slice(at)}`;
        return variableOf(variable.width, code);
      }),
    );
    if (this.#headerWritten) this.#replaceHeader(oldLength);
    return added;
  }

  /** Moves on to a whole-numbered time. The changes that follow happen then. */
  at(time: number): void {
    if (time === this.#time) return;
    if (!(time > this.#time)) throw new RangeError(`Time cannot go from ${this.#time} to ${time}`);
    this.#time = time;
    if (this.#used >= BUFFER_BYTES) this.flush();
    if (time - this.#base >= 10_000 && !this.#rebase(time)) return;
    const view = this.#view;
    const digits = this.#used + this.#leadLength;
    view.setFloat64(this.#used, this.#lead[0]!, true);
    view.setFloat64(this.#used + 8, this.#lead[1]!, true);
    view.setInt32(digits, FOUR_DIGITS[(time - this.#base) | 0]!, true);
    view.setUint8(digits + 4, 0x0a);
    this.#used = digits + 5;
  }

  /** A bit is (level, unknown): 0 is (0,0), 1 is (1,0), z is (0,1) and x is (1,1). Bits past the width are ignored. */
  change(variable: VcdVariable, level: number, unknown: number): void {
    if (this.#used >= BUFFER_BYTES) this.flush();
    this.#used = writeChange(this.#view, this.#used, variable, level, unknown);
  }

  /** As Verilog holds a string: 8 bits a character, with zeros on the left. What does not fit is cut off at the end. */
  changeText({ width, tail, tailLength }: VcdVariable, text: string): void {
    const characters = Buffer.from(text || '\0').subarray(0, width / 8);
    if (this.#used + width >= BUFFER_BYTES) this.flush();
    const view = this.#view;
    let at = this.#used;
    view.setUint8(at++, 0x62);
    for (const character of characters) {
      view.setFloat64(at, KNOWN_BYTES[character]!, true);
      at += 8;
    }
    view.setUint8(at++, 0x20);
    view.setInt32(at, tail, true);
    this.#used = at + tailLength;
  }

  /** Changes each variable of a word that has a bit in `changed`. `variables` is by bit. */
  changeWord(variables: readonly PackedVariable[], changed: number, level: number, unknown: number): void {
    if (this.#used >= BUFFER_BYTES) this.flush();
    let at = this.#used;
    for (let left = changed; left !== 0; ) {
      const variable = variables[31 - Math.clz32(left)]!;
      at = writeChange(this.#view, at, variable, level >> variable.shift, unknown >> variable.shift);
      left &= ~variable.mask;
    }
    this.#used = at;
  }

  /** Leaves a whole file on disk, up to the last change. */
  flush(): void {
    const used = this.#used;
    this.#used = 0;
    if (!this.#headerWritten) {
      this.#headerWritten = true;
      this.#write(Buffer.from(this.#header));
    }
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

  #replaceHeader(oldLength: number): void {
    const copy = openNamelessFile();
    try {
      copyInto(copy, this.#path);
      const old = this.#file!;
      this.#file = openSync(this.#path, 'w');
      closeSync(old);
      this.#write(Buffer.from(this.#header));
      const chunk = Buffer.allocUnsafe(BUFFER_BYTES);
      for (let at = oldLength, count = 1; count > 0; at += count) {
        count = readSync(copy, chunk, 0, chunk.length, at);
        this.#write(chunk.subarray(0, count));
      }
    } catch (error) {
      throw (error as NodeJS.ErrnoException).syscall ? fileError('write', this.#path, error) : error;
    } finally {
      closeSync(copy);
    }
  }

  /** A time of four digits or fewer has no lead. It is written here, and the result is false. */
  #rebase(time: number): boolean {
    if (time < 10_000) {
      this.#used += Buffer.from(this.#bytes.buffer).write(`#${time}\n`, this.#used);
      return false;
    }
    this.#base = time - (time % 10_000);
    const lead = `#${this.#base / 10_000}`;
    this.#lead.set([lead.slice(0, 8), lead.slice(8)].map(eightCharacters));
    this.#leadLength = lead.length;
    return true;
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
