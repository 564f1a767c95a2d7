import { TC } from '../../../model/protocol/transfer-type.js';
import { ARTRY, BUS, TS } from '../../../model/signals/bus-signals.js';
import { isOneMaster } from '../monitor/cast.js';
import { NEVER } from '../monitor/edge.js';
import type { Monitor } from '../monitor/monitor.js';
import { MARK, type Tenure } from '../monitor/tenure.js';
import type { Finding, Rule } from './rule.js';
import { cycles } from './wording.js';

/** Memory may retry too: it has, if every master's own ARTRY can be seen and none is asserted. */
export function blameRetrier(text: string, { cast, edge }: Monitor): Finding {
  const byMemory = (cast.all & ~cast.shows.artry) === 0 && (edge.now.artry | edge.before.artry) === 0;
  return byMemory ? { text, side: 'slave' } : text;
}

/** A data fill of the snooped line by another G2, which has its address and not yet all its data. */
function unfinishedFill(snoop: Tenure, { ledger, cast, data }: Monitor): Tenure | undefined {
  return ledger.open.find(
    (fill) =>
      fill.id < snoop.id &&
      fill.isBurst &&
      fill.isRead &&
      fill.sharesLineWith(snoop) &&
      cast.allG2(fill.owners) &&
      (fill.owners & snoop.owners) === 0 &&
      fill.value(BUS.tc) === TC.data &&
      data.awaitsTa(fill),
  );
}

