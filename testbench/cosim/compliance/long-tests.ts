import { LINE_BYTES } from '../../../model/protocol/line.js';
import { figure } from '../../../waves/text/layout.js';
import type { Step } from '../../stimulus/step-schema.js';
import { refusal } from './decoder-tests.js';
import { DISTURB_TEST } from './disturb-test.js';
import { MARCH_TEST } from './march-test.js';
import { MixedTraffic } from './mixed-traffic.js';
import { BURST_READ, BURST_WRITE, NO_DATA, ROW_READ, ROW_WRITE, SHAPES } from './shapes.js';
import { ALONE, type ComplianceTest, type Stimulus } from './stimulus.js';
import { KINDS } from './traffic-tests.js';

/** At scale 1, each is a little past the wrap of a counter. */
const USUAL_TRANSFERS = 2 ** 16 + 1000;
const USUAL_IDLE = 2 ** 16 + 500;
const USUAL_STREAK = 2 ** 8 + 24;
/** A slow design makes fewer transfers, rather than take longer. */
const MOST_CYCLES_A_TRANSFER = 16;
const SWEPT_LINES = 8192;

/** Each size, offset and type straight after each other, in the same double word. */
function* combinations(make: Stimulus): Iterable<Step> {
  const pairs = SHAPES.flatMap((first) => SHAPES.map((second) => [first, second] as const));
  yield* make.fillLines(2);
  for (const [first, second] of make.sample(pairs, make.scaled(pairs.length, 50))) {
    const master = { master: make.random.pick(make.target.masters) };
    const row = make.line(make.random.below(2)) + 8 * make.random.below(4);
    yield* [make.transfer(first, row, master), make.transfer(second, row, master)];
    if (!first.writes && !second.writes) continue;
    const whole = first === BURST_WRITE || second === BURST_WRITE || make.random.chance(0.2);
    yield make.transfer(whole ? BURST_READ : ROW_READ, row, master);
  }
  yield* make.verifyLines(2);
}

/** Long runs of one kind of transfer with nothing between. */
function* streaks(make: Stimulus): Iterable<Step> {
  const { masters, unmapped } = make.target;
  const length = make.scaled(USUAL_STREAK, 20);
  const rowAt = (index: number): number => make.line(index >> 2) + 8 * (index & 3);
  for (const shape of [BURST_WRITE, BURST_READ, ROW_WRITE, ROW_READ]) {
    const rows = shape.size / 8;
    for (let index = 0; index < length; index++) yield make.transfer(shape, rowAt(rows * index));
  }
  const last = { master: masters.at(-1)! };
  for (let index = 0; index < length; index++) yield make.transfer(NO_DATA[1]!, rowAt(5), last);
  for (const line of [0, 1, 2]) yield make.read(make.line(line), LINE_BYTES, { ...last, ...ALONE });
  if (unmapped.length === 0) return;
  for (let index = 0; index < length; index++) {
    const shape = make.random.pick([ROW_READ, ROW_WRITE]);
    yield make.transfer(shape, unmapped[0]!.base, refusal(shape));
  }
  yield* make.verifyLines(2);
}

/** A pause, how many kinds of first transfer to try after it, and the turn to start with if that matters. */
type Pause = readonly [cycles: number, kinds: number, turn?: number];

function pausesOf(make: Stimulus): Pause[] {
  // Even the further modes, with their small share of the effort, get a pause that wraps a 12-bit counter.
  const least = make.work.scale >= 1 / 32 ? 5100 : 300;
  const longest = Math.min(USUAL_IDLE * Math.max(1, make.work.scale / 4), make.scaled(USUAL_IDLE, least));
  const short = make.spread(72, make.scaled(144, 8));
  // A transfer that meets a timer as it runs out, as with refresh. The bus is idle for a few cycles more than the pause.
  const timed = [100, 128, 256, 512, 1024].flatMap((end) => Array.from({ length: 16 }, (_, n) => end + 1 - n));
  const all = KINDS.length * Math.min(2, make.target.masters.length);
  return [
    ...short.map((cycles) => [cycles, 2] as const),
    ...make
      .sample(timed, Math.floor(timed.length * make.work.scale))
      .map((cycles) => [cycles, make.scaled(cycles < 300 ? 2 : 1), 0] as const),
    [300, Math.min(all, make.scaled(2 * all))] as const,
    [1100, Math.min(all, make.scaled(KINDS.length))] as const,
    [5100, Math.min(all, make.scaled(3, 0))] as const,
    // The longest pause is tried only a few times, so it starts with a read and a write.
    [Math.round(longest), Math.min(all, make.scaled(1) + 1), 0] as const,
  ].filter(([cycles]) => cycles <= longest);
}

