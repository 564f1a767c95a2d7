import type { PinName } from '../../model/signals/pin-table.js';
import { type Capture, quoted } from '../../waves/capture/capture.js';
import { InputError } from '../../waves/files/input-error.js';
import { didYouMean } from '../../waves/files/suggest.js';
import { printable } from '../../waves/text/printable.js';
import { type Bit, isWithin, joinPath, type Net, type NetIndex } from './nets.js';
import { type BusPinGroup, type CorePinGroup, findBusPins, findCorePins, isPerMaster } from './pin-names.js';
import { takeSignatures } from './signatures.js';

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

/** One bus of a trace: its wires, the ports of the cores on it, or both. */
export interface FoundBus {
  readonly wires: BusPlace | undefined;
  readonly cores: readonly CorePlace[];
  /** Whether two bits are one wire, or moved alike. Undefined in our own layout, where `coreN` is master N. */
  readonly alike: Alike | undefined;
}

/** No names in the trace look like a 60x bus. */
export class NoBusError extends InputError {
  /** A scope to start a map from, and the first of its signals. */
  readonly scope: string;
  readonly names: readonly string[];

  constructor(message: string, scope: string, nets: readonly Net[]) {
    super(message);
    this.scope = scope;
    this.names = nets.slice(0, MOST_NAMES).map(({ name, width }) => (width > 1 ? `${name}(${width} bits)` : name));
  }
}

type Place = BusPlace | CorePlace;
type Alike = (a: Bit, b: Bit) => boolean;

const FEWEST_STEMS = 3;
const MOST_SHOWN = 8;
const MOST_NAMES = 200;
/** A place that has these shows a whole bus, and not one party's view of it. */
const ESSENTIALS = [/^aack/, /^ta$/, /^tt/, /^a$/, /^dh?$/, /^artry/, /^dbb/, /^tsiz/, /^tbst/, /^bg/];

function stemsOf({ pins }: BusPinGroup<Net>): string[] {
  return [...new Set(pins.map(({ stem }) => stem))];
}

/** The bits of a place's TS, AACK or BG. */
export function bitsOf(place: Place, stem: 'ts' | 'aack' | 'bg'): Bit[] {
  const corePin: PinName = stem === 'ts' ? 'core_ts_out' : `core_${stem}`;
  return [
    ...place.pins,
    ...('namedMasters' in place && stem === 'bg' ? place.namedMasters.flatMap(({ pins }) => pins) : []),
  ]
    .filter((pin) => ('pin' in pin ? pin.pin === corePin : pin.stem === stem && pin.role !== 'oe'))
    .flatMap(({ wire }) => [...wire.bits.values()]);
}

function placesIn(scope: string, nets: readonly Net[]): Place[] {
  const cores = findCorePins(nets).map((core) => ({ ...core, scope, pattern: `${core.prefix}*` }));
  const groups = findBusPins(nets).filter(({ pattern }) => !cores.some(({ prefix }) => pattern.startsWith(prefix)));
  const isMaster = (group: BusPinGroup<Net>) => stemsOf(group).includes('bg') && !stemsOf(group).includes('aack');
  const likely = groups.filter((group) => stemsOf(group).includes('ts') && stemsOf(group).length >= FEWEST_STEMS);
  const buses = likely.every(isMaster) ? likely : likely.filter((group) => !isMaster(group));
  // Beside `ts_n`, a `ts_n_q` is a delayed copy and no second bus.
  const originals = buses.filter(
    ({ pattern }) => !buses.some((bus) => bus.pattern.endsWith('*') && pattern.startsWith(`${bus.pattern}_`)),
  );
  const namedMasters = groups
    .filter(
      (group) => originals.length === 1 && group !== originals[0] && isMaster(group) && group.pattern.endsWith('_*'),
    )
    .map(({ pattern, pins }) => ({ pattern, pins: pins.filter(({ stem }) => isPerMaster(stem)) }));
  return [...originals.map((bus) => ({ ...bus, scope, namedMasters })), ...cores];
}

