import { BURST_TSIZ } from '../../../model/protocol/size.js';
import { TC, TT } from '../../../model/protocol/transfer-type.js';
import { BUS } from '../../../model/signals/bus-signals.js';
import { UNKNOWN_TYPE } from '../monitor/tracked-transaction.js';
import { narrow, type RuleDefinition } from './rule.js';
import type { TransactionView } from './view.js';
import { binary } from './wording.js';

function isSingle(txn: TransactionView): boolean {
  return txn.size > 0 && !txn.isBurst && txn.type.form !== 'word';
}

function hasForm(txn: TransactionView, form: string | undefined): boolean {
  return !((form === 'burst' && isSingle(txn)) || (form === 'single' && txn.isBurst));
}

/** Whether a single transfer runs past a boundary of so many bytes. */
function crosses(txn: TransactionView, boundary: number): boolean {
  return isSingle(txn) && txn.addressUnknown === 0 && (txn.address & (boundary - 1)) + txn.size > boundary;
}

/** `check` says what is wrong with a G2's transaction, as the rest of a sentence that names it. */
function byG2(check: (txn: TransactionView) => string | false): RuleDefinition['on'] {
  return {
    form(txn, { masters }) {
      const fault = masters.allG2(txn.owners) && check(txn);
      return fault && `${txn.describe(masters)} ${fault}`;
    },
  };
}

