import { splitRange } from '../capture/capture.js';
import { type Axis, readingOf, wordsOf } from './time.js';

/** A column that gives the distance between rows, and not their place. */
export interface Intervals {
  /** The column, once `RunningTotal` has rewritten it. */
  readonly axis: Axis;
  /** A value says how long its own row lasts. Otherwise it says how long after the row before it comes. */
  readonly lasts: boolean;
  read(cell: string): number;
}

const MEASURE = '(t|time|cycles?|clocks?|ticks?|samples?)';
const SINCE_WORDS = new RegExp(`^(${MEASURE} ?)?(delta|diff(erence)?|interval)( ?${MEASURE})?$|^dt$`);
const LASTS_WORDS = /^(duration|dwell( time)?|repeats?( ?(count|cnt))?|run ?length)$/;
/** These may head the length of a row, but also a running count or a signal. */
const VAGUE_WORDS = /^(count|cycles|clocks)$/;

/** Intervals keep coming back to their shortest, which times never do. */
function looksRelative(values: readonly number[]): boolean {
  const steps = values.filter((value) => value > 0);
  const shortest = Math.min(...steps);
  const falls = steps.filter((value, n) => 1.25 * value < steps[n - 1]!).length;
  const short = steps.filter((value) => value < 1.25 * shortest).length;
  return falls >= Math.max(2, steps.length / 20) && 4 * short >= steps.length;
}

/**
 * Tells a column of intervals by its heading and its first cells. `changesOnly` says whether nearly every row differs
 * from the one before, in the pins or in any other signal.
 */
export function intervalsOf(
  name: string,
  column: number,
  cells: readonly string[],
  changesOnly: (of: 'pins' | 'signals') => boolean,
): Intervals | undefined {
  const { kind, unnamed, read, rounded } = readingOf(name, cells);
  const { words } = wordsOf(splitRange(name).name.replace(/[Δ∆]/, 'delta '));
  const vague = VAGUE_WORDS.test(words);
  const lasts = vague || LASTS_WORDS.test(words);
  const named = !vague && (lasts || SINCE_WORDS.test(words));
  if (!named && !vague && (kind !== 'time' || unnamed)) return undefined;
  // A count that can be 0 counts the repeats after the first.
  const first = lasts && kind !== 'time' && cells.some((cell) => read(cell) === 0) ? 1 : 0;
  const values = cells.map((cell) => read(cell) + first);
  const keepsRising = values.every((value, n) => n === 0 || value > values[n - 1]!);
  if (!values.every((value) => value >= 0) || (named ? keepsRising : !looksRelative(values))) return undefined;
  if (kind !== 'time' && !changesOnly(vague ? 'pins' : 'signals')) return undefined;
  return {
    axis: { column, name, kind: kind === 'time' ? 'time' : 'count', unnamed: false, read: Number, rounded },
    lasts,
    read: (cell) => read(cell) + first,
  };
}

/** Rewrites a column of intervals, row by row, as the times or counts that they add up to. */
export class RunningTotal {
  readonly #intervals: Intervals;
  #total = 0;
  #latest = 0;

  constructor(intervals: Intervals) {
    this.#intervals = intervals;
  }

  /** A cell that is no number stays, for the error to show. */
  place(cells: readonly string[]): readonly string[] {
    const { axis, lasts, read } = this.#intervals;
    const value = read(cells[axis.column] ?? '');
    if (!Number.isFinite(value)) return cells;
    this.#total += lasts ? this.#latest : value;
    this.#latest = value;
    return cells.with(axis.column, `${Number(this.#total.toPrecision(15))}`);
  }

  /** The last row again, at the last of its clocks, if it lasts several. */
  closingRow(last: readonly string[], clock: number): readonly string[] | undefined {
    const { axis, lasts } = this.#intervals;
    if (!lasts || this.#latest < 1.5 * clock) return undefined;
    return last.with(axis.column, `${this.#total + this.#latest - clock}`);
  }
}
