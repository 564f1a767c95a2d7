import { describeTransaction } from '../monitor/tracked-transaction.js';
import type { RuleDefinition } from './rule.js';
import type { BusView, SubjectView } from './view.js';

const NEEDS: RuleDefinition['needs'] = ['g2', 'a', 'tt', 'tbst_n', 'gbl_n', 'aack_n', 'artry_n'];

function describeKeptLine({ writeBack, takenAt, snoop }: SubjectView<'lineKept'>, { masters }: BusView): string {
  const core = masters.name(writeBack.owners);
  return `${core} let ${describeTransaction(snoop, masters)} pass with no ARTRY, yet kept the line that it took in cycle ${takenAt}, and now writes it back in ${writeBack.describe(masters)}`;
}

/** Snoops that a G2 let pass. A live bench can issue bursts that bypass the caches, and judges coherency itself. */
export const OWNERSHIP_RULES: readonly RuleDefinition[] = [
  {
    id: 'g2-snoop-ignored',
    side: 'snooper',
    section: '4.7.8',
    basis: 'g2',
    summary:
      "In a trace, a G2 does not write back a line that it took with GBL, if another master's global burst read, write or kill of it has since passed with no ARTRY. Once the write-back has been retried, any global read counts too.",
    needs: NEEDS,
    scope: 'trace',
    on: {
      lineKept: (kept, bus) =>
        !kept.snoop.buffered &&
        `${describeKeptLine(kept, bus)}; a G2 retries such a snoop or gives the line up. Check that it sees TS and GBL, and that its data cache is on.`,
    },
  },
  {
    id: 'g2-buffer-not-defended',
    side: 'snooper',
    section: '4.7.8',
    basis: 'assumed',
    summary:
      'In a trace, g2-snoop-ignored holds also for a line that came by a touch load, or whose push was waiting for the bus.',
    needs: NEEDS,
    scope: 'trace',
    on: {
      lineKept: (kept, bus) =>
        kept.snoop.buffered &&
        `${describeKeptLine(kept, bus)}; the line may have been in its touch or push buffer, which is due to be snooped as well.`,
    },
  },
];
