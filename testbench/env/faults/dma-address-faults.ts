import { wordParity } from '../../../model/protocol/parity.js';
import { TT } from '../../../model/protocol/transfer-type.js';
import { AACK, ABB, APE, BUS, DPE, TS } from '../../../model/signals/bus-signals.js';
import { type Fault, forceWhile, type Trigger } from './fault.js';
import type { FaultContext } from './fault-context.js';
import { addressOnly, burstRead, burstWrite, read } from './triggers.js';

const RESERVED_ADDRESS_ONLY = 0b00101;

/** A trigger whose address tenure shows something else, from so many cycles after its TS through its AACK. */
function badAddressTenure(
  rule: string,
  trigger: Trigger,
  show: (context: FaultContext) => void,
  after: 0 | 1 = 0,
): Fault {
  return {
    rule,
    triggers: [trigger],
    ready: (context) => context.triggerStarts,
    *sequence(context) {
      if (after > 0) yield;
      yield* forceWhile(ABB, show)(context);
    },
  };
}

const movedBy =
  (offset: number) =>
  ({ dma, spareLine }: FaultContext): void => {
    dma.set(BUS.a, spareLine + offset);
    dma.set(BUS.ap, wordParity(spareLine + offset));
  };

const asWord = ({ dma }: FaultContext): void => dma.set(BUS.tsiz, 4);

/** The DMA master's faults in the address, its attributes, and the parity error pins. */
export const DMA_ADDRESS_FAULTS: readonly Fault[] = [
  badAddressTenure('address-unknown', addressOnly(), ({ dma }) => dma.makeUnknown(BUS.a)),
  badAddressTenure('attribute-unknown', read(), ({ dma }) => dma.makeUnknown(BUS.gbl_n)),
  badAddressTenure('address-parity', read(), ({ dma }) => dma.invert(BUS.ap, 1)),
  badAddressTenure('address-changed', read(), ({ dma }) => dma.invert(BUS.a, 0b11000), 1),
  badAddressTenure('attribute-changed', read(), ({ dma }) => dma.invert(BUS.wt_n, 1), 1),
  badAddressTenure('address-only-size-changed', addressOnly(), asWord, 1),
  badAddressTenure('tt-reserved', addressOnly(), ({ dma }) => dma.set(BUS.tt, RESERVED_ADDRESS_ONLY)),
  badAddressTenure('burst-size', burstRead(), asWord),
  badAddressTenure('transfer-form', read(), ({ dma }) => dma.set(BUS.tt, TT.rwitm)),
  badAddressTenure('burst-misaligned', burstRead(), movedBy(4)),
  // The memory refuses it, or it would store the double words in the wrong places.
  badAddressTenure('burst-write-start', burstWrite({ tea: true }), movedBy(8)),
  badAddressTenure('transfer-crosses-double-word', { type: 'read', offset: 6, size: 2 }, asWord),
  badAddressTenure('transfer-too-wide', { type: 'read', offset: 2, size: 2 }, asWord),
  {
    rule: 'address-bus-driven',
    triggers: [read()],
    ready: ({ now, dmaBit }) => now.has(AACK) && now.owners('abb') === dmaBit,
    force: ({ dma, spareLine }) => dma.set(BUS.a, spareLine),
  },
  {
    rule: 'ape-without-error',
    triggers: [read()],
    // The cycle two before the coming one then had no TS.
    ready: ({ now }) => now.has(TS),
    force: ({ dma }) => dma.assert(APE),
  },
  {
    rule: 'dpe-without-error',
    ready: (context) => context.dataBusQuiet && !context.next.has(DPE),
    *sequence(context) {
      yield;
      context.markViolation();
      context.dma.assert(DPE);
    },
  },
  { rule: 'parity-error-with-reduced-pinout', ready: () => true, force: ({ dma }) => dma.assert(APE) },
];
