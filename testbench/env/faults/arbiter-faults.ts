import { AACK, ABB, DBB, DRTRY, TA, TS } from '../../../model/signals/bus-signals.js';
import { burstWrite, read } from './errands.js';
import { type Deed, type Fault, throughout } from './fault.js';
import type { Scene } from './scene.js';

/** A wait goes on so much past its limit, so that those who queue behind it are not overdue only as it ends. */
export const OVERTIME = 512;
/** How long a write-back is held for the read that is to pass it. */
const PATIENCE = 64;

/** Keeps a grant from everybody, from a wait that begins in the coming cycle until it is well past its limit. */
function* starve(scene: Scene, stem: 'bg' | 'dbg', limit: number): Deed {
  for (let waited = 0; waited < limit + OVERTIME; waited++) {
    if (waited === limit) scene.breaks();
    scene.grant(stem, 0);
    yield;
  }
}

const SLOW_CORE_READ = { ...read({ waitStates: 12 }), byCore: true };

const errandAlone = (scene: Scene): boolean => scene.errandStarts && scene.dataBusQuiet && scene.owed === 0;

export const ARBITER_FAULTS: readonly Fault[] = [
  {
    rule: 'bg-multiple',
    part: 'arbiter',
    errands: [read()],
    // Under ABB neither grant qualifies, so the two masters do not go on to fight for the bus.
    ready: ({ next }) => next.has(ABB) && next.masters('bg') !== 0,
    flip: (scene) => scene.grant('bg', scene.next.masters('bg') | scene.dmaBit | 1),
  },
  {
    rule: 'dbg-multiple',
    part: 'arbiter',
    errands: [SLOW_CORE_READ, SLOW_CORE_READ, read(), read()],
    ready: ({ next, traffic, owed, dmaBit }) =>
      !next.has(DBB | DRTRY) &&
      (next.masters('dbg') & owed & ~dmaBit) !== 0 &&
      (owed & dmaBit) !== 0 &&
      traffic.owed.every(({ accepted }) => accepted),
    flip(scene) {
      scene.grant('dbg', scene.next.masters('dbg') | scene.dmaBit);
      scene.dmaMisreads('dbg');
    },
  },
  {
    rule: 'push-not-granted',
    part: 'arbiter',
    awaits: 'a snoop push',
    ready: ({ traffic, now, next }) =>
      traffic.pushWindow && (now.masters('br') & next.masters('br')) !== 0 && !next.has(TS | ABB),
    flip: (scene) => scene.grant('bg', scene.dmaBit),
  },
  {
    rule: 'read-passes-write-back',
    part: 'arbiter',
    errands: [burstWrite(), { type: 'rwitm', global: true, byCore: true }],
    // Once the write-back is the oldest, no other master's data can be passed by mistake.
    ready: ({ next, traffic: { owed, address }, dmaBit, spareLine, errand }) =>
      errand?.state === 'queued' &&
      (owed[0]
        ? owed[0].address === spareLine && 1 << owed[0].master === dmaBit
        : !address && (next.owners('ts') & dmaBit) !== 0),
    *play(scene) {
      const { traffic, spareLine, errand } = scene;
      scene.grant('dbg', 0);
      yield;
      const writeBack = traffic.owed[0];
      if (writeBack?.address !== spareLine || writeBack.type.data !== 'write') return;
      const inTheWay = (): boolean => traffic.owed.some(({ master, address }) => master === 0 && address !== spareLine);
      const giveUpAt = scene.cycle + PATIENCE;
      while (!(scene.errandMovesData && scene.next.has(TA))) {
        if (errand !== scene.errand || (scene.cycle >= giveUpAt && !scene.errandMovesData)) return;
        const passes = errand?.state === 'accepted' && !inTheWay() && traffic.owed.includes(scene.errandTenure!);
        scene.grant('dbg', passes ? 1 : 0);
        yield;
      }
      scene.breaks();
    },
  },
  {
    rule: 'bg-timeout',
    part: 'arbiter',
    errands: [read(), read()],
    ready: (scene) => scene.addressBusFree && scene.now.masters('br') === 0 && scene.errand?.state === 'queued',
    *play(scene) {
      yield* throughout(
        () => scene.next.masters('br') === 0,
        () => scene.grant('bg', 0),
      );
      yield* starve(scene, 'bg', scene.limits.busGrant);
    },
  },
  {
    rule: 'dbg-timeout',
    part: 'arbiter',
    errands: [read()],
    ready: (scene) => errandAlone(scene) && scene.next.masters('br') === 0,
    *play(scene) {
      yield* throughout(
        () => !scene.next.has(AACK),
        () => scene.grant('dbg', 0),
      );
      yield* starve(scene, 'dbg', scene.limits.dataGrant);
    },
  },
  {
    rule: 'dbg-missing',
    part: 'arbiter',
    errands: [read()],
    ready: errandAlone,
    *play(scene) {
      scene.due = 'end';
      yield* starve(scene, 'dbg', Number.POSITIVE_INFINITY);
    },
  },
];
