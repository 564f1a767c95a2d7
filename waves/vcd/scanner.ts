import { errorAt, LIMITS, quoted } from '../capture/capture.js';
import { isBit, type Sampler } from '../capture/sampler.js';
import { InputError } from '../files/input-error.js';
import { type CodeTable, NO_SIGNAL } from './code-table.js';
import { areDigits, blanksIn, bytesBefore, valueOfDigits, wordEnd } from './four-bytes.js';
import type { VcdHeader } from './header.js';

const NEWLINE = 0x0a;
const SPACE = 0x20;
const ZERO = 0x30;

/** What a word is, by its first byte. `TEXT` is a real or a string. */
const [SCALAR, VECTOR, TEXT, BLANK, TIME, COMMAND, JUNK] = [0, 1, 2, 3, 4, 5, 6];
const KINDS = Uint8Array.from({ length: 256 }, (_, byte) => {
  const kind = ['bB', 'rRsS', ' \t\n\v\f\r', '#', '$'].findIndex((starts) =>
    starts.includes(String.fromCharCode(byte)),
  );
  return kind >= 0 ? VECTOR + kind : isBit(byte) ? SCALAR : JUNK;
});

const SLICE_BYTES = 1 << 16;
/** Words are read four bytes at a time, so a read may pass the end. */
const SLACK_BYTES = 8;
/** All scanners share one window, which holds nothing between calls: as a constant it compiles to plain loads. */
const bytes = Buffer.alloc(LIMITS.token + LIMITS.name + SLICE_BYTES + SLACK_BYTES);
const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/**
 * Reads the value changes of a VCD from chunks that may end anywhere, in fixed memory. A change costs a look-up of its
 * code, and no more unless the sampler watches it.
 */
export class ChangeScanner {
  /** Value changes read so far. */
  changes = 0;
  line: number;
  readonly #file: string;
  readonly #sampler: Sampler;
  readonly #codes: CodeTable;
  /** By signal; 0 if it is not watched. */
  readonly #watchedWidths: Int32Array;
  /** The unfinished change at the end of the last slice. */
  #held = Buffer.alloc(0);
  #time = 0;
  /** Inside `$dumpvars` and its like, or inside a command whose words mean nothing to us. */
  #block: 'values' | 'text' | undefined;

  constructor(file: string, header: VcdHeader, codes: CodeTable, sampler: Sampler) {
    this.#file = file;
    this.#sampler = sampler;
    this.#codes = codes;
    this.#watchedWidths = Int32Array.from(header.widths, (width, signal) => (sampler.watches(signal) ? width : 0));
    this.line = header.bodyLine;
  }

  /** False once the sampler has seen enough. */
  feed(chunk: Buffer): boolean {
    for (let from = 0; from < chunk.length && !this.#sampler.done; from += SLICE_BYTES) {
      const held = this.#held.copy(bytes);
      const filled = held + chunk.copy(bytes, held, from, from + SLICE_BYTES);
      let end = filled;
      while (end > 0 && bytes[end - 1]! > SPACE) end--;
      this.#held = Buffer.from(bytes.subarray(this.#scan(end), filled));
      if (this.#held.length > LIMITS.token + LIMITS.name) this.#tooLong();
    }
    return !this.#sampler.done;
  }

  /** The file has ended. False if it ended in mid-line or in mid-command. */
  end(): boolean {
    const rest = this.#held.toString('latin1');
    // What is left counts only if it cannot be the start of another change.
    const code = /^\S+\s+(\S+)$/.exec(rest)?.[1] ?? rest.slice(1);
    if (rest !== '' && !this.#codes.isPrefix(code)) {
      try {
        this.feed(Buffer.from(' '));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }
    this.#sampler.endStep(this.#time);
    return (rest === '' || rest === '$end') && this.#block === undefined;
  }

  /** Reads whole words up to `end`, before which stands a blank. Returns where the first unfinished change starts. */
  #scan(end: number): number {
    const codes = this.#codes;
    const sampler = this.#sampler;
    const watchedWidths = this.#watchedWidths;
    let at = this.#block === 'text' ? this.#skipText(0, end) : 0;
    while (at < end) {
      const kind = KINDS[bytes[at]!]!;
      if (kind > TEXT) {
        at = kind === TIME ? this.#readTime(at) : this.#readOther(kind, at, end);
        continue;
      }
      let valueEnd = at + 1;
      let code = valueEnd;
      if (kind !== SCALAR) {
        valueEnd = wordEnd(view, valueEnd);
        if (valueEnd - at > LIMITS.token) this.#tooLong();
        code = bytes[valueEnd] === SPACE ? valueEnd + 1 : valueEnd;
      }
      if (code >= end || bytes[code]! <= SPACE) {
        code = this.#findCode(code, end);
        if (code >= end) break;
      }
      const four = view.getInt32(code, true);
      const blanks = blanksIn(four);
      const codeEnd = blanks !== 0 ? code + bytesBefore(blanks) : wordEnd(view, code + 4);
      const signal =
        blanks !== 0 ? codes.findShort(four & (((blanks & -blanks) >>> 7) - 1)) : codes.findLong(bytes, code, codeEnd);
      if (signal === NO_SIGNAL) this.#fail(`${this.#quote(at, codeEnd)} changes a variable that no $var declares`);
      const width = watchedWidths[signal];
      if (width === 1 && kind === SCALAR) sampler.changeBit(signal, bytes[at]!);
      else if (width !== 0) this.#change(signal, kind, at, valueEnd);
      this.changes++;
      at = codeEnd;
      if (bytes[at] === NEWLINE) {
        at++;
        this.line++;
      }
    }
    return at;
  }

  #change(signal: number, kind: number, at: number, end: number): void {
    const start = kind === SCALAR ? at : at + 1;
    if (kind === TEXT || start === end || !this.#sampler.change(signal, view, start, end)) {
      this.#fail(`${this.#quote(at, end)} is not a value made of 0, 1, x and z`);
    }
    const width = this.#watchedWidths[signal]!;
    for (let extra = start; extra < end - width; extra++) {
      if (bytes[extra] !== ZERO) this.#fail(`${this.#quote(at, end)} is wider than its ${width}-bit variable`);
    }
  }

