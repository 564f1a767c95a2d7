import { BUS, MASTER_SHIFT, MASTERS, MAX_MASTERS } from '../../model/signals/bus-signals.js';
import { isPinName, type PinName, pinInfo } from '../../model/signals/pin-table.js';

/** A variable of a trace or a port of a design. The name has no range, but may end in one index: `a[3]`. */
export interface NamedWire {
  readonly name: string;
  readonly width: number;
}

/** `in`, `out` and `oe` are the parts of a split pin, as seen by the module that has them. */
export type Role = 'wire' | 'in' | 'out' | 'oe';
/** The active level that a name spells out, as `ts_n` and `rst` do and `ts` does not. */
export type SpelledLevel = 'low' | 'high' | undefined;

/** What a name says about a wire of the bus. */
export interface BusPin<Wire> {
  readonly wire: Wire;
  /** A `BusSignal`'s stem, or `d` for the whole data bus: DH then DL, or DH alone if it is 32 bits wide. */
  readonly stem: string;
  readonly role: Role;
  readonly level: SpelledLevel;
  /** As written: 1 for `BR1_`. A per-master signal wider than one bit has none: it holds a bit for each master. */
  readonly master: number | undefined;
  /** As written, if the wire is one bit of a vector: 3 for `a[3]` and `A3`. */
  readonly bit: number | undefined;
}

/** Wires whose names share a prefix and a suffix, and so may be one bus. */
export interface BusPinGroup<Wire> {
  /** In lower case, with `*` for the pin's own name: `ppc_*`. */
  readonly pattern: string;
  readonly pins: readonly BusPin<Wire>[];
}

/** The ports of one core, under the manual's names. */
export interface CorePinGroup<Wire> {
  /** What stands for `core_`: `core_` itself, `core1_` or `u0_core_`. */
  readonly prefix: string;
  /** `level` is `low` for a name such as `core_ts_out_b`. */
  readonly pins: readonly {
    readonly wire: Wire;
    readonly pin: PinName;
    readonly level: SpelledLevel;
    readonly bit: number | undefined;
  }[];
}

const SYNONYMS: Readonly<Record<string, string>> = {
  addr: 'a',
  address: 'a',
  adr: 'a',
  data: 'd',
  dat: 'd',
  data_h: 'dh',
  data_hi: 'dh',
  data_l: 'dl',
  data_lo: 'dl',
  tsize: 'tsiz',
};
const DATA_WIDTH = 64;
const NARROWEST_ADDRESS = 8;

/** The width of each stem. Reset is found apart, since it seldom shares the bus's prefix. */
const WIDTHS: ReadonlyMap<string, number> = new Map([
  ...[...Object.values(BUS), ...Object.values(MASTERS[0]!)]
    .filter((signal) => signal !== BUS.hreset_n)
    .map(({ stem, width }) => [stem, width] as const),
  ['d', DATA_WIDTH],
]);
const SPELLINGS = [...WIDTHS.keys(), ...Object.keys(SYNONYMS)].sort((a, b) => b.length - a.length);

