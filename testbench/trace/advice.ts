import { type BusMode, type BusWidth, describeMode } from '../../model/protocol/mode.js';
import { BUS, type SharedSignalName } from '../../model/signals/bus-signals.js';
import { describeSource, type PinMap } from './pin-map.js';
import type { Survey } from './survey.js';

/** Fewer events than these prove nothing. */
const FEWEST_CYCLES = 8;
const FEWEST_EVENTS = 2;

/** No working bus asserts these for a greater share of its cycles. */
const BUSIEST: Readonly<Partial<Record<SharedSignalName, number>>> = {
  ts_n: 0.6,
  aack_n: 0.6,
  artry_n: 0.75,
  ta_n: 0.9,
  drtry_n: 0.8,
  tea_n: 0.6,
  ape_n: 0.6,
  dpe_n: 0.6,
};

function mostly(part: number, whole: number): boolean {
  return whole >= FEWEST_EVENTS && part > whole / 2;
}

export function idlesAsserted({ running, quiet }: Survey, name: SharedSignalName): boolean {
  const share = running.share(BUS[name]);
  const fromTheStart = quiet.share(BUS[name]) === 1 && share > 0.5;
  return running.cycles >= FEWEST_CYCLES && (share > (BUSIEST[name] ?? 1) || fromTheStart);
}

/** All the traffic is in reset, and reset does not look like a pulse at the start. */
export function resetSeemsInverted({ starts, beganInReset, running }: Survey): boolean {
  return starts.inReset > 0 && starts.all === 0 && !(beganInReset && running.cycles > 0);
}

/** Why each signal that seems inverted does. */
function inversions(survey: Survey, { signals, hiddenMasters }: PinMap): [name: string, why: string][] {
  const { starts, acknowledges, running } = survey;
  const idle = (Object.keys(BUSIEST) as SharedSignalName[]).filter((name) => idlesAsserted(survey, name));
  const found = idle.map((name): [string, string] => [
    name,
    `it is asserted in ${Math.round(100 * running.share(BUS[name]))}% of the cycles`,
  ]);
  if (resetSeemsInverted(survey)) found.push(['hreset_n', 'all the traffic comes while it is asserted']);
  if (idle.includes('ts_n')) return found;
  const moves = (name: 'abb_n' | 'dbb_n') => running.share(BUS[name]) > 0;
  if (moves('abb_n') && mostly(starts.all - starts.withAbb, starts.all)) found.push(['abb_n', 'it is negated at TS']);
  if (moves('dbb_n') && !idle.includes('ta_n') && mostly(acknowledges.all - acknowledges.withDbb, acknowledges.all)) {
    found.push(['dbb_n', 'it is negated at TA']);
  }
  if (!hiddenMasters && signals.bg1_n === undefined && mostly(starts.all - starts.granted, starts.all)) {
    found.push(['bg0_n', 'it is negated before TS (or else the bus has another master: see --hidden-masters)']);
  }
  if (mostly(starts.missizedBursts, starts.bursts))
    found.push(['tbst_n', 'it is asserted with the sizes of single beats']);
  return found;
}

/** Warnings about pins that the map may have wrong. They change nothing: the trace is checked as it is mapped. */
export function mapWarnings(survey: Survey, map: PinMap, mode: BusMode): string[] {
  const { starts } = survey;
  const has = (name: string) => map.signals[name] !== undefined;
  const pin = (name: string) => {
    const source = describeSource(map.signals[name]!);
    return source === name ? name : `${name} (${source})`;
  };
  const warnings = inversions(survey, map)
    .filter(([name]) => has(name))
    .map(
      ([name, why]) => `${pin(name)} seems inverted: ${why}. If so, change its polarity with '!' in a map (g2bus map).`,
    );
  const reversed = (name: string, why: string) =>
    warnings.push(`${pin(name)} seems to be in reverse bit order: ${why}. If so, swap the ends of its range in a map.`);
  if (starts.reservedTypes >= FEWEST_EVENTS && starts.reservedIfReversed === 0)
    reversed('tt', 'it shows reserved codes');
  if (mostly(starts.unalignedBursts, starts.bursts) && starts.unalignedIfReversed === 0)
    reversed('a', 'its bursts are unaligned');
  if (has('ap') && mode.bus !== 'reduced' && starts.all >= FEWEST_EVENTS && starts.withParity === 0) {
    warnings.push(
      `${pin('ap')} is always 0. With reduced pinout give --bus reduced; if it is unused, take it out of a map.`,
    );
  }
  return warnings.map((warning) => `Warning: ${warning}`);
}

/** A finding about the mode, and how it was found. */
type Sign<Setting> = readonly [Setting, why: string];

function widthSign({ tenures }: Survey, { signals }: PinMap): Sign<BusWidth> | undefined {
  const [fours, eights] = [tenures.get(4) ?? 0, tenures.get(8) ?? 0];
  if (eights > 0 && fours === 0) return [32, 'its bursts have eight beats'];
  if (fours > 0 && eights === 0) return [64, 'its bursts have four beats'];
  return signals.dh !== undefined && signals.dl === undefined ? [32, 'it has only 32 data bits'] : undefined;
}

/** The 603e takes DRTRY, asserted as reset ends, for its no-DRTRY strap (9.6.2). */
function drtrySign(survey: Survey): Sign<boolean> | undefined {
  const released = survey.quiet.share(BUS.drtry_n) < 1 && survey.running.share(BUS.drtry_n) * survey.running.cycles < 2;
  return survey.drtryInReset && released
    ? [false, 'DRTRY is asserted as reset ends, and not used afterwards']
    : undefined;
}

/** The mode: as the user says, or else the straps, or else the traffic. Notes tell of any guess or disagreement. */
export function chooseMode(survey: Survey, map: PinMap): { mode: BusMode; notes: string[] } {
  const straps = survey.strappedMode();
  const [width, drtry] = [widthSign(survey, map), drtrySign(survey)];
  // With data on DL, eight beats are more likely a fault than a mode.
  const likelyWidth = survey.lowHalfUsed ? 64 : width?.[0];
  const mode = {
    bus: map.bus ?? straps.bus ?? likelyWidth ?? 64,
    drtry: map.drtry ?? straps.drtry ?? drtry?.[0] ?? true,
  };
  const notes: string[] = [];
  const strapped = { ...mode, ...straps };
  if (strapped.bus !== mode.bus || strapped.drtry !== mode.drtry) {
    notes.push(
      `Warning: the core's straps say ${describeMode(strapped)}; the mode that was asked for is used instead.`,
    );
  }
  if (width && (width[0] === 64) !== (mode.bus === 64)) {
    notes.push(
      `Warning: the trace looks like a ${width[0]}-bit bus, since ${width[1]}. If it is one, give --bus ${width[0]}.`,
    );
  } else if (width?.[0] === 32 && (map.bus ?? straps.bus) === undefined) {
    notes.push(`Taken as a 32-bit bus, since ${width[1]}; --bus overrides that.`);
  }
  if (drtry && (map.drtry ?? straps.drtry) === undefined) {
    notes.push(`Taken as no-DRTRY mode, since ${drtry[1]}; a map can say drtry: true.`);
  }
  return { mode, notes };
}
