import { type Capture, quoted } from '../../../waves/capture/capture.js';
import { InputError } from '../../../waves/files/input-error.js';
import { didYouMean } from '../../../waves/files/suggest.js';
import { printable } from '../../../waves/text/printable.js';
import { type Bit, isWithin, joinPath, type Net, type NetIndex, outerScopes, wireKey } from '../map/nets.js';
import { Yielder } from '../yielder.js';
import { type BusPlace, bitsOf, type CorePlace, findPlaces, isCore, isWires, type Place } from './places.js';
import { takeSignatures } from './signatures.js';
import { type Bus, sortIntoBuses } from './sort-buses.js';
import { findStrays, type Stray } from './strays.js';

/** One bus of a trace: its wires, the ports of the cores on it, or both. */
export interface FoundBus {
  /** How messages name the trace. */
  readonly file: string;
  readonly wires: BusPlace | undefined;
  readonly cores: readonly CorePlace[];
  /** Whether two bits are one wire, or moved alike. Undefined in our own layout, where `coreN` is master N. */
  readonly alike: ((a: Bit, b: Bit) => boolean) | undefined;
  /** The signals around it that may be pins which it lacks. */
  readonly strays: readonly Stray[];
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

const OWN_SCOPE = /^(bus|core\d)$/;
const MOST_SHOWN = 8;
const MOST_NAMES = 200;

/** What `--scope` takes to choose a place. */
function label({ scope, pattern }: Place): string {
  return pattern === 'core_*' && scope !== '' ? scope : joinPath(scope, pattern === '*' && scope !== '' ? '' : pattern);
}

/** A scope's whole path, from its end or with slashes. */
export function resolveScope(capture: Capture, nets: NetIndex, given: string): string {
  const wanted = given.replaceAll('/', '.').replace(/^\.|\.$/g, '');
  const withOuter = (scope: string) => [...outerScopes(scope).slice(0, -1).reverse(), scope];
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

function refuse(capture: Capture, buses: readonly Bus[]): never {
  const lines = buses.slice(0, MOST_SHOWN).map(({ place }) => {
    const sharesScope = buses.some(
      (other) => other.place !== place && isWires(other.place) && other.place.scope === place.scope,
    );
    const option = sharesScope ? joinPath(place.scope, place.pattern) : label(place);
    const names = place.pins.slice(0, 4).map(({ wire }) => wire.name);
    return printable(`  --scope ${/^[\w.]+$/.test(option) ? option : `'${option}'`}   (${names.join(', ')}, ...)`);
  });
  if (buses.length > lines.length) lines.push(`  and ${buses.length - lines.length} more`);
  throw new InputError(`${capture.name}: it holds ${buses.length} buses. Choose one:\n${lines.join('\n')}`);
}

/** Finds the one bus of a trace, or of a scope, by its names; and where those leave a doubt, by how its wires move. */
export async function findBus(capture: Capture, nets: NetIndex, scope: string | undefined): Promise<FoundBus> {
  const yielder = new Yielder();
  const found = await findPlaces(nets, yielder);
  // A co-simulation's waveform also has the design's view of the bus, which is checked only on request.
  const ownOnly = capture.writer === 'g2bus' && (scope === undefined || OWN_SCOPE.test(scope));
  const own = ownOnly ? found.filter((place) => OWN_SCOPE.test(place.scope)) : [];
  const places = own.length > 0 ? own : found;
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
  if (first && places.every(isOurs)) {
    const strays = await findStrays(capture, nets, { place: first, views: () => places }, places, yielder);
    return { file: capture.name, wires: first, cores, alike: undefined, strays };
  }

  const compared = [...new Set([...chosen, ...(first ? cores : [])])];
  const all = (stem: 'ts' | 'aack' | 'bg') => compared.flatMap((place) => bitsOf(place, stem));
  const signatures =
    compared.length > 1 ? await takeSignatures(capture, all('ts'), [...all('aack'), ...all('bg')]) : undefined;
  const motionOf = (bit: Bit): string => (signatures ? `${signatures.get(bit)}` : wireKey(bit));
  const buses = await sortIntoBuses(chosen, cores, motionOf, yielder);
  if (buses.length !== 1) refuse(capture, buses);
  const bus = buses[0]!;
  return {
    file: capture.name,
    wires: isWires(bus.place) ? bus.place : undefined,
    cores: bus.cores(),
    alike: (a, b) => motionOf(a) === motionOf(b),
    strays: await findStrays(capture, nets, bus, places, yielder),
  };
}
