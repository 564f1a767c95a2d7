import { splitRange } from '../capture/capture.js';
import { withoutPoint } from './rows.js';

/** A column that says when each row was taken. */
export interface Axis {
  readonly column: number;
  readonly name: string;
  /** `cycle` counts clocks. `count` counts samples, or something that its heading does not tell. */
  readonly kind: 'cycle' | 'count' | 'time';
  /** Only its values show what it is, so it may be a signal as well. */
  readonly unnamed: boolean;
  /** A time in nanoseconds, unless the file has a smaller unit or none; NaN if the cell holds none. */
  read(cell: string): number;
  /** The times are converted, and so reported to the nearest nanosecond. */
  readonly rounded: boolean;
}

// biome-ignore format: a table
const NANOSECONDS: ReadonlyMap<string, number> = new Map([
  ['s', 1e9], ['sec', 1e9], ['seconds', 1e9], ['ms', 1e6], ['us', 1e3], ['µs', 1e3], ['μs', 1e3],
  ['ns', 1], ['ps', 1e-3], ['fs', 1e-6],
]);
const DAY = 86_400e9;

const UNIT_WORD = /(?:^| )(?:unit |in )?([mµμunpf]?s|sec|seconds)$/;
const TIME_WORDS =
  /^((abs(olute)?|rel(ative)?|sim(ulation)?|elapsed|sample|start|real|date) ?)?(t|time ?(stamp)?s?|(milli|micro|nano|pico)seconds)$/;
const CYCLE_WORDS =
  /^((bus|sys|n|num) ?)?((cycles?|cyc|cl(oc)?ks?) ?){1,2}(count(er)?|cnt|n[or]?|num(ber)?|index|idx|id)?$/;
const COUNT_WORDS =
  /^((samples?|index|idx|ticks?|rows?|steps?|states?|seq) ?)?(count(er)?|cnt|n[or]?|num(ber)?|index|idx|id)?$/;
/** These are never signals, whatever they hold. */
const SURE_WORDS = /^(time ?(stamp)?|(milli|micro|nano|pico)seconds|samples?( number)?|cycle)$/;

const WITH_UNIT = /^([-+]?[\d.,]+(?:e[-+]?\d+)?)\s*([mµμunpf]?s|sec)$/i;
const DATED = /^(?:(\d{4}-\d\d-\d\d)[T ])?(\d\d?):(\d\d):(\d\d)(?:[.,](\d+))?\s*(Z|[-+]\d\d:?\d\d)?$/i;
const LEAST_ROWS = 4;

function numberIn(cell: string): number {
  if (cell === '') return Number.NaN;
  // Several commas, or one before a point, group the thousands.
  return Number(/,.*[,.]/.test(cell) ? cell.replaceAll(',', '') : cell.replace(',', '.'));
}

/** Counts from the midnight before the first row, since a double cannot hold a date to the nanosecond. */
function dateReader(first: string): Axis['read'] {
  const midnightOf = (parts: RegExpExecArray | null) =>
    parts?.[1] ? Date.parse(`${parts[1]}T00:00:00${parts[6]?.toUpperCase() ?? 'Z'}`) / 1000 : 0;
  const origin = midnightOf(DATED.exec(first));
  return (cell) => {
    const parts = DATED.exec(cell.trim());
    if (!parts) return Number.NaN;
    const seconds = midnightOf(parts) - origin + 3600 * Number(parts[2]) + 60 * Number(parts[3]) + Number(parts[4]);
    return seconds * 1e9 + Number(`0.${parts[5] ?? 0}`) * 1e9;
  };
}

function timeReader(first: string, scale: number): Axis['read'] {
  // Time since 1970 is counted from the first row, for the same reason.
  const whole = /^\d+(?=$|[.,]\d*$)/.exec(first)?.[0];
  const origin = whole && Number(whole) * scale > Number.MAX_SAFE_INTEGER ? BigInt(whole) : undefined;
  return (text) => {
    const cell = text.trim();
    const large = origin !== undefined && /^(\d+)(?:[.,](\d*))?$/.exec(cell);
    if (large) return (Number(BigInt(large[1]!) - origin) + Number(`0.${large[2] ?? 0}`)) * scale;
    const parts = WITH_UNIT.exec(cell);
    return parts ? numberIn(parts[1]!) * NANOSECONDS.get(parts[2]!.toLowerCase())! : numberIn(cell) * scale;
  };
}

function countReader(cells: readonly string[]): Axis['read'] {
  const hex = cells.every((cell) => /^[\da-f]+$/i.test(cell)) && cells.some((cell) => /[a-f]/i.test(cell));
  if (hex) return (cell) => Number(`0x${cell.trim()}`);
  return (cell) => numberIn(withoutPoint(cell.trim().replace(/[,\s](?=\d{3}\b)/g, '')));
}

