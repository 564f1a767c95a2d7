import {
  ARBITRATION_STEMS,
  BUS,
  type BusSignal,
  MASTERS,
  MAX_MASTERS,
  type MasterSignals,
  stemOf,
  WORD,
} from '../../../model/signals/bus-signals.js';
import { InputError } from '../../../waves/files/input-error.js';
import { type Home, nearest } from '../clocking/find-clock.js';
import { type Net, type NetIndex, nameFrom } from '../map/nets.js';
import { driversOf, type MasterMap, type PinMap, type Source } from '../map/pin-map.js';
import { findResets } from '../names/clock-reset-names.js';
import { HANDSHAKE_STEMS } from '../names/near-names.js';
import { type BusPin, isPerMaster } from '../names/pin-names.js';
import { corePins, wireFromCores } from './core-sources.js';
import type { FoundBus } from './find-bus.js';
import { checkMissingPins } from './missing-pins.js';
import { PinSources, UNNUMBERED } from './pin-sources.js';
import { bitsOf, type CorePlace, spellsLow } from './places.js';
import { pinsAmong } from './strays.js';

/** Levels that the waveform has shown to be other than a name suggests. */
interface Inversions {
  readonly controls: boolean;
  readonly reset: boolean;
}

/** A map made from names alone. */
interface Draft {
  readonly map: PinMap;
  readonly notes: readonly string[];
  /** The names that leave their level open, so that the waveform may decide it. */
  readonly open: Inversions;
}

/** A master that the bus's wires, a core's ports or both give evidence of. */
interface Master {
  readonly name: string;
  readonly number: number;
  /** Its wires are told by a prefix of their own. */
  readonly named?: boolean;
  readonly wires?: PinSources;
  core?: CorePlace;
}

export function homeOf({ wires, cores }: FoundBus): Home {
  return wires ?? cores[0]!;
}

function coreName({ scope, prefix }: CorePlace): string {
  return prefix === 'core_' && scope !== '' ? scope.split('.').at(-1)! : prefix.slice(0, -1);
}

/** Whether a master's grant is the one that a core takes. */
function isGrantOf(core: CorePlace, { number, wires }: Master, alike: FoundBus['alike']): boolean {
  if (!alike) return number === Number(core.scope.slice(-1));
  const [grant] = bitsOf(core, 'bg');
  const other = wires?.grantBit(number);
  return grant !== undefined && other !== undefined && alike(grant, other);
}

function checkCount(masters: number): void {
  if (masters <= MAX_MASTERS) return;
  throw new InputError(`The bus has ${masters} masters, past the limit of ${MAX_MASTERS}. Map those that matter.`);
}

function findMasters(found: FoundBus, sources: PinSources, plainIsHigh: boolean): Master[] {
  const masters: Master[] = [
    ...sources.masterNumbers().map((number) => ({ name: `master${Math.max(number, 0)}`, number, wires: sources })),
    ...(found.wires?.namedMasters ?? []).map(({ pattern, pins }) => {
      return {
        name: pattern.slice(0, -2),
        number: UNNUMBERED,
        named: true,
        wires: new PinSources(pins, homeOf(found).scope, plainIsHigh),
      };
    }),
  ];
  checkCount(Math.max(masters.length, found.cores.length));
  for (const core of found.cores) {
    const master = masters.find((candidate) => !candidate.core && isGrantOf(core, candidate, found.alike));
    if (master) master.core = core;
    else masters.push({ name: coreName(core), number: UNNUMBERED, core });
  }
  checkCount(masters.length);
  return masters;
}

function masterSignals(
  { wires, number, named, core }: Master,
  own: MasterSignals,
  scope: string,
): [string, Source | undefined][] {
  const pins = core ? [corePins(core, scope)] : [];
  return Object.values(own).map((signal) => {
    const isShare = signal.word === WORD.own;
    // An unnumbered TS is the bus's, not a master's; an unnumbered DBWO goes to every master.
    const isBusWide = isShare && number === UNNUMBERED && !named;
    const fromWires = isBusWide
      ? undefined
      : (wires?.source(signal, number) ?? (signal.stem === 'dbwo' ? wires?.source(signal) : undefined));
    return [signal.name, fromWires ?? wireFromCores(signal, pins, isShare)];
  });
}

/** A wire that the trace has only as each master's share. */
function joined(shares: readonly (Source | undefined)[]): Source | undefined {
  const drivers = shares.flatMap((share) => (share === undefined ? [] : driversOf(share)));
  return drivers.length > 0 && !shares.includes(undefined) ? { drivers } : undefined;
}

function masterMap({ name, core }: Master, taken: Set<string>): MasterMap {
  if (!core) return { name, profile: '60x' };
  const short = coreName(core);
  const unique = taken.has(short) ? core.scope : short;
  taken.add(short);
  return { name: unique, profile: 'g2', scope: core.scope, pins: corePins(core, core.scope) };
}

