import { wordParity } from '../../../model/protocol/parity.js';
import { TT } from '../../../model/protocol/transfer-type.js';
import { AACK, ABB, ARTRY, BUS, IDLE_ATTRIBUTES, MASTER_SHIFT, TS, WORD } from '../../../model/signals/bus-signals.js';
import { addressOnly, read } from './errands.js';
import { type Deed, type Fault, throughout } from './fault.js';
import type { Scene } from './scene.js';

/** The DMA master starts an address-only tenure in the coming cycle, whether it may or not. */
function* barge(scene: Scene, globalKill = false): Deed {
  const { dma, spareLine } = scene;
  scene.breaks();
  scene.dmaDrives('ts', true);
  scene.dmaRequests(false);
  do {
    scene.dmaDrives('abb', true);
    dma.set(BUS.a, spareLine);
    dma.drive(WORD.attributes, -1, IDLE_ATTRIBUTES);
    dma.set(BUS.ap, wordParity(spareLine));
    dma.set(BUS.tt, globalKill ? TT.kill : TT.sync);
    dma.set(BUS.gbl_n, globalKill ? 0 : 1);
    yield;
  } while (!scene.now.has(AACK));
}

/** The arbiter grants the bus for `barge`, and the DMA master's ordinary work does not take that grant. */
function* grantForBarge(scene: Scene): Deed {
  scene.grant('bg', scene.dmaBit);
  scene.dmaMisreads('bg');
  yield;
}

const quiescent = ({ env }: Scene): boolean =>
  env.cores.some(({ powerMode, pins }) => powerMode !== 'full' && pins.core_qreq.asserted);

/** The DMA master's faults in winning and holding the address bus. */
export const DMA_ARBITRATION_FAULTS: readonly Fault[] = [
  {
    rule: 'ts-too-long',
    part: 'dma',
    errands: [read()],
    ready: ({ now, dmaBit }) => now.owners('ts') === dmaBit,
    flip: (scene) => scene.dmaDrives('ts', true),
  },
  {
    rule: 'ts-during-tenure',
    part: 'dma',
    errands: [read({ aackDelay: 2 })],
    ready: ({ now, next, dmaBit }) => next.owners('abb') === dmaBit && !now.has(TS) && !next.has(TS),
    flip: (scene) => scene.dmaDrives('ts', true),
  },
  {
    rule: 'ts-too-soon',
    part: 'dma',
    errands: [read()],
    ready: ({ now, next }) => now.has(AACK) && !next.has(ARTRY),
    play: barge,
  },
  {
    rule: 'ts-under-artry',
    part: 'dma',
    errands: [read({ artry: true })],
    ready: (scene) => scene.retryEnds,
    play: barge,
  },
  {
    rule: 'ts-without-grant',
    part: 'dma',
    errands: [{ ...read(), byCore: true }],
    ready: (scene) => scene.addressBusFree && (scene.now.masters('bg') & scene.dmaBit) === 0,
    play: barge,
  },
  {
    rule: 'ts-while-abb',
    part: 'dma',
    errands: [{ ...read(), byCore: true }],
    // ABB ahead of TS is legal on a grant, so this takes none. Nor may it keep a snooper from its push.
    ready: (scene) => scene.addressBusFree && (scene.now.masters('bg') & scene.dmaBit) === 0,
    *play(scene) {
      scene.dmaDrives('abb', true);
      yield;
      yield* barge(scene);
    },
  },
  {
    rule: 'ts-in-push-window',
    part: 'dma',
    errands: [read({ artry: true })],
    ready: (scene) => scene.retryEnds && scene.next.masters('br') === 0,
    *play(scene) {
      yield* grantForBarge(scene);
      yield* barge(scene);
    },
  },
  {
    rule: 'br-in-push-window',
    part: 'dma',
    errands: [read({ artry: true })],
    ready: (scene) => scene.retryEnds && scene.next.masters('br') === 0,
    flip: (scene) => scene.dmaRequests(true),
  },
  {
    rule: 'push-not-write-back',
    part: 'dma',
    errands: [{ ...addressOnly(), byCore: true }],
    // It retries a core's tenure that has moved no data, as a snooper would.
    ready: ({ traffic: { address, owed }, next, dmaBit }) =>
      address?.acknowledged === true &&
      1 << address.master !== dmaBit &&
      (address.size === 0 || owed.includes(address)) &&
      !next.has(ARTRY),
    *play(scene) {
      scene.dmaDrives('artry', true);
      yield;
      scene.dmaRequests(true);
      yield* grantForBarge(scene);
      yield* barge(scene);
    },
  },
  {
    rule: 'snoop-while-quiescent',
    part: 'dma',
    awaits: 'a core in nap or sleep',
    ready: (scene) => scene.addressBusFree && quiescent(scene),
    *play(scene) {
      yield* grantForBarge(scene);
      if (quiescent(scene)) yield* barge(scene, true);
    },
  },
  {
    rule: 'ts-without-abb',
    part: 'dma',
    // A master may do without ABB altogether, so it is first seen with it.
    errands: [addressOnly(), read()],
    ready: (scene) => scene.errandStarts,
    *play(scene) {
      scene.breaks();
      yield* withoutAbb(scene);
    },
  },
  {
    rule: 'abb-dropped',
    part: 'dma',
    errands: [read()],
    ready: ({ now, dmaBit }) => now.owners('ts') === dmaBit,
    *play(scene) {
      scene.breaks();
      yield* withoutAbb(scene);
    },
  },
  {
    rule: 'abb-during-tenure',
    part: 'dma',
    errands: [{ ...read(), byCore: true }],
    ready: ({ now, dmaBit }) => (now.owners('ts') & ~dmaBit) !== 0,
    // Only its own share shows it: the shared wire is low already, and a second driver there would be contention.
    flip: ({ dma, dmaBit }) => dma.assert(dmaBit << MASTER_SHIFT.abb, WORD.own),
  },
  {
    rule: 'br-after-grant',
    part: 'dma',
    errands: [read()],
    ready: ({ next, dmaBit }) => next.owners('ts') === dmaBit,
    flip: (scene) => scene.dmaRequests(true),
  },
];

function withoutAbb(scene: Scene): Deed {
  return throughout(
    () => scene.next.has(ABB),
    () => scene.dmaDrives('abb', false),
  );
}
