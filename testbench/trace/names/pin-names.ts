import { BUS, MASTER_SHIFT, MASTERS, MAX_MASTERS } from '../../../model/signals/bus-signals.js';
import { isPinName, type PinName, pinInfo } from '../../../model/signals/pin-table.js';
import { addTo, grouped } from '../../../waves/grouping.js';
import { type Marks, type Role, readLead, readMarks, readMarksAfterSuffix } from './name-marks.js';

/** A variable of a trace or a port of a design. The name has no range, but may end in one index: `a[3]`. */
export interface NamedWire {
  readonly name: string;
  readonly width: number;
}

/** The active level that a name spells out, as `ts_n` and `rst` do and `ts` does not. */
export type SpelledLevel = 'low' | 'high' | undefined;

/** What a name says about a wire of the bus. */
export interface BusPin<Wire> {
  readonly wire: Wire;
  /** A `BusSignal`'s stem, or `d` for the whole data bus: DH then DL, or DH alone if it is 32 bits wide. */
  readonly stem: string;
  readonly role: Role;
  /** Of an enable, `low` if it is low while the pin is driven. */
  readonly level: SpelledLevel;
  /** An enable that its module takes in, such as `ts_oe_i`. */
  readonly incoming: boolean;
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
/** By first letter, the longest first. */
const SPELLINGS = grouped(
  [...WIDTHS.keys(), ...Object.keys(SYNONYMS)].sort((a, b) => b.length - a.length),
  (spelling) => spelling[0]!,
);

/** What Quartus adds to the name of a pin's register or pad. */
export const QUARTUS_TAIL: RegExp = /(?<=[\w\]])(?:~(?:reg\d+|input|output|q|_?duplicate(?:_\d+)?))+$/i;