/** The pins of the bus's wires, those of its named masters included. */
function wirePins({ wires }: FoundBus): BusPin<Net>[] {
  return wires ? [wires, ...wires.namedMasters].flatMap(({ pins }) => pins.filter(({ role }) => role !== 'oe')) : [];
}

/** A control wire that the bus's own signals lack, as a core's input shows it. */
function seenByCores(signal: BusSignal, cores: readonly ReturnType<typeof corePins>[]): Source | undefined {
  const isInput = cores.some((pins) => `core_${signal.stem}_in` in pins || `core_${signal.stem}` in pins);
  return isInput && HANDSHAKE_STEMS.includes(signal.stem) && signal.word === WORD.control
    ? wireFromCores(signal, cores)
    : undefined;
}

/** The pins that stand outside the bus's scope or pattern, and yet can be nothing else. */
function outlyingPins(found: FoundBus): BusPin<Net>[] {
  const stems = new Set([
    ...wirePins(found).map(({ stem }) => stem),
    ...found.cores.flatMap(({ pins }) =>
      pins.map(({ pin }) => stemOf(pin)).filter((stem) => HANDSHAKE_STEMS.includes(stem)),
    ),
  ]);
  const pins = pinsAmong(found.strays, (stem) => stems.has(stem), homeOf(found).scope);
  // An arbitration pin must be numbered as the others are, or it would make a master of its own.
  const isArbitration = ({ stem }: BusPin<Net>): boolean => ARBITRATION_STEMS.includes(stem);
  const numbering = new Set(
    [...wirePins(found), ...pins]
      .filter(isArbitration)
      .map(({ master, wire }) => master === undefined && wire.width === 1),
  );
  const fitsIn = numbering.size < 2 && found.wires?.namedMasters.length === 0 && found.cores.length === 0;
  return pins.filter((pin) => fitsIn || !isArbitration(pin));
}

/** Writes the map that the names of a bus's pins suggest. It has no clock and no mode yet. */
export function draftMap(found: FoundBus, nets: NetIndex, inversions: Inversions): Draft {
  const home = homeOf(found);
  const { scope } = home;
  // Beside a `ts_n`, a plain `ta` is active high. Beside a plain `ts`, it has the manual's level.
  const low = found.wires !== undefined && spellsLow(found.wires);
  const plainIsHigh = inversions.controls || low;
  const outlying = outlyingPins(found);
  const sources = new PinSources([...(found.wires?.pins ?? []), ...outlying], scope, plainIsHigh);
  const masters = findMasters(found, sources, plainIsHigh);
  const own = Object.fromEntries(masters.flatMap((master, n) => masterSignals(master, MASTERS[n]!, scope)));
  const cores = found.cores.map((core) => corePins(core, scope));
  const signals: Record<string, Source | undefined> = {};
  for (const signal of Object.values(BUS)) {
    const shares = isPerMaster(signal.stem) ? masters.map((_, n) => own[`${signal.stem}${n}_n`]) : [];
    // The system asserts ARTRY too, so the masters' shares are not all of it.
    const [ofMasters, ofCores] = [joined(shares), seenByCores(signal, cores)];
    const rebuilt = signal === BUS.artry_n ? (ofCores ?? ofMasters) : (ofMasters ?? ofCores);
    signals[signal.name] = found.wires ? (sources.source(signal) ?? rebuilt) : wireFromCores(signal, cores);
  }
  if (sources.addressIsPartial) signals.ap = undefined;

  const [reset] = nearest(nets, home, (among) => findResets(among, home.pattern));
  if (reset)
    signals.hreset_n = `${(reset.level === 'high') !== inversions.reset ? '!' : ''}${nameFrom(scope, reset.wire)}`;

  const taken = new Set<string>();
  const hasGrants = masters.some(({ wires, number }) => wires?.grantBit(number));
  const map = {
    scope,
    hiddenMasters: !hasGrants,
    signals: { ...signals, ...own },
    masters: masters.map((master) => masterMap(master, taken)),
  };
  const used = masters.flatMap(({ wires }) => [...(wires?.used ?? [])]);
  const warnings = checkMissingPins(found.file, map, found.strays, used);
  const named = outlying.map(({ stem, wire }) => `${nameFrom(scope, wire)} for ${stem.toUpperCase()}`);
  return {
    map,
    notes: [
      ...(named.length > 0
        ? [`Taken from outside the bus's scope or prefix: ${named.join(', ')}. A map can say otherwise.`]
        : []),
      ...sources.notes,
      ...warnings,
    ],
    open: {
      controls: found.wires !== undefined && !low,
      reset: reset !== undefined && reset.level !== 'low',
    },
  };
}