/** What `--scope` takes to choose a place. */
function label({ scope, pattern }: Place): string {
  return pattern === 'core_*' && scope !== '' ? scope : joinPath(scope, pattern === '*' && scope !== '' ? '' : pattern);
}

/** A scope's whole path, from its end or with slashes. */
export function resolveScope(capture: Capture, nets: NetIndex, given: string): string {
  const wanted = given.replaceAll('/', '.').replace(/^\.|\.$/g, '');
  const withOuter = (scope: string) => scope.split('.').map((_, n, parts) => parts.slice(0, n + 1).join('.'));
  const scopes = [...new Set(nets.scopes().flatMap(withOuter))];
  const exact = [given, wanted].find((scope) => scope === '' || scopes.includes(scope));
  const matches = exact === undefined ? scopes.filter((scope) => scope.endsWith(`.${wanted}`)) : [exact];
  if (matches.length === 1) return matches[0]!;
  const some = (matches.length > 0 ? matches : scopes).slice(0, MOST_SHOWN).map(quoted).join(', ');
  if (matches.length > 1)
    throw new InputError(`${capture.name}: the scope ${quoted(given)} could be ${some}. Give its whole path.`);
  const hint = printable(didYouMean(wanted, scopes)) || `; its scopes include ${some}.`;
  throw new InputError(`${capture.name}: there is no scope ${quoted(given)}${hint}`);
}

function chosenBy(given: string, places: readonly Place[], resolve: () => string): Place[] {
  if (given.includes('*')) {
    return places.filter(({ scope, pattern }) =>
      `.${joinPath(scope, pattern)}`.toLowerCase().endsWith(`.${given.toLowerCase()}`),
    );
  }
  const outer = resolve();
  const exact = places.filter(({ scope }) => scope === outer);
  return exact.length > 0 ? exact : places.filter(({ scope }) => isWithin(scope, outer));
}

function isAlias(a: Bit, b: Bit): boolean {
  return a.variable.signal === b.variable.signal && a.offset === b.offset;
}

function share(a: Place, b: Place, stem: 'ts' | 'aack', alike: Alike): boolean {
  return bitsOf(a, stem).some((one) => bitsOf(b, stem).some((other) => alike(one, other)));
}

/** A module's ports repeat the wires around it. Two places side by side are two buses, however alike they move. */
function repeats(a: Place, b: Place, stem: 'ts' | 'aack', alike: Alike): boolean {
  const nested =
    a.scope === b.scope
      ? a.pattern === '*' || b.pattern === '*'
      : isWithin(a.scope, b.scope) || isWithin(b.scope, a.scope);
  return share(a, b, stem, nested ? alike : isAlias);
}

/** Sorts things into the sets that a relation links. */
function linked<Item>(items: readonly Item[], related: (a: Item, b: Item) => boolean): Item[][] {
  let sets: Item[][] = [];
  for (const item of items) {
    const joined = sets.filter((set) => set.some((other) => related(item, other)));
    sets = [...sets.filter((set) => !joined.includes(set)), [...joined.flat(), item]];
  }
  return sets;
}

function fullest(views: readonly BusPlace[]): BusPlace {
  const essentials = (view: BusPlace) =>
    ESSENTIALS.filter((form) => stemsOf(view).some((stem) => form.test(stem))).length;
  const depth = ({ scope }: BusPlace) => scope.split('.').length;
  return views.toSorted(
    (a, b) => essentials(b) - essentials(a) || depth(a) - depth(b) || b.pins.length - a.pins.length,
  )[0]!;
}

const isCore = (place: Place): place is CorePlace => 'prefix' in place;
const isWires = (place: Place): place is BusPlace => !isCore(place);