/** Each kind of transfer as the first after a pause, and as the last before one. */
function* idle(make: Stimulus): Iterable<Step> {
  const { masters, rtl } = make.target;
  const pauses = pausesOf(make);
  make.detail = `pauses of up to ${figure(pauses.at(-1)![0])} cycles`;
  // Memory that needs refresh must keep its contents everywhere.
  const kept = make.target.regions.flatMap(({ base, size }) =>
    make.spread(size / LINE_BYTES, make.scaled(128, 4)).map((index) => base + index * LINE_BYTES),
  );
  for (const line of kept) yield make.write(line, LINE_BYTES);
  yield* make.fillLines(3);
  let turn = 0;
  for (const [count, kinds, first] of pauses) {
    turn = first ?? turn;
    for (let left = kinds; left > 0; left--, turn++) {
      const master = masters.at(-1 - (turn % masters.length))!;
      // In a sweep of lengths, the transfers on both sides must stay the same, or some lengths would be missed.
      yield first === undefined
        ? make.random.pick(KINDS)(make, 1, { master: make.random.pick(masters), ...ALONE })
        : make.write(make.line(1), 4, ALONE);
      yield { op: 'cycles', count };
      // In every third turn the other masters request in the same cycle, for the same kind of transfer.
      const others = rtl.roles.arbiter && turn % 3 === 1 ? masters.filter((other) => other !== master) : [];
      for (const other of others) yield KINDS[turn % KINDS.length]!(make, 2, { master: other });
      const pace = first !== undefined || make.random.chance(0.5) ? ALONE : {};
      // The first of each other kind may be the one that fails, too.
      for (const index of KINDS.keys()) {
        const kind = KINDS[(turn + index) % KINDS.length]!;
        if (index > 0 && count < 300) break;
        yield* [kind(make, 0, { master, ...pace }), make.read(make.line(0), LINE_BYTES, { master })];
      }
      for (const other of others) yield make.read(make.line(2), LINE_BYTES, { master: other, ...ALONE });
      yield make.read(make.line(1), LINE_BYTES, ALONE);
    }
  }
  for (const line of kept) yield make.read(line, LINE_BYTES);
}

/** Mixed traffic, until the transfers since the last reset have wrapped a 16-bit counter. */
function* endurance(make: Stimulus): Iterable<Step> {
  const { bench, work } = make;
  const goal = make.scaled(USUAL_TRANSFERS, 300);
  const own = Math.max(goal - work.transfersBefore, goal / 3);
  const end = bench.cycle + own * MOST_CYCLES_A_TRANSFER;
  const traffic = new MixedTraffic(make);
  while (traffic.transfers + traffic.lines < own && bench.cycle < end) {
    yield* traffic.sequence();
    if (traffic.lines >= SWEPT_LINES) yield* traffic.sweep();
  }
  yield* traffic.sweep();
  make.detail = `${figure(work.transfersBefore + traffic.transfers)} transfers with no reset`;
}

/** One stretch with no reset: a fault here needs a rare meeting of conditions, or a long history. */
export const LONG_TESTS: readonly ComplianceTest[] = [
  { name: 'combinations', continues: true, steps: combinations },
  MARCH_TEST,
  DISTURB_TEST,
  { name: 'streaks', continues: true, steps: streaks },
  { name: 'endurance', continues: true, steps: endurance },
  { name: 'idle', steps: idle },
];
