import { counted, figure } from '../../../waves/text/layout.js';
import { causeCell } from '../../check/cause.js';
import type { Outcome } from '../../check/results.js';
import type { Findings } from '../findings.js';
import { type Markup, markup } from '../markup.js';
import { FIRST_KEPT } from '../transaction-log.js';
import { spacedData, type TransactionRecord, transactionRecord } from '../transactions.js';
import { type LoggedRun, loggedRun } from './logged-run.js';
import { badge, type Section } from './parts.js';
import { anchorOf } from './violations.js';

const TONES = { retried: 'warn', error: 'bad', reset: 'plain', open: 'plain' } as const;

function outcomeCell(outcome: Outcome): Markup | string {
  return outcome === 'ok' ? outcome : badge(TONES[outcome], outcome);
}

function row(
  record: TransactionRecord,
  { violations }: LoggedRun,
  findings: Findings,
  cause: string | undefined,
): Markup {
  const { cycle, time, master, type, address, size, retries, waitStates, latency, outcome, flags, data } = record;
  const end = cycle + latency;
  // ARTRY and DRTRY come one cycle after their tenure, and so do the faults in them.
  const fault = violations.find((violation) => violation.cycle >= cycle && violation.cycle <= end + 1);
  const tone = fault && (fault.severity === 'error' ? 'bad' : 'warn');
  const start = fault ? markup`<a href="#${anchorOf(fault, findings)}" title="${fault.rule}">${cycle}</a>` : cycle;
  return markup`<tr data-start="${cycle}" data-end="${end}"${tone && markup` class="${tone}"`}><td class="num">${start}\
<td class="num">${time}<td>${master ?? '?'}<td>${type}<td>${address ?? '?'}<td class="num">${size || ''}\
<td class="num">${retries}<td class="num">${waitStates}<td class="num">${latency}<td>${outcomeCell(outcome)}\
<td>${flags.join(' ')}${cause !== undefined && markup`<td>${cause}`}<td>${spacedData(data)}\n`;
}

/** A filter on the column with this heading. */
function choice(heading: string, values: readonly string[]): Markup {
  const options = [...new Set(values)].sort().map((value) => markup`<option value="${value}">${value}</option>`);
  return markup`<select data-column="${heading}" aria-label="${heading}"><option value="">Any ${heading.toLowerCase()}</option>${options}</select>`;
}

export function transactionsSection(findings: Findings): Section | undefined {
  const run = loggedRun(findings);
  if (!run) return undefined;
  const { log } = run;
  const kept = log.kept();
  const causes = kept.some(({ cause }) => cause) ? kept.map(({ cause }) => (cause ? causeCell(cause) : '')) : undefined;
  const records = kept.map((transaction) => transactionRecord(transaction, findings.setup));
  const capped = markup`<p class="quiet" id="capped">This table holds ${figure(records.length)} of ${counted(log.count, 'transaction')}:
the first ${figure(FIRST_KEPT)}, those near the violations shown, and the last few. <code>g2bus decode</code> lists all of a waveform's.</p>`;
  const body = markup`${run.caveat}${records.length < log.count && capped}
<form id="filters">
<input type="search" name="text" placeholder="Address, data, flag…" aria-label="Search">
${choice(
  'Master',
  records.map(({ master }) => master ?? '?'),
)}
${choice(
  'Type',
  records.map(({ type }) => type),
)}
${choice(
  'Outcome',
  records.map(({ outcome }) => outcome),
)}
<input type="number" name="cycle" min="0" placeholder="Around cycle" aria-label="Around cycle">
<label${run.violations.length === 0 && markup` hidden`}><input type="checkbox" name="faulty"> Open at a violation</label>
<button type="reset">Clear</button> <output name="shown" class="quiet"></output>
</form>
<div class="card scroll tall" tabindex="0"><table id="transaction-table">
<thead><tr><th class="num">Cycle<th class="num">Time<th>Master<th>Type<th>Address<th class="num">Size<th class="num">Retries\
<th class="num">Waits<th class="num">Latency<th>Outcome<th>Flags${causes && markup`<th>Cause`}<th>Data</thead>
<tbody>${records.map((record, n) => row(record, run, findings, causes?.[n]))}</tbody></table></div>`;
  return { title: 'Transactions', body };
}
