import { TC } from '../../../model/protocol/transfer-type.js';
import { ARTRY, BUS, TS } from '../../../model/signals/bus-signals.js';
import { NEVER } from '../monitor/edge.js';
import { isOneMaster } from '../monitor/masters.js';
import { MARK } from '../monitor/tracked-transaction.js';
import type { Finding, RuleDefinition } from './rule.js';
import type { BusView, TransactionView } from './view.js';
import { cycles } from './wording.js';

/** Memory may retry too: it has, if every master's own ARTRY can be seen and none is asserted. */
export function blameRetrier(text: string, { masters, edge }: BusView): Finding {
  const byMemory = (masters.all & ~masters.shows.artry) === 0 && (edge.now.artry | edge.before.artry) === 0;
  return byMemory ? { text, side: 'slave' } : text;
}

/** A data fill of the snooped line by another G2, which has its address and not yet all its data. */
function unfinishedFill(snoop: TransactionView, { outstanding, masters, data }: BusView): TransactionView | undefined {
  return outstanding.open.find(
    (fill) =>
      fill.id < snoop.id &&
      fill.isBurst &&
      fill.isRead &&
      fill.sharesLineWith(snoop) &&
      masters.allG2(fill.owners) &&
      (fill.owners & snoop.owners) === 0 &&
      fill.value(BUS.tc) === TC.data &&
      data.awaitsTa(fill),
  );
}