/** Lower case, with `_` between words however they were separated, and without what synthesis adds for a pad or its register. */
export function plainName(name: string): string {
  return name
    .trim()
    .replace(/^\\/, '')
    .replace(QUARTUS_TAIL, '')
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

function fits(stem: string, width: number, { enable, low, number }: Marks): boolean {
  const full = widthOfStem(stem);
  if (enable) return width === 1;
  if (full === 1) return width === 1 || (isPerMaster(stem) && number === undefined && width <= MAX_MASTERS);
  if (low) return false;
  if (width === 1) return number !== undefined && number < full;
  if (stem === 'a') return width >= NARROWEST_ADDRESS && width <= full;
  return width === full || ((stem === 'd' || stem === 'dp') && width === full / 2);
}

function pinOf<Wire extends NamedWire>(wire: Wire, stem: string, marks: Marks): BusPin<Wire> {
  const { direction, enable, number } = marks;
  const isVector = widthOfStem(stem) > 1;
  // `ta_n_oe` is the enable of `ta_n`. A vector has no level, so in `d_n_oe` the sign can only be the enable's.
  const low = enable ? (marks.lowEnable || (marks.low && isVector)) !== (enable === 'float') : marks.low;
  const [master, bit] = !enable && wire.width === 1 && isVector ? [undefined, number] : [number, undefined];
  const incoming = enable !== undefined && direction === 'in';
  return { wire, stem, role: enable ? 'oe' : direction, level: low ? 'low' : undefined, incoming, master, bit };
}

/** One way to read a name as a prefix, a pin and a suffix. */
export interface Reading<Wire> {
  readonly pattern: string;
  readonly pin: BusPin<Wire>;
  /** If marks outside the prefix or the suffix were read too, the pattern with those left in: `i_ppc_*` or `*_pad_o`. */
  readonly written?: string;
}

function readAround<Wire extends NamedWire>(wire: Wire, prefix: string, stem: string, marks: Marks): Reading<Wire>[] {
  const pattern = `${prefix}*${marks.suffix}`;
  const found: Reading<Wire>[] = fits(stem, wire.width, marks) ? [{ pattern, pin: pinOf(wire, stem, marks) }] : [];
  const lead = /^(io|i|o)_(?=.)/.exec(prefix)?.[0] ?? '';
  const led = lead !== '' && marks.direction === 'wire' ? { ...marks, direction: readLead(lead).direction } : marks;
  const outer = readMarksAfterSuffix(led) ?? led;
  if ((lead !== '' || outer !== marks) && fits(stem, wire.width, outer)) {
    const pin = pinOf(wire, stem, outer);
    found.push({ pattern: `${prefix.slice(lead.length)}*${outer.suffix}`, pin, written: pattern });
  }
  return found;
}

/** Every way to read a name. */
export function readings<Wire extends NamedWire>(wire: Wire): Reading<Wire>[] {
  const name = plainName(wire.name);
  const found: Reading<Wire>[] = [];
  for (let start = 0, more = true; more; start = name.indexOf('_', start) + 1, more = start > 0) {
    const lead = readLead(name.slice(start));
    for (const spelling of SPELLINGS.get(lead.suffix[0]!) ?? []) {
      if (!lead.suffix.startsWith(spelling)) continue;
      const stem = Object.hasOwn(SYNONYMS, spelling) ? SYNONYMS[spelling]! : spelling;
      const rest = lead.suffix.slice(spelling.length);
      const [full, short] = [readMarks(rest, lead, true), readMarks(rest, lead, false)];
      const here = (full?.suffix === short?.suffix ? [full] : [full, short]).flatMap((marks) =>
        marks ? readAround(wire, name.slice(0, start), stem, marks) : [],
      );
      found.push(...here);
      // What follows a mark is not a pin with that mark for a prefix.
      if (here.some(({ pattern }) => pattern.endsWith('*'))) return found;
      if (here.length > 0) break;
    }
  }
  return found;
}

/** The pins that a group has. An enable alone is no pin. */
export function stemsOf({ pins }: BusPinGroup<unknown>): Set<string> {
  return new Set(pins.flatMap(({ stem, role }) => (role === 'oe' ? [] : [stem])));
}

/** A prefix that ends in a master's number, as in `cpu1_br_n`. */
const MASTER_PREFIX = /^(|.*_)(?:m|mst|master|cpu|core|p|proc)_?(\d)_(\*.*)$/;

/** Makes one group of `i_ppc_*` and `o_ppc_*`, unless each has an AACK and so is a bus of its own. */
function joinDirections<Wire>(groups: Map<string, BusPin<Wire>[]>, outer: readonly Reading<Wire>[]): void {
  const isAack = ({ stem, role }: BusPin<Wire>): boolean => stem === 'aack' && role !== 'oe';
  for (const [pattern, members] of grouped(outer, (reading) => reading.pattern)) {
    const plain = groups.get(pattern) ?? [];
    const parts = grouped(members, ({ written }) => written!);
    const all = [plain, ...Array.from(parts.values(), (part) => part.map(({ pin }) => pin))];
    if (all.filter((pins) => pins.length > 0).length < 2 || all.filter((pins) => pins.some(isAack)).length > 1)
      continue;
    for (const written of parts.keys()) groups.delete(written);
    groups.set(pattern, all.flat());
  }
}

/** As `findBusPins`, from the readings of the wires. */
export function groupReadings<Wire>(all: readonly Reading<Wire>[]): BusPinGroup<Wire>[] {
  const groups = new Map<string, BusPin<Wire>[]>();
  for (const { pattern, pin, written } of all) if (written === undefined) addTo(groups, pattern, pin);
  joinDirections(
    groups,
    all.filter(({ written }) => written !== undefined),
  );
  for (const [pattern, pins] of groups) {
    const [, before, number, after] = MASTER_PREFIX.exec(pattern) ?? [];
    const bus = number === undefined ? undefined : (groups.get(`${before}${after}`) ?? groups.get(`bus_${after}`));
    if (!bus?.some(({ stem }) => stem === 'aack' || stem === 'ts')) continue;
    for (const pin of pins) if (isPerMaster(pin.stem)) bus.push({ ...pin, master: Number(number) });
    if (!pins.some(({ stem }) => stem === 'aack')) groups.delete(pattern);
  }
  return Array.from(groups, ([pattern, pins]) => ({ pattern, pins, stems: stemsOf({ pattern, pins }).size }))
    .sort((a, b) => b.stems - a.stems || a.pattern.length - b.pattern.length)
    .map(({ pattern, pins }) => ({ pattern, pins }));
}

/**
 * Sorts wires into the buses that their names suggest, the one with the most signals first. Most names can be read as
 * something, so the caller decides what a group needs to count as a bus.
 */
export function findBusPins<Wire extends NamedWire>(wires: readonly Wire[]): BusPinGroup<Wire>[] {
  return groupReadings(wires.flatMap(readings));
}

const CORE_NAME =
  /^(?:(?:io|i|o)_(?=core))?(.*core_?\d*_)(\w+?)(_[nbl]?|_n(?=[io]$))?(?:(?<=_n)[io]|_io|_i|_o)?(?:\[(\d+)\])?$/;

/** What a name says about a port of a core: `core1_ts_out_b`, `core_aack_i`. */
export function readCoreName(
  name: string,
): { prefix: string; pin: PinName; level: SpelledLevel; index: number | undefined } | undefined {
  const [, prefix, rest, low, index] = (/core/i.test(name) ? CORE_NAME.exec(plainName(name)) : null) ?? [];
  const pin = `core_${rest}`;
  if (prefix === undefined || !isPinName(pin)) return undefined;
  return { prefix, pin, level: low ? 'low' : undefined, index: index === undefined ? undefined : Number(index) };
}

/** Finds the sets of `core_*` ports. A set needs a split TS, which tells it from a bus whose prefix is `core_`. */
export function findCorePins<Wire extends NamedWire>(wires: readonly Wire[]): CorePinGroup<Wire>[] {
  const groups = new Map<string, CorePinGroup<Wire>['pins'][number][]>();
  for (const wire of wires) {
    const reading = readCoreName(wire.name);
    if (!reading) continue;
    const { prefix, pin, level, index } = reading;
    const { width } = pinInfo(pin);
    const bit = width === 1 ? undefined : index;
    if (bit === undefined ? wire.width !== width : wire.width !== 1 || bit >= width) continue;
    addTo(groups, prefix, { wire, pin, level, bit });
  }
  return [...groups]
    .map(([prefix, pins]) => ({ prefix, pins }))
    .filter(({ pins }) => pins.some(({ pin }) => pin === 'core_ts_out' || pin === 'core_ts_in'));
}

/** Splits the hierarchy that an on-chip analyser writes into a name: `top:i|sub:u|ts_n`, `top/sub/ts_n`. `/TS` has none. */
export function splitHierarchy(name: string): string[] {
  if (!name.includes('|') && !name.includes('/')) return [name];
  return name.replace(/^(\||\/(?=.+\w\/))/, '').split(/(?<=[\w\]])[|/](?=.)/);
}

/** The width of the pin that a name stands for, where a table gives only its longest value's number of digits. */
export function guessWidth(name: string, digits: number): number | undefined {
  const dataWidth = digits === 8 || digits === 32 ? DATA_WIDTH / 2 : DATA_WIDTH;
  return [...new Set([...WIDTHS.values(), dataWidth])]
    .sort((a, b) => a - b)
    .find((width) =>
      readings({ name: splitHierarchy(name).at(-1)!, width }).some(
        ({ pattern, pin: { stem, role, bit } }) =>
          pattern.endsWith('*') &&
          (bit !== undefined || role === 'oe' || width === (stem === 'd' ? dataWidth : widthOfStem(stem))),
      ),
    );
}
