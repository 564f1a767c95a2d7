import { SET_STRIDE } from '../../../model/cache/cache-array.js';
import { LINE_BYTES, lineBase } from '../../../model/protocol/line.js';
import type { Step, StepOf } from '../../stimulus/step-schema.js';
import { isInside } from './aliases.js';
import { KILL } from './shapes.js';
import { ALONE, CACHE_ON, type ComplianceTest, type Stimulus, type Transact } from './stimulus.js';
import { needsTwoMasters } from './target.js';

const MASTER_ROUNDS = 60;

export type Kind = (make: Stimulus, line: number, more?: Partial<Transact>) => Step;

/** Transactions that differ in what the data bus has to do. */
export const KINDS: readonly Kind[] = [
  (make, line, more) => make.read(make.line(line) + 12, 4, more),
  (make, line, more) => make.write(make.line(line) + 13, 2, more),
  (make, line, more) => make.read(make.line(line) + 8, LINE_BYTES, more),
  (make, line, more) => make.write(make.line(line), LINE_BYTES, more),
  (make, line, more) => ({ op: 'transact', type: 'flush', address: make.line(line), wait: false, ...more }),
];
const PAIRS = KINDS.flatMap((first) => KINDS.map((second) => [first, second] as const));

function* backToBack(make: Stimulus): Iterable<Step> {
  yield* make.fillLines(3);
  for (const [first, second] of make.sample(PAIRS, make.scaled(200, 5))) {
    for (const third of KINDS) yield* [first(make, 0), second(make, 1), third(make, 2)];
  }
  yield* make.verifyLines(3);
}

function* pipelined(make: Stimulus): Iterable<Step> {
  yield* make.fillLines(1);
  for (const [first, second] of make.sample(PAIRS, make.scaled(200, 5))) {
    for (const count of [0, 4, 5, 6, 7, 8, 10, 12]) {
      yield* [first(make, 0), { op: 'cycles', count }, second(make, 0, ALONE)];
    }
  }
  yield* make.verifyLines(1);
}

function* cacheTraffic(make: Stimulus): Iterable<Step> {
  const lines = Array.from({ length: 7 }, (_, way) => make.line((way * SET_STRIDE) / LINE_BYTES + 1));
  for (const line of lines) yield* make.fill(line);
  yield CACHE_ON;
  for (const [index, line] of [...lines, ...lines].entries()) {
    const access = { address: line + 8 * (index % 4), size: 4, wimg: 'M', wait: false } as const;
    yield* [{ op: 'load', ...access } as const, { op: 'store', value: make.word(), ...access } as const];
  }
  for (const address of lines) yield { op: 'dcbf', address, wimg: 'M' };
  yield { op: 'dcbz', address: lines[0]!, wimg: 'M' };
  yield { op: 'dcbf', address: lines[0]!, wimg: 'M' };
  yield { op: 'sync' };
  for (const line of lines) yield* make.verify(line);
}

function* contention(make: Stimulus): Iterable<Step> {
  const { masters } = make.target;
  yield* make.fillLines(masters.length);
  for (const [first, second] of make.basic(PAIRS)) {
    for (const count of [0, 1, 3]) {
      for (const [line, master] of masters.entries()) {
        yield* [first(make, line, { master }), { op: 'cycles', count }, second(make, line, { master })];
      }
    }
  }
  // Each master alone too: an arbiter may be parked on the wrong one.
  for (const master of [...masters, ...masters]) yield make.read(make.line(0), 8, { master, ...ALONE });
}

