import { errorAt, quoted, splitRange } from '../capture/capture.js';
import { isComment, splitRow } from './rows.js';

/** An on-chip analyser. `xilinx` is Vivado's ILA or ChipScope. */
export type Analyser = 'xilinx' | 'signaltap';

/** What a CSV says before its first row of values. */
export interface Heading {
  readonly separator: string;
  readonly names: readonly string[];
  /** Where the names are, from 1. */
  readonly line: number;
  /** The lines before the first row of values. */
  readonly leadingLines: number;
  readonly analyser: Analyser | undefined;
  /** By column: the file's word for its radix or its unit, in lower case, or nothing. */
  readonly radixWords: readonly string[];
  /** SignalTap's buses, and the names of their bits. */
  readonly groups: ReadonlyMap<string, readonly string[]>;
}

const MOST_TITLE_ROWS = 20;
const RADIX_IN_NAME = /\s*[[(](hex|hexadecimal|dec|decimal|bin|binary|oct|octal)[\])]$/i;
/** What stands under a heading in a row of units, or in a ruled line, once any brackets are off. */
const UNIT = /^([mµμunpf]?s|sec|seconds|v|bits?|bool|logic|level|cycles?|clocks?|hex\w*|dec\w*|bin\w*|oct\w*|[-=:]*)$/i;

/** A comma comes last, since it may be a decimal mark. */
function findSeparator(rows: readonly string[]): string {
  const splits = (separator: string) =>
    rows.filter((row) => splitRow(row, separator).length > 1).length > rows.length / 2;
  return ['\t', ';'].find(splits) ?? ',';
}

/** The rows above the headings, such as a title: they have fewer cells than the table. */
function countTitleRows(rows: readonly string[][]): number {
  const known = rows.findIndex((row) => analyserOf(row) !== undefined);
  if (known >= 0) return known;
  const filled = rows.slice(0, MOST_TITLE_ROWS).map((row) => row.filter((cell) => cell !== '').length);
  const most = Math.max(...filled);
  return Math.max(
    filled.findIndex((count) => count > most / 2),
    0,
  );
}

function analyserOf(names: readonly string[]): Analyser | undefined {
  if (names.some((name) => /^sample in (buffer|window)$/i.test(name))) return 'xilinx';
  return /^time unit\b/i.test(names[0] ?? '') && names[1] ? 'signaltap' : undefined;
}

/** sigrok lists its channels in a comment, and may head the columns only with their kind. */
function channelsIn(lines: readonly string[]): string[] | undefined {
  const list = lines.map((line) => /^; Channels \(\d+\/\d+\): (.*)$/.exec(line)?.[1]).find(Boolean);
  return list?.split(', ');
}

/** SignalTap writes each as `a[1..0] =, a[1], a[0], hex`. */
function groupsIn(rows: readonly string[][]): Map<string, string[]> {
  return new Map(
    rows.flatMap(([first = '', ...rest]) =>
      first.endsWith('=') ? [[first.slice(0, -1).trim(), rest.filter((cell) => cell !== '')] as const] : [],
    ),
  );
}

/** ChipScoPy leaves its GAP column out of this row. */
function radixRowWords(names: readonly string[], row: readonly string[]): string[] {
  const words = row.map((cell) => cell.replace(/^radix\W*/i, ''));
  const gap = names.findIndex((name) => /^gap$/i.test(name));
  const short = words.filter(Boolean).length < names.filter(Boolean).length;
  return gap >= 0 && short ? words.toSpliced(gap, 0, '') : words;
}

/** The words of the row under the headings, if it gives radixes or units and no values. */
function wordsUnder(names: readonly string[], row: readonly string[] = []): string[] | undefined {
  const bare = row.map((cell) => cell.replace(/^[[(]\s*(.*?)\s*[\])]$/, '$1'));
  if (row.some((cell) => /^(radix\b|(un)?signed$|hex$|binary$)/i.test(cell))) return radixRowWords(names, bare);
  return row.some(Boolean) && bare.every((cell) => UNIT.test(cell)) ? bare : undefined;
}

