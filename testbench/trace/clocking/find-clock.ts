import { type Capture, quoted } from '../../../waves/capture/capture.js';
import { InputError } from '../../../waves/files/input-error.js';
import type { Doubt } from '../doubt.js';
import { isWithin, type Net, type NetIndex, nameFrom } from '../map/nets.js';
import type { TimingWord } from '../map/timing-word.js';
import { clockRank, spellsInvertedClock } from '../names/clock-reset-names.js';
import { clockOption, faultsOf, fitsStarts, isTooFast, otherEdge } from './clock-doubts.js';
import { type ClockTrial, tryClocks } from './try-clocks.js';

/** Where a bus's pins are. */
export interface Home {
  readonly scope: string;
  readonly pattern: string;
}

export interface FoundClock {
  /** Its name for a map, or null if each step of the capture is a clock. */
  readonly clock: string | null;
  readonly notes?: readonly string[];
  /** TS follows the other edge more closely, and that edge shows other traffic. */
  readonly edgeIsOpen?: boolean;
  readonly doubts?: readonly Doubt[];
}

/** A one-bit net that may be the clock. The lower its rank, the better its name and its place. */
interface Candidate {
  readonly net: Net;
  readonly rank: number;
}

/** One edge of a candidate, and what it samples. */
interface Reading extends Candidate {
  readonly name: string;
  readonly trial: ClockTrial;
  /** The other edge. */
  readonly reverse: ClockTrial;
}

const FEWEST_EDGES = 2;
const MOST_CANDIDATES = 512;
/** More than there are ranks of names. */
const RANKS_A_SCOPE = 4;
/** TS changes within the first of these parts of a period after the edge that launches it, and seldom after the second. */
const PROMPT = 0.25;
const LATE = 0.4;

/** Where to look, nearest to a bus first: names with its prefix, its scope, then each scope around that. */
function searchOrder(nets: NetIndex, { scope, pattern }: Home): Net[][] {
  const prefix = pattern.split('*')[0]!;
  const outer = scope.split('.').map((_, n, parts) => parts.slice(0, parts.length - 1 - n).join('.'));
  const prefixed = nets.in(scope).filter(({ name }) => name.toLowerCase().startsWith(prefix));
  return [prefixed, ...[scope, ...outer].map((path) => nets.in(path))];
}

/** The first nets that `find` accepts, searching outwards from a bus. */
export function nearest<Found>(nets: NetIndex, home: Home, find: (among: Net[]) => Found[]): Found[] {
  for (const among of searchOrder(nets, home)) {
    const found = find(among);
    if (found.length > 0) return found;
  }
  return [];
}

/** Best first, and without aliases. `rankOf` is negative for a net to leave out. */
function candidates(groups: readonly Net[][], rankOf: (net: Net) => number): Candidate[] {
  const all = groups.flatMap((nets, distance) =>
    nets.flatMap((net) => {
      const rank = net.width === 1 ? rankOf(net) : -1;
      return rank < 0 ? [] : [{ net, rank: RANKS_A_SCOPE * distance + rank }];
    }),
  );
  const seen = new Set<number>();
  const isNew = (signal: number): boolean => seen.size < seen.add(signal).size;
  const distinct = all.sort((a, b) => a.rank - b.rank).filter(({ net }) => isNew(net.firstBit.variable.signal));
  return distinct.slice(0, MOST_CANDIDATES);
}

function toggles({ timing }: ClockTrial): boolean {
  return timing.edges >= FEWEST_EDGES;
}

/** Where TS fits, a stray pulse of another pin, or a glitch, is no reason to take another clock. */
function fits(trial: ClockTrial): boolean {
  const { timing } = trial;
  const faults = faultsOf(timing).filter(({ kind }) => kind !== 'glitch' && kind !== 'idleGlitch');
  const excusable = timing.missedStarts === 0 && fitsStarts(timing) && faults.every(({ kind }) => kind === 'slow');
  return toggles(trial) && !isTooFast(timing) && (faults.length === 0 || excusable);
}

function isSteady({ timing }: ClockTrial): boolean {
  return timing.edges > 2 * FEWEST_EDGES && timing.steadyEdges >= 0.75 * (timing.edges - FEWEST_EDGES);
}

/** Well enough to be chosen over a signal with a better name. */
function fitsWell(trial: ClockTrial): boolean {
  const { timing } = trial;
  // An address tenure takes two clocks or more; a pin of the bus moves only once in each.
  return fits(trial) && fitsStarts(timing) && isSteady(trial) && timing.edges >= 2 * timing.pulses[0]!.all;
}

/** It tells the bus clock from one of nearly the same rate. Uneven delays, or an analyser, leave no clock exact. */
function isExact({ timing }: ClockTrial): boolean {
  return timing.pulses[0]!.all > 0 && timing.pulses.slice(0, 2).every(({ all, exact }) => 2 * exact >= all);
}

/** The rising edge, unless the pins race it, or both the name and TS show that the signal is the clock's inverse. */
function readingOf(candidate: Candidate, scope: string, rising: ClockTrial, falling: ClockTrial): Reading {
  const name = nameFrom(scope, candidate.net);
  const inverse = spellsInvertedClock(candidate.net.name) && falling.startPhase < rising.startPhase;
  return (inverse || !fits(rising)) && fitsWell(falling) && faultsOf(falling.timing).length === 0
    ? { ...candidate, name: otherEdge(name), trial: falling, reverse: rising }
    : { ...candidate, name, trial: rising, reverse: falling };
}

