import { AACK, ARTRY, BUS, TS } from '../../../model/signals/bus-signals.js';
import type { TrackedTransaction } from '../../agents/bus-tracker.js';
import { OVERTIME } from './arbiter-faults.js';
import { addressOnly, read } from './errands.js';
import { type Fault, throughout } from './fault.js';
import type { Scene } from './scene.js';

const aack = ({ memory }: Scene): void => memory.assert(AACK);
const artry = ({ memory }: Scene): void => memory.assert(ARTRY);

const errandStarted = ({ traffic, errandTenure }: Scene): boolean =>
  errandTenure !== undefined && traffic.started === errandTenure;

/** The tenure whose AACK is in the cycle that closes, if no snooper has a say in it. */
function unsnooped({ traffic: { address } }: Scene): TrackedTransaction | undefined {
  return address?.acknowledged && !address.global ? address : undefined;
}

/** The memory's faults with AACK and ARTRY. */
export const MEMORY_ADDRESS_FAULTS: readonly Fault[] = [
  { rule: 'aack-with-ts', part: 'memory', errands: [read()], ready: ({ next }) => next.has(TS), flip: aack },
  { rule: 'aack-too-long', part: 'memory', errands: [read()], ready: ({ now }) => now.has(AACK), flip: aack },
  { rule: 'aack-outside-tenure', part: 'memory', ready: (scene) => scene.addressBusFree, flip: aack },
  {
    rule: 'aack-too-early-for-ratio',
    part: 'memory',
    errands: [read()],
    lacks: ({ env }) => env.cores.every(({ domain }) => domain.ratio >= 2) && 'a clock ratio below 2:1',
    ready: errandStarted,
    flip(scene) {
      scene.errandTenure!.plan!.aackAt = scene.cycle;
      aack(scene);
    },
  },
  {
    rule: 'artry-too-early',
    part: 'memory',
    errands: [read({ artry: 'early' })],
    ready: ({ traffic: { started } }) => started?.plan?.artry === 'early' && !started.global,
    flip: artry,
  },
  {
    rule: 'artry-too-long',
    part: 'memory',
    errands: [read({ artry: true })],
    // A core that has retried drives ARTRY negated next, which would be contention.
    ready: (scene) => scene.retryEnds && scene.now.owners('artry') === 0,
    flip: artry,
  },
  { rule: 'artry-outside-window', part: 'memory', ready: (scene) => scene.addressBusFree, flip: artry },
  {
    rule: 'artry-dropped',
    part: 'memory',
    errands: [read({ artry: 'early' })],
    ready: (scene) => unsnooped(scene)?.retried === true,
    flip: ({ memory }) => memory.negate(ARTRY),
  },
  {
    rule: 'artry-after-data',
    part: 'memory',
    errands: [read({ aackDelay: 8 })],
    ready(scene) {
      const tenure = unsnooped(scene);
      return tenure?.type.data === 'read' && tenure.dataDone && !tenure.failed && !scene.next.has(ARTRY);
    },
    flip: artry,
  },
  {
    rule: 'tea-with-artry',
    part: 'memory',
    errands: [read({ aackDelay: 8, tea: true })],
    ready: (scene) => unsnooped(scene)?.failed === true,
    flip: artry,
  },
  {
    rule: 'retry-livelock',
    part: 'memory',
    errands: [addressOnly(({ errand, limits }) => ({ artry: errand!.retries < limits.retries }))],
    ready: ({ errand, limits, next, traffic, errandTenure }) =>
      errand?.retries === limits.retries - 1 && traffic.address === errandTenure && next.has(ARTRY),
    flip: artry,
  },
  {
    rule: 'aack-timeout',
    part: 'memory',
    errands: [addressOnly({ aackDelay: 1 })],
    // Nobody has been waiting for longer.
    ready: (scene) => errandStarted(scene) && scene.now.masters('br') === 0,
    *play(scene) {
      const { start, plan } = scene.errandTenure!;
      plan!.aackAt = start + scene.limits.aack + OVERTIME;
      yield* throughout(() => scene.cycle < start + scene.limits.aack);
      scene.breaks();
    },
  },
  {
    rule: 'aack-missing',
    part: 'memory',
    errands: [addressOnly({ aackDelay: 1 })],
    ready: errandStarted,
    *play(scene) {
      scene.errandTenure!.plan!.aackAt = Number.POSITIVE_INFINITY;
      scene.due = 'end';
      yield* throughout(() => true);
    },
  },
  {
    rule: 'control-unknown',
    part: 'memory',
    ready: (scene) => scene.addressBusFree,
    flip: ({ memory }) => memory.drive(BUS.aack_n.word, AACK, -1, -1),
  },
];
