import { StringDecoder } from 'node:string_decoder';
import { type Capture, cutShortWarning, errorAt, LIMITS, quoted, type Variable } from '../capture/capture.js';
import { Sampler } from '../capture/sampler.js';
import { head, type TextSource } from '../capture/text-source.js';
import { grouped } from '../grouping.js';
import { type CsvLayout, readLayout, type TableOptions, type WidthGuess } from './columns.js';
import { RunningTotal } from './intervals.js';
import { type MissingRows, RowSpacer, type RowUse } from './missing-rows.js';
import { bitsOf, RADIX_WORDS } from './radix.js';
import { isComment, LINE_END, RowSplitter, withoutPoint } from './rows.js';
import { stepOf } from './time.js';

/** How much of a file decides its columns' widths and radixes, and the spacing of its rows. */
const LAYOUT_BYTES = 1 << 20;
const LAYOUT_LINES = 2000;
const ADVICE = 'Mend the row, or export the capture again.';

/** Gives the rows of a CSV to a sampler, each as one step. */
class RowScanner {
  line = 0;
  readonly #file: string;
  readonly #layout: CsvLayout;
  readonly #sampler: Sampler;
  readonly #use: RowUse;
  readonly #missingRows: MissingRows | undefined;
  readonly #splitter: RowSplitter;
  readonly #spacer: RowSpacer;
  readonly #total: RunningTotal | undefined;
  readonly #watched: readonly Variable[];
  /** The columns in which a guess at the radix has decided a value. */
  readonly #guessed = new Set<Variable>();
  readonly #decoder = new StringDecoder();
  readonly #bits: Buffer;
  readonly #view: DataView;
  #rest = '';
  #previous: readonly string[] = [];
  #inGap = false;
  /** The latest value of the time column, and what must be added to it since it last went back. */
  #timeRead: number | undefined;
  #timeAdded = 0;
  #time = -1;

  constructor(file: string, layout: CsvLayout, sampler: Sampler, use: RowUse, { missingRows }: TableOptions) {
    this.#file = file;
    this.#layout = layout;
    this.#sampler = sampler;
    this.#use = use;
    this.#missingRows = missingRows;
    this.#splitter = new RowSplitter(layout.heading.separator, layout.textLengths);
    this.#spacer = new RowSpacer(layout.spacing, use, missingRows, (text) => this.#fail(text));
    this.#total = layout.intervals && new RunningTotal(layout.intervals);
    this.#watched = layout.variables.filter(({ signal }) => sampler.watches(signal));
    this.#bits = Buffer.alloc(this.#watched.reduce((most, { width }) => Math.max(most, width), 1));
    this.#view = new DataView(this.#bits.buffer, this.#bits.byteOffset);
    const refusal = this.#watched.map(({ signal }) => layout.notations.get(signal)!.refusal).find(Boolean);
    if (refusal) throw errorAt(file, layout.heading.line, refusal);
  }

