import { printable } from './printable.js';

export interface TextRow {
  readonly name: string;
  /** For each cycle: `0`, `1`, `x` or `z`, any label on a bus, or `undefined` where the value does not matter. */
  readonly values: readonly (string | undefined)[];
  /** Its values are labels, so `0` and `1` are not drawn as levels. */
  readonly bus?: boolean | undefined;
  /** Cycles to point at from a line beneath the row, counted like `firstCycle`. */
  readonly marks?: readonly number[] | undefined;
}

interface TextWaveform {
  /** The number of the first column; 0 by default. */
  readonly firstCycle?: number | undefined;
  readonly rows: readonly TextRow[];
  readonly markedCycle?: number | undefined;
}

interface TextWaveformStyle {
  /** Colours the marked cycle. */
  readonly highlight?: ((text: string) => string) | undefined;
  /** A waveform that is wider than this continues in further blocks. */
  readonly width?: number | undefined;
}

/** Cycles `from` up to `to` that hold one value. */
interface Run {
  readonly value: string | undefined;
  readonly from: number;
  readonly to: number;
}

const LEAST_CELL = 4;
const FILL: Readonly<Record<string, string>> = { '0': '_', '1': '‾', x: 'x', z: '-' };

function runsOf(row: TextRow, from: number, to: number): Run[] {
  const runs: Run[] = [];
  for (let start = from, end = from + 1; start < to; end++) {
    if (end < to && row.values[end] === row.values[start]) continue;
    runs.push({ value: row.values[start], from: start, to: end });
    start = end;
  }
  return runs;
}

function labelOf(row: TextRow, value: string | undefined): string | undefined {
  if (value === undefined || value === 'x' || value === 'z') return undefined;
  return row.bus || (value !== '0' && value !== '1') ? printable(value) : undefined;
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, each) => total + each, 0);
}

/** Each cycle is as narrow as its number and the labels that cross it allow. */
function cellWidths({ rows, firstCycle = 0 }: TextWaveform, from: number, to: number): number[] {
  const widths = new Array<number>(to - from).fill(Math.max(LEAST_CELL, `${firstCycle + to - 1}`.length + 1));
  const labelled = rows.flatMap((row) => runsOf(row, from, to).map((run) => ({ run, label: labelOf(row, run.value) })));
  labelled.sort((a, b) => a.run.to - a.run.from - (b.run.to - b.run.from));
  for (const { run, label = '' } of labelled) {
    const lacking = label.length + 2 - sum(widths.slice(run.from - from, run.to - from));
    for (let n = 0; n < lacking; n++) widths[run.from - from + (n % (run.to - run.from))]!++;
  }
  return widths;
}

function drawRun(row: TextRow, { value, from }: Run, width: number): string {
  if (value === undefined) return '.'.repeat(width);
  const label = labelOf(row, value);
  if (label !== undefined) return `<${label.padEnd(width - 2, '=')}>`;
  const step = `${row.values[from - 1]}${value}`;
  return (step === '01' ? '/' : step === '10' ? '\\' : '').padEnd(width, FILL[value]);
}

function drawBlock(
  waveform: TextWaveform,
  style: TextWaveformStyle,
  gutter: number,
  from: number,
  to: number,
): string[] {
  const { rows, firstCycle = 0, markedCycle } = waveform;
  const widths = cellWidths(waveform, from, to);
  const cycles = widths.map((_, n) => firstCycle + from + n);
  const marked = markedCycle === undefined ? -1 : cycles.indexOf(markedCycle);
  const line = (name: string, drawn: string): string => {
    const head = name.padEnd(gutter);
    if (marked < 0 || !style.highlight) return (head + drawn).trimEnd();
    const start = sum(widths.slice(0, marked));
    const end = start + widths[marked]!;
    return (head + drawn.slice(0, start) + style.highlight(drawn.slice(start, end)) + drawn.slice(end)).trimEnd();
  };
  const pointers = (at: readonly number[]): string[] => {
    const cells = cycles.map((cycle, n) => (at.includes(cycle) ? '^' : ' ').repeat(widths[n]!));
    return cycles.some((cycle) => at.includes(cycle)) ? [line('', cells.join(''))] : [];
  };
  const drawRow = (row: TextRow): string =>
    runsOf(row, from, to)
      .map((run) => drawRun(row, run, sum(widths.slice(run.from - from, run.to - from))))
      .join('');
  return [
    line('cycle', cycles.map((cycle, n) => ` ${cycle}`.padEnd(widths[n]!)).join('')),
    ...rows.flatMap((row) => [line(printable(row.name), drawRow(row)), ...pointers(row.marks ?? [])]),
    ...pointers(markedCycle === undefined ? [] : [markedCycle]),
  ];
}

/** Draws rows of per-cycle values as lines of text: `‾` is 1, `_` is 0, `-` is z, and `.` does not matter. */
export function drawWaveform(waveform: TextWaveform, style: TextWaveformStyle = {}): string[] {
  const length = Math.max(0, ...waveform.rows.map((row) => row.values.length));
  const gutter = Math.max('cycle'.length, ...waveform.rows.map((row) => printable(row.name).length)) + 2;
  const room = (style.width ?? Number.POSITIVE_INFINITY) - gutter;
  const lines: string[] = [];
  for (let from = 0, to = 1; from < length; to++) {
    if (to < length && (room === Number.POSITIVE_INFINITY || sum(cellWidths(waveform, from, to + 1)) <= room)) continue;
    if (from > 0) lines.push('');
    lines.push(...drawBlock(waveform, style, gutter, from, to));
    from = to;
  }
  return lines;
}
