import { StringDecoder } from 'node:string_decoder';
import { type Capture, cutShortWarning, errorAt, LIMITS, quoted, type Variable } from './capture.js';
import {
  type CsvLayout,
  isComment,
  type Radix,
  readLayout,
  splitRow,
  timeIn,
  type WidthGuess,
  withoutPoint,
} from './csv-columns.js';
import { Sampler } from './sampler.js';
import { head, type TextSource } from './text-source.js';

/** How much of a file decides its columns' widths and radixes. */
const STUDIED_BYTES = 1 << 20;
const STUDIED_LINES = 2000;
/** A carriage return at the end of a chunk may be half of a line end. */
const LINE_END = /\r*\n|\r(?!\r*$)/;
const RADIX_WORDS = { 2: 'binary', 8: 'octal', 10: 'decimal', 16: 'hexadecimal' } as const;

/** A cell as a character for each bit, or undefined if it is no number of that radix and width. */
function bitsOf(cell: string, columnRadix: Radix, width: number): string | undefined {
  let digits = withoutPoint(cell.trim().toLowerCase());
  let radix = columnRadix;
  // In a hexadecimal column, 0b is eleven.
  if (/^0x[\da-fxz]/.test(digits) && !(radix === 2 && digits.length === width && /^[01xz]+$/.test(digits))) {
    [digits, radix] = [digits.slice(2), 16];
  } else if (radix !== 16 && digits.startsWith('0b')) [digits, radix] = [digits.slice(2), 2];
  if (digits === 'x' || digits === 'z') return digits;
  if (radix === 10) {
    if (!/^-?\d+$/.test(digits)) return undefined;
    const value = BigInt(digits);
    return fitted((value < 0n ? BigInt.asUintN(width, value) : value).toString(2), width);
  }
  const each = Math.log2(radix);
  let bits = '';
  for (const digit of digits) {
    const value = Number.parseInt(digit, radix);
    if (digit === 'x' || digit === 'z') bits += digit.repeat(each);
    else if (Number.isNaN(value)) return undefined;
    else bits += value.toString(2).padStart(each, '0');
  }
  return fitted(bits, width);
}

function fitted(bits: string, width: number): string | undefined {
  return bits === '' || bits.slice(0, -width).includes('1') ? undefined : bits.slice(-width);
}

/** Gives the rows of a CSV to a sampler, each as one step. */
class RowScanner {
  line = 0;
  readonly #file: string;
  readonly #layout: CsvLayout;
  readonly #sampler: Sampler;
  readonly #watched: readonly Variable[];
  readonly #decoder = new StringDecoder();
  readonly #bits: Buffer;
  readonly #view: DataView;
  #rest = '';
  #previous: readonly string[] = [];
  #rows = 0;
  #time = -Infinity;

  constructor(file: string, layout: CsvLayout, sampler: Sampler) {
    this.#file = file;
    this.#layout = layout;
    this.#sampler = sampler;
    this.#watched = layout.variables.filter(({ signal }) => sampler.watches(signal));
    this.#bits = Buffer.alloc(this.#watched.reduce((most, { width }) => Math.max(most, width), 1));
    this.#view = new DataView(this.#bits.buffer, this.#bits.byteOffset);
  }

