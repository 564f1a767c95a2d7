import { ARBITRATION_STEMS, stemOf } from '../../../model/signals/bus-signals.js';
import type { Capture } from '../../../waves/capture/capture.js';
import { grouped } from '../../../waves/grouping.js';
import { isWithin, type Net, type NetIndex, outerScopes, wireKey } from '../map/nets.js';
import { isParty, isUnmistakable, type NearName, NearNames } from '../names/near-names.js';
import { type BusPin, isPerMaster, plainName, widthOfStem } from '../names/pin-names.js';
import type { Yielder } from '../yielder.js';
import { bitsOf, hasPrefixAmong, isCore, isWires, type Place, spellsLow } from './places.js';
import type { Bus } from './sort-buses.js';

/** A signal outside the scope or the pattern of a bus, whose name is near to that of a pin which the bus may lack. */
export interface Stray extends NearName {
  readonly net: Net;
  /** Its name leaves no doubt, so it may be taken for the pin if there is no other candidate. */
  readonly sure: boolean;
}

/** Whether a place has a pin for the whole bus, and so needs no search for it. */
function hasPin(place: Place, wanted: string): boolean {
  if (isCore(place)) return widthOfStem(wanted) > 1 || place.pins.some(({ pin }) => stemOf(pin) === wanted);
  const same = /^d[hl]?$/.test(wanted) ? ['d', wanted === 'd' ? 'dh' : wanted] : [wanted];
  // One master may lack an arbitration pin that another has.
  return (
    !ARBITRATION_STEMS.includes(wanted) &&
    place.pins.some(
      ({ stem, role, master, wire }) =>
        same.includes(stem) && role !== 'oe' && master === undefined && !(isPerMaster(stem) && wire.width > 1),
    )
  );
}

/** Tells the signals of one bus from those of the trace's other buses. */
class BusExtent {
  readonly #ours: ReadonlySet<string>;
  readonly #foreign: ReadonlyMap<string, readonly Place[]>;
  readonly #foreignPrefixes: ReadonlySet<string>;
  readonly #foreignNets: ReadonlySet<Net>;

