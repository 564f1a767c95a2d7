import { lineNumber } from '../../../model/protocol/line.js';
import { TS } from '../../../model/signals/bus-signals.js';
import { lowestBit } from '../../../model/signals/wires.js';
import { DEFAULT_LIMITS } from '../../check/options.js';
import type { Fault, FaultSequence, Trigger } from './fault.js';
import type { FaultContext } from './fault-context.js';
import { addressOnly, read } from './triggers.js';

/** Enough of core 0's triggers to outlast the limit, though half are over before the DMA master waits. */
const byCore = (trigger: Trigger): Trigger[] =>
  new Array<Trigger>(2 * DEFAULT_LIMITS.passes).fill({ ...trigger, byCore: true });

/** The last cycle before a wait that begins now could draw a timeout as well. */
const deadlineOf = ({ cycle }: FaultContext, limit: number): number => cycle + limit - 16;

/** From a TS of the DMA master, gives each of its address grants to the cores in turn. */
function* withholdAddress(context: FaultContext): FaultSequence {
  const { now, next, dmaBit } = context;
  const deadline = deadlineOf(context, context.limits.busGrant);
  let afterRetry = false;
  let last = 0;
  for (let passes = 0; context.cycle < deadline; ) {
    afterRetry ||= context.retryEnds;
    if (next.has(TS)) {
      const waits = (now.masters('br') & ~now.masters('bg') & dmaBit) !== 0;
      if (!afterRetry) passes = waits ? passes + 1 : 0;
      afterRetry = false;
      if (next.owners('ts') !== dmaBit) last = lowestBit(next.owners('ts'));
    }
    if (passes === context.limits.passes) return context.markViolation();
    const cores = now.masters('br') & ~dmaBit;
    const inTurn = cores & (-2 << last) || cores;
    if (next.masters('bg') === dmaBit) context.grant('bg', inTurn & -inTurn);
    yield;
  }
}

/** Lets the cores' data go ahead of the DMA master's, for as long as none passes a write to its own line. */
function* withholdData(context: FaultContext): FaultSequence {
  const { tracker, dmaBit } = context;
  const deadline = deadlineOf(context, context.limits.dataGrant);
  context.grant('dbg', 0);
  yield;
  const held = tracker.owed[0];
  for (let passes = 0; held && held === tracker.owed[0] && 1 << held.master === dmaBit && context.cycle < deadline; ) {
    if (tracker.data && tracker.data !== context.dataNow && ++passes === context.limits.passes)
      return context.markViolation();
    const index = tracker.owed.findIndex(({ master }) => 1 << master !== dmaBit);
    const next = tracker.owed[index];
    const crosses = tracker.owed
      .slice(0, Math.max(index, 0))
      .some(
        ({ address, type }) =>
          lineNumber(address) === lineNumber(next!.address) && (type.data === 'write' || next!.type.data === 'write'),
      );
    if (crosses) return;
    context.grant('dbg', next ? 1 << next.master : 0);
    yield;
  }
}

/** The arbiter passes the DMA master over, again and again. */
export const STARVATION_FAULTS: readonly Fault[] = [
  {
    rule: 'bg-starved',
    triggers: [...byCore(addressOnly()), addressOnly(), addressOnly()],
    ready: ({ next, dmaBit, trigger }) => next.owners('ts') === dmaBit && trigger?.state === 'queued',
    sequence: withholdAddress,
  },
  {
    rule: 'dbg-starved',
    triggers: [...byCore(read()), read()],
    ready: ({ next, tracker: { owed, address }, dmaBit }) =>
      owed[0]
        ? 1 << owed[0].master === dmaBit && owed[0].start === (address?.start ?? -1)
        : next.owners('ts') === dmaBit,
    sequence: withholdData,
  },
];
