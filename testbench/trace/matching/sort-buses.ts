import { addTo, DisjointSets, grouped } from '../../../waves/grouping.js';
import { type Bit, outerScopes, wireKey } from '../map/nets.js';
import { stemsOf } from '../names/pin-names.js';
import type { Yielder } from '../yielder.js';
import { type BusPlace, bitsOf, type CorePlace, isCore, isWires, type Place } from './places.js';

/** One bus of a trace. Only a sole bus is asked for its cores, since thousands may each seem to have them all. */
export interface Bus {
  /** Its fullest set of wires, or else its first core. */
  readonly place: Place;
  /** One view of each core on it. */
  cores(): CorePlace[];
  /** Every place that shows it. */
  views(): readonly Place[];
}

/** The same for bits that moved at the same times. */
type MotionOf = (bit: Bit) => string;

/** A place that has these shows a whole bus, and not one party's view of it. */
const ESSENTIALS = [/^aack/, /^ta$/, /^tt/, /^a$/, /^dh?$/, /^artry/, /^dbb/, /^tsiz/, /^tbst/, /^bg/];

/** Joins the places that have a key in common. */
function joinByKey(sets: DisjointSets<Place>, firsts: Map<string, Place>, place: Place, keys: readonly string[]): void {
  for (const key of keys) {
    if (firsts.has(key)) sets.join(firsts.get(key)!, place);
    else firsts.set(key, place);
  }
}

/** A module's ports repeat the wires around it. Two places side by side are two buses, however alike they move. */
async function groupCopies(
  places: readonly Place[],
  stems: readonly ('ts' | 'aack')[],
  motionOf: MotionOf,
  yielder: Yielder,
): Promise<DisjointSets<Place>> {
  const sets = new DisjointSets<Place>();
  for (const stem of stems) {
    const aliases = new Map<string, Place>();
    const byMotion = new Map<string, Place[]>();
    await yielder.each(places, (place) => {
      const bits = bitsOf(place, stem);
      joinByKey(sets, aliases, place, bits.map(wireKey));
      for (const bit of bits) addTo(byMotion, motionOf(bit), place);
    });
    for (const alike of byMotion.values()) {
      const byScope = grouped(alike, ({ scope }) => scope);
      const joined = new Set<string>();
      const joinScope = (scope: string, place: Place): void => {
        const there = byScope.get(scope) ?? [];
        for (const other of joined.has(scope) ? there.slice(0, 1) : there) sets.join(other, place);
        joined.add(scope);
      };
      await yielder.each(alike, (place) => {
        if (place.pattern === '*') joinScope(place.scope, place);
        for (const scope of outerScopes(place.scope)) joinScope(scope, place);
      });
    }
  }
  return sets;
}

function setsOf<Item extends Place>(places: readonly Item[], sets: DisjointSets<Place>): Item[][] {
  return [...grouped(places, (place) => sets.root(place)).values()];
}

function fullest(views: readonly BusPlace[]): BusPlace {
  if (views.length === 1) return views[0]!;
  const ranked = views.map((view) => {
    const stems = [...stemsOf(view)];
    const essentials = ESSENTIALS.filter((form) => stems.some((stem) => form.test(stem))).length;
    return { view, essentials, depth: outerScopes(view.scope).length };
  });
  ranked.sort((a, b) => b.essentials - a.essentials || a.depth - b.depth || b.view.pins.length - a.view.pins.length);
  return ranked[0]!.view;
}

/** Sorts the chosen places into buses, in time linear in their number. */
export async function sortIntoBuses(
  chosen: readonly Place[],
  allCores: readonly CorePlace[],
  motionOf: MotionOf,
  yielder: Yielder,
): Promise<Bus[]> {
  const wires = chosen.filter(isWires);
  const candidates = wires.length > 0 ? allCores : chosen.filter(isCore);
  const sameCore = await groupCopies(candidates, ['ts'], motionOf, yielder);
  const distinct = (cores: readonly CorePlace[]): CorePlace[] =>
    setsOf(cores, sameCore).map((views) => views.toSorted((a, b) => b.pins.length - a.pins.length)[0]!);
  const aacks = (place: Place): string[] => bitsOf(place, 'aack').map(motionOf);
  const starts = (place: Place): string[] => bitsOf(place, 'ts').map((bit) => `ts ${motionOf(bit)}`);
  // Wires that lack AACK are told by their TS.
  const marks = (place: Place): string[] => (aacks(place).length > 0 ? aacks(place) : starts(place));
  const isOn = (core: CorePlace, known: ReadonlySet<string>): boolean =>
    [...aacks(core), ...starts(core)].some((mark) => known.has(mark));

  const wired: Bus[] = [];
  await yielder.each(setsOf(wires, await groupCopies(wires, ['ts', 'aack'], motionOf, yielder)), (views) => {
    const place = fullest(views);
    const cores = (): CorePlace[] => {
      const known = new Set(marks(place));
      return candidates.filter((core) => isOn(core, known));
    };
    wired.push({ place, cores: () => distinct(cores()), views: () => [...views, ...cores()] });
  });

  const wiredMarks = new Set(wired.flatMap(({ place }) => marks(place)));
  const unwired = chosen.filter(isCore).filter((core) => !isOn(core, wiredMarks));
  const firsts = new Map<string, Place>();
  const sameBus = new DisjointSets<Place>();
  await yielder.each(unwired, (core) => {
    sameBus.join(sameCore.root(core), core);
    joinByKey(sameBus, firsts, core, aacks(core));
  });
  const ofCores = setsOf(unwired, sameBus).map((views): Bus => {
    const cores = distinct(views);
    return { place: cores[0]!, cores: () => cores, views: () => views };
  });
  return [...wired, ...ofCores];
}