/** Finds the headings among the first whole lines of a file. */
export function readHeading(file: string, lines: readonly string[]): Heading {
  const all = lines.flatMap((line, index) => (isComment(line) ? [] : [index]));
  const dataAt = all.findIndex((index) => /^\W*Data:\W*$/i.test(lines[index]!));
  const numbers = all.slice(dataAt + 1, dataAt + 1 + 2 * MOST_TITLE_ROWS);
  const separator = findSeparator(numbers.map((index) => lines[index]!));
  const cellsAt = (index: number) => splitRow(lines[index]!, separator).map((cell) => cell.trim());
  const rows = numbers.map(cellsAt);
  numbers.splice(0, rows.splice(0, countTitleRows(rows)).length);
  const line = (numbers[0] ?? 0) + 1;
  let names = rows[0] ?? [];
  const unheaded = names.every((cell) => /^[-+]?\.?\d[-+\d.,:eTZ]*$/i.test(cell));
  const channels = channelsIn(lines);
  if (channels && (unheaded || names.includes('logic'))) {
    names = names.length > channels.length ? ['time', ...channels] : channels;
  } else if (unheaded || names.length < 2) {
    throw errorAt(file, line, 'this is neither a VCD nor a row of column names. Export the capture with its headings.');
  }
  const groups = groupsIn(all.slice(0, Math.max(dataAt, 0)).map(cellsAt));
  const analyser = analyserOf(names) ?? (groups.size > 0 ? 'signaltap' : undefined);
  // SignalTap shows a node once for each group that it is in.
  const twice = analyser !== 'signaltap' && names.find((name, column) => name !== '' && names.indexOf(name) !== column);
  if (twice) throw errorAt(file, line, `two columns are headed ${quoted(twice)}. Rename one.`);
  const words = wordsUnder(names, rows[unheaded ? 0 : 1]);
  const skipped = (unheaded ? 0 : 1) + (words ? 1 : 0);
  return {
    separator,
    names: names.map((name) => name.replace(RADIX_IN_NAME, '')),
    line,
    leadingLines: skipped === 0 ? 0 : numbers[skipped - 1]! + 1,
    analyser,
    radixWords: names.map((name, column) =>
      (words?.[column] || groups.get(name)?.at(-1) || RADIX_IN_NAME.exec(name)?.[1] || '').toLowerCase(),
    ),
    groups: new Map([...groups].map(([name, cells]) => [name, cells.slice(0, -1)])),
  };
}

/** The columns that only repeat others: a SignalTap bus beside its own bits, which need no radix. */
export function repeatedColumns({ names, groups }: Heading): Set<number> {
  const shown = new Set(names);
  const isOwnBit = (bus: string, bit: string) => shown.has(bit) && splitRange(bit).name === splitRange(bus).name;
  const repeats = (name: string, column: number) =>
    names.indexOf(name) !== column || (groups.get(name)?.[0] && groups.get(name)!.every((bit) => isOwnBit(name, bit)));
  return new Set(names.flatMap((name, column) => (repeats(name, column) ? [column] : [])));
}

/** By column. The bit of a bus that is declared first is its leftmost, so SignalTap's bits go in their group's order. */
export function declarationOrder({ names, groups }: Heading): number[] {
  const ranks = new Map([...groups.values()].flat().map((bit, rank) => [bit, names.length + rank]));
  return names.map((name, column) => ranks.get(name) ?? column);
}

/** A probe is headed with its whole path, which matters only where two probes share a name. */
export function placeInScopes({ names, analyser }: Heading): { scope: string; reference: string }[] {
  const split = names.map((name) => {
    // Quartus writes a level as `entity:instance|`, and marks a port's register or buffer with `~`.
    const path =
      analyser === 'signaltap'
        ? name.replace(/[^|:]*:(?=[^|]*\|)|~(reg0|input|output)$/g, '').replaceAll('|', '/')
        : name;
    const slash = path.lastIndexOf('/');
    // Elsewhere, a slash in front of a name means active low.
    if (slash < (analyser ? 0 : 1)) return { scope: '', reference: path };
    return { scope: path.slice(0, slash).replace(/^\//, '').replaceAll('/', '.'), reference: path.slice(slash + 1) };
  });
  const unique = new Set(split.map(({ reference }) => reference)).size === new Set(names).size;
  return unique ? split.map(({ reference }) => ({ scope: '', reference })) : split;
}
