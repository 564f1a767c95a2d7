import { TC } from '../../../model/protocol/transfer-type.js';
import { BUS, DRTRY, TA, TEA } from '../../../model/signals/bus-signals.js';
import { NEVER } from '../monitor/edge.js';
import { type RuleDefinition, withDrtry } from './rule.js';
import type { BusView, TransactionView } from './view.js';
import { cycles } from './wording.js';

/** The transaction that ARTRY has just cancelled, if a TA now is likely to be meant for it. */
function justAborted({ data: { aborted, previous }, edge }: BusView): TransactionView | undefined {
  if (
    !aborted ||
    aborted.teaAt !== NEVER ||
    (previous && previous !== aborted && previous.dataEndAt >= aborted.artryAt)
  )
    return undefined;
  return aborted.addressOpen || edge.cycle <= aborted.aackAt + 2 ? aborted : undefined;
}

function context({ data: { previous }, outstanding, edge, masters }: BusView): string {
  const owed = outstanding.oldestOwed(masters.all);
  if (previous && previous.dataEndAt >= edge.cycle - 2)
    return `after the data tenure of ${previous.describe(masters)} has ended`;
  if (owed) return `before the data tenure of ${owed.describe(masters)} has begun`;
  return 'while no data tenure is running or owed';
}

/** Wait states that the 603e is assumed to need between TS and the first TA of a data cache fill. */
function fillWaitStates(ratio: number | undefined, drtry: boolean): number {
  if (ratio === 1) return drtry ? 1 : 2;
  return ratio === 1.5 && !drtry ? 1 : 0;
}

/** TA, DRTRY and TEA. */
export const TERMINATION_RULES: readonly RuleDefinition[] = [
  {
    id: 'ta-after-artry',
    side: 'slave',
    section: '9.3.3',
    basis: 'family',
    summary: 'A retried transaction gets no TA from the cycle after ARTRY begins to the second cycle after AACK.',
    needs: ['ta_n', 'artry_n', 'tt'],
    on: {
      strayTa(_, bus) {
        const aborted = justAborted(bus);
        if (!aborted) return false;
        return `TA is asserted for ${aborted.describe(bus.masters)}, which ARTRY cancelled in cycle ${aborted.artryAt}; no more beats are due.`;
      },
    },
  },
  {
    id: 'ta-outside-tenure',
    side: 'slave',
    section: '9.4.4',
    basis: 'family',
    summary:
      'TA comes only in a data tenure: from its first DBB cycle to its last beat, or while DRTRY extends a read beat.',
    needs: ['ta_n'],
    on: {
      strayTa: (_, bus) =>
        !justAborted(bus) &&
        `TA is asserted ${bus.edge.has(DRTRY) ? 'under DRTRY ' : ''}${context(bus)}; it is due only inside a data tenure, once for each beat.`,
    },
  },
  {
    id: 'ta-too-early-for-ratio',
    side: 'slave',
    section: '9.4.4',
    basis: 'assumed',
    summary:
      "The first TA of a core's data burst read (TC 00) comes at least two cycles after TS at a ratio of 1:1; in no-DRTRY mode, three at 1:1 and two at 1.5:1.",
    needs: ['ta_n', 'tt', 'tbst_n', 'core_pll_cfg'],
    on: {
      firstTa(txn, { cores, setup, masters }) {
        const waited = txn.firstTaAt - txn.start - 1;
        if (waited >= 2 || !txn.isBurst || !txn.isRead || txn.value(BUS.tc) !== TC.data) return false;
        const ratio = cores.find(({ master }) => master === txn.owners)?.ratio;
        const due = fillWaitStates(ratio, setup.mode.drtry);
        return (
          waited < due &&
          `The first TA of ${txn.describe(masters)} comes ${cycles(waited + 1)} after TS; at ${ratio}:1 the data cache needs ${due + 1}.`
        );
      },
    },
  },
  {
    id: 'ta-before-aack',
    severity: 'warning',
    side: 'slave',
    section: '8.3.8.1',
    basis: 'family',
    summary:
      "On request, for systems that rely on ARTRY to cancel data: a transaction's first TA does not come before its AACK.",
    needs: ['ta_n', 'aack_n'],
    scope: 'request',
    on: {
      firstTa: (txn, { masters }) =>
        txn.aackAt === NEVER &&
        `The first TA of ${txn.describe(masters)} comes before its AACK; an ARTRY could be too late to cancel it.`,
    },
  },
  {
    id: 'drtry-in-no-drtry-mode',
    side: 'slave',
    section: '9.6.2',
    basis: 'family',
    summary: 'In no-DRTRY mode DRTRY is never asserted.',
    needs: ['drtry_n'],
    modes: ({ drtry }) => !drtry,
    on: {
      strayDrtry: () => 'DRTRY is asserted in no-DRTRY mode, in which read data is final at TA; it must stay negated.',
    },
  },
  {
    id: 'drtry-without-ta',
    side: 'slave',
    section: '9.4.4',
    basis: 'family',
    summary: 'DRTRY begins only in the cycle after a TA.',
    needs: ['drtry_n', 'ta_n'],
    modes: withDrtry,
    on: {
      strayDrtry(_, { edge, data: { running }, masters }) {
        const where = running ? ` in ${running.describe(masters)}` : '';
        return (
          !edge.had(TA) &&
          `DRTRY is asserted${where} with no TA in the cycle before; it can only void the beat that it follows.`
        );
      },
    },
  },
  {
    id: 'drtry-after-write',
    severity: 'warning',
    side: 'slave',
    section: '9.4.4',
    basis: 'family',
    summary: 'DRTRY does not follow a write beat: the master ignores it and will not send the beat again.',
    needs: ['drtry_n', 'ta_n', 'tt'],
    modes: withDrtry,
    on: {
      strayDrtry: (_, { edge, data: { transfer }, masters }) =>
        edge.had(TA) &&
        transfer.txn.isWrite &&
        `DRTRY follows a beat of ${transfer.txn.describe(masters)}; it has no effect on a write, so the beat stands.`,
    },
  },
  {
    id: 'drtry-without-replacement',
    side: 'slave',
    section: '9.4.4',
    basis: 'family',
    summary:
      'The last cycle of a DRTRY that voids a read beat has a TA with the good data, unless TEA or ARTRY ends the tenure.',
    needs: ['drtry_n', 'ta_n'],
    modes: withDrtry,
    on: {
      drtryDropped: (txn, { masters, data }) =>
        `DRTRY is negated though beat ${data.transfer.good} of ${txn.describe(masters)} has not been offered again; a TA was due in its last cycle.`,
    },
  },
  {
    id: 'tea-too-long',
    side: 'slave',
    section: '9.4.4.3',
    basis: 'family',
    summary: 'TEA lasts one cycle.',
    needs: ['tea_n'],
    on: {
      strayTea: (_, { edge, data, masters }) =>
        edge.had(TEA) &&
        `TEA is asserted for a second cycle after ${data.transfer.txn.describe(masters)}; it must last one cycle.`,
    },
  },
  {
    id: 'tea-outside-tenure',
    side: 'slave',
    section: '9.4.4.3',
    basis: 'family',
    summary:
      'TEA comes only while DBB is asserted or, in a read in DRTRY mode, in the cycle after a TA or during a DRTRY extension.',
    needs: ['tea_n', 'ta_n'],
    on: {
      strayTea: (_, bus) =>
        !bus.edge.had(TEA) && `TEA is asserted ${context(bus)}; it can only end a running data tenure.`,
    },
  },
];
