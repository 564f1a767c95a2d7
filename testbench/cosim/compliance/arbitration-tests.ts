import { LINE_BYTES } from '../../../model/protocol/line.js';
import type { Step } from '../../stimulus/step-schema.js';
import { ALONE, type ComplianceTest, type Stimulus } from './stimulus.js';
import { type Master, needsTwoMasters, type Target } from './target.js';
import { KINDS } from './traffic-tests.js';

/** Tenures in a row from the masters that compete with one that waits. */
const STREAMED = 150;
/** Cycles by which one master's request is ahead of the others'. */
const LEADS = [0, 1, 2];
const SHORT_PAUSES = 24;
/** Cycles of BR: from a pulse that ends before any grant, to a request that leaves its grant unused. */
const REQUEST_LENGTHS = [1, 1, 2, 3, 4, 6, 10];

/** One master asks once while another never stops asking. An arbiter with fixed priorities leaves it waiting. */
function* fairness(make: Stimulus): Iterable<Step> {
  const { bench, target } = make;
  // Fixed priorities are legal, so the wait must end well short of the limit that makes it an error.
  const longestWait = (bench.settings.limits.busGrant ?? bench.settings.timeout) / 2;
  yield* make.fillLines(2);
  for (const [index, waiter] of target.masters.entries()) {
    const others = target.masters.toSpliced(index, 1);
    for (const kind of make.sample(KINDS, make.scaled(20))) {
      const end = bench.cycle + longestWait;
      for (let count = 0; count < STREAMED && bench.cycle < end; count++) {
        yield kind(make, 0, { master: others[count % others.length]! });
        if (count === 4) yield make.read(make.line(1), 4, { master: waiter });
      }
      yield make.read(make.line(0), 8, { master: waiter, ...ALONE });
    }
  }
}

/** Every master requests, `first` ahead of the others by `lead` cycles, and then reads its own line back. */
function* requestTogether(make: Stimulus, first: Master, lead: number): Iterable<Step> {
  const order = [first, ...make.target.masters.filter((master) => master !== first)];
  for (const [line, master] of order.entries()) {
    yield make.random.pick(KINDS)(make, line, { master });
    if (line === 0 && lead > 0) yield { op: 'cycles', count: lead };
  }
  for (const [line, master] of order.entries()) yield make.read(make.line(line), LINE_BYTES, { master, ...ALONE });
}

/** Requests in the same cycle or nearly, after reset and after pauses in which an arbiter may park or power down. */
function* simultaneousRequests(make: Stimulus): Iterable<Step> {
  const { masters, resettable } = make.target;
  const orders = LEADS.flatMap((lead) => (lead ? masters : [0]).map((first) => [first, lead] as const));
  for (const [first, lead] of resettable ? make.sample(orders, make.scaled(20)) : []) {
    yield* make.reset();
    yield* requestTogether(make, first, lead);
  }
  yield* make.fillLines(masters.length);
  const pauses = [...Array(SHORT_PAUSES).keys(), 40, 70, 140, 300];
  const cases = pauses.flatMap((count) => orders.map((order) => [count, order] as const));
  const long = make.sample(orders, Math.floor(8 * make.work.scale)).map((order) => [1100, order] as const);
  for (const [count, [first, lead]] of [...make.sample(cases, make.scaled(cases.length, 6)), ...long]) {
    // The last master to use the bus is the one that it may be parked on.
    yield make.read(make.line(0), 4, { master: make.random.pick(masters), ...ALONE });
    yield { op: 'cycles', count };
    yield* requestTogether(make, first, lead);
  }
}

/** Asserts the BR of an idle master for `length` cycles, from `delay` cycles on. It starts no tenure. */
function* requestAndWithdraw({ bench }: Stimulus, master: number, delay: number, length: number): Iterable<Step> {
  // Not `bench.drive`, whose use would take the blame for a violation off the design.
  const { br_n } = bench.env.testPort.drive.master(master);
  try {
    // After ARTRY, only a snooper with a push may request (9.3.3).
    for (let cycle = 0; cycle < delay + length && !bench.bus.artry_n.asserted; cycle++) {
      if (cycle === delay) br_n.assert();
      yield { op: 'cycles', count: 1 };
    }
  } finally {
    br_n.release();
  }
}

/** BR may be withdrawn, and a qualified BG may go unused (9.3.1): on an idle bus, and beside another master's tenure. */
function* withdrawnRequests(make: Stimulus): Iterable<Step> {
  const { random, target } = make;
  const { masters } = target;
  const transfer = (master: Master, pace = {}): Step =>
    random.pick(KINDS)(make, masters.indexOf(master), { master, ...pace });
  yield* make.fillLines(masters.length);
  for (let turn = 0; turn < make.scaled(200, 8); turn++) {
    const withdrawing = turn % masters.length;
    const others = masters.toSpliced(withdrawing, 1);
    const busy = others.length > 0 && random.chance(0.6) ? [random.pick(others)] : [];
    yield transfer(random.pick(masters), ALONE);
    for (const master of busy) yield transfer(master);
    yield* requestAndWithdraw(make, withdrawing, random.below(busy.length > 0 ? 8 : 3), random.pick(REQUEST_LENGTHS));
    yield { op: 'cycles', count: random.pick([0, 0, 1, 2, 3, 8]) };
    yield transfer(random.pick(masters), ALONE);
    for (const master of busy) yield make.read(make.line(0), 4, { master, ...ALONE });
  }
  yield* make.verifyLines(masters.length);
}

function needsArbiter({ rtl }: Target): string | false {
  return !rtl.roles.arbiter && 'the RTL is not the arbiter';
}

function needsArbiterOfTwo(target: Target): string | false {
  return needsArbiter(target) || needsTwoMasters(target);
}

/** How the design shares out the address bus. */
export const ARBITRATION_TESTS: readonly ComplianceTest[] = [
  { name: 'fairness', notApplicable: needsArbiterOfTwo, steps: fairness },
  { name: 'simultaneous-requests', notApplicable: needsArbiterOfTwo, steps: simultaneousRequests },
  { name: 'withdrawn-requests', notApplicable: needsArbiter, steps: withdrawnRequests },
];