/** ARTRY, and the push window that follows it. */
export const RETRY_RULES: readonly Rule[] = [
  {
    id: 'artry-too-early',
    severity: 'error',
    side: 'snooper',
    section: '9.3.3',
    basis: 'family',
    summary: 'ARTRY does not come in the cycle of TS or the one after it.',
    needs: ['ts_n', 'artry_n'],
    on: {
      artry: (tenure, bus) =>
        tenure.artryAt < tenure.start + 2 &&
        blameRetrier(
          `ARTRY directly follows the TS of ${tenure.describe(bus.cast)}; its window opens two cycles after TS.`,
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
    severity: 'error',
    side: 'snooper',
    section: '9.3.3',
    basis: 'family',
    summary: 'ARTRY is negated in the second cycle after AACK.',
    needs: ['aack_n', 'artry_n'],
    on: {
      strayArtry(_, bus) {
        const what = bus.address.previous?.describe(bus.cast) ?? 'a retried tenure';
        const text = `ARTRY is still asserted two cycles after the AACK of ${what}; it must end with the cycle after AACK.`;
        return bus.edge.had(ARTRY) && blameRetrier(text, bus);
      },
    },
  },
  {
    id: 'artry-outside-window',
    severity: 'error',
    side: 'snooper',
    section: '9.3.3',
    basis: 'family',
    summary: 'ARTRY begins only inside an address tenure or in the cycle after its AACK.',
    needs: ['ts_n', 'aack_n', 'artry_n'],
    on: {
      strayArtry(_, bus) {
        const { previous } = bus.address;
        const since = previous
          ? `${cycles(bus.edge.cycle - previous.aackAt)} after the AACK of ${previous.describe(bus.cast)}`
          : 'with no address tenure';
        const text = `ARTRY is asserted ${since}; its window closes with the cycle after AACK.`;
        return !bus.edge.had(ARTRY) && !bus.edge.has(TS) && blameRetrier(text, bus);
      },
    },
  },
  {
    id: 'artry-dropped',
    severity: 'error',
    side: 'snooper',
    section: '9.3.3',
    basis: 'family',
    summary: 'Once asserted, ARTRY stays asserted through the cycle after AACK.',
    needs: ['aack_n', 'artry_n'],
    on: {
      artryDropped: (tenure, bus) =>
        blameRetrier(
          `ARTRY, asserted in cycle ${tenure.artryAt} for ${tenure.describe(bus.cast)}, is negated again; it is due through the cycle after AACK.`,
          bus,
        ),
    },
  },
  {
    id: 'artry-after-data',
    severity: 'error',
    side: 'slave',
    section: '9.3.3',
    basis: 'family',
    summary:
      "ARTRY begins no later than the cycle after its transaction's first TA, or the cycle of that TA in no-DRTRY mode; on a 32-bit bus the second TA counts, if there are several beats.",
    needs: ['artry_n', 'ta_n', 'tt'],
    on: {
      artry: (tenure, { cast, data }) =>
        tenure.artryAt > tenure.retryDeadline &&
        (data.running !== tenure || data.transfer.certain) &&
        tenure.teaAt === NEVER &&
        !tenure.guessed &&
        !tenure.beatsSpoiled &&
        `ARTRY comes ${cycles(tenure.artryAt - tenure.firstTaAt)} after the first TA of ${tenure.describe(cast)}, whose data could be cancelled only until cycle ${tenure.retryDeadline}; TA must wait for the snoopers.`,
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
      artry: (tenure, { cast }) =>
        tenure.teaAt !== NEVER &&
        !tenure.guessed &&
        `ARTRY retries ${tenure.describe(cast)}, which TEA ended in cycle ${tenure.teaAt}; the master will not run it again.`,
    },
  },
  {
    id: 'g2-artry-unsnooped',
    severity: 'error',
    side: 'snooper',
    section: '9.4.5',
    basis: 'g2',
    summary: "The G2 asserts its own ARTRY only in another master's tenure that has GBL.",
    needs: ['g2', 'artry', 'gbl_n'],
    on: {
      snooperArtry(masters, { address, cast }) {
        const tenure = address.closing ?? address.current;
        const own = tenure !== undefined && isOneMaster(tenure.owners) ? tenure.owners : 0;
        const guilty = masters & cast.g2 & (tenure?.asserts(BUS.gbl_n) ? own : -1);
        if (!tenure || guilty === 0) return false;
        return `${cast.name(guilty, 'and')} retries ${tenure.describe(cast)}, which is ${guilty & own ? 'its own' : 'not global'}; the G2 does not snoop it.`;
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
        if (bus.ledger.open.length < 2 || snoop.retried || snoop.type.snoop === 'none' || !snoop.asserts(BUS.gbl_n))
          return false;
        const fill = unfinishedFill(snoop, bus);
        if (!fill) return false;
        return `${snoop.describe(bus.cast)} is not retried while ${fill.describe(bus.cast)} is still filling that line; ARTRY is due until it has.`;
      },
    },
  },
  {
    id: 'br-in-push-window',
    severity: 'error',
    side: 'master',
    section: '9.3.3',
    basis: 'family',
    summary:
      'In the second cycle after a retried AACK, only a master that asserted ARTRY asserts BR; the retried master never does.',
    needs: ['br', 'aack_n', 'artry_n'],
    on: {
      pushWindow(tenure, { edge, arbitration, cast }) {
        const guilty = edge.now.br & ~arbitration.snoopers;
        return (
          guilty !== 0 &&
          `${cast.name(guilty, 'and')} asserts BR in the push window after ${tenure.describe(cast)}; only the snooper that retried it may.`
        );
      },
    },
  },
  {
    id: 'ts-in-push-window',
    severity: 'error',
    side: 'master',
    section: '9.3.3',
    basis: 'family',
    summary:
      'Only a master that asserted ARTRY takes BG in the second cycle after a retried AACK, to assert TS in the third.',
    needs: ['ts_n', 'aack_n', 'artry_n'],
    on: {
      start: (tenure, { arbitration, cast }) =>
        arbitration.grantedInWindow &&
        (tenure.owners & arbitration.snoopers) === 0 &&
        `${tenure.describe(cast)} took its grant in the push window; all but the snooper must ignore BG in that cycle.`,
    },
  },
  {
    id: 'push-not-granted',
    severity: 'error',
    side: 'arbiter',
    section: '9.3.3',
    basis: 'family',
    summary:
      'From the cycle after the push window, no other master has a qualified BG until the snooper that asked in the window has begun its push or withdrawn BR.',
    needs: ['br', 'bg', 'aack_n', 'artry_n'],
    on: {
      pushWait(pushers, { edge, cast, arbitration }) {
        const others = edge.now.bg & ~pushers;
        if (others === 0) return false;
        return `BG goes to ${cast.name(others, 'and')} while ${cast.name(pushers)} waits to push after ${arbitration.retried?.describe(cast)}; the snooper is due the next grant.`;
      },
    },
  },
  {
    id: 'push-not-write-back',
    severity: 'error',
    side: 'master',
    section: '9.3.3',
    basis: 'family',
    summary: 'A tenure won by a request or a grant in the push window is a write-with-kill burst.',
    needs: ['tt', 'tbst_n', 'aack_n', 'artry_n'],
    on: {
      start: (tenure, { cast }) =>
        (tenure.marks & MARK.push) !== 0 &&
        tenure.retries === 0 &&
        !tenure.isWriteBack &&
        tenure.knows(BUS.tt) &&
        `${tenure.describe(cast)} won the bus in the push window, which is only for a push: a write-with-kill burst.`,
    },
  },
];
