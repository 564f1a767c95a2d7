import { errorAt, LIMITS, quoted, splitRange, type Variable } from '../capture/capture.js';
import { declarationOrder, type Heading, placeInScopes, readHeading, repeatedColumns } from './heading.js';
import { type Intervals, intervalsOf, RunningTotal } from './intervals.js';
import type { MissingRows } from './missing-rows.js';
import { chooseNotations, type Notation } from './radix.js';
import { RowSplitter, withoutPoint } from './rows.js';
import { measureSpacing, type Runs, type Spacing } from './spacing.js';
import { type Axis, axisOf, withUnit } from './time.js';

/** The width that a column's name implies, for a heading that gives no range. `digits` is its longest cell's length. */
export type WidthGuess = (name: string, digits: number) => number | undefined;

/** What a CSV may leave in doubt. */
export interface TableOptions {
  /** Of the values that have no prefix, in a CSV with no Radix row. */
  readonly radix?: 'hex' | 'decimal' | undefined;
  /** Where a CSV's time or count jumps: `held` if the pins kept their values, `gap` if nothing was recorded. */
  readonly missingRows?: MissingRows | undefined;
}

/** How a table marks the breaks in its recording. */
export interface GapMarks {
  /** The row stands for no data. */
  isBlank(cells: readonly string[]): boolean;
  /** The row is the first of a new window. */
  startsWindow(cells: readonly string[], before: readonly string[]): boolean;
}

/** What the first rows of a CSV say about the rest. */
export interface CsvLayout {
  readonly heading: Heading;
  /** By column: the characters in an ASCII probe, or 0. */
  readonly textLengths: readonly number[];
  /** A variable's `signal` is its column. */
  readonly variables: readonly Variable[];
  /** By column. */
  readonly notations: ReadonlyMap<number, Notation>;
  /** The times to report. */
  readonly time: Axis | undefined;
  readonly intervals: Intervals | undefined;
  readonly gaps: GapMarks;
  readonly spacing: Spacing;
}

const MOST_GUESSED_WIDTH = 64;
const NO_SIGNAL = /^(sample in (buffer|window)|trigger|)$/i;

function rangeWidth({ range }: Pick<Variable, 'range'>): number | undefined {
  return range && Math.abs(range[0] - range[1]) + 1;
}

function columnHeaded({ names, analyser }: Heading, form: RegExp): number {
  return analyser === 'xilinx' ? names.findIndex((name) => form.test(name)) : -1;
}

/** Analysers fill a row with a capital X where they have no data. A simulator's x is a value. */
function gapMarks(heading: Heading, marked: readonly number[]): GapMarks {
  const flag = columnHeaded(heading, /^gap$/i);
  const window = columnHeaded(heading, /^sample in window$/i);
  const isX = (cell = '') => /^\s*X+\s*$/.test(cell);
  return {
    isBlank: (cells) =>
      (flag >= 0 && Number(cells[flag]) === 1) ||
      (heading.analyser === 'xilinx' && /^\s*gap\s*$/i.test(cells[0]!)) ||
      (marked.length > 0 && marked.every((column) => isX(cells[column]))),
    startsWindow: (cells, before) => window >= 0 && Number(cells[window]) <= Number(before[window]),
  };
}

function runsOf(rows: readonly string[][], gaps: GapMarks): Runs {
  const runs: string[][][] = [[]];
  rows.forEach((row, n) => {
    const blank = gaps.isBlank(row);
    if (blank || gaps.startsWindow(row, rows[n - 1] ?? [])) runs.push([]);
    if (!blank) runs.at(-1)!.push(row);
  });
  return runs.filter((run) => run.length > 0);
}

/** An on-chip analyser's probes are signals, whatever they are called. */
function findAxes(heading: Heading, rows: readonly string[][], isPin: (column: number) => boolean): Axis[] {
  const { names, analyser, radixWords } = heading;
  const own = analyser === 'signaltap' ? 0 : columnHeaded(heading, /^sample in (buffer|window)$/i);
  return names.flatMap((name, column): Axis[] => {
    if (analyser && column !== own) return [];
    const cells = rows.map((row) => row[column]!);
    const axis = axisOf(
      analyser === 'xilinx' ? 'cycle' : withUnit(name, radixWords[column]!),
      column,
      cells,
      isPin(column),
    );
    return axis ? [{ ...axis, name }] : [];
  });
}

