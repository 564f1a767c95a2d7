import { ABB, ARTRY } from '../../../model/signals/bus-signals.js';
import { isOneMaster } from '../monitor/masters.js';
import type { RuleDefinition } from './rule.js';
import type { BusView, TransactionView } from './view.js';

/** Its master took the grant earlier, and has held ABB since. */
function claimedEarly({ owners }: TransactionView, { arbitration }: BusView): boolean {
  return (arbitration.earlyOwners & owners) !== 0;
}

/** Requests, grants and the start of an address tenure. */
export const ARBITRATION_RULES: readonly RuleDefinition[] = [
  {
    id: 'bg-multiple',
    side: 'arbiter',
    section: '9.3.1',
    basis: 'family',
    summary: 'At most one master has BG in any cycle.',
    needs: ['bg'],
    on: {
      grant: (_, { edge: { now, before }, masters }) =>
        now.bg !== 0 &&
        !isOneMaster(now.bg) &&
        (before.bg === 0 || isOneMaster(before.bg)) &&
        `BG is asserted to ${masters.name(now.bg, 'and')} at once; only one master may hold it.`,
    },
  },
  {
    id: 'ts-too-long',
    side: 'master',
    section: '9.3.2',
    basis: 'family',
    summary: 'TS lasts one cycle.',
    needs: ['ts_n'],
    on: {
      strayTs: (txn, { edge, masters }) =>
        txn.start === edge.cycle - 1 &&
        (edge.now.ts & ~txn.owners) === 0 &&
        `TS is still asserted in the second cycle of ${txn.describe(masters)}; it must last one cycle.`,
    },
  },
  {
    id: 'ts-during-tenure',
    side: 'master',
    section: '9.3.1',
    basis: 'family',
    summary: 'No new TS comes between a TS and its AACK, nor in the cycle of that AACK.',
    needs: ['ts_n', 'aack_n'],
    on: {
      strayTs: (txn, { masters }) =>
        `TS is asserted while ${txn.describe(masters)} has the address bus; the next TS is due two cycles after its AACK at the earliest.`,
    },
  },
  {
    id: 'ts-too-soon',
    side: 'master',
    section: '9.3.1',
    basis: 'family',
    summary: 'No TS comes in the cycle after AACK, which is the first in which a grant counts.',
    needs: ['ts_n', 'aack_n'],
    on: {
      start: (txn, { address, masters }) =>
        address.closing !== undefined &&
        !address.closing.addressSpoiled &&
        `The TS of ${txn.describe(masters)} directly follows the AACK of transaction ${address.closing.id}; one idle cycle is due between them.`,
    },
  },
  {
    id: 'ts-under-artry',
    side: 'master',
    section: '9.3.1',
    basis: 'g2',
    summary: 'A qualified ARTRY blocks the address grant, so no TS comes two cycles after a retried AACK.',
    needs: ['ts_n', 'aack_n', 'artry_n'],
    on: {
      start: (txn, { address, edge, masters }) =>
        edge.had(ARTRY) &&
        address.previous?.aackAt === edge.cycle - 2 &&
        `${txn.describe(masters)} took its grant while ARTRY retried transaction ${address.previous.id}; BG does not count in that cycle.`,
    },
  },
  {
    id: 'ts-while-abb',
    side: 'master',
    section: '9.3.1',
    basis: 'g2',
    summary:
      'ABB is negated in the cycle before TS, unless a master other than the G2 raised ABB early, on a grant of its own.',
    needs: ['ts_n', 'abb_n'],
    on: {
      start: (txn, bus) =>
        bus.edge.had(ABB) &&
        !claimedEarly(txn, bus) &&
        !bus.address.previous?.addressSpoiled &&
        `${txn.describe(bus.masters)} began although ABB was asserted in the cycle before; BG counts only while ABB is negated.`,
    },
  },
  {
    id: 'ts-without-grant',
    side: 'master',
    section: '9.3.1',
    basis: 'g2',
    summary: 'A master asserts TS only after a cycle in which it had BG, or after raising ABB early on such a grant.',
    needs: ['ts_n', 'bg'],
    on: {
      start(txn, bus) {
        const { edge, masters, arbitration } = bus;
        const ungranted = txn.owners & masters.shows.bg & ~edge.before.bg;
        const guilty = edge.now.ts === 0 ? ungranted === txn.owners : ungranted !== 0;
        if (!guilty || edge.first || claimedEarly(txn, bus) || arbitration.badGrantAt === edge.cycle - 1) return false;
        return `${txn.describe(masters)} began with no BG for ${masters.name(ungranted)} in the cycle before; TS needs a qualified grant.`;
      },
    },
  },
  {
    id: 'ts-without-abb',
    side: 'master',
    section: '9.3.2',
    basis: 'family',
    summary:
      'ABB is asserted with TS. A master other than the G2 may do without ABB, but then in all its tenures and throughout them.',
    needs: ['ts_n', 'abb_n'],
    on: {
      start(txn, { hold, masters }) {
        const { owners } = txn;
        if (!isOneMaster(owners)) return false;
        if (hold.showsAbb(owners)) return false;
        return (
          (hold.usesAbb & owners) !== 0 &&
          `${txn.describe(masters)} began without ABB, which is due from TS through AACK.`
        );
      },
      abbMoved: (txn, { hold, masters }) =>
        (hold.lacksAbb & txn.owners) !== 0 &&
        (hold.usesAbb & txn.owners) === 0 &&
        `ABB is asserted only after the TS of ${txn.describe(masters)}; it is due from TS through AACK.`,
    },
  },
  {
    id: 'abb-dropped',
    side: 'master',
    section: '9.3.2',
    basis: 'family',
    summary: 'ABB stays asserted through the cycle of AACK.',
    needs: ['abb_n', 'aack_n'],
    on: {
      abbMoved: (txn, { hold, masters }) =>
        (hold.lacksAbb & txn.owners) === 0 &&
        `ABB is negated before ${txn.describe(masters)} has ended; it is due through the cycle of AACK.`,
    },
  },
  {
    id: 'br-after-grant',
    side: 'master',
    section: '9.3.1',
    basis: 'family',
    summary: 'A master negates BR in the cycle after the grant that it takes, which is the cycle of its TS.',
    needs: ['ts_n', 'br'],
    on: {
      start: (txn, { edge, masters }) =>
        (edge.now.br & txn.owners) !== 0 &&
        isOneMaster(txn.owners) &&
        !edge.had(ABB) &&
        !edge.first &&
        `BR is still asserted at the TS of ${txn.describe(masters)}; it must be negated for a cycle after an accepted grant.`,
    },
  },
  {
    id: 'g2-abb-without-ts',
    side: 'master',
    section: '8.3.1.3.2',
    basis: 'family',
    summary: "The G2's own ABB is first asserted in the cycle of its TS.",
    needs: ['g2', 'abb', 'abb_n'],
    on: {
      bareAbb: (drivers, { masters }) =>
        (drivers & masters.g2) !== 0 &&
        `${masters.name(drivers & masters.g2)} asserts ABB without TS; the G2 asserts both together.`,
    },
  },
  {
    id: 'abb-during-tenure',
    side: 'master',
    section: '9.3.1',
    basis: 'family',
    summary: "No master begins to assert its own ABB from another master's TS through that tenure's AACK.",
    needs: ['abb', 'ts_n', 'aack_n'],
    on: {
      bareAbb: (drivers, { masters, address: { owner } }) =>
        owner !== undefined &&
        !owner.addressSpoiled &&
        `${masters.name(drivers, 'and')} asserts ABB while ${owner.describe(masters)} has the address bus; no grant counts until after its AACK.`,
    },
  },
  {
    id: 'g2-abb-held',
    side: 'master',
    section: '8.3.1.3.2',
    basis: 'family',
    summary: 'The G2 negates ABB in the cycle after AACK.',
    needs: ['g2', 'abb_n', 'aack_n'],
    on: {
      windowEnd: (txn, { edge, masters, address, hold }) =>
        edge.has(ABB) &&
        masters.allG2(txn.owners) &&
        hold.showsAbb(txn.owners) &&
        address.current === undefined &&
        `ABB is still asserted in the cycle after the AACK of ${txn.describe(masters)}; the G2 negates it then.`,
    },
  },
  {
    id: 'g2-pipeline-depth',
    side: 'master',
    section: '9.2',
    basis: 'g2',
    summary:
      'The G2 starts no transaction with data while two of its own still await their last TA, or have it in that cycle.',
    needs: ['g2', 'ts_n', 'tt', 'ta_n'],
    on: {
      start(txn, { outstanding, masters, data, recovery }) {
        if (txn.depth < 3 || !txn.dataOpen || !isOneMaster(txn.owners & masters.g2)) return false;
        if (!isOneMaster(txn.owners) || recovery.unseen.afterFault & txn.owners || recovery.dataResyncing) return false;
        if (data.running && !data.transfer.certain) return false;
        const older = outstanding.open.filter(
          (other) => other !== txn && other.owners === txn.owners && !other.guessed && data.awaitsTa(other),
        );
        return (
          older.length >= 2 &&
          `${txn.describe(masters)} began while transactions ${older[0]!.id} and ${older[1]!.id} await data; the G2 has at most two outstanding.`
        );
      },
    },
  },
];