  /** Passes unusual blanks between a value and its code. They count as lines only once the code is in sight. */
  #findCode(start: number, end: number): number {
    let lines = 0;
    let at = start;
    for (; at < end && bytes[at]! <= SPACE; at++) if (bytes[at] === NEWLINE) lines++;
    if (at < end) this.line += lines;
    return at;
  }

  #readTime(start: number): number {
    let time = 0;
    let at = start + 1;
    for (let four = view.getInt32(at, true); areDigits(four); four = view.getInt32(at, true)) {
      time = time * 10_000 + valueOfDigits(four);
      at += 4;
    }
    for (let digit = bytes[at]! - ZERO; digit >= 0 && digit <= 9; digit = bytes[++at]! - ZERO) time = time * 10 + digit;
    if (bytes[at]! > SPACE || at === start + 1 || time > LIMITS.time) {
      at = wordEnd(view, at);
      time = this.#unusualTime(start, at);
    }
    if (time < this.#time) this.#fail(`time goes back from #${this.#time} to #${time}`);
    if (time > this.#time) this.#sampler.endStep(this.#time);
    this.#time = time;
    // GTKWave writes no $end after $dumpvars.
    this.#block = undefined;
    if (bytes[at] !== NEWLINE) return at;
    this.line++;
    return at + 1;
  }

  #unusualTime(start: number, end: number): number {
    const text = bytes.toString('latin1', start + 1, end);
    if (!/^\d+(\.\d*)?(e\+?\d+)?$/.test(text)) this.#fail(`${this.#quote(start, end)} is not a time`);
    if (Number(text) <= LIMITS.time) return Number(text);
    this.#fail(`the time ${this.#quote(start, end)} is past the limit of ${LIMITS.time}`, 'Use a coarser timescale.');
  }

  #readOther(kind: number, start: number, end: number): number {
    if (kind === BLANK) {
      if (bytes[start] === NEWLINE) this.line++;
      return start + 1;
    }
    const stop = Math.max(wordEnd(view, start), start + 1);
    if (kind !== COMMAND) this.#fail(`${this.#quote(start, stop)} is not a time, a value change or a command`);
    this.#readCommand(bytes.toString('latin1', start, stop));
    return this.#block === 'text' ? this.#skipText(stop, end) : stop;
  }

  #readCommand(command: string): void {
    switch (command) {
      case '$end':
        this.#block = undefined;
        return;
      case '$dumpoff':
        this.#sampler.endStep(this.#time);
        this.#sampler.pause();
        this.#block = 'values';
        return;
      case '$dumpon':
        this.#sampler.resume();
        this.#block = 'values';
        return;
      case '$dumpvars':
      case '$dumpall':
        this.#block = 'values';
        return;
      case '$comment':
      case '$attrbegin':
      case '$attrend':
      case '$timezero':
      case '$vcdclose':
        this.#block = 'text';
        return;
      default:
        this.#fail(`${quoted(command)} cannot stand among value changes`);
    }
  }

  #skipText(start: number, end: number): number {
    for (let at = this.#findCode(start, end); at < end; at = this.#findCode(start, end)) {
      start = wordEnd(view, at);
      if (start - at === 4 && bytes.toString('latin1', at, start) === '$end') {
        this.#block = undefined;
        return start;
      }
    }
    for (let at = start; at < end; at++) if (bytes[at] === NEWLINE) this.line++;
    return end;
  }

  #quote(start: number, end: number): string {
    return quoted(bytes.toString('utf8', start, end));
  }

  #tooLong(): never {
    this.#fail(`a word is longer than the limit of ${LIMITS.token} bytes`);
  }

  #fail(cause: string, remedy = 'Mend the line, or dump the file again.'): never {
    throw errorAt(this.#file, this.line, `${cause}. ${remedy}`);
  }
}