/** Which types, sizes, alignments and attributes go together. These rules read nothing but the cycle of TS. */
export const FORM_RULES: readonly RuleDefinition[] = [
  {
    id: 'tt-reserved',
    side: 'master',
    section: '8.3.4.1',
    basis: 'family',
    summary: 'TT is not one of the 13 reserved codes.',
    needs: ['ts_n', 'tt'],
    on: {
      form: (txn, { masters }) =>
        txn.type.reserved &&
        `${txn.describe(masters)} has the reserved TT code ${binary(txn.type.code, 5)}; a defined type is due.`,
    },
  },
  {
    id: 'burst-size',
    side: 'master',
    section: '9.3.2.2.2',
    basis: 'family',
    summary: 'A transfer with TBST asserted has TSIZ 010, except in external control.',
    needs: ['tt', 'tbst_n', 'tsiz'],
    on: {
      form: (txn, { masters }) =>
        txn.isBurst &&
        txn.knows(BUS.tsiz) &&
        txn.value(BUS.tsiz) !== BURST_TSIZ &&
        `${txn.describe(masters)} has TBST with TSIZ ${binary(txn.value(BUS.tsiz), 3)}; a burst has 010.`,
    },
  },
  {
    id: 'transfer-form',
    side: 'master',
    section: '8.3.4.1',
    basis: 'family',
    summary: 'RWITM and RWITM-atomic are bursts, and write-with-flush-atomic is not.',
    needs: ['tt', 'tbst_n'],
    on: {
      form: (txn, { masters }) =>
        !hasForm(txn, txn.type.form) &&
        `${txn.describe(masters)} has TBST ${txn.isBurst ? 'asserted' : 'negated'}; that type is ${txn.isBurst ? 'never' : 'always'} a burst.`,
    },
  },
  {
    id: 'burst-misaligned',
    side: 'master',
    section: '9.3.2.3',
    basis: 'family',
    summary: 'A burst starts at a double word: A[29:31] is 000.',
    needs: ['a', 'tt', 'tbst_n'],
    on: {
      form: (txn, { masters }) =>
        txn.isBurst &&
        (txn.address & ~txn.addressUnknown & 7) !== 0 &&
        `${txn.describe(masters)} does not start at a double word; A[29:31] must be 000.`,
    },
  },
  {
    id: 'burst-write-start',
    side: 'master',
    section: '9.3.2.3',
    basis: 'g2',
    summary: 'A burst write starts at the base of its line: A[27:28] is 00.',
    needs: ['a', 'tt', 'tbst_n'],
    on: {
      form: (txn, { masters }) =>
        txn.isBurst &&
        txn.isWrite &&
        (txn.address & ~txn.addressUnknown & 24) !== 0 &&
        `${txn.describe(masters)} starts inside its line; only reads start at the critical double word.`,
    },
  },
  {
    id: 'transfer-crosses-double-word',
    side: 'master',
    section: '9.3.2.4',
    basis: 'family',
    summary: 'A transfer that is not a burst lies inside one aligned double word.',
    needs: ['a', 'tt', 'tsiz'],
    on: {
      form: (txn, { masters }) =>
        crosses(txn, 8) && `${txn.describe(masters)} runs past the end of its double word; it must be split there.`,
    },
  },
  {
    id: 'transfer-too-wide',
    side: 'master',
    section: '9.6.1',
    basis: 'family',
    summary: 'On a 32-bit bus, a transfer that is not a burst lies inside one word or is an aligned double word.',
    needs: ['tt', 'tsiz'],
    modes: narrow,
    on: {
      form: (txn, { masters }) =>
        txn.size < 8 &&
        (crosses(txn, 4) || txn.size > 4) &&
        `${txn.describe(masters)} does not fit the four lanes of a 32-bit bus; it must be split at the word.`,
    },
  },
  {
    id: 'g2-transfer-type',
    side: 'master',
    section: '8.3.4.1.2',
    basis: 'family',
    summary: 'The G2 never issues sync, eieio, TLB invalidate, tlbsync, icbi, reservation set or RWNITC.',
    needs: ['g2', 'tt'],
    on: byG2(
      ({ type }) =>
        type.g2Form === undefined && !type.reserved && type !== UNKNOWN_TYPE && 'has a type that the G2 never issues.',
    ),
  },
  {
    id: 'g2-transfer-form',
    side: 'master',
    section: '8.3.4.1.2',
    basis: 'family',
    summary:
      "The G2's write-with-kill is a burst; its write-with-flush, read-atomic and read are not, unless the read is a fetch (TC 10).",
    needs: ['g2', 'tt', 'tbst_n'],
    on: byG2((txn) => {
      const mayBeFetch = txn.type.code === TT.read && (!txn.knows(BUS.tc) || txn.value(BUS.tc) === TC.fetch);
      if (mayBeFetch || txn.type.form !== 'either' || hasForm(txn, txn.type.g2Form)) return false;
      return `has TBST ${txn.isBurst ? 'asserted' : 'negated'}; from the G2 that type is ${txn.isBurst ? 'never' : 'always'} a burst.`;
    }),
  },
  {
    id: 'g2-transfer-size',
    side: 'master',
    section: '9.3.2.4',
    basis: 'g2',
    summary:
      'A G2 transfer that is not a burst lies inside one word or is an aligned double word, on either bus width.',
    needs: ['g2', 'tt', 'tsiz'],
    on: byG2(
      (txn) =>
        txn.size < 8 && (crosses(txn, 4) || txn.size > 4) && 'crosses a word boundary; the G2 splits a transfer there.',
    ),
  },
  {
    id: 'g2-external-control-misaligned',
    side: 'master',
    section: '9.3.2.5.1',
    basis: 'g2',
    summary: "The address of the G2's eciwx or ecowx is word-aligned.",
    needs: ['g2', 'a', 'tt'],
    on: byG2(
      ({ type, address, addressUnknown }) =>
        type.form === 'word' &&
        (address & ~addressUnknown & 3) !== 0 &&
        'is not word-aligned; the G2 takes an alignment exception instead.',
    ),
  },
  {
    id: 'g2-transfer-code',
    side: 'master',
    section: '9.3.2.6',
    basis: 'family',
    summary: "TC is 00 in the G2's writes, and never 11 in its reads.",
    needs: ['g2', 'tt', 'tc'],
    on: byG2((txn) => {
      const tc = txn.value(BUS.tc);
      const wrong = txn.knows(BUS.tc) && (txn.isWrite ? tc !== TC.data : txn.isRead && tc === 0b11);
      return wrong && `has TC ${binary(tc, 2)}; ${txn.isWrite ? 'a write has 00' : 'that code is reserved'}.`;
    }),
  },
  {
    id: 'g2-burst-cache-inhibited',
    side: 'master',
    section: '8.3.4.5',
    basis: 'family',
    summary: 'The G2 negates CI in every burst.',
    needs: ['g2', 'tt', 'tbst_n', 'ci_n'],
    on: byG2((txn) => txn.isBurst && txn.asserts(BUS.ci_n) && 'has CI asserted; the G2 bursts only cached lines.'),
  },
  {
    id: 'g2-global',
    side: 'master',
    section: '8.3.4.7.2',
    basis: 'family',
    summary: 'The G2 negates GBL in write-with-kill, eciwx and ecowx.',
    needs: ['g2', 'tt', 'gbl_n'],
    on: byG2(
      (txn) =>
        (txn.type.code === TT['write-with-kill'] || txn.type.form === 'word') &&
        txn.asserts(BUS.gbl_n) &&
        'has GBL asserted; from the G2 that type is never global.',
    ),
  },
];
