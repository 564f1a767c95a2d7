import { DBB, DRTRY, TEA } from '../../../model/signals/bus-signals.js';
import { NEVER } from '../monitor/edge.js';
import { type RuleDefinition, withDrtry } from './rule.js';
import type { BusView, SubjectView, TransactionView } from './view.js';

/** The retried transaction that a data tenure which serves no other must be meant for. */
function retriedTarget(
  { txn, drivers }: SubjectView<'dataStart'>,
  { data, edge }: BusView,
): TransactionView | undefined {
  const { aborted } = data;
  if (txn || !aborted || !(aborted.owners & drivers) || aborted.dataAt !== NEVER) return undefined;
  return aborted.addressOpen || edge.cycle <= aborted.aackAt + 2 ? aborted : undefined;
}

function whyNoGrant({ txn }: SubjectView<'dataStart'>, { edge, setup }: BusView): string {
  if (txn?.start === edge.cycle) return 'DBG counts only from the cycle of TS';
  if (edge.had(DBB) || edge.before.dbb !== 0) return 'DBB was asserted in the cycle before';
  if (setup.mode.drtry && edge.had(DRTRY)) return 'DRTRY was asserted in the cycle before';
  return 'it had no DBG in the cycle before';
}

function wasAborted({ artryAt, teaAt }: TransactionView, { edge }: BusView): boolean {
  return artryAt !== NEVER && artryAt < edge.cycle && teaAt === NEVER;
}

/** The reference arbiter and memory take every qualified grant for the start of a data tenure. */
function facesReferenceMemory({ owners }: TransactionView, { setup: { design }, masters }: BusView): boolean {
  return design !== undefined && !design.sides.includes('slave') && owners === masters.design;
}

function letGoBy(txn: TransactionView, { masters }: BusView): string {
  return `${masters.name(txn.owners)} let a qualified DBG go by in cycle ${txn.declinedAt}, for ${txn.describe(masters)}`;
}

