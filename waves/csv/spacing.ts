import { quoted } from '../capture/capture.js';
import type { Analyser } from './heading.js';
import { type Axis, stepOf } from './time.js';

/** A column of one bit. */
export interface BitColumn {
  readonly column: number;
  readonly name: string;
  /** Its name is that of a bus pin. */
  readonly pin: boolean;
}

/** The first rows of a table, in runs with no gap. */
export type Runs = readonly (readonly (readonly string[])[])[];

export interface TableStart {
  readonly analyser: Analyser | undefined;
  readonly runs: Runs;
  readonly axes: readonly Axis[];
  readonly bits: readonly BitColumn[];
  /** The columns of all signals. */
  readonly signals: readonly number[];
}

/** How the rows of a table relate to the bus clock. */
export interface Spacing {
  /** The column that shows where rows are left out. */
  readonly axis: Axis | undefined;
  /** How far the axis moves in one clock, if rows are clocks. */
  readonly unit: number;
  /** The share by which `unit` may be off, where times are rounded. */
  readonly error: number;
  /** The rows are uneven, and nothing shows that `unit` is a whole clock. */
  readonly unitInDoubt: boolean;
  /** It has a row only where a signal changes, or nearly so. */
  readonly changesOnly: boolean;
  /** The level that each pin has most of the time, by column. */
  readonly idle: ReadonlyMap<number, string>;
  /** SignalTap's own clock, if it is shown. A sample is then two rows, and the first has this level. */
  readonly sampleClock: { readonly column: number; readonly name: string; readonly level: string } | undefined;
  /** A column may be the bus clock. */
  readonly hasClock: boolean;
  /** The axis counts the periods of that column, so that no value may be left out. */
  readonly countsEdges: boolean;
  readonly evenRows: boolean;
  readonly clockedBy: string | undefined;
}

/** How far from a whole number of clocks a step may be. */
export const TOLERANCE = 0.25;
/** Whole numbers that always rise by this much, under an unknown heading, may be rounded times. */
const LEAST_ROUNDED_STEP = 5;
const CLOCK_NAME = /cl(oc)?k/i;
const PLAIN_CLOCK_NAME = /^(.*[_. ])?(sys|bus|b)?(clk|clock)(_in?)?$/i;
const DIVIDED_CLOCK_NAME = /div|half|slow/i;
const SOURCES: Readonly<Record<Analyser, string>> = { xilinx: 'a Vivado ILA or ChipScope', signaltap: 'SignalTap' };

