import { wordParity } from '../../../model/protocol/parity.js';
import { TT } from '../../../model/protocol/transfer-type.js';
import { AACK, ABB, ARTRY, BUS, IDLE_ATTRIBUTES, MASTER_SHIFT, TS, WORD } from '../../../model/signals/bus-signals.js';
import { type Fault, type FaultSequence, forceWhile } from './fault.js';
import type { FaultContext } from './fault-context.js';
import { addressOnly, read } from './triggers.js';

/** The DMA master starts an address-only tenure in the coming cycle, whether it may or not. */
function* forceTenure(context: FaultContext, globalKill = false): FaultSequence {
  const { dma, spareLine } = context;
  context.markViolation();
  context.dmaDrives('ts', true);
  context.dmaRequests(false);
  do {
    context.dmaDrives('abb', true);
    dma.set(BUS.a, spareLine);
    dma.drive(WORD.attributes, -1, IDLE_ATTRIBUTES);
    dma.set(BUS.ap, wordParity(spareLine));
    dma.set(BUS.tt, globalKill ? TT.kill : TT.sync);
    dma.set(BUS.gbl_n, globalKill ? 0 : 1);
    yield;
  } while (!context.now.has(AACK));
}

/** The arbiter grants the bus for `forceTenure`, and the DMA master's ordinary work does not take that grant. */
function* grantForForcedTenure(context: FaultContext): FaultSequence {
  context.grant('bg', context.dmaBit);
  context.dmaMisreads('bg');
  yield;
}

const withoutAbb = forceWhile(ABB, (context) => context.dmaDrives('abb', false));

const quiescent = ({ env }: FaultContext): boolean =>
  env.cores.some(({ powerMode, pins }) => powerMode !== 'full' && pins.core_qreq.asserted);

/** The DMA master's faults in winning and holding the address bus. */
export const DMA_ARBITRATION_FAULTS: readonly Fault[] = [
  {
    rule: 'ts-too-long',
    triggers: [read()],
    ready: ({ now, dmaBit }) => now.owners('ts') === dmaBit,
    force: (context) => context.dmaDrives('ts', true),
  },
  {
    rule: 'ts-during-tenure',
    triggers: [read({ aackDelay: 2 })],
    ready: ({ now, next, dmaBit }) => next.owners('abb') === dmaBit && !now.has(TS) && !next.has(TS),
    force: (context) => context.dmaDrives('ts', true),
  },
  {
    rule: 'ts-too-soon',
    triggers: [read()],
    ready: ({ now, next }) => now.has(AACK) && !next.has(ARTRY),
    sequence: forceTenure,
  },
  {
    rule: 'ts-under-artry',
    triggers: [read({ artry: true })],
    ready: (context) => context.retryEnds,
    sequence: forceTenure,
  },
  {
    rule: 'ts-without-grant',
    triggers: [{ ...read(), byCore: true }],
    ready: (context) => context.addressBusFree && (context.now.masters('bg') & context.dmaBit) === 0,
    sequence: forceTenure,
  },
  {
    rule: 'ts-while-abb',
    triggers: [{ ...read(), byCore: true }],
    // ABB ahead of TS is legal on a grant, so this takes none. Nor may it keep a snooper from its push.
    ready: (context) => context.addressBusFree && (context.now.masters('bg') & context.dmaBit) === 0,
    *sequence(context) {
      context.dmaDrives('abb', true);
      yield;
      yield* forceTenure(context);
    },
  },
  {
    rule: 'ts-in-push-window',
    triggers: [read({ artry: true })],
    ready: (context) => context.retryEnds && context.next.masters('br') === 0,
    *sequence(context) {
      yield* grantForForcedTenure(context);
      yield* forceTenure(context);
    },
  },
  {
    rule: 'br-in-push-window',
    triggers: [read({ artry: true })],
    ready: (context) => context.retryEnds && context.next.masters('br') === 0,
    force: (context) => context.dmaRequests(true),
  },
  {
    rule: 'push-not-write-back',
    triggers: [{ ...addressOnly(), byCore: true }],
    // It retries a core's tenure that has moved no data, as a snooper would.
    ready: ({ tracker: { address, owed }, next, dmaBit }) =>
      address?.acknowledged === true &&
      1 << address.master !== dmaBit &&
      (address.size === 0 || owed.includes(address)) &&
      !next.has(ARTRY),
    *sequence(context) {
      context.dmaDrives('artry', true);
      yield;
      context.dmaRequests(true);
      yield* grantForForcedTenure(context);
      yield* forceTenure(context);
    },
  },
  {
    rule: 'snoop-while-quiescent',
    awaits: 'a core in nap or sleep',
    ready: (context) => context.addressBusFree && quiescent(context),
    *sequence(context) {
      yield* grantForForcedTenure(context);
      if (quiescent(context)) yield* forceTenure(context, true);
    },
  },
  {
    rule: 'ts-without-abb',
    // A master may do without ABB altogether, so it is first seen with it.
    triggers: [addressOnly(), read()],
    ready: (context) => context.triggerStarts,
    sequence: withoutAbb,
  },
  {
    rule: 'abb-dropped',
    triggers: [read()],
    ready: ({ now, dmaBit }) => now.owners('ts') === dmaBit,
    sequence: withoutAbb,
  },
  {
    rule: 'abb-during-tenure',
    triggers: [{ ...read(), byCore: true }],
    ready: ({ now, dmaBit }) => (now.owners('ts') & ~dmaBit) !== 0,
    // Only its own share shows it: the shared wire is low already, and a second driver there would be contention.
    force: ({ dma, dmaBit }) => dma.assert(dmaBit << MASTER_SHIFT.abb, WORD.own),
  },
  {
    rule: 'br-after-grant',
    triggers: [read()],
    ready: ({ next, dmaBit }) => next.owners('ts') === dmaBit,
    force: (context) => context.dmaRequests(true),
  },
];
