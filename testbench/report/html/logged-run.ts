import { counted } from '../../../waves/text/layout.js';
import type { Violation } from '../../check/results.js';
import type { Findings } from '../findings.js';
import { type Content, markup } from '../markup.js';
import type { TransactionLog } from '../transaction-log.js';

/** The run whose transactions were logged. A report may be merged from more, as when a suite starts again. */
export interface LoggedRun {
  readonly log: TransactionLog;
  readonly cycles: number;
  readonly violations: readonly Violation[];
  /** Tells the reader, if this is not all that was checked. */
  readonly caveat: Content;
}

export function loggedRun({ transactions: log, report }: Findings): LoggedRun | undefined {
  if (!log || log.count === 0) return undefined;
  if (log.count >= report.transactions.total) {
    return { log, cycles: report.cycles, violations: report.violations, caveat: undefined };
  }
  const caveat = markup`<p class="quiet caveat">This shows the first run only: ${counted(log.count, 'transaction')}.</p>`;
  return { log, cycles: log.cycles, violations: report.violations.filter((each) => log.violations.has(each)), caveat };
}
