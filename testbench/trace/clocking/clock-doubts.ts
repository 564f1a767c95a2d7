import type { Capture } from '../../../waves/capture/capture.js';
import type { ClockFault, ClockTiming, PulseCounts } from '../../../waves/capture/clock-timing.js';
import { counted } from '../../../waves/text/layout.js';
import { type Doubt, timeText } from '../doubt.js';
import { isFromAnalyser } from '../survey/start.js';

const NAME_IT = 'Name the bus clock with --clock';
const TRUST_IT = 'if this is the bus clock, give --trust-clock';

/** TS and AACK last one bus clock, so they are not both longer all the time, unless the clock is a faster one. */
export function isTooFast({ pulses }: ClockTiming): boolean {
  const [starts, aack, ta] = pulses as [PulseCounts, PulseCounts, PulseCounts];
  const answersWide = aack.all + ta.all > 0 && [aack, ta].every(({ all, wide }) => 2 * wide >= all);
  return starts.repeated > 0 && 4 * starts.wide > 3 * starts.all && answersWide;
}

/** Most pulses of TS last one period. */
export function fitsStarts({ pulses }: ClockTiming): boolean {
  const { all, repeated, narrow } = pulses[0]!;
  return 2 * (repeated + narrow) < all;
}

/** All that went wrong, earliest first, with what was still open as the scan ended. */
export function faultsOf({ faults, stall, unjudged, pulses }: ClockTiming): ClockFault[] {
  const { all, narrow } = pulses[0]!;
  // No TS lasted a period: each was missed, or narrow.
  const starts = 2 * narrow >= all ? unjudged.filter(({ pin }) => pin === 'TS') : [];
  const slow = starts.filter(({ kind }) => kind === 'slow');
  const neverFitted = slow.length > 0 ? slow : starts;
  const found = [...Object.values(faults), ...(stall ? [stall] : []), ...neverFitted].sort((a, b) => a.time - b.time);
  return found.filter(({ kind }, n) => found.findIndex((other) => other.kind === kind) === n);
}

export function otherEdge(clock: string): string {
  return clock.startsWith('!') ? clock.slice(1) : `!${clock}`;
}

/** To paste into a shell. */
export function clockOption(clock: string): string {
  return `--clock ${/^[\w./]+$/.test(clock) ? clock : `'${clock.replaceAll("'", `'\\''`)}'`}`;
}

function describe(capture: Capture, clock: string, { kind, pin, time, width, period, soundUntil }: ClockFault): string {
  const at = timeText(capture, time);
  const length = `${Math.round((100 * width) / period)}% of a period`;
  switch (kind) {
    case 'unknown':
    case 'stopped': {
      const state = kind === 'unknown' ? 'is x or z' : 'stands still';
      const since = soundUntil < 0 ? 'before its first edge' : `after ${timeText(capture, soundUntil)}`;
      return `the clock ${clock} ${state} ${since}, while the bus goes on: ${pin} is active at ${at}, and no edge samples it. ${NAME_IT}, or mend the clock and record the trace again.`;
    }
    case 'slow':
      return `the clock ${clock} is too slow for the pins: at ${at}, ${pin} is asserted for only ${length}, so whole bus cycles can pass unseen. ${NAME_IT}; ${TRUST_IT}.`;
    case 'race':
      return `the pins change too near the edge of ${clock}: at ${at}, ${pin} is asserted for ${length}, yet two edges sample it. Sample on the other edge with ${clockOption(otherEdge(clock))}, or name another clock; ${TRUST_IT}.`;
    case 'glitch':
    case 'idleGlitch':
      return `the clock ${clock} has an extra edge near ${at}, which adds a cycle that the bus may not have had. Filter the glitch out or record the trace again; if the bus saw that edge too, give --trust-clock.`;
  }
}

function tooFast({ timescale }: Capture, clock: string | null, { pulses }: ClockTiming): Doubt {
  const step = timescale === undefined ? 'row' : 'time unit';
  const { wide, all } = pulses[0]!;
  const cause =
    clock === null ? `a ${step} seems shorter than a bus clock` : `the clock ${clock} is too fast for the pins`;
  const remedy = clock === null ? `if each ${step} is one bus clock, give --trust-clock` : TRUST_IT;
  return {
    text: `${cause}: TS lasts longer than one ${clock === null ? step : 'period'} in ${wide} of its ${counted(all, 'pulse')}, and so do the answers to it. ${NAME_IT}; ${remedy}.`,
    soundUntil: -Infinity,
  };
}

/** Reasons to doubt a clock. `--trust-clock` cannot make up for traffic that came while it was stopped. */
export function clockDoubts(capture: Capture, clock: string | null, timing: ClockTiming, trusted: boolean): Doubt[] {
  const doubts: Doubt[] = !trusted && isTooFast(timing) ? [tooFast(capture, clock, timing)] : [];
  if (clock === null || timing.edges === 0) return doubts;
  for (const fault of faultsOf(timing)) {
    const { kind, soundUntil } = fault;
    if (trusted && kind !== 'unknown' && kind !== 'stopped') continue;
    doubts.push({ text: describe(capture, clock, fault), soundUntil, slight: kind === 'idleGlitch' });
  }
  if (!trusted && doubts.length === 0 && isFromAnalyser(capture) && timing.beforeEdge > 0 && timing.afterEdge > 0) {
    doubts.push({
      text: `the pins change on both sides of the edge of ${clock} (${counted(timing.beforeEdge, 'pulse')} just before it, ${timing.afterEdge} just after), so skew between the probes may have moved some by a cycle. Sample on the other edge with ${clockOption(otherEdge(clock))}; if the timing is real, give --trust-clock.`,
      soundUntil: -Infinity,
      slight: true,
    });
  }
  return doubts;
}
