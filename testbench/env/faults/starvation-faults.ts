import { lineNumber } from '../../../model/protocol/line.js';
import { TS } from '../../../model/signals/bus-signals.js';
import { lowestBit } from '../../../model/signals/wires.js';
import { DEFAULT_LIMITS } from '../../check/options.js';
import { addressOnly, read } from './errands.js';
import type { Deed, Errand, Fault } from './fault.js';
import type { Scene } from './scene.js';

/** Enough of core 0's errands to outlast the limit, though half are over before the DMA master waits. */
const byCore = (errand: Errand): Errand[] =>
  new Array<Errand>(2 * DEFAULT_LIMITS.passes).fill({ ...errand, byCore: true });

/** The last cycle before a wait that begins now could draw a timeout as well. */
const deadlineOf = ({ cycle }: Scene, limit: number): number => cycle + limit - 16;

/** From a TS of the DMA master, gives each of its address grants to the cores in turn. */
function* withholdAddress(scene: Scene): Deed {
  const { now, next, dmaBit } = scene;
  const deadline = deadlineOf(scene, scene.limits.busGrant);
  let afterRetry = false;
  let last = 0;
  for (let passes = 0; scene.cycle < deadline; ) {
    afterRetry ||= scene.retryEnds;
    if (next.has(TS)) {
      const waits = (now.masters('br') & ~now.masters('bg') & dmaBit) !== 0;
      if (!afterRetry) passes = waits ? passes + 1 : 0;
      afterRetry = false;
      if (next.owners('ts') !== dmaBit) last = lowestBit(next.owners('ts'));
    }
    if (passes === scene.limits.passes) return scene.breaks();
    const cores = now.masters('br') & ~dmaBit;
    const inTurn = cores & (-2 << last) || cores;
    if (next.masters('bg') === dmaBit) scene.grant('bg', inTurn & -inTurn);
    yield;
  }
}

/** Lets the cores' data go ahead of the DMA master's, for as long as none passes a write to its own line. */
function* withholdData(scene: Scene): Deed {
  const { traffic, dmaBit } = scene;
  const deadline = deadlineOf(scene, scene.limits.dataGrant);
  scene.grant('dbg', 0);
  yield;
  const held = traffic.owed[0];
  for (let passes = 0; held && held === traffic.owed[0] && 1 << held.master === dmaBit && scene.cycle < deadline; ) {
    if (traffic.data && traffic.data !== scene.dataNow && ++passes === scene.limits.passes) return scene.breaks();
    const index = traffic.owed.findIndex(({ master }) => 1 << master !== dmaBit);
    const next = traffic.owed[index];
    const crosses = traffic.owed
      .slice(0, Math.max(index, 0))
      .some(
        ({ address, type }) =>
          lineNumber(address) === lineNumber(next!.address) && (type.data === 'write' || next!.type.data === 'write'),
      );
    if (crosses) return;
    scene.grant('dbg', next ? 1 << next.master : 0);
    yield;
  }
}

/** The arbiter passes the DMA master over, again and again. */
export const STARVATION_FAULTS: readonly Fault[] = [
  {
    rule: 'bg-starved',
    part: 'arbiter',
    errands: [...byCore(addressOnly()), addressOnly(), addressOnly()],
    ready: ({ next, dmaBit, errand }) => next.owners('ts') === dmaBit && errand?.state === 'queued',
    play: withholdAddress,
  },
  {
    rule: 'dbg-starved',
    part: 'arbiter',
    errands: [...byCore(read()), read()],
    ready: ({ next, traffic: { owed, address }, dmaBit }) =>
      owed[0]
        ? 1 << owed[0].master === dmaBit && owed[0].start === (address?.start ?? -1)
        : next.owners('ts') === dmaBit,
    play: withholdData,
  },
];