/** The readings that fit the pins as well as the chosen one, but show other traffic. */
function alternativesTo(chosen: Reading, all: readonly Reading[], named: boolean): string[] {
  const differs = (trial: ClockTrial): boolean =>
    fitsWell(trial) && (isExact(trial) || !isExact(chosen.trial)) && !trial.agreesWith(chosen.trial);
  const launchesBetter = (trial: ClockTrial): boolean => trial.startPhase < PROMPT && chosen.trial.startPhase > LATE;
  const others = all.filter(
    ({ net, rank, trial }) =>
      differs(trial) && !spellsInvertedClock(net.name) && (rank === chosen.rank || launchesBetter(trial)),
  );
  const edgeIsOpen = spellsInvertedClock(chosen.net.name)
    ? !chosen.name.startsWith('!')
    : !named && launchesBetter(chosen.reverse);
  return [
    ...others.map(({ name }) => name),
    ...(edgeIsOpen && differs(chosen.reverse) ? [otherEdge(chosen.name)] : []),
  ];
}

/** Of those that fit, the best by name; one with a less likely name must fit well. */
function bestFit(readings: readonly Reading[], topRank: number | undefined): Reading | undefined {
  const peers = readings.filter(({ rank }) => rank === topRank);
  return (
    peers.find(({ trial }) => fitsWell(trial)) ??
    peers.find(({ trial }) => fits(trial)) ??
    readings.find(({ trial }) => fitsWell(trial))
  );
}

function choice(chosen: Reading, all: readonly Reading[], named: boolean, passedOver?: Reading): FoundClock {
  const { name, trial, reverse } = chosen;
  const names = [name, ...alternativesTo(chosen, all, named)];
  const options = names.slice(0, 8).map((option) => `\n  ${clockOption(option)}`);
  const text = `${names.length} clocks fit the pins, and they show different traffic. Choose one:${options.join('')}`;
  const against = passedOver && (!named || passedOver.rank !== chosen.rank) ? `, and not with ${passedOver.name}` : '';
  const edge = name.startsWith('!') ? `the falling edge of ${name.slice(1)}` : name;
  const note = `The bus clock is taken to be ${edge}, since the pins move in step with it${against}; --clock overrides that.`;
  return {
    clock: name,
    edgeIsOpen:
      names.length === 1 && reverse.startPhase < trial.startPhase && fitsWell(reverse) && !reverse.agreesWith(trial),
    notes: !named || against !== '' || name.startsWith('!') ? [note] : [],
    doubts: names.length > 1 ? [{ text, soundUntil: -Infinity }] : [],
  };
}

/** Chooses the clock by how the pins move at the start of the trace, and among those that fit, by name and place. */
export async function findClock(capture: Capture, nets: NetIndex, home: Home, pins: TimingWord): Promise<FoundClock> {
  if (capture.clockedBy !== undefined) return { clock: null };
  const read = async (list: readonly Candidate[]): Promise<{ readings: Reading[]; steps: ClockTrial }> => {
    const bits = list.map(({ net }) => net.firstBit);
    const { rising, falling, steps } = await tryClocks(capture, pins, bits);
    const readings = list.map((candidate, n) => readingOf(candidate, home.scope, rising[n]!, falling[n]!));
    const reversed = ({ name }: Reading): number => Number(name.startsWith('!'));
    readings.sort((a, b) => a.rank - b.rank || reversed(a) - reversed(b) || a.trial.startPhase - b.trial.startPhase);
    return { readings, steps };
  };
  const around = searchOrder(nets, home);
  const inner = nets.scopes(/cl(oc)?k/i).filter((scope) => isWithin(scope, home.scope));
  const groups = [...around, inner.flatMap((scope) => nets.in(scope))];
  const { readings: named, steps } = await read(candidates(groups, ({ name }) => clockRank(name, home.pattern)));
  const bestNamed = named.find(({ trial }) => toggles(trial));
  const exactly = (readings: readonly Reading[]): Reading[] => readings.filter(({ trial }) => isExact(trial));
  const fitting = bestFit(exactly(named), bestNamed?.rank) ?? bestFit(named, bestNamed?.rank);
  if (fitting && (isExact(fitting.trial) || fitting.trial.timing.pulses[0]!.all === 0)) {
    return choice(fitting, named, true, bestNamed);
  }
  // An analyser that samples on the clock shows it as a constant, if at all.
  const rowsFit = bestNamed ? fitsStarts(steps.timing) : !isTooFast(steps.timing);
  if (!fitting && capture.evenRows && rowsFit) return { clock: null };

  const isPin = new Set(pins.taps.map(({ signal }) => signal));
  const isOther = (net: Net): boolean =>
    clockRank(net.name, home.pattern) < 0 && !isPin.has(net.firstBit.variable.signal);
  const { readings: others } = await read(candidates(groups, (net) => (isOther(net) ? 0 : -1)));
  const unnamed = bestFit(exactly(others), undefined) ?? (fitting ? undefined : bestFit(others, undefined));
  if (unnamed) return choice(unnamed, others, false, bestNamed);
  if (fitting) return choice(fitting, named, true, bestNamed);
  // Nothing fits. The whole scan will say what is wrong with the likeliest.
  if (bestNamed) return { clock: bestNamed.name };
  if (capture.evenRows) return { clock: null };
  if (named[0]) return { clock: named[0].name };
  const where = home.scope === '' ? '' : ` in or around ${quoted(home.scope)}`;
  const clockless = capture.timescale === undefined ? 'row' : 'time unit';
  throw new InputError(
    `${capture.name}: found no clock${where}: no signal is named like one, or moves in step with the pins. Name the bus clock with --clock, or give --clock none if each ${clockless} is one bus clock.`,
  );
}
