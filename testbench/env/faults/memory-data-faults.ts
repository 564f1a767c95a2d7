import { LINE_BYTES } from '../../../model/protocol/line.js';
import { AACK, ARTRY, BUS, DBB, DRTRY, TA, TEA } from '../../../model/signals/bus-signals.js';
import { OVERTIME } from './arbiter-faults.js';
import { burstRead, errandDataStarts, errandHasTa, LATE_DATA, read, write } from './errands.js';
import { type Deed, type Fault, throughout } from './fault.js';
import type { Scene } from './scene.js';

const ta = ({ memory }: Scene): void => memory.assert(TA);
const drtry = ({ memory }: Scene): void => memory.assert(DRTRY);
const tea = ({ memory }: Scene): void => memory.assert(TEA);

/** A read beat is final only once DRTRY has passed it by. */
function* untilFinal(scene: Scene): Deed {
  if (scene.mode.drtry) yield;
  scene.breaks();
}

/** Two wrong bits in one byte leave its parity right. */
const corrupt = ({ memory }: Scene): void => memory.invert(BUS.dh, 0b11);

/** The memory's faults with TA, DRTRY, TEA and read data. */
export const MEMORY_DATA_FAULTS: readonly Fault[] = [
  { rule: 'ta-outside-tenure', part: 'memory', ready: (scene) => scene.dataBusQuiet, flip: ta },
  {
    rule: 'ta-after-artry',
    part: 'memory',
    errands: [read({ artry: true, ...LATE_DATA })],
    ready: ({ retryEnds, addressNow, dataNow, traffic }) => retryEnds && addressNow === dataNow && !traffic.data,
    flip: ta,
  },
  {
    rule: 'ta-before-aack',
    part: 'memory',
    errands: [read({ aackDelay: 8 })],
    lacks: ({ settings }) => !settings.grades['ta-before-aack'] && 'a grade for that rule, which is off without one',
    // The reference memory does this whenever it can, so it need only be noticed.
    ready: ({ traffic: { data }, next }) =>
      data !== undefined && !data.acknowledged && next.has(TA) && !next.has(AACK | ARTRY),
    flip: ta,
  },
  {
    rule: 'ta-too-early-for-ratio',
    part: 'memory',
    errands: [{ type: 'rwitm', byCore: true }],
    lacks: ({ env, mode }) =>
      env.cores[0]!.domain.ratio > (mode.drtry ? 1 : 1.5) &&
      `a clock ratio of 1:1${mode.drtry ? '' : ' or 1.5:1'} in core 0`,
    replan(plan, tenure, { traffic }) {
      if (traffic.data === tenure) plan.dataFrom = 0;
    },
    ready: (scene) => errandHasTa(scene) && scene.traffic.started === scene.errandTenure,
    flip: ta,
  },
  { rule: 'drtry-in-no-drtry-mode', part: 'memory', errands: [read()], ready: ({ now }) => now.has(TA), flip: drtry },
  {
    rule: 'drtry-without-ta',
    part: 'memory',
    errands: [read(LATE_DATA)],
    ready: ({ traffic, now, next }) =>
      traffic.data !== undefined && !now.has(TA | DRTRY | TEA) && !next.has(TA | TEA | ARTRY),
    flip: drtry,
  },
  {
    rule: 'drtry-after-write',
    part: 'memory',
    errands: [write()],
    ready: ({ dataNow, now, next }) =>
      dataNow?.type.data === 'write' && now.has(TA) && !now.has(ARTRY) && !next.has(TEA | ARTRY),
    flip: drtry,
  },
  {
    rule: 'drtry-without-replacement',
    part: 'memory',
    errands: [burstRead({ drtry: 1, drtryHold: 2 })],
    ready: (scene) => scene.errandMovesData && scene.now.has(DRTRY),
    *play(scene) {
      scene.breaks();
      yield* throughout(
        () => scene.next.has(DRTRY),
        () => scene.memory.negate(DRTRY),
      );
    },
  },
  {
    rule: 'tea-too-long',
    part: 'memory',
    errands: [read({ tea: true })],
    ready: ({ now, traffic }) => now.has(TEA) && !traffic.data,
    flip: tea,
  },
  { rule: 'tea-outside-tenure', part: 'memory', ready: (scene) => scene.dataBusQuiet, flip: tea },
  {
    rule: 'read-data-unknown',
    part: 'memory',
    // RAM that was never written may be x.
    errands: [write(), read(LATE_DATA)],
    ready: errandHasTa,
    *play(scene) {
      scene.memory.blur(BUS.dh);
      yield* untilFinal(scene);
    },
  },
  {
    rule: 'data-parity',
    part: 'memory',
    errands: [read(LATE_DATA)],
    ready: errandHasTa,
    *play(scene) {
      scene.memory.invert(BUS.dp, 0x80);
      yield* untilFinal(scene);
    },
  },
  {
    rule: 'memory-data',
    part: 'memory',
    errands: [write(), read(LATE_DATA)],
    ready: errandHasTa,
    *play(scene) {
      // Both scoreboards would object to the one wrong value. This fault is for one, and the next for the other.
      scene.env.coherence.backdoorWrite(scene.spareLine, LINE_BYTES, false);
      corrupt(scene);
      yield* untilFinal(scene);
    },
  },
  {
    rule: 'coherent-load',
    part: 'memory',
    errands: [write(), read(LATE_DATA)],
    ready: errandHasTa,
    *play(scene) {
      const forget = (): void => scene.env.observer.forget(scene.spareLine, LINE_BYTES);
      forget();
      corrupt(scene);
      yield* untilFinal(scene);
      yield* throughout(() => scene.dataNow === scene.errandTenure);
      yield;
      forget();
    },
  },
  {
    rule: 'contention',
    part: 'memory',
    errands: [write(LATE_DATA)],
    ready: errandDataStarts,
    flip: ({ memory }) => memory.set(BUS.dh, 0),
  },
  {
    rule: 'data-bus-driven',
    part: 'memory',
    errands: [read(LATE_DATA)],
    ready: ({ dataNow, errandTenure, now, next }) =>
      dataNow !== undefined &&
      dataNow === errandTenure &&
      now.has(TA) &&
      ((now.control | next.control) & ARTRY) === 0 &&
      !next.has(DBB | TA | DRTRY | TEA),
    flip: ({ memory }) => memory.set(BUS.dh, 0),
  },
  {
    rule: 'ta-timeout',
    part: 'memory',
    errands: [read(LATE_DATA)],
    // Nobody has been waiting for longer.
    ready: (scene) => errandDataStarts(scene) && scene.next.masters('br') === 0,
    *play(scene) {
      const limitAt = scene.cycle + scene.limits.ta;
      scene.errandTenure!.plan!.dataFrom = limitAt + OVERTIME;
      yield* throughout(() => scene.cycle < limitAt);
      scene.breaks();
    },
  },
  {
    rule: 'ta-missing',
    part: 'memory',
    errands: [read(LATE_DATA)],
    ready: errandDataStarts,
    *play(scene) {
      scene.errandTenure!.plan!.dataFrom = Number.POSITIVE_INFINITY;
      scene.due = 'end';
      yield* throughout(() => true);
    },
  },
];
