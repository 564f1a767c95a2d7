import { LINE_BYTES } from '../../../model/protocol/line.js';
import { AACK, ARTRY, BUS, DBB, DRTRY, TA, TEA } from '../../../model/signals/bus-signals.js';
import { CYCLES_PAST_LIMIT } from './arbiter-faults.js';
import { type Fault, type FaultSequence, forceWhile, type Trigger, throughout } from './fault.js';
import type { FaultContext } from './fault-context.js';
import { burstRead, LATE_DATA, read, triggerDataStarts, triggerHasTa, write } from './triggers.js';

const ta = ({ memory }: FaultContext): void => memory.assert(TA);
const drtry = ({ memory }: FaultContext): void => memory.assert(DRTRY);
const tea = ({ memory }: FaultContext): void => memory.assert(TEA);

/** A read beat is final only once the next cycle has no DRTRY. */
function* untilFinal(context: FaultContext): FaultSequence {
  if (context.mode.drtry) yield;
  context.markViolation();
}

/** Changes the beat of a single read, which follows the triggers in `before`. */
function badReadBeat(rule: string, before: readonly Trigger[], force: (context: FaultContext) => void): Fault {
  return {
    rule,
    triggers: [...before, read(LATE_DATA)],
    ready: triggerHasTa,
    *sequence(context) {
      force(context);
      yield* untilFinal(context);
    },
  };
}

/** Two wrong bits in one byte leave its parity right. */
const corrupt = ({ memory }: FaultContext): void => memory.invert(BUS.dh, 0b11);

/** The memory's faults with TA, DRTRY, TEA and read data. */
export const MEMORY_DATA_FAULTS: readonly Fault[] = [
  { rule: 'ta-outside-tenure', ready: (context) => context.dataBusQuiet, force: ta },
  {
    rule: 'ta-after-artry',
    triggers: [read({ artry: true, ...LATE_DATA })],
    ready: ({ retryEnds, addressNow, dataNow, tracker }) => retryEnds && addressNow === dataNow && !tracker.data,
    force: ta,
  },
  {
    rule: 'ta-before-aack',
    triggers: [read({ aackDelay: 8 })],
    lacks: ({ grades }) => !grades?.['ta-before-aack'] && 'a grade for that rule, which is off without one',
    // The reference memory does this whenever it can, so it need only be noticed.
    ready: ({ tracker: { data }, next }) =>
      data !== undefined && !data.acknowledged && next.has(TA) && !next.has(AACK | ARTRY),
    force: ta,
  },
  {
    rule: 'ta-too-early-for-ratio',
    triggers: [{ type: 'rwitm', byCore: true }],
    lacks: ({ env, mode }) =>
      env.cores[0]!.domain.ratio > (mode.drtry ? 1 : 1.5) &&
      `a clock ratio of 1:1${mode.drtry ? '' : ' or 1.5:1'} in core 0`,
    replan(plan, tenure, { tracker }) {
      if (tracker.data === tenure) plan.dataFrom = 0;
    },
    ready: (context) => triggerHasTa(context) && context.tracker.started === context.triggerTenure,
    force: ta,
  },
  { rule: 'drtry-in-no-drtry-mode', triggers: [read()], ready: ({ now }) => now.has(TA), force: drtry },
  {
    rule: 'drtry-without-ta',
    triggers: [read(LATE_DATA)],
    ready: ({ tracker, now, next }) =>
      tracker.data !== undefined && !now.has(TA | DRTRY | TEA) && !next.has(TA | TEA | ARTRY),
    force: drtry,
  },
  {
    rule: 'drtry-after-write',
    triggers: [write()],
    ready: ({ dataNow, now, next }) =>
      dataNow?.type.data === 'write' && now.has(TA) && !now.has(ARTRY) && !next.has(TEA | ARTRY),
    force: drtry,
  },
  {
    rule: 'drtry-without-replacement',
    triggers: [burstRead({ drtry: 1, drtryHold: 2 })],
    ready: (context) => context.triggerMovesData && context.now.has(DRTRY),
    sequence: forceWhile(DRTRY, ({ memory }) => memory.negate(DRTRY)),
  },
  {
    rule: 'tea-too-long',
    triggers: [read({ tea: true })],
    ready: ({ now, tracker }) => now.has(TEA) && !tracker.data,
    force: tea,
  },
  { rule: 'tea-outside-tenure', ready: (context) => context.dataBusQuiet, force: tea },
  // The write comes first because RAM that was never written may be x.
  badReadBeat('read-data-unknown', [write()], ({ memory }) => memory.makeUnknown(BUS.dh)),
  badReadBeat('data-parity', [], ({ memory }) => memory.invert(BUS.dp, 0x80)),
  badReadBeat('memory-data', [write()], (context) => {
    // Both scoreboards would object to the one wrong value. This fault is for one, and the next for the other.
    context.env.coherence.backdoorWrite(context.spareLine, LINE_BYTES, false);
    corrupt(context);
  }),
  {
    rule: 'coherent-load',
    triggers: [write(), read(LATE_DATA)],
    ready: triggerHasTa,
    *sequence(context) {
      const forget = (): void => context.env.observer.forget(context.spareLine, LINE_BYTES);
      forget();
      corrupt(context);
      yield* untilFinal(context);
      yield* throughout(() => context.dataNow === context.triggerTenure);
      yield;
      forget();
    },
  },
  {
    rule: 'contention',
    triggers: [write(LATE_DATA)],
    ready: triggerDataStarts,
    force: ({ memory }) => memory.set(BUS.dh, 0),
  },
  {
    rule: 'data-bus-driven',
    triggers: [read(LATE_DATA)],
    ready: ({ dataNow, triggerTenure, now, next }) =>
      dataNow !== undefined &&
      dataNow === triggerTenure &&
      now.has(TA) &&
      ((now.control | next.control) & ARTRY) === 0 &&
      !next.has(DBB | TA | DRTRY | TEA),
    force: ({ memory }) => memory.set(BUS.dh, 0),
  },
  {
    rule: 'ta-timeout',
    triggers: [read(LATE_DATA)],
    // Nobody has been waiting for longer.
    ready: (context) => triggerDataStarts(context) && context.next.masters('br') === 0,
    *sequence(context) {
      const limitAt = context.cycle + context.limits.ta;
      context.triggerTenure!.plan!.dataFrom = limitAt + CYCLES_PAST_LIMIT;
      yield* throughout(() => context.cycle < limitAt);
      context.markViolation();
    },
  },
  {
    rule: 'ta-missing',
    triggers: [read(LATE_DATA)],
    ready: triggerDataStarts,
    *sequence(context) {
      context.triggerTenure!.plan!.dataFrom = Number.POSITIVE_INFINITY;
      context.due = 'end';
      yield* throughout(() => true);
    },
  },
];
