import type { PinName } from '../../../model/signals/pin-table.js';
import type { Bit, Net, NetIndex } from '../map/nets.js';
import {
  type BusPinGroup,
  type CorePinGroup,
  findCorePins,
  groupReadings,
  isPerMaster,
  type Reading,
  readings,
  stemsOf,
} from '../names/pin-names.js';
import type { Yielder } from '../yielder.js';

export interface BusPlace extends BusPinGroup<Net> {
  readonly scope: string;
  /** The pins of masters that are told by a prefix, such as `dma_br_n`. */
  readonly namedMasters: readonly BusPinGroup<Net>[];
}

export interface CorePlace extends CorePinGroup<Net> {
  readonly scope: string;
  /** As for a bus: `core_*`. */
  readonly pattern: string;
}

/** Names in one scope that show a bus, or one party's view of it. */
export type Place = BusPlace | CorePlace;

type Group = BusPinGroup<Net>;

const FEWEST_STEMS = 3;

export function isCore(place: Place): place is CorePlace {
  return 'prefix' in place;
}

export function isWires(place: Place): place is BusPlace {
  return !isCore(place);
}

/** The bits of a place's TS, AACK or BG. */
export function bitsOf(place: Place, stem: 'ts' | 'aack' | 'bg'): Bit[] {
  const corePin: PinName = stem === 'ts' ? 'core_ts_out' : `core_${stem}`;
  return [...place.pins, ...(isWires(place) && stem === 'bg' ? place.namedMasters.flatMap(({ pins }) => pins) : [])]
    .filter((pin) => ('pin' in pin ? pin.pin === corePin : pin.stem === stem && pin.role !== 'oe'))
    .flatMap(({ wire }) => [...wire.bits.values()]);
}

/** Whether the name of a place's TS says that it is active low. */
export function spellsLow({ pins }: Place | Group): boolean {
  return pins.some((pin) => 'stem' in pin && pin.stem === 'ts' && pin.role !== 'oe' && pin.level === 'low');
}

function isMaster(group: Group): boolean {
  const stems = stemsOf(group);
  return stems.has('bg') && !stems.has('aack');
}

/** Whether a text starts with one of some prefixes, each of which ends in `_`. */
export function hasPrefixAmong(text: string, prefixes: ReadonlySet<string>): boolean {
  for (let end = text.indexOf('_'); end >= 0; end = text.indexOf('_', end + 1)) {
    if (prefixes.has(text.slice(0, end + 1))) return true;
  }
  return false;
}

/** Gives a sole bus the arbitration pins that have a prefix of their own. */
function withMasters(bus: Group, groups: readonly Group[], scope: string): BusPlace {
  const low = spellsLow(bus);
  // Beside `ts_n`, a lone `vga_bg` is no grant.
  const isSpelledAlike = (group: Group) => !low || stemsOf(group).size > 1 || group.pins[0]!.level === 'low';
  const named = groups
    .filter((group) => group !== bus && isMaster(group) && group.pattern.endsWith('_*') && isSpelledAlike(group))
    .map(({ pattern, pins }) => ({ pattern, pins: pins.filter(({ stem }) => isPerMaster(stem)) }));
  const [stems, sole] = [stemsOf(bus), named.length === 1 ? named[0] : undefined];
  // The prefix of `arb_bg_n` beside a plain `br_n`, or of `arb_bg0_n`, names no master.
  const completes =
    sole &&
    !stems.has('bg') &&
    (sole.pins.some(({ stem, master, wire }) => stem === 'bg' && (master !== undefined || wire.width > 1)) ||
      ((stems.has('br') || stems.has('dbg')) && !sole.pins.some(({ stem }) => stems.has(stem))));
  if (!completes) return { ...bus, scope, namedMasters: named };
  return { ...bus, pins: [...bus.pins, ...sole.pins.filter(({ stem }) => !stems.has(stem))], scope, namedMasters: [] };
}

async function placesIn(
  scope: string,
  nets: readonly Net[],
  isBus: (group: Group) => boolean,
  yielder: Yielder,
): Promise<Place[]> {
  const cores = findCorePins(nets).map((core) => ({ ...core, scope, pattern: `${core.prefix}*` }));
  const all: Reading<Net>[] = [];
  await yielder.each(nets, (net) => all.push(...readings(net)));
  const corePrefixes = new Set(cores.map(({ prefix }) => prefix));
  const groups = groupReadings(all).filter(
    ({ pattern }) => !hasPrefixAmong(pattern.replace(/^(io|i|o)_(?=core)/, ''), corePrefixes),
  );
  const likely = groups.filter(isBus);
  const buses = likely.every(isMaster) ? likely : likely.filter((group) => !isMaster(group));
  // Beside `ts_n`, a `ts_n_q` is a delayed copy and no second bus.
  const patterns = new Set(buses.map(({ pattern }) => pattern));
  const originals = buses.filter(({ pattern }) => pattern.endsWith('*') || !patterns.has(pattern.replace(/\*.*/, '*')));
  if (originals.length === 1) return [withMasters(originals[0]!, groups, scope), ...cores];
  return [...originals.map((bus) => ({ ...bus, scope, namedMasters: [] })), ...cores];
}

/** Every place of a trace whose names suggest a bus or a core. */
export async function findPlaces(nets: NetIndex, yielder: Yielder): Promise<Place[]> {
  const scopes = nets.scopes(/ts/i);
  const search = async (isBus: (group: Group) => boolean): Promise<Place[]> => {
    const places: Place[][] = [];
    for (const scope of scopes) places.push(await placesIn(scope, await nets.load(scope, yielder), isBus, yielder));
    return places.flat();
  };
  const whole = await search((group) => stemsOf(group).has('ts') && stemsOf(group).size >= FEWEST_STEMS);
  if (whole.length > 0 || nets.scopes(/aack/i).length === 0) return whole;
  // An analyser names each probe for the module that drives it, so TS may stand alone.
  return search(spellsLow);
}