  feed(chunk: Buffer): boolean {
    const lines = (this.#rest + this.#decoder.write(chunk)).split(LINE_END);
    this.#rest = lines.pop()!;
    for (const line of lines) if (!this.#sampler.done) this.#read(line);
    if (this.#rest.length > LIMITS.token) this.#read(this.#rest);
    return !this.#sampler.done;
  }

  /** False if the last row is not whole. Many tools end a file without a line end. */
  end(): boolean {
    const last = this.#rest.trimEnd();
    const cells = splitRow(last, this.#layout.separator);
    const before = this.#previous;
    const whole = cells.length >= before.length && cells.at(-1)!.trim().length >= (before.at(-1)?.trim().length ?? 0);
    if (whole || isComment(last)) this.#read(last);
    else this.line++;
    return whole || isComment(last);
  }

  /** Says which columns were read by a guess. */
  guesses(): string[] {
    const names = this.#watched.filter(({ signal }) => !this.#layout.radixes[signal]).map(({ name }) => quoted(name));
    if (names.length === 0) return [];
    return [
      `Warning: read ${names.join(', ')} as decimal. For hexadecimal, write 0x before the values or add a Radix row.`,
    ];
  }

  #read(line: string): void {
    const { separator, headings, leadingLines, windowColumn } = this.#layout;
    this.line++;
    if (line.length > LIMITS.token) this.#fail(`the row is longer than the limit of ${LIMITS.token} bytes`);
    if (this.line <= leadingLines || isComment(line)) return;
    const cells = splitRow(line, separator);
    if (cells.every((cell) => cell.trim() === '')) return;
    if (cells.length !== headings.length && !this.#differsByEmptyCells(cells)) {
      this.#fail(`the row has ${cells.length} cells under ${headings.length} headings`);
    }
    if (windowColumn !== undefined && Number(cells[windowColumn]) <= Number(this.#previous[windowColumn])) {
      this.#sampler.pause();
      this.#sampler.resume();
    }
    for (const variable of this.#watched) {
      if (cells[variable.signal] !== this.#previous[variable.signal]) this.#change(variable, cells[variable.signal]!);
    }
    this.#previous = cells;
    this.#sampler.endStep(this.#timeOf(cells));
  }

  #differsByEmptyCells(cells: readonly string[]): boolean {
    const { headings } = this.#layout;
    return [...cells.slice(headings.length), ...headings.slice(cells.length)].every((cell) => cell.trim() === '');
  }

  #change({ name, width, signal }: Variable, cell: string): void {
    const radix = this.#layout.radixes[signal] ?? 10;
    const bits = cell === '0' || cell === '1' ? cell : bitsOf(cell, radix, width);
    if (bits === undefined) {
      const due = width === 1 ? '0, 1, x or z' : `a ${RADIX_WORDS[radix]} value of ${width} bits`;
      this.#fail(`the column ${quoted(name)} holds ${quoted(cell)}, which is not ${due}`);
    }
    for (let at = 0; at < bits.length; at++) this.#bits[at] = bits.charCodeAt(at);
    this.#sampler.change(signal, this.#view, 0, bits.length);
  }

  #timeOf(cells: readonly string[]): number {
    const { time } = this.#layout;
    if (!time) return this.#rows++;
    const value = timeIn(cells[time.column]!);
    if (!Number.isFinite(value)) this.#fail(`${quoted(cells[time.column]!)} is not a time`);
    if (value < this.#time) this.#fail(`time goes back from ${this.#time} to ${value}`);
    this.#time = value;
    return time.scale === 1 ? value : Math.round(value * time.scale);
  }

  #fail(cause: string): never {
    throw errorAt(this.#file, this.line, `${cause}. Mend the row, or export the capture again.`);
  }
}

/** Opens a logic analyser's table: a column for each bit or bus, and a row for each sample or change. */
export async function openCsv(source: TextSource, guessWidth: WidthGuess): Promise<Capture> {
  const { name, size } = source.bytes;
  const start = await head(source.read(), STUDIED_BYTES);
  const lines = start.toString('utf8', 0, STUDIED_BYTES).split(LINE_END, STUDIED_LINES);
  // The last line may be a part of one.
  const layout = readLayout(name, lines.length > 2 ? lines.slice(0, -1) : lines, guessWidth);
  return {
    name,
    size,
    variables: layout.variables,
    timescale: undefined,
    evenRows: layout.evenRows,
    async scan(watch, options = {}) {
      const scanner = new RowScanner(name, layout, new Sampler(watch, layout.headings.length));
      const ended = await source.pour(0, (chunk) => scanner.feed(chunk), options);
      const whole = !ended || (scanner.end() && !source.cutShort);
      return [...scanner.guesses(), ...(whole ? [] : [cutShortWarning(scanner.line)])];
    },
    close: () => source.bytes.close(),
  };
}
