import { splitRange } from './capture.js';
import { withoutPoint } from './csv-rows.js';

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
const SURE_WORDS = /^(time ?(stamp)?|(milli|micro|nano|pico)seconds|samples?( number)?|cycle|index)$/;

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

/** The share of rows in which the value is above the one before. A bit has none. */
function risingShare(values: readonly number[]): number {
  if (values.every((value) => value === 0 || value === 1 || Number.isNaN(value))) return 0;
  return values.filter((value, n) => value > values[n - 1]!).length / Math.max(values.length - 1, 1);
}

/** Tells a column of times or counts by its heading, or failing that by its first cells. */
export function axisOf(
  name: string,
  column: number,
  cells: readonly string[],
  mayBeUnnamed: boolean,
): Axis | undefined {
  const { name: stem, range } = splitRange(name);
  const text = stem
    .replace(/([a-z])([A-Z])(?=[a-z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^a-z\dµμ]+/g, ' ')
    .trim();
  const unit = UNIT_WORD.exec(text)?.[1];
  const words = text.replace(UNIT_WORD, '');
  const first = cells[0] ?? '';
  const time = (read: Axis['read'], rounded: boolean, unnamed = false): Axis => {
    return { column, name, kind: 'time', unnamed, read, rounded };
  };
  if (DATED.test(first)) return time(dateReader(first), true);
  if (WITH_UNIT.test(first) && (mayBeUnnamed || TIME_WORDS.test(words))) return time(timeReader(first, 1), false);
  const sure =
    (SURE_WORDS.test(words) && !range) || (words === '' && unit !== undefined && !/^[01]$/.test(cells[2] ?? ''));
  const whole = cells.every((cell) => /^-?(0x)?[\da-f]+$/i.test(withoutPoint(cell)) && !/e[-+]/i.test(cell));
  const timed = TIME_WORDS.test(words) || unit !== undefined;
  const counted = !timed && (CYCLE_WORDS.test(words) || COUNT_WORDS.test(words));
  const subSecond = /^(milli|micro|nano|pico)/.test(words);
  // A time with a fraction and no unit is in seconds.
  const scale = Math.max(NANOSECONDS.get(unit ?? (whole || subSecond ? 'ns' : 's'))!, 1);
  const isTime = timed ? !range : !counted && !whole;
  const read = isTime ? timeReader(first, scale) : countReader(cells);
  const named = counted || TIME_WORDS.test(words) || (timed && words === '');
  if (!sure) {
    if (!named && (!mayBeUnnamed || cells.length < LEAST_ROWS)) return undefined;
    const rising = risingShare(cells.map(read));
    const needed = column > 0 ? (named ? 0.9 : 1) : named ? 0.01 : 0.75;
    if (rising < needed) return undefined;
  }
  if (isTime) return time(read, scale > 1, !named);
  const kind = CYCLE_WORDS.test(words) && !timed ? 'cycle' : 'count';
  return { column, name, kind, unnamed: !named, read, rounded: false };
}

/** How far an axis moves between two rows. A counter may wrap, and so may the time of day. */
export function stepOf({ kind }: Axis, from: number, to: number): number {
  if (to >= from) return to - from;
  if (kind === 'time') return from < DAY && from - to > DAY - 60e9 ? to + DAY - from : to - from;
  return to === 0 && from >= 255 && Number.isInteger(Math.log2(from + 1)) ? 1 : to - from;
}
