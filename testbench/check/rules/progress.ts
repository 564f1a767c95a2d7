import { ABB } from '../../../model/signals/bus-signals.js';
import { NEVER } from '../monitor/edge.js';
import type { Wait } from '../monitor/events.js';
import { DEFAULT_LIMITS } from '../options.js';
import type { Side } from '../results.js';
import { blameRetrier } from './retry.js';
import type { Finding, RuleDefinition } from './rule.js';
import type { BusView } from './view.js';

/** The arbiter is not to blame for a wait if a master leaves its grant unused, or keeps the bus with no tenure. */
function blameWaiter(text: string, { pin, txn, since }: Wait, bus: BusView): Finding {
  const { waits, masters, edge, address } = bus;
  const master = (cause: string): Finding => ({ text: `${text} ${cause}`, side: 'master' });
  if (pin === 'DBG' && txn?.declined) return master('It had DBG and did not take it.');
  if (pin !== 'BG') return text;
  const halfway = Math.floor((since + edge.cycle) / 2);
  const holder = waits.unusedGrant(halfway);
  if (holder !== 0) return master(`Meanwhile ${masters.name(holder)} has BG, and neither asserts TS nor negates BR.`);
  const bareAbb = edge.has(ABB) && !address.current && (address.previous?.aackAt ?? NEVER) < halfway;
  return bareAbb ? master('Meanwhile ABB stays asserted with no address tenure.') : text;
}

function timeout(
  id: string,
  pin: Wait['pin'],
  side: Side,
  section: string,
  summary: string,
  needs: RuleDefinition['needs'],
): RuleDefinition {
  const overdue = (wait: Wait, bus: BusView): Finding | false =>
    wait.pin === pin && blameWaiter(`${bus.waits.describe(wait)}; the limit is ${wait.limit}.`, wait, bus);
  // The manual sets no bound on any wait, so a long one is only suspect.
  return { id, side, section, basis: 'assumed', summary, needs, on: { overdue } };
}

function missing(
  id: string,
  pin: Wait['pin'],
  side: Side,
  section: string,
  promise: string,
  needs: RuleDefinition['needs'],
): RuleDefinition {
  const unfinished = (wait: Wait, bus: BusView): Finding | false =>
    wait.pin === pin && blameWaiter(`At the end, ${bus.waits.describe(wait)}; ${promise}.`, wait, bus);
  const summary = `By the end of a run, ${promise}. A trace may end in that wait, unless it has passed its limit.`;
  return { id, side, section, basis: 'family', summary, needs, on: { unfinished } };
}

/** Waits that last too long, and work that is never finished. */
export const PROGRESS_RULES: readonly RuleDefinition[] = [
  timeout(
    'bg-timeout',
    'BG',
    'arbiter',
    '9.3.1',
    `A master that keeps BR asserted has BG within the limit busGrant (${DEFAULT_LIMITS.busGrant} cycles).`,
    ['br', 'bg'],
  ),
  timeout(
    'aack-timeout',
    'AACK',
    'slave',
    '9.3.3',
    `AACK follows TS within the limit aack (${DEFAULT_LIMITS.aack} cycles).`,
    ['ts_n', 'aack_n'],
  ),
  timeout(
    'dbg-timeout',
    'DBG',
    'arbiter',
    '9.4.1',
    `A data tenure begins within the limit dataGrant (${DEFAULT_LIMITS.dataGrant} cycles) of its AACK, not counting time spent behind older ones.`,
    ['tt', 'ta_n'],
  ),
  timeout(
    'ta-timeout',
    'TA',
    'slave',
    '9.4.4',
    `A running data tenure has a good beat, or ends, within the limit ta (${DEFAULT_LIMITS.ta} cycles).`,
    ['ta_n'],
  ),
  {
    id: 'retry-livelock',
    side: 'snooper',
    section: '9.3.3',
    basis: 'assumed',
    summary: `One transaction is retried fewer times in a row than the limit retries (${DEFAULT_LIMITS.retries}).`,
    needs: ['a', 'artry_n'],
    on: {
      artry: (txn, bus) =>
        txn.retries + 1 === bus.limits.retries &&
        blameRetrier(
          `${txn.describe(bus.masters)} has been retried ${bus.limits.retries} times in a row, which is the limit; it may never get through.`,
          bus,
        ),
    },
  },
  {
    id: 'bg-starved',
    side: 'arbiter',
    section: '9.3.1',
    basis: 'assumed',
    summary: `While a master keeps BR asserted, others start fewer address tenures than the limit passes (${DEFAULT_LIMITS.passes}). One that follows a retry does not count.`,
    needs: ['br', 'bg', 'ts_n'],
    on: {
      addressStarved: (master, { masters, fairness, limits }) =>
        `${masters.name(master)} has kept BR asserted since cycle ${fairness.since(master)} or before, and has been passed over for ${limits.passes} address tenures of other masters, which is the limit; it may be starved.`,
    },
  },
  {
    id: 'dbg-starved',
    side: 'arbiter',
    section: '9.4.1',
    basis: 'assumed',
    summary: `Fewer younger data tenures of other masters than the limit passes (${DEFAULT_LIMITS.passes}) go ahead of one that is owed.`,
    needs: ['dbg', 'tt', 'ta_n'],
    on: {
      dataStarved: (txn, { masters }) =>
        `${txn.describe(masters)} has been passed over for ${txn.passes} younger data tenures of other masters, which is the limit; it may be starved.`,
    },
  },
  missing('aack-missing', 'AACK', 'slave', '9.3.3', 'every TS has had its AACK', ['ts_n', 'aack_n']),
  missing('dbg-missing', 'DBG', 'arbiter', '9.4.1', 'every data tenure that is owed has begun', ['tt', 'ta_n']),
  missing('ta-missing', 'TA', 'slave', '9.4.4', 'every data tenure that began has ended, by TA, TEA or ARTRY', [
    'ta_n',
  ]),
  {
    id: 'no-traffic',
    side: 'system',
    section: '9.2',
    basis: 'family',
    summary: 'A trace has at least one TS outside reset: a bus that never moves proves nothing.',
    needs: [],
    scope: 'trace',
    on: {
      end: (_, { outstanding, recovery }) =>
        outstanding.total === 0 &&
        `No transaction began, so nothing was checked; ${recovery.phase === 'reset' ? 'the trace ends in reset: check the polarity of the reset pin' : 'check the clock, the scope and the polarity of TS'}.`,
    },
  },
];