/** ARTRY, and the push window that follows it. */
export const RETRY_RULES: readonly RuleDefinition[] = [
  {
    id: 'artry-too-early',
    side: 'snooper',
    section: '9.3.3',
    basis: 'family',
    summary: 'ARTRY does not come in the cycle of TS or the one after it.',
    needs: ['ts_n', 'artry_n'],
    on: {
      artry: (txn, bus) =>
        txn.artryAt < txn.start + 2 &&
        blameRetrier(
          `ARTRY directly follows the TS of ${txn.describe(bus.masters)}; its window opens two cycles after TS.`,
          bus,
        ),
      strayArtry(_, bus) {
        const text = 'ARTRY is asserted together with TS; its window opens two cycles later.';
        return bus.edge.has(TS) && !bus.edge.had(ARTRY) && blameRetrier(text, bus);
      },
    },
  },
  {
    id: 'artry-too-long',
    side: 'snooper',
    section: '9.3.3',
    basis: 'family',
    summary: 'ARTRY is negated in the second cycle after AACK.',
    needs: ['aack_n', 'artry_n'],
    on: {
      strayArtry(_, bus) {
        const what = bus.address.previous?.describe(bus.masters) ?? 'a retried tenure';
        const text = `ARTRY is still asserted two cycles after the AACK of ${what}; it must end with the cycle after AACK.`;
        return bus.edge.had(ARTRY) && blameRetrier(text, bus);
      },
    },
  },
  {
    id: 'artry-outside-window',
    side: 'snooper',
    section: '9.3.3',
    basis: 'family',
    summary: 'ARTRY begins only inside an address tenure or in the cycle after its AACK.',
    needs: ['ts_n', 'aack_n', 'artry_n'],
    on: {
      strayArtry(_, bus) {
        const { previous } = bus.address;
        const since = previous
          ? `${cycles(bus.edge.cycle - previous.aackAt)} after the AACK of ${previous.describe(bus.masters)}`
          : 'with no address tenure';
        const text = `ARTRY is asserted ${since}; its window closes with the cycle after AACK.`;
        return !bus.edge.had(ARTRY) && !bus.edge.has(TS) && blameRetrier(text, bus);
      },
    },
  },
  {
    id: 'artry-dropped',
    side: 'snooper',
    section: '9.3.3',
    basis: 'family',
    summary: 'Once asserted, ARTRY stays asserted through the cycle after AACK.',
    needs: ['aack_n', 'artry_n'],
    on: {
      artryDropped: (txn, bus) =>
        blameRetrier(
          `ARTRY, asserted in cycle ${txn.artryAt} for ${txn.describe(bus.masters)}, is negated again; it is due through the cycle after AACK.`,
          bus,
        ),
    },
  },
  {
    id: 'artry-after-data',
    side: 'slave',
    section: '9.3.3',
    basis: 'family',
    summary:
      "ARTRY begins no later than the cycle after its transaction's first TA, or the cycle of that TA in no-DRTRY mode; on a 32-bit bus the second TA counts, if there are several beats.",
    needs: ['artry_n', 'ta_n', 'tt'],
    on: {
      artry: (txn, { masters, data }) =>
        txn.artryAt > txn.retryDeadline &&
        (data.running !== txn || data.transfer.certain) &&
        txn.teaAt === NEVER &&
        !txn.guessed &&
        !txn.beatsSpoiled &&
        `ARTRY comes ${cycles(txn.artryAt - txn.firstTaAt)} after the first TA of ${txn.describe(masters)}, whose data could be cancelled only until cycle ${txn.retryDeadline}; TA must wait for the snoopers.`,
    },
  },
  {
    id: 'tea-with-artry',
    severity: 'warning',
    side: 'slave',
    section: '9.4.4.3',
    basis: 'family',
    summary:
      'A transaction that has had TEA, earlier or in the same cycle, is not also retried: TEA wins, and the retry is lost.',
    needs: ['artry_n', 'tea_n'],
    on: {
      artry: (txn, { masters }) =>
        txn.teaAt !== NEVER &&
        !txn.guessed &&
        `ARTRY retries ${txn.describe(masters)}, which TEA ended in cycle ${txn.teaAt}; the master will not run it again.`,
    },
  },
  {
    id: 'g2-artry-unsnooped',
    side: 'snooper',
    section: '9.4.5',
    basis: 'g2',
    summary: "The G2 asserts its own ARTRY only in another master's tenure that has GBL.",
    needs: ['g2', 'artry', 'gbl_n'],
    on: {
      snooperArtry(drivers, { address, masters }) {
        const txn = address.closing ?? address.current;
        const own = txn !== undefined && isOneMaster(txn.owners) ? txn.owners : 0;
        const guilty = drivers & masters.g2 & (txn?.asserts(BUS.gbl_n) ? own : -1);
        if (!txn || guilty === 0) return false;
        return `${masters.name(guilty, 'and')} retries ${txn.describe(masters)}, which is ${guilty & own ? 'its own' : 'not global'}; the G2 does not snoop it.`;
      },
    },
  },
  {
    id: 'g2-fill-not-defended',
    severity: 'warning',
    side: 'snooper',
    section: '4.7.8',
    basis: 'family',
    summary:
      "In a trace, another master's global read, write or kill of a line is retried while a G2's data burst read (TC 00) of that line still awaits a TA.",
    needs: ['g2', 'a', 'tt', 'gbl_n', 'tc', 'artry_n'],
    // A live bench can issue bursts that bypass the caches, and judges coherency itself.
    scope: 'trace',
    on: {
      windowEnd(snoop, bus) {
        if (
          bus.outstanding.open.length < 2 ||
          snoop.retried ||
          snoop.type.snoop === 'none' ||
          !snoop.asserts(BUS.gbl_n)
        )
          return false;
        const fill = unfinishedFill(snoop, bus);
        if (!fill) return false;
        return `${snoop.describe(bus.masters)} is not retried while ${fill.describe(bus.masters)} is still filling that line; ARTRY is due until it has.`;
      },
    },
  },
  {
    id: 'br-in-push-window',
    side: 'master',
    section: '9.3.3',
    basis: 'family',
    summary:
      'In the second cycle after a retried AACK, only a master that asserted ARTRY asserts BR; the retried master never does.',
    needs: ['br', 'aack_n', 'artry_n'],
    on: {
      pushWindow(txn, { edge, arbitration, masters }) {
        const guilty = edge.now.br & ~arbitration.snoopers;
        return (
          guilty !== 0 &&
          `${masters.name(guilty, 'and')} asserts BR in the push window after ${txn.describe(masters)}; only the snooper that retried it may.`
        );
      },
    },
  },
  {
    id: 'ts-in-push-window',
    side: 'master',
    section: '9.3.3',
    basis: 'family',
    summary:
      'Only a master that asserted ARTRY takes BG in the second cycle after a retried AACK, to assert TS in the third.',
    needs: ['ts_n', 'aack_n', 'artry_n'],
    on: {
      start: (txn, { arbitration, masters }) =>
        arbitration.grantedInWindow &&
        (txn.owners & arbitration.snoopers) === 0 &&
        `${txn.describe(masters)} took its grant in the push window; all but the snooper must ignore BG in that cycle.`,
    },
  },
  {
    id: 'push-not-granted',
    side: 'arbiter',
    section: '9.3.3',
    basis: 'family',
    summary:
      'From the cycle after the push window, no other master has a qualified BG until the snooper that asked in the window has begun its push or withdrawn BR.',
    needs: ['br', 'bg', 'aack_n', 'artry_n'],
    on: {
      pushWait(pushers, { edge, masters, arbitration }) {
        const others = edge.now.bg & ~pushers;
        if (others === 0) return false;
        return `BG goes to ${masters.name(others, 'and')} while ${masters.name(pushers)} waits to push after ${arbitration.retried?.describe(masters)}; the snooper is due the next grant.`;
      },
    },
  },
  {
    id: 'push-not-write-back',
    side: 'master',
    section: '9.3.3',
    basis: 'family',
    summary: 'A tenure won by a request or a grant in the push window is a write-with-kill burst.',
    needs: ['tt', 'tbst_n', 'aack_n', 'artry_n'],
    on: {
      start: (txn, { masters }) =>
        (txn.marks & MARK.push) !== 0 &&
        txn.retries === 0 &&
        !txn.isWriteBack &&
        txn.knows(BUS.tt) &&
        `${txn.describe(masters)} won the bus in the push window, which is only for a push: a write-with-kill burst.`,
    },
  },
];
