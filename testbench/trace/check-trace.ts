import { checkChoice, withDefaults } from '../../model/arguments.js';
import { checkRange } from '../../model/protocol/address-space.js';
import { BUS_WIDTHS } from '../../model/protocol/mode.js';
import type { ScanOptions } from '../../waves/capture/capture.js';
import { InputError } from '../../waves/files/input-error.js';
import { counted } from '../../waves/text/layout.js';
import { printable } from '../../waves/text/printable.js';
import { Checker } from '../check/checker.js';
import type { CheckOptions } from '../check/options.js';
import type { Report } from '../check/results.js';
import type { Sample } from '../check/sample.js';
import type { Findings } from '../report/findings.js';
import { describeSource } from './pin-map.js';
import { openingNotes } from './start.js';
import { type Trace, type TraceOptions, withTrace } from './trace.js';

/** How to find the bus in a trace, and how to judge it. */
export interface CheckTraceOptions extends TraceOptions, CheckOptions {}

/** The verdict on a trace, and how the trace was read. */
export interface TraceReport extends Report {
  /** What was guessed, and what looks wrong with the file or the map. */
  readonly notes: readonly string[];
  /** The trace's signal for each of our names. */
  readonly matched: Readonly<Record<string, string>>;
}

/** @internal */
interface Supervision {
  readonly onProgress?: ScanOptions['onProgress'];
  /** Nobody wants the rest. */
  readonly abandoned?: () => boolean;
}

/** A pass must mean that something was checked. */
function nothingToCheck({ capture, map, notes }: Trace, cycles: number, fileNotes: readonly string[]): InputError {
  const ts = describeSource(map.signals.ts_n!);
  const unclocked = map.clock
    ? `the clock ${map.clock} never rises. Check that the dump has values, or name the clock with --clock.`
    : 'it has no rows of values. Export the capture again.';
  const idle = `the bus never moves: in ${cycles} cycles, ${ts} starts no transaction out of reset. Check the stimulus, the scope and the polarity of TS and reset.`;
  const cause = cycles === 0 ? unclocked : idle;
  return new InputError(
    [`${capture.name}: nothing to check, since ${cause}`, ...notes, ...fileNotes].map(printable).join('\n'),
  );
}

/** @internal */
export async function examine(
  trace: Trace,
  options: CheckOptions,
  { onProgress, abandoned }: Supervision = {},
): Promise<Findings> {
  const { capture, setup, opening, matched, waveform } = trace;
  const checker = new Checker(setup, options);
  let gaps = 0;
  let pausedAfter = -1;
  let cycle = -1;
  const onSample = (sample: Sample): boolean => {
    if (pausedAfter >= 0) {
      checker.gap();
      gaps++;
      pausedAfter = -1;
    }
    cycle = sample.cycle;
    checker.check(sample);
    return !abandoned?.();
  };
  const fileNotes = await trace.play(
    {
      onSample,
      onGap: () => {
        pausedAfter = cycle;
      },
    },
    onProgress,
  );
  const report = checker.finish();
  const faulty = report.tallies.some(({ rule, severity }) => severity === 'error' && rule !== 'no-traffic');
  if (!faulty && report.transactions.total === 0) throw nothingToCheck(trace, report.cycles, fileNotes);
  const gapNotes = gaps === 0 ? [] : [`The recording has ${counted(gaps, 'gap')}; checking starts afresh after each.`];
  return {
    title: capture.name,
    report,
    setup,
    excerptOf: (violation) => checker.excerptOf(violation),
    waveform,
    notes: [...trace.notes, ...openingNotes(opening, report), ...gapNotes, ...fileNotes],
    matched,
  };
}

// biome-ignore format: a list of names
const UNSET: Readonly<Record<keyof CheckTraceOptions, undefined>> = {
  map: undefined, scope: undefined, clock: undefined, bus: undefined, drtry: undefined, profile: undefined,
  hiddenMasters: undefined, start: undefined, grades: undefined, memory: undefined, limits: undefined,
  onTransaction: undefined, onViolation: undefined,
};

/** A mistake here, such as a bench's `ram` for `memory`, would otherwise turn a check off without a word. */
function checkTraceOptions(options: CheckTraceOptions): void {
  const { bus, drtry, profile, start, memory = [] } = withDefaults<CheckTraceOptions>('checkTrace', UNSET, options);
  checkChoice('bus', bus ?? 64, BUS_WIDTHS);
  checkChoice('drtry', drtry ?? true, [true, false]);
  checkChoice('profile', profile ?? '60x', ['60x', 'g2']);
  checkChoice('start', start ?? 'idle', ['idle', 'running']);
  for (const { base, size } of memory) checkRange('A range of memory', base, size);
}

/**
 * Checks the bus in a VCD, FST or CSV file. A protocol error is in the report; a file that cannot be used, or a bus
 * that never moves, rejects with an `InputError`.
 */
export async function checkTrace(path: string, options: CheckTraceOptions = {}): Promise<TraceReport> {
  checkTraceOptions(options);
  return withTrace(path, options, async (trace) => {
    const { report, notes = [] } = await examine(trace, options);
    return { ...report, notes, matched: trace.matched };
  });
}