/** A stamp in a form of its own, such as `@150` or `12/31/2024 10:00:00.015`, counts by its digits. */
function stampReader(cells: readonly string[]): Axis['read'] | undefined {
  const [first = ''] = cells;
  const formOf = (cell: string): string => cell.trim().replace(/\d+/g, '0');
  const form = formOf(first);
  const isNumber = Number.isFinite(numberIn(first)) || WITH_UNIT.test(first) || /^[\da-f\s]+$/i.test(first);
  if (isNumber || !form.includes('0') || !cells.every((cell) => formOf(cell) === form)) return undefined;
  const digitsOf = (cell: string): bigint => BigInt(cell.replace(/\D/g, ''));
  const origin = digitsOf(first);
  return (cell) => (formOf(cell) === form ? Number(digitsOf(cell) - origin) : Number.NaN);
}

/** Whether values rise in this share of the rows, and start again at most once. A bit does not rise. */
function rises(axis: Axis, cells: readonly string[], share: number): boolean {
  const values = cells.map(axis.read);
  if (!values.some((value) => Math.abs(value) > 0 && value !== 1)) return false;
  const steps = values.slice(1).map((value, n) => stepOf(axis, values[n]!, value));
  const rising = steps.filter((step) => step > 0).length;
  return rising > 0 && rising >= share * steps.length && (share === 0 || steps.filter((step) => step < 0).length <= 1);
}

/** A narrow counter in a table that leaves out rows: it never stands still, and rises unevenly until it wraps. */
function wrapsUnevenly(axis: Axis, cells: readonly string[]): boolean {
  const values = cells.map(axis.read);
  const steps = values.slice(1).map((value, n) => value - values[n]!);
  const rising = steps.filter((step) => step > 0);
  return !steps.includes(0) && rising.length >= 0.75 * steps.length && new Set(rising).size > 1;
}

/** A heading as words in lower case, and the unit of time that ends it. */
export function wordsOf(name: string): { words: string; unit: string | undefined } {
  const text = name
    .replace(/([a-z])([A-Z])(?=[a-z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^a-z\dµμ]+/g, ' ')
    .trim();
  return { words: text.replace(UNIT_WORD, ''), unit: UNIT_WORD.exec(text)?.[1] };
}

/** A heading with the unit of time that stands under it, if it has none of its own. */
export function withUnit(name: string, unit: string): string {
  return NANOSECONDS.has(unit) && wordsOf(name).unit === undefined ? `${name} (${unit})` : name;
}

/** How a column would be read, if it is an axis. */
export function readingOf(name: string, cells: readonly string[]): Omit<Axis, 'column' | 'name'> {
  const { name: stem, range } = splitRange(name);
  const { words, unit } = wordsOf(stem);
  const first = cells[0] ?? '';
  if (DATED.test(first)) return { kind: 'time', unnamed: false, read: dateReader(first), rounded: true };
  const stamp = stampReader(cells);
  if (stamp) return { kind: 'count', unnamed: true, read: stamp, rounded: false };
  const timed = TIME_WORDS.test(words) || (unit !== undefined && words === '');
  const counted = !timed && (CYCLE_WORDS.test(words) || COUNT_WORDS.test(words));
  const unnamed = !timed && !counted;
  if (WITH_UNIT.test(first)) return { kind: 'time', unnamed, read: timeReader(first, 1), rounded: false };
  const whole = !cells.some((cell) => /\d[.,]\d*[1-9]|\de[-+]\d/i.test(cell));
  if (range || counted || (unnamed && whole && unit === undefined)) {
    return {
      kind: counted && CYCLE_WORDS.test(words) ? 'cycle' : 'count',
      unnamed,
      read: countReader(cells),
      rounded: false,
    };
  }
  // A time with a fraction and no unit is in seconds.
  const inSeconds = !whole && !/^(milli|micro|nano|pico)/.test(words);
  const scale = Math.max(NANOSECONDS.get(unit ?? (inSeconds ? 's' : 'ns'))!, 1);
  return { kind: 'time', unnamed, read: timeReader(first, scale), rounded: scale > 1 };
}

/** Tells a column of times or counts by its heading and its first cells. A pin's name is never taken for one. */
export function axisOf(name: string, column: number, cells: readonly string[], isPin: boolean): Axis | undefined {
  const axis = { column, name, ...readingOf(name, cells) };
  if (SURE_WORDS.test(wordsOf(name).words) || DATED.test(cells[0] ?? '')) return axis;
  // An index that starts again is still one; an index that mostly stands still is a signal.
  if (wordsOf(name).words === 'index' && 2 * cells.filter((cell, n) => cell !== cells[n - 1]).length > cells.length)
    return axis;
  if (axis.unnamed)
    return !isPin && cells.length >= LEAST_ROWS && rises(axis, cells, column > 0 ? 1 : 0.75) ? axis : undefined;
  if (axis.kind === 'count' && wrapsUnevenly(axis, cells)) return axis;
  // `state` or `count` may as well be a signal.
  return rises(axis, cells, axis.kind === 'count' ? 0.75 : column > 0 ? 0.4 : 0) ? axis : undefined;
}

/** How far an axis moves between two rows. A counter may wrap, and so may the time of day. */
export function stepOf({ kind }: Axis, from: number, to: number): number {
  if (to >= from) return to - from;
  if (kind === 'time') return from < DAY && from - to > DAY - 60e9 ? to + DAY - from : to - from;
  return to === 0 && from >= 15 && Number.isInteger(Math.log2(from + 1)) ? 1 : to - from;
}