  constructor(views: readonly Place[], places: readonly Place[]) {
    const own = new Set(views);
    const starts = new Set(views.flatMap((view) => bitsOf(view, 'ts').map(wireKey)));
    const isOurs = (place: Place) => own.has(place) || bitsOf(place, 'ts').some((bit) => starts.has(wireKey(bit)));
    const foreign = places.filter((place) => !isOurs(place));
    this.#ours = new Set(places.filter(isOurs).map(({ scope }) => scope));
    this.#foreign = grouped(foreign, ({ scope }) => scope);
    const beside = foreign.filter(({ scope }) => this.#ours.has(scope));
    this.#foreignPrefixes = new Set(beside.map(({ pattern }) => pattern.split('*')[0]!));
    this.#foreignNets = new Set(beside.flatMap(({ pins }) => pins.map(({ wire }) => wire)));
  }

  get isShared(): boolean {
    return this.#foreign.size > 0;
  }

  showsBus(scope: string): boolean {
    return this.#ours.has(scope);
  }

  /** A scope belongs to the nearest bus around it. */
  hasScope(scope: string): boolean {
    const nearest = [scope, ...outerScopes(scope)].find((outer) => this.#ours.has(outer) || this.#foreign.has(outer));
    return nearest === undefined || this.#ours.has(nearest);
  }

  hasNet(net: Net): boolean {
    return !this.#foreignNets.has(net) && !hasPrefixAmong(plainName(net.name), this.#foreignPrefixes);
  }
}

/** Looks through the whole trace for the pins that a bus lacks. */
export async function findStrays(
  capture: Capture,
  nets: NetIndex,
  bus: Pick<Bus, 'place' | 'views'>,
  places: readonly Place[],
  yielder: Yielder,
): Promise<Stray[]> {
  const { place } = bus;
  const home = place.scope;
  const low = spellsLow(place);
  const names = new NearNames((stem) => !hasPin(place, stem), place.pattern, low);
  const views = bus.views();
  const extent = new BusExtent(views, places);
  // A core's ports are read as such.
  const coreNets = new Set(views.filter(isCore).flatMap(({ pins }) => pins.map(({ wire }) => wire)));
  // Someone chose each probe of an analyser, so none is far from the bus.
  const isProbed = capture.timescale === undefined || capture.clockedBy !== undefined;
  const parent = outerScopes(home)[0];
  const strays: Stray[] = [];
  for (const scope of nets.scopes(names.prefilter)) {
    if (!extent.hasScope(scope)) continue;
    const outer = outerScopes(scope)[0];
    const isView = extent.showsBus(scope);
    const isNext = outer === home || outer === parent || scope === parent;
    const isPartyScope =
      isNext &&
      plainName(scope.slice(outer?.length))
        .split(/[^a-z\d]+/)
        .some((word) => word !== '' && isParty(word));
    const isClose = isView || isProbed || isPartyScope || scope === parent;
    await yielder.each(await nets.load(scope, yielder), (net) => {
      for (const near of names.read(net)) {
        const { stem, spelling, before, after, marks } = near;
        const isExact = spelling === 'own' && before.length + after.length === 0;
        const isVector = widthOfStem(stem) > 1;
        const counts = isVector
          ? scope === home || (isExact && (isView || isProbed || stem === 'tsiz' || (isNext && stem === 'tt')))
          : scope === home ||
            isUnmistakable(near) ||
            (spelling !== 'vague' &&
              (isNext || isClose) &&
              (marks.low || (isClose && !(low && /^(br|dbg)$/.test(stem))))) ||
            (isExact && marks.low);
        if (!counts || coreNets.has(net) || !extent.hasNet(net)) continue;
        const isPlain =
          spelling === 'own' && after.length === 0 && before.every(isParty) && net.width === widthOfStem(stem);
        const isOurs = isView || (!extent.isShared && (isClose || isNext || isWithin(scope, home)));
        const isWhole = isVector
          ? marks.direction === 'wire' && marks.number === undefined && (isExact || stem === 'tt' || stem === 'tsiz')
          : marks.low === low && (marks.number === undefined || ARBITRATION_STEMS.includes(stem));
        strays.push({ ...near, net, sure: isWires(place) && isPlain && isOurs && isWhole });
      }
    });
  }
  return strays;
}

/** Of the strays for one pin, the one that is the pin, if all the others are copies of it. */
function soleStray(candidates: readonly Stray[], home: string): Stray | undefined {
  const depth = ({ net }: Stray): number => (net.scope === home ? -1 : net.scope.length);
  const [best] = candidates.filter(({ sure }) => sure).sort((a, b) => depth(a) - depth(b));
  if (!best) return undefined;
  const { scope } = best.net;
  const isCopy = (other: Stray): boolean =>
    wireKey(other.net.firstBit) === wireKey(best.net.firstBit) ||
    (other.net.scope === scope
      ? other.after.length > 0 && `${other.before}` === `${best.before}` && !other.after.some(isParty)
      : isWithin(other.net.scope, scope) && !isWithin(home, scope));
  return candidates.every(isCopy) ? best : undefined;
}

/** The strays that can be taken for the pins which a bus has nothing of. */
export function pinsAmong(strays: readonly Stray[], has: (stem: string) => boolean, home: string): BusPin<Net>[] {
  const byStem = grouped(
    strays.filter(({ stem }) => !has(stem)),
    ({ stem }) => stem,
  );
  return [...byStem].flatMap(([stem, all]) => {
    const numbered = ARBITRATION_STEMS.includes(stem) && all.every(({ marks }) => marks.number !== undefined);
    const sets = numbered ? [...grouped(all, ({ marks }) => marks.number).values()] : [all];
    const chosen = sets.map((candidates) => soleStray(candidates, home));
    if (!chosen.every((stray) => stray !== undefined)) return [];
    return chosen.map(({ net, marks }) => {
      const level = marks.low ? 'low' : undefined;
      return { wire: net, stem, role: 'wire', level, incoming: false, master: marks.number, bit: undefined };
    });
  });
}