function sortIntoBuses(chosen: readonly Place[], allCores: readonly CorePlace[], alike: Alike): FoundBus[] {
  const distinct = (cores: readonly CorePlace[]) =>
    linked(cores, (a, b) => repeats(a, b, 'ts', alike)).map(
      (views) => views.toSorted((a, b) => b.pins.length - a.pins.length)[0]!,
    );
  const sameBus = (a: Place, b: Place) => repeats(a, b, 'ts', alike) || repeats(a, b, 'aack', alike);
  const wired = linked(chosen.filter(isWires), sameBus).map(fullest);
  const isOn = (core: CorePlace, wires: BusPlace) => share(core, wires, 'aack', alike);
  const loose = distinct(chosen.filter(isCore).filter((core) => !wired.some((wires) => isOn(core, wires))));
  return [
    ...wired.map((wires) => ({ wires, cores: distinct(allCores.filter((core) => isOn(core, wires))), alike })),
    ...linked(loose, (a, b) => share(a, b, 'aack', alike)).map((cores) => ({ wires: undefined, cores, alike })),
  ];
}

function refuse(capture: Capture, buses: readonly FoundBus[]): never {
  const lines = buses.slice(0, MOST_SHOWN).map(({ wires, cores }) => {
    const place = wires ?? cores[0]!;
    const twin = buses.some((other) => other.wires !== wires && other.wires?.scope === place.scope);
    const option = twin ? joinPath(place.scope, place.pattern) : label(place);
    const names = place.pins.slice(0, 4).map(({ wire }) => wire.name);
    return printable(`  --scope ${/^[\w.]+$/.test(option) ? option : `'${option}'`}   (${names.join(', ')}, ...)`);
  });
  if (buses.length > lines.length) lines.push(`  and ${buses.length - lines.length} more`);
  throw new InputError(`${capture.name}: it holds ${buses.length} buses. Choose one:\n${lines.join('\n')}`);
}

/** Finds the one bus of a trace, or of a scope, by its names; and where those leave a doubt, by how its wires move. */
export async function findBus(capture: Capture, nets: NetIndex, scope: string | undefined): Promise<FoundBus> {
  const places = nets.scopes(/ts/i).flatMap((path) => placesIn(path, nets.in(path)));
  const chosen = scope === undefined ? places : chosenBy(scope, places, () => resolveScope(capture, nets, scope));
  if (chosen.length === 0) {
    const where = scope === undefined ? `among its ${capture.variables.length} signals` : `in ${quoted(scope)}`;
    const others = places.length > 0 ? ` There is one in ${quoted(label(places[0]!))}.` : '';
    const home =
      scope === undefined || scope.includes('*') ? (nets.scopes()[0] ?? '') : resolveScope(capture, nets, scope);
    throw new NoBusError(
      `${capture.name}: found no 60x bus ${where}: no scope has a TS (such as ts_n) beside other bus pins.${others} Dump the bus's pins, or name them in a file for --map; \`g2bus map\` prints one to fill in.`,
      home,
      nets.in(home),
    );
  }
  const cores = places.filter(isCore);
  const first = chosen.find(isWires);
  const isOurs = (place: Place) =>
    isCore(place) ? /^core\d$/.test(place.scope) : place.scope === 'bus' && place === first;
  if (first && places.every(isOurs)) return { wires: first, cores, alike: undefined };

  const compared = [...new Set([...chosen, ...(first ? cores : [])])];
  const all = (stem: 'ts' | 'aack' | 'bg') => compared.flatMap((place) => bitsOf(place, stem));
  const signatureOf =
    compared.length > 1 ? await takeSignatures(capture, all('ts'), [...all('aack'), ...all('bg')]) : undefined;
  const alike: Alike = signatureOf ? (a, b) => signatureOf(a).hash === signatureOf(b).hash : isAlias;
  const buses = sortIntoBuses(chosen, cores, alike);
  return buses.length === 1 ? buses[0]! : refuse(capture, buses);
}
