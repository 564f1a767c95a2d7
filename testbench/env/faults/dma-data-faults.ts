import { ARTRY, BUS, DBB, DRTRY, TA, TEA, TS } from '../../../model/signals/bus-signals.js';
import { burstRead, errandDataStarts, errandHasTa, LATE_DATA, read, write } from './errands.js';
import { type Fault, throughout } from './fault.js';
import type { Scene } from './scene.js';

const dbb = (scene: Scene): void => scene.dmaDrives('dbb', true);

/** The DMA master had DBB in the cycle that closes, and is letting go of it. */
const lettingGo = ({ now, next, dmaBit }: Scene): boolean => now.owners('dbb') === dmaBit && !next.has(DBB);

/** The DMA master's faults with DBB and write data. */
export const DMA_DATA_FAULTS: readonly Fault[] = [
  {
    rule: 'dbb-after-artry',
    part: 'dma',
    errands: [read({ artry: true, ...LATE_DATA })],
    ready: (scene) => lettingGo(scene) && scene.dataNow?.retried === true,
    flip: dbb,
  },
  {
    rule: 'dbb-without-tenure',
    part: 'dma',
    ready: (scene) => scene.dataBusQuiet && (scene.owed & scene.dmaBit) === 0 && !scene.next.has(TS),
    flip: dbb,
  },
  {
    rule: 'dbb-without-grant',
    part: 'dma',
    errands: [read()],
    ready: ({ next, owed, dmaBit }) =>
      (next.masters('dbg') & (owed | next.owners('ts')) & dmaBit) !== 0 && !next.has(DBB | DRTRY | ARTRY),
    *play(scene) {
      scene.grant('dbg', 0);
      scene.dmaMisreads('dbg');
      yield;
      if (scene.next.owners('dbb') === scene.dmaBit) scene.breaks();
    },
  },
  {
    rule: 'dbg-not-taken',
    part: 'dma',
    errands: [read(LATE_DATA)],
    ready: errandDataStarts,
    *play(scene) {
      do {
        scene.dmaDrives('dbb', false);
        // Or another master would take the bus, which seems free.
        scene.grant('dbg', 0);
        if (scene.next.has(TA)) scene.breaks();
        yield;
      } while (scene.next.has(DBB) && scene.errandMovesData);
    },
  },
  {
    rule: 'dbb-dropped',
    part: 'dma',
    errands: [burstRead()],
    ready: (scene) => scene.errandMovesData && scene.dataNow === scene.errandTenure && scene.now.has(TA),
    *play(scene) {
      scene.breaks();
      yield* throughout(
        () => scene.next.has(DBB),
        () => {
          scene.dmaDrives('dbb', false);
          // Or another master would take the bus in the middle of the burst.
          scene.grant('dbg', 0);
        },
      );
    },
  },
  {
    rule: 'dbb-during-drtry',
    part: 'dma',
    errands: [read({ drtry: 1, drtryHold: 2 })],
    ready: (scene) => scene.errandMovesData && scene.now.has(DRTRY),
    flip: dbb,
  },
  {
    rule: 'dbb-after-tea',
    part: 'dma',
    errands: [read({ tea: true })],
    ready: (scene) => lettingGo(scene) && scene.now.has(TEA),
    *play(scene) {
      // A master other than the G2 may take one cycle more.
      dbb(scene);
      yield;
      dbb(scene);
      scene.breaks();
    },
  },
  {
    rule: 'dbb-held',
    part: 'dma',
    errands: [read()],
    ready: (scene) => lettingGo(scene) && !scene.now.has(TEA | ARTRY) && !scene.next.has(TEA | ARTRY),
    flip: dbb,
  },
  {
    rule: 'write-data-unknown',
    part: 'dma',
    errands: [write()],
    ready: errandDataStarts,
    *play(scene) {
      const blur = (): void => scene.dma.blur(BUS.dh);
      yield* throughout(() => !errandHasTa(scene), blur);
      blur();
      scene.breaks();
    },
  },
  {
    rule: 'write-data-changed',
    part: 'dma',
    errands: [write(LATE_DATA)],
    ready: errandDataStarts,
    *play(scene) {
      scene.dma.invert(BUS.dh, 0b11);
      yield;
      scene.breaks();
    },
  },
];
