import type { BusMode } from '../../../model/protocol/mode.js';
import { BUS, type SharedSignalName } from '../../../model/signals/bus-signals.js';
import { describeSource, type PinMap } from '../map/pin-map.js';
import { findReversals } from './bit-order.js';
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

/** The address bits that the trace has, below those that the map fills with a constant. */
function addressWidth({ signals: { a } }: PinMap): number {
  const [, radix, digits = ''] = /^0([bx])(0+)$/.exec(Array.isArray(a) ? a[0] : '') ?? [];
  return BUS.a.width - digits.length * (radix === 'x' ? 4 : 1);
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
  for (const { name, why } of findReversals(survey.transfers, mode.bus, addressWidth(map))) {
    const pins = (name === 'd' ? ['dh', 'dl'] : [name]).filter(has).map(pin).join(' with ');
    if (pins !== '')
      warnings.push(
        `${pins} seems to be in reverse bit order: ${why}. If so, swap the ends of its range in a map (g2bus map).`,
      );
  }
  if (has('ap') && mode.bus !== 'reduced' && starts.all >= FEWEST_EVENTS && starts.withParity === 0) {
    warnings.push(
      `${pin('ap')} is always 0. With reduced pinout give --bus reduced; if it is unused, take it out of a map.`,
    );
  }
  return warnings.map((warning) => `Warning: ${warning}`);
}