  feed(chunk: Buffer): boolean {
    const lines = (this.#rest + this.#decoder.write(chunk)).split(LINE_END);
    this.#rest = lines.pop()!;
    for (const line of lines) if (!this.#sampler.done) this.#read(line);
    if (this.#rest.length > LIMITS.token) this.#read(this.#rest);
    return !this.#sampler.done;
  }

  /** False if the last row is not whole. */
  end(): boolean {
    const whole = this.#readRest();
    const closing = this.#inGap ? undefined : this.#total?.closingRow(this.#previous, this.#layout.spacing.unit);
    if (closing) this.#take(closing);
    return whole;
  }

  /** Many tools end a file without a line end. */
  #readRest(): boolean {
    const last = this.#rest.replace(/\r+$/, '');
    if (isComment(last) && !this.#splitter.unfinished) return true;
    this.line++;
    const cells = this.#splitter.cellsOf(last);
    if (!cells) return !this.#splitter.unfinished;
    const before = this.#previous;
    const endsInTotal = this.#layout.intervals?.axis.column === before.length - 1;
    const due = endsInTotal ? 1 : (before.at(-1)?.trim().length ?? 0);
    const whole = cells.length >= before.length && cells.at(-1)!.trim().length >= due;
    if (whole && this.line > this.#layout.heading.leadingLines) this.#take(this.#total?.place(cells) ?? cells);
    return whole;
  }

  /** Says what was guessed. */
  notes(): string[] {
    const byGuess = grouped([...this.#guessed], ({ signal }) => this.#layout.notations.get(signal)!.guess);
    const guesses = [...byGuess].map(
      ([guess, columns]) => `Warning: read ${columns.map(({ name }) => quoted(name)).join(', ')} as ${guess}`,
    );
    return [...guesses, ...this.#spacer.notes()];
  }

  #read(line: string): void {
    this.line++;
    if (line.length > LIMITS.token) this.#fail(`the row is longer than the limit of ${LIMITS.token} bytes. ${ADVICE}`);
    const cells = this.line > this.#layout.heading.leadingLines ? this.#splitter.cellsOf(line) : undefined;
    if (cells) this.#take(this.#total?.place(cells) ?? cells);
  }

  #take(cells: readonly string[]): void {
    const { heading, gaps } = this.#layout;
    if (cells.every((cell) => cell.trim() === '')) return;
    if (gaps.isBlank(cells)) {
      this.#pause();
      if (!this.#layout.time) this.#time++;
      return;
    }
    if (cells.length !== heading.names.length && !this.#differsByEmptyCells(cells)) {
      this.#fail(`the row has ${cells.length} cells under ${heading.names.length} headings. ${ADVICE}`);
    }
    if (gaps.startsWindow(cells, this.#previous)) this.#pause();
    if (this.#isSecondHalf(cells)) return;
    const timed = this.#timeOf(cells);
    const held = this.#spacer.advance(cells, this.#previous);
    const time = timed ?? this.#time + this.#spacer.span;
    if (held === 'gap') this.#sampler.pause();
    else if (held > 0) this.#hold(held, time);
    if (held === 'gap' || this.#inGap) this.#sampler.resume();
    this.#inGap = false;
    for (const variable of this.#watched) {
      if (cells[variable.signal] !== this.#previous[variable.signal]) this.#change(variable, cells[variable.signal]!);
    }
    this.#previous = cells;
    this.#time = time;
    this.#sampler.endStep(time);
  }

  #pause(): void {
    this.#sampler.pause();
    this.#spacer.restart();
    this.#inGap = true;
  }

  /** Repeats the row before, in the clocks that the table leaves out. */
  #hold(clocks: number, until: number): void {
    const period = (until - this.#time) / this.#spacer.span;
    for (let n = 1; n <= clocks && !this.#sampler.done; n++)
      this.#sampler.endStep(this.#shown(this.#time + n * period));
  }

  /** Where SignalTap shows its own clock, each sample has a second row. */
  #isSecondHalf(cells: readonly string[]): boolean {
    const { sampleClock } = this.#layout.spacing;
    if (!sampleClock || this.#use === 'steps') return false;
    if (withoutPoint(cells[sampleClock.column]!.trim()) === sampleClock.level) return false;
    const moved = ({ signal }: Variable) => signal !== sampleClock.column && cells[signal] !== this.#previous[signal];
    if (this.#previous.length > 0 && !this.#inGap && this.#watched.some(moved)) {
      this.#fail(
        `the pins move on both edges of ${quoted(sampleClock.name)}, which until here seemed to be SignalTap's own clock. Name the bus clock with --clock, or remove that column if each row is a clock.`,
      );
    }
    return true;
  }

  #differsByEmptyCells(cells: readonly string[]): boolean {
    const { names } = this.#layout.heading;
    return [...cells.slice(names.length), ...names.slice(cells.length)].every((cell) => cell.trim() === '');
  }

  #change(variable: Variable, cell: string): void {
    const { name, width, signal } = variable;
    const { radix, guess } = this.#layout.notations.get(signal)!;
    const bits = cell === '0' || cell === '1' ? cell : bitsOf(cell, radix, width);
    if (bits === undefined) {
      const due = width === 1 ? '0, 1, x or z' : `a ${RADIX_WORDS[radix]} value of ${width} bits`;
      const remedy = guess ? 'Give the radix with --radix, or mend the row.' : ADVICE;
      this.#fail(`the column ${quoted(name)} holds ${quoted(cell)}, which is not ${due}. ${remedy}`);
    }
    if (guess && /^\s*0*[1-9]\d+(\.0+)?\s*$/.test(cell)) this.#guessed.add(variable);
    for (let at = 0; at < bits.length; at++) this.#bits[at] = bits.charCodeAt(at);
    this.#sampler.change(signal, this.#view, 0, bits.length);
  }

  #timeOf(cells: readonly string[]): number | undefined {
    const { time } = this.#layout;
    if (!time) return undefined;
    const cell = cells[time.column] ?? '';
    const value = time.read(cell);
    if (!Number.isFinite(value)) this.#fail(`${quoted(cell)} is not a time. ${ADVICE}`);
    const from = this.#timeRead ?? value;
    if (value < from) {
      const step = stepOf(time, from, value);
      if (step < 0 && this.#missingRows !== 'gap' && !this.#inGap) {
        const move = `from ${quoted(this.#previous[time.column]!.trim())} to ${quoted(cell.trim())}`;
        this.#fail(`time goes back ${move}. Sort the rows, or give --missing-rows gap if a new recording starts here.`);
      }
      if (step < 0) this.#pause();
      this.#timeAdded += from - value + Math.max(step, 0);
    }
    this.#timeRead = value;
    return this.#shown(value + this.#timeAdded);
  }

  /** Drops the noise that arithmetic leaves in a time. */
  #shown(time: number): number {
    return this.#layout.time?.rounded || Number.isInteger(time) ? Math.round(time) : Number(time.toPrecision(15));
  }

  #fail(text: string): never {
    throw errorAt(this.#file, this.line, text);
  }
}

/** Opens a logic analyser's table: a column for each bit or bus, and a row for each sample or change. */
export async function openCsv(source: TextSource, guessWidth: WidthGuess, table: TableOptions): Promise<Capture> {
  const { name, size } = source.bytes;
  const start = await head(source.read(), LAYOUT_BYTES);
  const lines = start.toString('utf8', 0, LAYOUT_BYTES).split(LINE_END, LAYOUT_LINES);
  // The last line may be a part of one.
  const layout = readLayout(name, lines.length > 2 ? lines.slice(0, -1) : lines, guessWidth, table);
  const { evenRows, clockedBy, hasClock } = layout.spacing;
  return {
    name,
    size,
    variables: layout.variables,
    timescale: undefined,
    evenRows,
    clockedBy,
    async scan(watch, options = {}) {
      const clocked = watch.clockWord !== undefined || (options.preview && hasClock);
      const use = clocked ? 'steps' : options.preview ? 'preview' : 'clocks';
      const scanner = new RowScanner(name, layout, new Sampler(watch, layout.heading.names.length), use, table);
      const ended = await source.readChunks(0, (chunk) => scanner.feed(chunk), options);
      const whole = !ended || (scanner.end() && !source.cutShort);
      return [...scanner.notes(), ...(whole ? [] : [cutShortWarning(scanner.line)])];
    },
    close: () => source.bytes.close(),
  };
}
