import { errorAt, LIMITS, quoted, splitRange, type Variable } from './capture.js';

/** The width that a column's name implies, for a heading that gives no range. `digits` is its longest cell's length. */
export type WidthGuess = (name: string, digits: number) => number | undefined;
export type Radix = 2 | 8 | 10 | 16;

/** What the first rows of a CSV say about the rest. */
export interface CsvLayout {
  readonly separator: string;
  readonly headings: readonly string[];
  /** A variable's `signal` is its column. */
  readonly variables: readonly Variable[];
  /** By column; undefined where the digits alone do not tell. */
  readonly radixes: readonly (Radix | undefined)[];
  /** The lines before the first row of values. */
  readonly leadingLines: number;
  /** Its values are multiplied by `scale`. */
  readonly time: { readonly column: number; readonly scale: number } | undefined;
  /** Vivado's count of samples in the window, which starts again after a gap. */
  readonly windowColumn: number | undefined;
  readonly evenRows: boolean;
}

const RADIX_NAMES: Readonly<Record<string, Radix>> = {
  binary: 2,
  bin: 2,
  octal: 8,
  unsigned: 10,
  signed: 10,
  decimal: 10,
  hex: 16,
};
const NANOSECONDS: Readonly<Record<string, number>> = { s: 1e9, ms: 1e6, us: 1e3, µs: 1e3, μs: 1e3 };
const TIME_HEADING = /^(?:time(?:stamp)?|(?:milli|micro|nano|pico)?seconds|samples)\s*(?:[[(](.*)[\])])?$/i;
const COUNTER_HEADING = /^(sample( in (buffer|window))?|trigger|cycle|index|)$/i;
const MOST_GUESSED_WIDTH = 64;
const MOST_TITLE_ROWS = 20;