const ROLES: Readonly<Record<string, Role>> = {
  i: 'in',
  in: 'in',
  o: 'out',
  out: 'out',
  oe: 'oe',
  en: 'oe',
  io: 'wire',
};
const LEAD = /^(?:(io|in|out|i|o)_)?(n_?|[/!~#])?/;
/** One mark after the stem: a role (perhaps after lowRISC's `n`), a number, or a sign of active low. */
const MARK =
  /^(?:_?(n)?(io|in|out|oe|en|i|o)(?![a-mo-z])|_?(\d+)|\[(\d+)\]|(_?n|_(?:b|l|bar))(?![a-z])|([_*#])(?=$|\[))/;

/** Lower case, with `_` between words however they were parted, and without the name of a Xilinx pad buffer. */
export function plainName(name: string): string {
  return name
    .trim()
    .replace(/^\\/, '')
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .replace(/\s*[<([](\d+)[>)\]]$/, '[$1]')
    .replace(/[. -]+/g, '_')
    .toLowerCase()
    .replace(/_(io|i|o)buf(_bufg)?(?=$|\[)/, '');
}

export function isPerMaster(stem: string): boolean {
  return Object.hasOwn(MASTER_SHIFT, stem);
}

/** The full width of a `BusPin`'s stem. */
export function widthOfStem(stem: string): number {
  return WIDTHS.get(stem) ?? 1;
}

interface Marks {
  role: Role;
  low: boolean;
  number: number | undefined;
  suffix: string;
}

function readMarks(text: string, lead: RegExpExecArray): Marks | undefined {
  const marks: Marks = { role: ROLES[lead[1] ?? 'io']!, low: lead[2] !== undefined, number: undefined, suffix: text };
  for (let mark = MARK.exec(text); mark; mark = MARK.exec(marks.suffix)) {
    const [whole, lowRole, role, digits, index, letter, sign] = mark;
    if (role) marks.role = ROLES[role]!;
    if (lowRole || letter || sign) marks.low = true;
    if (digits ?? index) {
      if (marks.number !== undefined) return undefined;
      marks.number = Number(digits ?? index);
    }
    marks.suffix = marks.suffix.slice(whole.length);
  }
  const indexed = /^(_\w+)\[(\d+)\]$/.exec(marks.suffix);
  if (indexed && marks.number === undefined) return { ...marks, suffix: indexed[1]!, number: Number(indexed[2]) };
  return /^(_\w+)?$/.test(marks.suffix) ? marks : undefined;
}

function fits(stem: string, width: number, { role, low, number }: Marks): boolean {
  const full = widthOfStem(stem);
  if (role === 'oe') return width === 1;
  if (full === 1) return width === 1 || (isPerMaster(stem) && number === undefined && width <= MAX_MASTERS);
  if (low) return false;
  if (width === 1) return number !== undefined && number < full;
  if (stem === 'a') return width >= NARROWEST_ADDRESS && width <= full;
  return width === full || ((stem === 'd' || stem === 'dp') && width === full / 2);
}

/** Every way to read a name as a prefix, a pin and a suffix. */
function* readings<Wire extends NamedWire>(wire: Wire): Generator<[pattern: string, BusPin<Wire>]> {
  const name = plainName(wire.name);
  for (let start = 0, more = true; more; start = name.indexOf('_', start) + 1, more = start > 0) {
    const lead = LEAD.exec(name.slice(start))!;
    const rest = name.slice(start + lead[0].length);
    for (const spelling of SPELLINGS) {
      const stem = Object.hasOwn(SYNONYMS, spelling) ? SYNONYMS[spelling]! : spelling;
      const marks = rest.startsWith(spelling) ? readMarks(rest.slice(spelling.length), lead) : undefined;
      if (!marks || !fits(stem, wire.width, marks)) continue;
      const { role, low, number, suffix } = marks;
      const isBit = role !== 'oe' && wire.width === 1 && widthOfStem(stem) > 1;
      const [master, bit] = isBit ? [undefined, number] : [number, undefined];
      yield [`${name.slice(0, start)}*${suffix}`, { wire, stem, role, level: low ? 'low' : undefined, master, bit }];
      // What follows a mark is not a pin with that mark for a prefix.
      if (suffix === '') return;
      break;
    }
  }
}

/** A prefix that ends in a master's number, as in `cpu1_br_n`. */
const MASTER_PREFIX = /^(|.*_)(?:m|mst|master|cpu|core|p|proc)_?(\d)_(\*.*)$/;

/**
 * Sorts wires into the buses that their names suggest, the one with the most signals first. Most names can be read as
 * something, so the caller decides what a group needs to count as a bus.
 */
export function findBusPins<Wire extends NamedWire>(wires: readonly Wire[]): BusPinGroup<Wire>[] {
  const groups = new Map<string, BusPin<Wire>[]>();
  for (const wire of wires) {
    for (const [pattern, pin] of readings(wire)) groups.set(pattern, groups.get(pattern)?.concat(pin) ?? [pin]);
  }
  for (const [pattern, pins] of groups) {
    const [, before, number, after] = MASTER_PREFIX.exec(pattern) ?? [];
    const bus = number === undefined ? undefined : (groups.get(`${before}${after}`) ?? groups.get(`bus_${after}`));
    if (!bus?.some(({ stem }) => stem === 'aack' || stem === 'ts')) continue;
    bus.push(...pins.filter(({ stem }) => isPerMaster(stem)).map((pin) => ({ ...pin, master: Number(number) })));
    if (!pins.some(({ stem }) => stem === 'aack')) groups.delete(pattern);
  }
  const stems = ({ pins }: BusPinGroup<Wire>) => new Set(pins.map(({ stem }) => stem)).size;
  return [...groups]
    .map(([pattern, pins]) => ({ pattern, pins }))
    .sort((a, b) => stems(b) - stems(a) || a.pattern.length - b.pattern.length);
}

const CORE_NAME = /^(.*core_?\d*_)(\w+?)(_[nbl]?)?(?:\[(\d+)\])?$/;

/** Finds the sets of `core_*` ports. A set needs a split TS, which tells it from a bus whose prefix is `core_`. */
export function findCorePins<Wire extends NamedWire>(wires: readonly Wire[]): CorePinGroup<Wire>[] {
  const groups = new Map<string, CorePinGroup<Wire>['pins']>();
  for (const wire of wires) {
    const [, prefix, rest, low, index] = CORE_NAME.exec(plainName(wire.name)) ?? [];
    const pin = `core_${rest}`;
    if (prefix === undefined || !isPinName(pin)) continue;
    const { width } = pinInfo(pin);
    const bit = index === undefined || width === 1 ? undefined : Number(index);
    if (bit === undefined ? wire.width !== width : wire.width !== 1 || bit >= width) continue;
    groups.set(prefix, [...(groups.get(prefix) ?? []), { wire, pin, level: low ? 'low' : undefined, bit }]);
  }
  return [...groups]
    .map(([prefix, pins]) => ({ prefix, pins }))
    .filter(({ pins }) => pins.some(({ pin }) => pin === 'core_ts_out' || pin === 'core_ts_in'));
}

/** The width of the pin that a name stands for, where a table gives only its longest value's number of digits. */
export function guessWidth(name: string, digits: number): number | undefined {
  const dataWidth = digits === 8 || digits === 32 ? DATA_WIDTH / 2 : DATA_WIDTH;
  return [...new Set([...WIDTHS.values(), dataWidth])]
    .sort((a, b) => a - b)
    .find((width) =>
      [...readings({ name, width })].some(
        ([pattern, { stem, role, bit }]) =>
          pattern.endsWith('*') &&
          (bit !== undefined || role === 'oe' || width === (stem === 'd' ? dataWidth : widthOfStem(stem))),
      ),
    );
}
