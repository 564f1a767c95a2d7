import { wordParity } from '../../../model/protocol/parity.js';
import { TT } from '../../../model/protocol/transfer-type.js';
import { AACK, ABB, APE, BUS, DPE, TS } from '../../../model/signals/bus-signals.js';
import { addressOnly, burstRead, burstWrite, read } from './errands.js';
import { type Errand, type Fault, throughout } from './fault.js';
import type { Scene } from './scene.js';

const RESERVED_ADDRESS_ONLY = 0b00101;

/** An errand whose address tenure shows something else, from so many cycles after its TS through its AACK. */
function misshown(rule: string, errand: Errand, show: (scene: Scene) => void, after: 0 | 1 = 0): Fault {
  return {
    rule,
    part: 'dma',
    errands: [errand],
    ready: (scene) => scene.errandStarts,
    *play(scene) {
      if (after > 0) yield;
      scene.breaks();
      yield* throughout(
        () => scene.next.has(ABB),
        () => show(scene),
      );
    },
  };
}

const movedBy =
  (offset: number) =>
  ({ dma, spareLine }: Scene): void => {
    dma.set(BUS.a, spareLine + offset);
    dma.set(BUS.ap, wordParity(spareLine + offset));
  };

const asWord = ({ dma }: Scene): void => dma.set(BUS.tsiz, 4);

/** The DMA master's faults in the address, its attributes, and the parity error pins. */
export const DMA_ADDRESS_FAULTS: readonly Fault[] = [
  misshown('address-unknown', addressOnly(), ({ dma }) => dma.blur(BUS.a)),
  misshown('attribute-unknown', read(), ({ dma }) => dma.blur(BUS.gbl_n)),
  misshown('address-parity', read(), ({ dma }) => dma.invert(BUS.ap, 1)),
  misshown('address-changed', read(), ({ dma }) => dma.invert(BUS.a, 0b11000), 1),
  misshown('attribute-changed', read(), ({ dma }) => dma.invert(BUS.wt_n, 1), 1),
  misshown('address-only-size-changed', addressOnly(), asWord, 1),
  misshown('tt-reserved', addressOnly(), ({ dma }) => dma.set(BUS.tt, RESERVED_ADDRESS_ONLY)),
  misshown('burst-size', burstRead(), asWord),
  misshown('transfer-form', read(), ({ dma }) => dma.set(BUS.tt, TT.rwitm)),
  misshown('burst-misaligned', burstRead(), movedBy(4)),
  // The memory refuses it, or it would store the double words in the wrong places.
  misshown('burst-write-start', burstWrite({ tea: true }), movedBy(8)),
  misshown('transfer-crosses-double-word', { type: 'read', offset: 6, size: 2 }, asWord),
  misshown('transfer-too-wide', { type: 'read', offset: 2, size: 2 }, asWord),
  {
    rule: 'address-bus-driven',
    part: 'dma',
    errands: [read()],
    ready: ({ now, dmaBit }) => now.has(AACK) && now.owners('abb') === dmaBit,
    flip: ({ dma, spareLine }) => dma.set(BUS.a, spareLine),
  },
  {
    rule: 'ape-without-error',
    part: 'dma',
    errands: [read()],
    // The cycle two before the coming one then had no TS.
    ready: ({ now }) => now.has(TS),
    flip: ({ dma }) => dma.assert(APE),
  },
  {
    rule: 'dpe-without-error',
    part: 'dma',
    ready: (scene) => scene.dataBusQuiet && !scene.next.has(DPE),
    *play(scene) {
      yield;
      scene.breaks();
      scene.dma.assert(DPE);
    },
  },
  { rule: 'parity-error-with-reduced-pinout', part: 'dma', ready: () => true, flip: ({ dma }) => dma.assert(APE) },
];