const median = (values: readonly number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
const least = (values: readonly number[]): number => values.reduce((a, b) => Math.min(a, b), Infinity);

function stepsOf(runs: Runs, axis: Axis): number[] {
  return runs.flatMap((rows) => {
    const values = rows.map((row) => axis.read(row[axis.column] ?? ''));
    return values.slice(1).map((value, n) => stepOf(axis, values[n]!, value));
  });
}

/** The lengths of a bit's whole low pulses and high pulses, in rows or along an axis. */
function pulsesOf(runs: Runs, column: number, axis: Axis | undefined): [low: number[], high: number[]] {
  const pulses: [number[], number[]] = [[], []];
  for (const rows of runs) {
    let start: number | undefined;
    rows.forEach((row, n) => {
      const before = rows[n - 1]?.[column];
      if (before === undefined || before === row[column]) return;
      const now = axis ? axis.read(row[axis.column] ?? '') : n;
      if (start !== undefined && now >= start && /^[01]$/.test(before)) pulses[Number(before)]!.push(now - start);
      start = now;
    });
  }
  return pulses;
}

/** SignalTap's clock changes in every row, and all else only with one of its edges. */
function findSampleClock({ runs, bits, signals }: TableStart): Spacing['sampleClock'] {
  const pairs = runs.flatMap((rows) => rows.slice(1).map((row, n) => [rows[n]!, row] as const));
  for (const { column, name, pin } of bits) {
    const toggles = pairs.length >= 4 && pairs.every(([before, row]) => before[column] !== row[column]);
    if (pin || DIVIDED_CLOCK_NAME.test(name) || !toggles) continue;
    const moved = pairs.filter(([before, row]) => signals.some((one) => one !== column && before[one] !== row[one]));
    const [level = runs[0]![0]![column]!, other] = new Set(moved.map(([, row]) => row[column]!));
    if (other === undefined) return { column, name, level };
  }
  return undefined;
}

/** A count of clocks is trusted first. A number that only counts the rows says least. */
function chooseAxis(runs: Runs, axes: readonly Axis[]): Axis | undefined {
  const rank = (axis: Axis): number => {
    const steps = stepsOf(runs, axis);
    const even = steps.every((step) => step === steps[0]);
    if (axis.kind === 'cycle') return 0;
    if (axis.kind === 'time') return steps.includes(0) ? 5 : 2;
    return even ? 4 : axis.unnamed ? 3 : 1;
  };
  return axes.toSorted((a, b) => rank(a) - rank(b))[0];
}

function measureUnit(axis: Axis | undefined, steps: readonly number[]): Pick<Spacing, 'unit' | 'error'> {
  const shortest = least(steps.filter((step) => step > 0));
  if (shortest === Infinity || axis?.kind === 'cycle') return { unit: 1, error: 0 };
  const exact = axis?.kind === 'count' && !(axis.unnamed && shortest >= LEAST_ROUNDED_STEP);
  if (exact && steps.some((step) => step > 0 && step % shortest !== 0)) return { unit: 1, error: 0 };
  const single = steps.filter((step) => step > 0 && step < shortest * 1.35);
  const unit = single.reduce((sum, step) => sum + step, 0) / single.length;
  return { unit, error: (unit - shortest) / unit / Math.sqrt(single.length) };
}

/** The columns that run like clocks, and whether the pins are slow enough to be clocked by each. */
function findClocks(
  runs: Runs,
  bits: readonly BitColumn[],
  axis: Axis | undefined,
): (BitColumn & { fitsPins: boolean })[] {
  const measured = bits.map((bit) => ({ bit, pulses: pulsesOf(runs, bit.column, axis) }));
  const regular = (lengths: readonly number[]) => {
    const usual = median(lengths);
    return (
      lengths.length >= 4 && lengths.filter((one) => Math.abs(one - usual) <= usual / 2).length > 0.9 * lengths.length
    );
  };
  const known = bits.some(({ pin }) => pin);
  return measured.flatMap(({ bit, pulses: [low, high] }) => {
    const named = CLOCK_NAME.test(bit.name);
    if (bit.pin || !(named ? low.length > 0 && high.length > 0 : regular(low) && regular(high))) return [];
    const pins = measured.filter((other) => (known ? other.bit.pin : other.bit !== bit));
    const shortest = least(pins.flatMap(({ pulses }) => pulses.filter((one) => one.length > 0).map(median)));
    const fitsPins = shortest >= (1 - TOLERANCE) * (median(low) + median(high));
    return named || fitsPins ? [{ ...bit, fitsPins: fitsPins && shortest < Infinity }] : [];
  });
}

function idleLevels(runs: Runs, pins: readonly BitColumn[]): Map<number, string> {
  const rows = runs.flat();
  const highs = (column: number) => rows.filter((row) => row[column] === '1').length;
  return new Map(pins.map(({ column }) => [column, 2 * highs(column) >= rows.length ? '1' : '0']));
}

export function measureSpacing(table: TableStart): Spacing {
  const { analyser, bits, signals } = table;
  const sampleClock = analyser === 'signaltap' ? findSampleClock(table) : undefined;
  const runs = sampleClock
    ? table.runs.map((rows) => rows.filter((row) => row[sampleClock.column] === sampleClock.level))
    : table.runs;
  const axis = chooseAxis(runs, table.axes);
  const steps = axis ? stepsOf(runs, axis) : [];
  const { unit, error } = measureUnit(axis, steps);
  const uneven = steps.filter((step) => Math.abs(step / unit - 1) > TOLERANCE).length;
  const repeats = steps.includes(0);
  const clocks = findClocks(runs, bits, repeats ? undefined : axis);
  const pins = bits.some(({ pin }) => pin) ? bits.filter(({ pin }) => pin) : bits;

  // A table that counts cycles has a row for each, unless the bus clock itself is seen to take several.
  const overruled = (clock: (typeof clocks)[number]) =>
    repeats || (clock.fitsPins && PLAIN_CLOCK_NAME.test(clock.name));
  const hasClock = !analyser && (axis?.kind === 'cycle' ? clocks.some(overruled) : clocks.length > 0);
  // A clock that is still in the first rows may start later.
  const counts = axis?.kind === 'cycle' || (axis?.kind === 'count' && !bits.some(({ name }) => CLOCK_NAME.test(name)));
  const counter = axis && counts && !hasClock ? `the column ${quoted(axis.name)} counts the clocks` : undefined;
  // A bus has several pins that are asserted for just one clock; one alone may be a glitch.
  const pulsesForOneUnit = ({ column }: BitColumn) =>
    pulsesOf(runs, column, axis).some((lengths) => Math.abs(median(lengths) / unit - 1) <= TOLERANCE);
  const unchanged = runs.flatMap((rows) =>
    rows.filter((row, n) => n > 0 && signals.every((column) => row[column] === rows[n - 1]![column])),
  );
  return {
    axis,
    unit,
    error,
    unitInDoubt: uneven > 0 && !analyser && axis?.kind !== 'cycle' && pins.filter(pulsesForOneUnit).length < 2,
    changesOnly: unchanged.length <= Math.max(uneven, 1),
    idle: idleLevels(runs, pins),
    sampleClock,
    hasClock,
    countsEdges: hasClock && repeats && axis?.kind === 'cycle',
    evenRows: !hasClock || uneven === 0,
    clockedBy: analyser ? `the table comes from ${SOURCES[analyser]}` : counter,
  };
}