/** A spreadsheet's `#REF!` is no comment, but a damaged value. */
export function isComment(line: string): boolean {
  return /^\s*([;#]+(\s|$)|\/\/|META |FRAME-|sep=.$|$)/.test(line);
}

export function splitRow(line: string, separator: string): string[] {
  if (!line.includes('"')) return line.split(separator);
  const cells = [''];
  let inQuotes = false;
  for (let at = 0; at < line.length; at++) {
    const character = line[at]!;
    if (character === '"' && !(inQuotes && line[at + 1] === '"' && ++at)) inQuotes = !inQuotes;
    else if (character === separator && !inQuotes) cells.push('');
    else cells[cells.length - 1] += character;
  }
  return cells;
}

/** Some tools write every number with a point. */
export function withoutPoint(cell: string): string {
  return cell.replace(/(?<=\d)\.0+$/, '');
}

/** A time as a number, with either decimal mark, or as an ISO date in seconds; NaN otherwise. */
export function timeIn(cell: string): number {
  const [, date, fraction = '0'] = /^\s*(\d{4}-\d\d-\d\dT[\d:]+)(\.\d+)?/.exec(cell) ?? [];
  if (date) return ((Date.parse(`${date}Z`) / 1000) % 86_400) + Number(fraction);
  return cell.trim() === '' ? Number.NaN : Number(cell.replace(',', '.'));
}

/** A comma comes last, since it may be a decimal mark. */
function findSeparator(rows: readonly string[]): string {
  const parts = (separator: string) =>
    rows.filter((row) => splitRow(row, separator).length > 1).length > rows.length / 2;
  return ['\t', ';'].find(parts) ?? ',';
}

/** The rows above the headings, such as a title: they have fewer cells than the table. */
function countTitleRows(rows: readonly string[][]): number {
  const filled = rows.slice(0, MOST_TITLE_ROWS).map((row) => row.filter((cell) => cell !== '').length);
  const most = Math.max(...filled);
  return Math.max(
    filled.findIndex((count) => count > most / 2),
    0,
  );
}

/** sigrok lists its channels in a comment, and may head the columns only with their kind. */
function channelsIn(lines: readonly string[]): string[] | undefined {
  const list = lines.map((line) => /^; Channels \(\d+\/\d+\): (.*)$/.exec(line)?.[1]).find(Boolean);
  return list?.split(', ');
}

function inferRadix(cells: readonly string[], width: number): Radix | undefined {
  const plain = cells.filter((cell) => !/^(0x.+|[xz]*)$/i.test(cell));
  if (plain.length === 0 && cells.some((cell) => /^0x/i.test(cell))) return 16;
  if (width === 1 || plain.every((cell) => cell.length === width && /^[01xz]+$/i.test(cell))) return 2;
  const digits = Math.ceil(width / 4);
  const padded = plain.every((cell) => cell.length === digits) && (digits > 2 || plain.some((cell) => cell[0] === '0'));
  return padded || digits === 1 || plain.some((cell) => /^(?!0b[01]{2}).*[a-f]/i.test(cell)) ? 16 : undefined;
}

function inferWidth(name: string, cells: readonly string[], guessWidth: WidthGuess): number {
  const digits = cells.reduce((most, cell) => Math.max(most, cell.replace(/^0x/i, '').length), 0);
  return guessWidth(name, digits) ?? (cells.every((cell) => /^[01xz]?$/i.test(cell)) ? 1 : MOST_GUESSED_WIDTH);
}

/** Vivado heads a column with the probe's whole path, which matters only where two probes share a name. */
function placeInScopes(headings: readonly string[]): { scope: string; reference: string }[] {
  const split = headings.map((heading) => {
    const slash = heading.lastIndexOf('/');
    const scope = slash > 0 ? heading.slice(0, slash).replaceAll('/', '.') : '';
    return { scope, reference: slash > 0 ? heading.slice(slash + 1) : heading };
  });
  const unique = new Set(split.map(({ reference }) => reference)).size === new Set(headings).size;
  return unique ? split.map(({ reference }) => ({ scope: '', reference })) : split;
}

function findTime(headings: readonly string[], rows: readonly string[][]): Pick<CsvLayout, 'time' | 'evenRows'> {
  const column = headings.findIndex((heading) => TIME_HEADING.test(heading));
  if (column < 0) return { time: undefined, evenRows: true };
  const times = rows.map((row) => timeIn(row[column] ?? ''));
  const unit = TIME_HEADING.exec(headings[column]!)![1]?.toLowerCase() ?? (times.every(Number.isInteger) ? '' : 's');
  const steps = times.slice(1).map((time, n) => time - times[n]!);
  const evenRows = !steps.some((step) => Math.abs(step - steps[0]!) > steps[0]! / 4);
  return { time: { column, scale: Object.hasOwn(NANOSECONDS, unit) ? NANOSECONDS[unit]! : 1 }, evenRows };
}

/** Works out the columns from the first whole lines of a file. */
export function readLayout(file: string, lines: readonly string[], guessWidth: WidthGuess): CsvLayout {
  const numbers = lines.flatMap((line, index) => (isComment(line) ? [] : [index]));
  const separator = findSeparator(numbers.slice(0, 2 * MOST_TITLE_ROWS).map((index) => lines[index]!));
  const rows = numbers.map((index) => splitRow(lines[index]!, separator).map((cell) => cell.trim()));
  numbers.splice(0, rows.splice(0, countTitleRows(rows)).length);
  const firstLine = (numbers[0] ?? 0) + 1;
  let headings = rows[0] ?? [];
  const unheaded = headings.every((cell) => !Number.isNaN(timeIn(cell)));
  const channels = channelsIn(lines);
  if (channels && (unheaded || headings.includes('logic'))) {
    headings = headings.length > channels.length ? ['time', ...channels] : channels;
  } else if (unheaded || headings.length < 2) {
    throw errorAt(
      file,
      firstLine,
      'this is neither a VCD nor a row of column names. Export the capture with its headings.',
    );
  }
  const twice = headings.find((heading, column) => heading !== '' && headings.indexOf(heading) !== column);
  if (twice) throw errorAt(file, firstLine, `two columns are headed ${quoted(twice)}. Rename one.`);
  let skipped = unheaded ? 0 : 1;
  const radixRow = /^radix\b/i.test(rows[skipped]?.[0] ?? '') ? rows[skipped++] : undefined;
  const values = rows.slice(skipped);
  const { time, evenRows } = findTime(
    headings,
    values.filter((row) => row.length >= headings.length),
  );

  const radixes: (Radix | undefined)[] = [];
  const variables = placeInScopes(headings).flatMap(({ scope, reference }, column): Variable[] => {
    if (column === time?.column || COUNTER_HEADING.test(reference)) return [];
    const { name, range } = splitRange(reference);
    const cells = values.map((row) => withoutPoint(row[column] ?? ''));
    const width = range ? Math.abs(range[0] - range[1]) + 1 : inferWidth(name, cells, guessWidth);
    if (width > LIMITS.width || name.length > LIMITS.name) {
      const limits = `the limits of ${LIMITS.width} bits and ${LIMITS.name} characters`;
      throw errorAt(file, firstLine, `the column ${quoted(reference)} is past ${limits}. Leave it out.`);
    }
    const named = radixRow?.[column]?.toLowerCase().replace(/^radix\W*/, '') ?? '';
    radixes[column] = Object.hasOwn(RADIX_NAMES, named) ? RADIX_NAMES[named] : inferRadix(cells, width);
    return [{ scope, name, width, range, signal: column, logic: true }];
  });
  const window = headings.findIndex((heading) => /^sample in window$/i.test(heading));
  return {
    separator,
    headings,
    variables,
    radixes,
    leadingLines: skipped === 0 ? 0 : numbers[skipped - 1]! + 1,
    time,
    windowColumn: window < 0 ? undefined : window,
    evenRows,
  };
}