function* snoops(make: Stimulus): Iterable<Step> {
  // The DMA master, or without one the last core.
  const other = { master: make.target.masters.at(-1)!, global: true };
  const address = make.line(0);
  yield* make.fillLines(2);
  yield CACHE_ON;
  for (const snoop of KINDS.slice(0, 3)) {
    for (const ahead of make.basic([undefined, ...KINDS])) {
      for (const master of [0, other.master]) {
        yield { op: 'store', address: address + 12, size: 4, value: make.word(), wimg: 'M' };
        yield { op: 'sync' };
        if (ahead) yield ahead(make, 1, { master });
        yield snoop(make, 0, other);
        yield make.read(address + 8, 8, { ...other, ...ALONE });
        yield { op: 'load', address: address + 8, size: 8, wimg: 'M' };
      }
    }
  }
  // A G2 retries an address-only tenure that meets its fill of the same line.
  const flush: Step[] = [{ op: 'dcbf', address, wimg: 'M' }, { op: 'sync' }];
  yield* flush;
  for (let count = 1; count <= 8; count++) {
    yield { op: 'load', address, size: 4, wimg: 'M', wait: false };
    yield { op: 'cycles', count };
    yield make.transfer(KILL, address, { ...other, ...ALONE });
    yield* flush;
    yield* make.fill(address);
  }
}

function* terminations(make: Stimulus): Iterable<Step> {
  const { artry, drtry, tea } = make.target.injects;
  const { masters } = make.target;
  const responses: (Omit<StepOf<'respond'>, 'op'> | false)[] = [
    { aackDelay: 9 },
    { waitStates: 5 },
    artry && { artry: true },
    artry && { artry: 'early', aackDelay: 3, times: 2 },
    drtry && { drtry: 1, drtryBeat: 7 },
    drtry && { drtry: 2, drtryBeat: 7, drtryHold: 3 },
    tea && { tea: true },
    tea && { tea: 'after-ta', teaBeat: 7 },
  ];
  yield* make.fillLines(2);
  for (const response of responses.filter((each) => each !== false)) {
    for (const kind of KINDS.slice(0, 4)) {
      yield { op: 'respond', ...response };
      yield kind(make, 0);
      for (const master of masters.toReversed()) yield kind(make, 1, { master });
      yield make.read(make.line(1), 8, ALONE);
    }
  }
}

/** The core keeps making dirty the lines that the RTL was last seen to use, and so has to retry it and push. */
function* rtlMaster(make: Stimulus): Iterable<Step> {
  const { bench, target } = make;
  let latest: number | undefined;
  const unlisten = bench.on('transaction', ({ master, address, global }) => {
    if (master !== target.rtl.plan.ownMaster?.number || address === undefined || !global) return;
    if (!target.rtl.roles.slave || isInside(target.regions, lineBase(address))) latest = lineBase(address);
  });
  if (target.snoopable) yield CACHE_ON;
  for (let round = 0; round < MASTER_ROUNDS; round++) {
    yield { op: 'cycles', count: 10 + (round % 17) };
    if (latest === undefined || !target.snoopable) continue;
    yield { op: 'store', address: latest + LINE_BYTES - 1, size: 1, value: round, wimg: 'M' };
  }
  unlisten();
}

/** Transfers that overlap and masters that meet: a fault here is in sequencing. */
export const TRAFFIC_TESTS: readonly ComplianceTest[] = [
  { name: 'back-to-back', steps: backToBack },
  { name: 'pipelined', steps: pipelined },
  {
    name: 'cache-traffic',
    needsRam: true,
    notApplicable: ({ cacheable }) => !cacheable && 'the RTL is a master with no ARTRY input',
    steps: cacheTraffic,
  },
  { name: 'contention', notApplicable: needsTwoMasters, steps: contention },
  {
    name: 'snoops',
    needsRam: true,
    notApplicable: (target) => needsTwoMasters(target) || (!target.snoopable && 'it has no ARTRY input'),
    steps: snoops,
  },
  { name: 'terminations', notApplicable: ({ rtl }) => rtl.roles.slave && 'the RTL is the slave', steps: terminations },
  { name: 'rtl-master', notApplicable: ({ rtl }) => !rtl.roles.master && 'the RTL is not a master', steps: rtlMaster },
];
