import { AACK, ABB, DBB, DRTRY, TA, TS } from '../../../model/signals/bus-signals.js';
import { type Fault, type FaultSequence, throughout } from './fault.js';
import type { FaultContext } from './fault-context.js';
import { burstWrite, read } from './triggers.js';

/** Cycles that a wait lasts beyond its limit, so that masters queued behind it reach their limits before it ends. */
export const CYCLES_PAST_LIMIT = 512;
/** How long a write-back is held for the read that is to pass it. */
const MAX_HOLD_CYCLES = 64;

/** Keeps a grant from everybody, from a wait that begins in the coming cycle until it is well past its limit. */
function* starve(context: FaultContext, stem: 'bg' | 'dbg', limit: number): FaultSequence {
  for (let waited = 0; waited < limit + CYCLES_PAST_LIMIT; waited++) {
    if (waited === limit) context.markViolation();
    context.grant(stem, 0);
    yield;
  }
}

const SLOW_CORE_READ = { ...read({ waitStates: 12 }), byCore: true };

const triggerAlone = (context: FaultContext): boolean =>
  context.triggerStarts && context.dataBusQuiet && context.owed === 0;

export const ARBITER_FAULTS: readonly Fault[] = [
  {
    rule: 'bg-multiple',
    triggers: [read()],
    // Under ABB neither grant qualifies, so the two masters do not go on to fight for the bus.
    ready: ({ next }) => next.has(ABB) && next.masters('bg') !== 0,
    force: (context) => context.grant('bg', context.next.masters('bg') | context.dmaBit | 1),
  },
  {
    rule: 'dbg-multiple',
    triggers: [SLOW_CORE_READ, SLOW_CORE_READ, read(), read()],
    ready: ({ next, tracker, owed, dmaBit }) =>
      !next.has(DBB | DRTRY) &&
      (next.masters('dbg') & owed & ~dmaBit) !== 0 &&
      (owed & dmaBit) !== 0 &&
      tracker.owed.every(({ accepted }) => accepted),
    force(context) {
      context.grant('dbg', context.next.masters('dbg') | context.dmaBit);
      context.dmaMisreads('dbg');
    },
  },
  {
    rule: 'push-not-granted',
    awaits: 'a snoop push',
    ready: ({ tracker, now, next }) =>
      tracker.pushWindow && (now.masters('br') & next.masters('br')) !== 0 && !next.has(TS | ABB),
    force: (context) => context.grant('bg', context.dmaBit),
  },
  {
    rule: 'read-passes-write-back',
    triggers: [burstWrite(), { type: 'rwitm', global: true, byCore: true }],
    // Once the write-back is the oldest, no other master's data can be passed by mistake.
    ready: ({ next, tracker: { owed, address }, dmaBit, spareLine, trigger }) =>
      trigger?.state === 'queued' &&
      (owed[0]
        ? owed[0].address === spareLine && 1 << owed[0].master === dmaBit
        : !address && (next.owners('ts') & dmaBit) !== 0),
    *sequence(context) {
      const { tracker, spareLine, trigger } = context;
      context.grant('dbg', 0);
      yield;
      const writeBack = tracker.owed[0];
      if (writeBack?.address !== spareLine || writeBack.type.data !== 'write') return;
      const inTheWay = (): boolean => tracker.owed.some(({ master, address }) => master === 0 && address !== spareLine);
      const giveUpAt = context.cycle + MAX_HOLD_CYCLES;
      while (!(context.triggerMovesData && context.next.has(TA))) {
        if (trigger !== context.trigger || (context.cycle >= giveUpAt && !context.triggerMovesData)) return;
        const passes = trigger?.state === 'accepted' && !inTheWay() && tracker.owed.includes(context.triggerTenure!);
        context.grant('dbg', passes ? 1 : 0);
        yield;
      }
      context.markViolation();
    },
  },
  {
    rule: 'bg-timeout',
    triggers: [read(), read()],
    ready: (context) =>
      context.addressBusFree && context.now.masters('br') === 0 && context.trigger?.state === 'queued',
    *sequence(context) {
      yield* throughout(
        () => context.next.masters('br') === 0,
        () => context.grant('bg', 0),
      );
      yield* starve(context, 'bg', context.limits.busGrant);
    },
  },
  {
    rule: 'dbg-timeout',
    triggers: [read()],
    ready: (context) => triggerAlone(context) && context.next.masters('br') === 0,
    *sequence(context) {
      yield* throughout(
        () => !context.next.has(AACK),
        () => context.grant('dbg', 0),
      );
      yield* starve(context, 'dbg', context.limits.dataGrant);
    },
  },
  {
    rule: 'dbg-missing',
    triggers: [read()],
    ready: triggerAlone,
    *sequence(context) {
      context.due = 'end';
      yield* starve(context, 'dbg', Number.POSITIVE_INFINITY);
    },
  },
];
