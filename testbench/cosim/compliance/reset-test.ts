import { LINE_BYTES } from '../../../model/protocol/line.js';
import { counted } from '../../../waves/text/layout.js';
import type { Step } from '../../stimulus/step-schema.js';
import { ALONE, CACHE_ON, type ComplianceTest, type Stimulus } from './stimulus.js';
import { KINDS } from './traffic-tests.js';

/** At scale 1. Each is costly, since a design may count on the full length of a hard reset. */
const USUAL_RESETS = 480;
const CYCLES_A_RESET = 350;
/** Burst reads in which to wait for the design's own DRTRY. */
const DRTRY_READS = 16;
/** Traffic is followed for no longer than this; a hang is for the checker to report. */
const MOST_CYCLES = 2000;
const MAY_BE_CUT = { error: 'maybe' } as const;

/** Traffic for a reset to cut. */
interface Traffic {
  /** Steps that end first. */
  readonly prepare?: () => Iterable<Step>;
  /** Steps that do not wait. They are too few to fill a master's queue, so the cycles count from their start. */
  start(): Iterable<Step>;
}

/** How traffic runs when no reset cuts it. */
interface Timing {
  cycles: number;
  /** The first cycle with DRTRY. */
  drtryAt: number | undefined;
}

function* measure({ bench, target }: Stimulus, traffic: Traffic): Generator<Step, Timing> {
  yield* traffic.prepare?.() ?? [];
  yield* traffic.start();
  const masters = [...bench.cores, ...(target.rtl.plan.dma ? [bench.dma] : [])];
  const seen: Timing = { cycles: 0, drtryAt: undefined };
  for (; seen.cycles < MOST_CYCLES && !masters.every(({ idle }) => idle); seen.cycles++) {
    if (bench.bus.drtry_n.asserted) seen.drtryAt ??= seen.cycles;
    yield { op: 'cycles', count: 1 };
  }
  return seen;
}

/**
 * A reset, and traffic that shows what it left behind. The masters and the first transfer change from turn to turn.
 * The reads do not, so that a slave which counts them is in the same state each time.
 */
function* resetAndCheck(make: Stimulus, turn: number): Iterable<Step> {
  const { masters } = make.target;
  const [first, second] = [0, 1].map((n) => ({ master: masters[(turn + n) % masters.length]!, ...ALONE }));
  const line = make.line(0);
  yield* make.reset();
  if (turn % 5 === 4) yield { op: 'transact', type: 'flush', address: line, ...first };
  if (turn % 3 === 2) yield make.write(make.line(1) + 16, 8, first);
  else yield make.write(make.line(1), LINE_BYTES, first);
  yield make.write(line, LINE_BYTES, second);
  yield make.write(line + 13, 2, { ...first, wait: false });
  yield make.read(line + 8, LINE_BYTES, { ...first, wait: false });
  yield make.read(make.line(1) + 16, 8, first);
}

function trafficToCut(make: Stimulus): Traffic[] {
  const { masters, unmapped, snoopable, injects, rtl } = make.target;
  const other = { ...MAY_BE_CUT, master: masters.at(-1)! };
  const [read, write, burstRead, burstWrite] = [KINDS[0]!, KINDS[1]!, KINDS[2]!, KINDS[3]!];
  const gap = unmapped[0]?.base;
  const of = (start: Traffic['start']): Traffic => ({ start });
  const dirty = (): Step[] => [CACHE_ON, { op: 'store', address: make.line(0), size: 4, value: 1, wimg: 'M' }];
  const kinds = [
    ...KINDS.flatMap((kind) =>
      [MAY_BE_CUT, ...(masters.length > 1 ? [other] : [])].map((by) => of(() => [kind(make, 0, by)])),
    ),
    of(() => [
      burstRead(make, 0, MAY_BE_CUT),
      burstWrite(make, 1, other),
      write(make, 0, MAY_BE_CUT),
      read(make, 1, other),
    ]),
    of(() => [
      burstWrite(make, 0, other),
      burstRead(make, 1, MAY_BE_CUT),
      read(make, 0, other),
      write(make, 1, MAY_BE_CUT),
    ]),
    gap !== undefined && of(() => [make.read(gap, 4, MAY_BE_CUT), write(make, 0, MAY_BE_CUT)]),
    gap !== undefined && of(() => [make.write(gap, LINE_BYTES, other)]),
    snoopable && rtl.plan.dma && { prepare: dirty, start: () => [read(make, 0, { ...other, global: true })] },
    injects.artry && of(() => [{ op: 'respond', artry: true }, burstWrite(make, 0, MAY_BE_CUT)]),
    injects.drtry && of(() => [{ op: 'respond', drtry: 1, drtryHold: 2 }, burstRead(make, 0, MAY_BE_CUT)]),
    injects.tea && of(() => [{ op: 'respond', tea: true }, burstRead(make, 0, MAY_BE_CUT)]),
  ];
  return kinds.filter((traffic) => traffic !== false);
}

/** A slave uses DRTRY when it likes, so this looks for the read after a reset in which it does. */
function* retriedRead(make: Stimulus, size: number): Generator<Step, Traffic[]> {
  const read = (more: object): Step => make.read(make.line(0), size, more);
  yield* resetAndCheck(make, 0);
  for (let before = 0; before < (DRTRY_READS * LINE_BYTES) / size; before++) {
    const start = (): Step[] => [read(MAY_BE_CUT)];
    const { drtryAt } = yield* measure(make, { start });
    if (drtryAt !== undefined) return [{ prepare: () => Array.from({ length: before }, () => read(ALONE)), start }];
  }
  return [];
}

function* resets(make: Stimulus): Iterable<Step> {
  const { roles } = make.target.rtl;
  const kinds = trafficToCut(make);
  if (roles.slave && roles.drives('drtry') && make.bench.mode.drtry) {
    for (const size of [8, LINE_BYTES]) kinds.push(...(yield* retriedRead(make, size)));
  }
  const cuts: (readonly [Traffic, number])[] = [];
  // A design that is slow to start gets fewer resets in about the same time.
  const share = CYCLES_A_RESET / (CYCLES_A_RESET + make.work.startUpCycles);
  const most = make.scaled(USUAL_RESETS * share, share < 0.5 ? 4 : 8);
  for (const traffic of make.sample(kinds, Math.ceil(most / 4))) {
    yield* resetAndCheck(make, 0);
    const { cycles } = yield* measure(make, traffic);
    for (let count = 0; count <= cycles; count++) cuts.push([traffic, count]);
  }
  const chosen = make.sample(cuts, most);
  const whole = chosen.length === cuts.length && kinds.length <= Math.ceil(most / 4);
  make.detail = `${counted(chosen.length, 'reset')}, in ${whole ? 'every cycle' : 'a sample of the cycles'} of each kind of tenure`;
  yield* resetAndCheck(make, 0);
  for (const [turn, [traffic, count]] of chosen.entries()) {
    yield* traffic.prepare?.() ?? [];
    yield* traffic.start();
    yield { op: 'cycles', count };
    yield* resetAndCheck(make, turn);
  }
}

export const RESET_TEST: ComplianceTest = {
  name: 'reset',
  notApplicable: ({ rtl }) => !rtl.hasReset && 'it has no reset input',
  steps: resets,
};
