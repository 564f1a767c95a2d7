import { checkChoice, withDefaults } from '../../model/arguments.js';
import { checkRange } from '../../model/protocol/address-space.js';
import { BUS_WIDTHS } from '../../model/protocol/mode.js';
import type { ScanOptions } from '../../waves/capture/capture.js';
import { InputError } from '../../waves/files/input-error.js';
import { counted } from '../../waves/text/layout.js';
import { printable } from '../../waves/text/printable.js';
import { Checker } from '../check/checker.js';
import { type CheckOptions, limitsFrom } from '../check/options.js';
import type { Report, Transaction } from '../check/results.js';
import type { Sample } from '../check/sample.js';
import type { Findings } from '../report/findings.js';
import { evidenceLines } from '../report/summary.js';
import { asWarning, refuseIfInDoubt } from './doubt.js';
import { describeSource } from './map/pin-map.js';
import { openingNotes } from './survey/start.js';
import { TrafficWatch } from './survey/traffic-watch.js';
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
interface ScanControl {
  readonly onProgress?: ScanOptions['onProgress'];
  /** Whether to stop early, as when the reader of a listing has gone. */
  readonly abandoned?: (() => boolean) | undefined;
  /** No verdict is given, so a doubt is only a warning. */
  readonly listing?: boolean;
}

const NO_TA = 'Warning: the trace has no TA, so a transaction counts as completed once its address tenure ends.';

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

function gapNote(gaps: number, excused: string | undefined): string {
  const note = `The recording has ${counted(gaps, 'gap')}; checking starts afresh after each.`;
  return excused === undefined ? note : `${note} After a gap, ${excused}`;
}

/** Gives every sample to the checker, and tells it of each gap and of the cycles lost in it. */
async function feed(
  trace: Trace,
  checker: Checker,
  traffic: TrafficWatch,
  { onProgress, abandoned }: ScanControl,
): Promise<{ gaps: number; fileNotes: string[] }> {
  let gaps = 0;
  let paused = false;
  let lastTime = Number.NaN;
  let period = Number.NaN;
  const onSample = (sample: Sample): boolean => {
    if (paused) {
      const lost = Math.round((sample.time - lastTime) / period) - 1;
      traffic.stop();
      checker.gap(lost > 0 && lost < Infinity ? lost : 0);
      gaps++;
      paused = false;
    } else period = sample.time - lastTime;
    lastTime = sample.time;
    traffic.sample(sample);
    checker.check(sample);
    return !abandoned?.();
  };
  const onGap = (): void => {
    paused = !Number.isNaN(lastTime);
  };
  const fileNotes = await trace.play({ onSample, onGap }, onProgress);
  traffic.stop();
  return { gaps, fileNotes };
}

/** @internal */
export async function examine(trace: Trace, options: CheckOptions, control: ScanControl = {}): Promise<Findings> {
  const { capture, setup, opening, matched, waveform } = trace;
  const traffic = new TrafficWatch(setup);
  const onTransaction = (transaction: Transaction): void => {
    traffic.transaction(transaction);
    options.onTransaction?.(transaction);
  };
  const checker = new Checker(setup, { ...options, onTransaction });
  const { gaps, fileNotes } = await feed(trace, checker, traffic, control);
  const report = checker.finish();
  const faulty = report.tallies.some(({ rule, severity }) => severity === 'error' && rule !== 'no-traffic');
  const empty = !faulty && report.transactions.total === 0;
  // A clock or a reset that is in doubt explains thin traffic, and an error makes it beside the point.
  const doubts = trace.doubts();
  const explained = doubts.some(({ slight }) => !slight);
  if (!faulty && !empty && !explained) doubts.push(...traffic.doubts(report, limitsFrom(options.limits)));
  if (empty && !explained) throw nothingToCheck(trace, report.cycles, fileNotes);
  if (empty || !control.listing) {
    refuseIfInDoubt(capture, doubts, report, [...evidenceLines(report), ...trace.notes, ...fileNotes]);
  }
  const unseenData = setup.signals.has('ta_n') ? [] : [NO_TA];
  return {
    title: capture.name,
    report,
    setup,
    excerptOf: (violation) => checker.excerptOf(violation),
    waveform,
    notes: [
      ...trace.notes,
      ...doubts.map(asWarning),
      ...traffic.warnings(report),
      ...unseenData,
      ...openingNotes(opening, report, traffic.excused(report, 'at the start')),
      ...(gaps === 0 ? [] : [gapNote(gaps, traffic.excused(report, 'after a gap'))]),
      ...fileNotes,
    ],
    matched,
  };
}

// biome-ignore format: a list of names
const UNSET: Readonly<Record<keyof CheckTraceOptions, undefined>> = {
  map: undefined, scope: undefined, clock: undefined, bus: undefined, drtry: undefined, profile: undefined,
  trustClock: undefined, reset: undefined, hiddenMasters: undefined, start: undefined, grades: undefined, memory: undefined, rom: undefined, io: undefined, limits: undefined,
  onTransaction: undefined, onViolation: undefined, radix: undefined, missingRows: undefined,
};

/** A mistake here, such as a bench's `ram` for `memory`, would otherwise turn a check off without a word. */
function checkTraceOptions(options: CheckTraceOptions): void {
  const given = withDefaults<CheckTraceOptions>('checkTrace', UNSET, options);
  const {
    bus,
    drtry,
    profile,
    start,
    trustClock,
    clock,
    reset,
    radix,
    missingRows,
    memory = [],
    rom = [],
    io = [],
  } = given;
  checkChoice('bus', bus ?? 64, BUS_WIDTHS);
  checkChoice('drtry', drtry ?? true, [true, false]);
  checkChoice('radix', radix ?? 'hex', ['hex', 'decimal']);
  checkChoice('missingRows', missingRows ?? 'held', ['held', 'gap']);
  checkChoice('trustClock', trustClock ?? false, [true, false]);
  for (const [option, name] of Object.entries({ clock, reset })) {
    if (typeof (name ?? '') !== 'string') throw new TypeError(`${option} is the name of a signal, or null.`);
  }
  checkChoice('profile', profile ?? '60x', ['60x', 'g2']);
  checkChoice('start', start ?? 'idle', ['idle', 'running']);
  for (const { base, size } of [...memory, ...rom, ...io]) checkRange('A range of memory', base, size);
}

/**
 * Checks the bus in a VCD, FST or CSV file. A protocol error is in the report; a file that cannot be used, a clock
 * or a reset that is in doubt, or a bus on which nothing completes, rejects with an `InputError`.
 */
export async function checkTrace(path: string, options: CheckTraceOptions = {}): Promise<TraceReport> {
  checkTraceOptions(options);
  return withTrace(path, options, async (trace) => {
    const { report, notes = [] } = await examine(trace, options);
    return { ...report, notes, matched: trace.matched };
  });
}
