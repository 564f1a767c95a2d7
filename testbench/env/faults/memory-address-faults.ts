import { AACK, ARTRY, BUS, TS } from '../../../model/signals/bus-signals.js';
import type { TrackedTransaction } from '../../agents/bus-tracker.js';
import { CYCLES_PAST_LIMIT } from './arbiter-faults.js';
import { type Fault, throughout } from './fault.js';
import type { FaultContext } from './fault-context.js';
import { addressOnly, read } from './triggers.js';

const aack = ({ memory }: FaultContext): void => memory.assert(AACK);
const artry = ({ memory }: FaultContext): void => memory.assert(ARTRY);

const triggerStarted = ({ tracker, triggerTenure }: FaultContext): boolean =>
  triggerTenure !== undefined && tracker.started === triggerTenure;

/** The tenure whose AACK is in the cycle that closes, if no snooper can retry it. */
function unsnooped({ tracker: { address } }: FaultContext): TrackedTransaction | undefined {
  return address?.acknowledged && !address.global ? address : undefined;
}

/** The memory's faults with AACK and ARTRY. */
export const MEMORY_ADDRESS_FAULTS: readonly Fault[] = [
  { rule: 'aack-with-ts', triggers: [read()], ready: ({ next }) => next.has(TS), force: aack },
  { rule: 'aack-too-long', triggers: [read()], ready: ({ now }) => now.has(AACK), force: aack },
  { rule: 'aack-outside-tenure', ready: (context) => context.addressBusFree, force: aack },
  {
    rule: 'aack-too-early-for-ratio',
    triggers: [read()],
    lacks: ({ env }) => env.cores.every(({ domain }) => domain.ratio >= 2) && 'a clock ratio below 2:1',
    ready: triggerStarted,
    force(context) {
      context.triggerTenure!.plan!.aackAt = context.cycle;
      aack(context);
    },
  },
  {
    rule: 'artry-too-early',
    triggers: [read({ artry: 'early' })],
    ready: ({ tracker: { started } }) => started?.plan?.artry === 'early' && !started.global,
    force: artry,
  },
  {
    rule: 'artry-too-long',
    triggers: [read({ artry: true })],
    // A core that has retried drives ARTRY negated next, which would be contention.
    ready: (context) => context.retryEnds && context.now.owners('artry') === 0,
    force: artry,
  },
  { rule: 'artry-outside-window', ready: (context) => context.addressBusFree, force: artry },
  {
    rule: 'artry-dropped',
    triggers: [read({ artry: 'early' })],
    ready: (context) => unsnooped(context)?.retried === true,
    force: ({ memory }) => memory.negate(ARTRY),
  },
  {
    rule: 'artry-after-data',
    triggers: [read({ aackDelay: 8 })],
    ready(context) {
      const tenure = unsnooped(context);
      return tenure?.type.data === 'read' && tenure.dataDone && !tenure.failed && !context.next.has(ARTRY);
    },
    force: artry,
  },
  {
    rule: 'tea-with-artry',
    triggers: [read({ aackDelay: 8, tea: true })],
    ready: (context) => unsnooped(context)?.failed === true,
    force: artry,
  },
  {
    rule: 'retry-livelock',
    triggers: [addressOnly(({ trigger, limits }) => ({ artry: trigger!.retries < limits.retries }))],
    ready: ({ trigger, limits, next, tracker, triggerTenure }) =>
      trigger?.retries === limits.retries - 1 && tracker.address === triggerTenure && next.has(ARTRY),
    force: artry,
  },
  {
    rule: 'aack-timeout',
    triggers: [addressOnly({ aackDelay: 1 })],
    // Nobody has been waiting for longer.
    ready: (context) => triggerStarted(context) && context.now.masters('br') === 0,
    *sequence(context) {
      const { start, plan } = context.triggerTenure!;
      plan!.aackAt = start + context.limits.aack + CYCLES_PAST_LIMIT;
      yield* throughout(() => context.cycle < start + context.limits.aack);
      context.markViolation();
    },
  },
  {
    rule: 'aack-missing',
    triggers: [addressOnly({ aackDelay: 1 })],
    ready: triggerStarted,
    *sequence(context) {
      context.triggerTenure!.plan!.aackAt = Number.POSITIVE_INFINITY;
      context.due = 'end';
      yield* throughout(() => true);
    },
  },
  {
    rule: 'control-unknown',
    ready: (context) => context.addressBusFree,
    force: ({ memory }) => memory.drive(BUS.aack_n.word, AACK, -1, -1),
  },
];