/** DBG and DBB. */
export const DATA_ARBITRATION_RULES: readonly RuleDefinition[] = [
  {
    id: 'dbg-multiple',
    side: 'arbiter',
    section: '9.4.1',
    basis: 'g2',
    summary: 'Of the masters that are owed a data tenure, at most one has a qualified DBG in any cycle.',
    needs: ['dbg', 'tt'],
    on: {
      dataGrants: (drivers, { masters }) =>
        `${masters.name(drivers, 'and')} all have data to move and a qualified DBG; only one may be granted at a time.`,
    },
  },
  {
    id: 'dbb-after-artry',
    side: 'master',
    section: '9.4.1',
    basis: 'g2',
    summary:
      'From the cycle after ARTRY begins, DBB is not asserted for the retried transaction: neither held nor begun.',
    needs: [['dbb_n', 'dbb'], 'artry_n', 'ta_n', 'tt'],
    on: {
      dataStart(start, bus) {
        const retried = retriedTarget(start, bus);
        if (!retried) return false;
        return `DBB is asserted for ${retried.describe(bus.masters)}, which ARTRY cancelled in cycle ${retried.artryAt}; it has no data tenure.`;
      },
      dbbHeld: (txn, bus) =>
        wasAborted(txn, bus) &&
        `DBB is still asserted for ${txn.describe(bus.masters)}, which ARTRY cancelled in cycle ${txn.artryAt}; it must go in the next cycle.`,
    },
  },
  {
    id: 'dbb-without-tenure',
    side: 'master',
    section: '9.4.1',
    basis: 'g2',
    summary:
      'A master begins a data tenure only if it is owed one: for a TS that was not address-only and not retried.',
    needs: [['dbb_n', 'dbb'], 'ts_n', 'tt', 'ta_n'],
    on: {
      dataStart: (start, bus) =>
        start.txn === undefined &&
        !retriedTarget(start, bus) &&
        `DBB is asserted, but ${bus.masters.name(start.drivers)} is owed no data tenure; each needs a TS with data that was not retried.`,
    },
  },
  {
    id: 'dbb-without-grant',
    side: 'master',
    section: '9.4.1',
    basis: 'g2',
    summary:
      'A data tenure begins only after a cycle, no earlier than its TS, in which its master had DBG while DBB and DRTRY were negated.',
    needs: [['dbb_n', 'dbb'], 'tt'],
    on: {
      dataStart: (start, bus) =>
        !start.granted &&
        start.txn !== undefined &&
        `The data tenure of ${start.txn.describe(bus.masters)} begins without a qualified grant: ${whyNoGrant(start, bus)}.`,
      dbbIntruder: (drivers, { masters, data }) =>
        `${masters.name(drivers, 'and')} asserts DBB during the data tenure of ${data.transfer.txn.describe(masters)}; no grant counts until that is over.`,
    },
  },
  {
    id: 'g2-dbg-not-taken',
    side: 'master',
    section: '9.4.1',
    basis: 'g2',
    summary: 'A G2 that is owed a data tenure asserts DBB in the cycle after a qualified DBG.',
    needs: ['g2', 'dbg', ['dbb_n', 'dbb'], 'tt'],
    on: {
      dataGrantDeclined: (txn, { masters }) =>
        masters.allG2(txn.owners) &&
        `${txn.describe(masters)} had a qualified DBG in the cycle before, but DBB is negated; the G2 always takes a data grant.`,
    },
  },
  {
    id: 'dbg-not-taken',
    side: 'master',
    section: '9.4.1',
    basis: 'family',
    summary:
      'A master that is owed a data tenure asserts DBB in the cycle after a qualified DBG, if the slave counts on that: it answers with TA or TEA, or it is the reference memory beside a design.',
    needs: ['dbg', ['dbb_n', 'dbb'], 'tt', 'ta_n'],
    on: {
      dataGrantDeclined: (txn, bus) =>
        facesReferenceMemory(txn, bus) &&
        `${letGoBy(txn, bus)}; DBB is due in this cycle, in which the memory begins that data tenure.`,
      declinedGrantServed: (txn, bus) =>
        `${letGoBy(txn, bus)}; DBB was due in the next cycle, and the ${bus.edge.has(TEA) ? 'TEA' : 'TA'} that comes now counts on it.`,
    },
  },
  {
    id: 'dbb-dropped',
    side: 'master',
    section: '9.4.4',
    basis: 'g2',
    summary: 'DBB stays asserted until the last beat has had a TA, or TEA or ARTRY ends the tenure.',
    needs: [['dbb_n', 'dbb'], 'ta_n', 'tt', ['tbst_n', 'tsiz']],
    on: {
      dbbDropped: (txn, { masters, data }) =>
        `DBB is negated after ${data.transfer.reached} of the ${txn.beats} beats of ${txn.describe(masters)}; it is due through the last TA.`,
    },
  },
  {
    id: 'dbb-during-drtry',
    side: 'master',
    section: '9.4.4',
    basis: 'g2',
    summary:
      "DBB does not come back while DRTRY extends a read's last beat, nor in the cycle in which that DRTRY negates.",
    needs: [['dbb_n', 'dbb'], 'drtry_n'],
    modes: withDrtry,
    on: {
      dbbReturned: (txn, { masters }) =>
        `DBB is asserted again while DRTRY extends the last beat of ${txn.describe(masters)}; no data tenure may start until DRTRY has been negated for a cycle.`,
    },
  },
  {
    id: 'dbb-after-tea',
    side: 'master',
    section: '9.4.4.3',
    basis: 'family',
    summary: 'DBB is negated in the cycle after TEA; a master other than the G2 may take one cycle more.',
    needs: [['dbb_n', 'dbb'], 'tea_n'],
    on: {
      dbbHeld: (txn, { masters }) =>
        txn.teaAt !== NEVER &&
        `DBB is still asserted for ${txn.describe(masters)}, which TEA ended in cycle ${txn.teaAt}; it is due to have gone by now.`,
    },
  },
  {
    id: 'dbb-held',
    side: 'master',
    section: '9.4.4',
    basis: 'g2',
    summary:
      'DBB is negated in the cycle after the first TA of the last beat, even if DRTRY voids that beat or more data is owed.',
    needs: [['dbb_n', 'dbb'], 'ta_n', 'tt', ['tbst_n', 'tsiz']],
    on: {
      dbbHeld: (txn, bus) =>
        txn.teaAt === NEVER &&
        !wasAborted(txn, bus) &&
        `DBB is still asserted after the last TA of ${txn.describe(bus.masters)}; it must be negated for a cycle.`,
    },
  },
];