/** A column of intervals counts only where no other column tells the time or the cycle. */
function findIntervals(
  { names, analyser, radixWords }: Heading,
  rows: readonly string[][],
  axes: readonly Axis[],
  isPin: (column: number) => boolean,
): Intervals | undefined {
  if (analyser) return undefined;
  const found = names.map((name, column) => {
    const isSignal = (other: number) => other !== column && !axes.some((axis) => axis.column === other);
    const changesOnly = (of: 'pins' | 'signals'): boolean => {
      const compared = [...names.keys()].filter(of === 'pins' ? isPin : isSignal);
      return rows.filter((row, n) => compared.every((other) => row[other] === rows[n - 1]?.[other])).length <= 2;
    };
    const cells = rows.map((row) => row[column]!);
    return intervalsOf(withUnit(name, radixWords[column]!), column, cells, changesOnly);
  });
  const placed = axes.some(({ kind, column }) => kind !== 'count' && !found[column]);
  return placed ? undefined : found.find(Boolean);
}

/** Works out the columns from the first whole lines of a file. */
export function readLayout(
  file: string,
  lines: readonly string[],
  guessWidth: WidthGuess,
  { radix }: TableOptions,
): CsvLayout {
  const heading = readHeading(file, lines);
  const { names, analyser, radixWords, groups } = heading;
  const places = placeInScopes(heading).map(({ scope, reference }) => ({ scope, reference, ...splitRange(reference) }));
  const textLengths = places.map((place, column) =>
    analyser === 'xilinx' && radixWords[column] === 'ascii' ? Math.ceil((rangeWidth(place) ?? 1) / 8) : 0,
  );
  const splitter = new RowSplitter(heading.separator, textLengths);
  const filled = names.findLastIndex(Boolean) + 1;
  const rows = lines
    .slice(heading.leadingLines)
    .map((line) => splitter.cellsOf(line)?.map((cell) => cell.trim()) ?? [])
    .filter((row) => row.length >= filled && row.some(Boolean))
    .map((row) => names.map((_, column) => row[column] ?? ''));
  const pinWidths = places.map(({ name }, column) => {
    const digits = rows.reduce((most, row) => Math.max(most, withoutPoint(row[column]!).replace(/^0x/i, '').length), 0);
    return name.length > LIMITS.name ? undefined : guessWidth(name, digits);
  });
  const isPin = (column: number): boolean => pinWidths[column] !== undefined;
  const absolute = findAxes(heading, rows, isPin);
  const intervals = findIntervals(heading, rows, absolute, isPin);
  const axes = intervals
    ? [intervals.axis, ...absolute.filter(({ column }) => column !== intervals.axis.column)]
    : absolute;

  const left = repeatedColumns(heading).add(columnHeaded(heading, /^gap$/i));
  for (const { column, unnamed } of axes) if (!unnamed) left.add(column);
  const columns = places.flatMap(({ scope, reference, name, range }, signal) => {
    if (left.has(signal) || NO_SIGNAL.test(reference)) return [];
    const cells = rows.map((row) => withoutPoint(row[signal]!));
    const known = rangeWidth({ range }) ?? (groups.get(names[signal]!)?.length || pinWidths[signal]);
    const width = known ?? (cells.every((cell) => /^[01xz]?$/i.test(cell)) ? 1 : MOST_GUESSED_WIDTH);
    if (width > LIMITS.width || name.length > LIMITS.name) {
      const limits = `the limits of ${LIMITS.width} bits and ${LIMITS.name} characters`;
      throw errorAt(file, heading.line, `the column ${quoted(reference)} is past ${limits}. Leave it out.`);
    }
    const variable: Variable = { scope, name, width, range, signal, logic: true };
    const counts = axes.some(({ column }) => column === signal);
    return [{ variable, name, width, cells, counts, sized: !counts && !!known, radixWord: radixWords[signal]! }];
  });
  const notations = chooseNotations(columns, radix && (radix === 'hex' ? 16 : 10));

  const time = axes.find(({ kind }) => kind === 'time');
  const signals = columns.filter(({ counts }) => !counts).map(({ variable }) => variable.signal);
  const pins = signals.filter(isPin);
  // An on-chip analyser never records an x, and its own clock may run through such a row.
  const gaps = gapMarks(heading, analyser && pins.length > 0 ? pins : analyser || time ? signals : []);
  const bits = columns
    .filter(({ width }) => width === 1)
    .map(({ name, variable: { signal } }) => ({ column: signal, name, pin: isPin(signal) }));
  const order = declarationOrder(heading);
  const total = intervals && new RunningTotal(intervals);
  const plainRows = rows.map((row) => (total?.place(row) ?? row).map(withoutPoint));
  return {
    heading,
    textLengths,
    variables: columns.map(({ variable }) => variable).sort((a, b) => order[a.signal]! - order[b.signal]!),
    notations: new Map(columns.map(({ variable }, n) => [variable.signal, notations[n]!])),
    time,
    intervals,
    gaps,
    spacing: measureSpacing({ analyser, runs: runsOf(plainRows, gaps), axes, bits, signals }),
  };
}
