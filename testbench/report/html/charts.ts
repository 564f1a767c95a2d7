import { counted, figure } from '../../../waves/text/layout.js';
import type { Violation } from '../../check/results.js';
import type { Findings } from '../findings.js';
import { type Markup, markup } from '../markup.js';
import type { Histogram, Timeline } from '../statistics.js';
import type { TransactionLog } from '../transaction-log.js';
import { masterName } from '../transactions.js';
import { type LoggedRun, loggedRun } from './logged-run.js';
import { type Section, table } from './parts.js';
import { anchorOf } from './violations.js';

const BARS = 32;

function percent(share: number): string {
  return `${Number((100 * share).toFixed(2))}%`;
}

function axis(labels: readonly string[]): Markup {
  return markup`<div class="axis">${labels.map((label) => markup`<span>${label}</span>`)}</div>`;
}

function bar(share: number, width: number, tip: string): Markup {
  return markup`<div style="flex:${width}" title="${tip}">${share > 0 && markup`<i style="height:${percent(share)}"></i>`}</div>`;
}

function utilisationChart(
  name: string,
  timeline: Timeline,
  { cycles, violations }: LoggedRun,
  findings: Findings,
): Markup {
  const bars = timeline
    .shares(cycles)
    .map(({ from, to, share }) =>
      bar(share, (1000 * (to - from)) / cycles, `Cycles ${from} to ${to - 1}: ${Math.round(100 * share)}%`),
    );
  const marker = (violation: Violation): Markup =>
    markup`<a class="marker ${violation.severity === 'error' ? 'bad' : 'warn'}" style="left:${percent(Math.min(1, violation.cycle / cycles))}"
href="#${anchorOf(violation, findings)}" title="${violation.rule} at cycle ${violation.cycle}" tabindex="-1"></a>`;
  const mean = `${Math.round((100 * timeline.total) / cycles)}% of all cycles`;
  return markup`<figure class="card utilisation"><figcaption><b>${name}</b> <span class="quiet">${mean}</span></figcaption>
<div class="plot" role="img" aria-label="${name} over time: ${mean}" data-top="100%">${bars}${violations.map(marker)}</div>
${axis(['cycle 0', figure(Math.round(cycles / 2)), figure(cycles)])}</figure>`;
}

/** `step` cycles to a bar; the last bar takes all that lie beyond. */
function latencyChart(name: string, histogram: Histogram, step: number): Markup {
  const counts = new Array<number>(BARS).fill(0);
  for (const [latency, count] of histogram.entries()) counts[Math.min(BARS - 1, Math.floor(latency / step))]! += count;
  const most = Math.max(...counts);
  const range = (n: number): string =>
    n === BARS - 1 ? `${n * step} or more` : step === 1 ? `${n}` : `${n * step} to ${(n + 1) * step - 1}`;
  const bars = counts.map((count, n) => bar(count / most, 1, `${range(n)} cycles: ${counted(count, 'transaction')}`));
  const { count, min, max } = histogram;
  const spread = `min ${figure(min)} · median ${figure(histogram.quantile(0.5))} · 99% ${figure(histogram.quantile(0.99))} · max ${figure(max)}`;
  return markup`<figure class="card latency"><figcaption><b>${name}</b> <span class="quiet">× ${figure(count)}<br>${spread}</span></figcaption>
<div class="plot" role="img" aria-label="Latency of ${name}: ${spread}" data-top="${figure(most)}">${bars}</div>
${axis(['0', figure((step * BARS) / 2), `${figure(step * (BARS - 1))}+`])}</figure>`;
}

function latencyCharts({ latency }: TransactionLog): Markup {
  const seen = [...latency].filter(([, histogram]) => histogram.count > 0);
  // One scale for all, set so that a rare stall does not squeeze the rest into one bar.
  const step = Math.ceil((Math.max(0, ...seen.map(([, histogram]) => histogram.quantile(0.99))) + 1) / (BARS - 1));
  return markup`<h3>Latency <small>cycles from TS to the end of a completed transaction</small></h3>
<div class="grid">${seen.map(([kind, histogram]) => latencyChart(kind, histogram, step))}</div>`;
}

function mastersTable({ masters }: TransactionLog, { setup }: Findings): Markup {
  const rows = [...masters]
    .sort(([a = masters.size], [b = masters.size]) => a - b)
    .map(([master, totals]) => {
      const { transactions, retried, bytesRead, bytesWritten } = totals;
      return [masterName(master, setup) ?? 'not known', transactions, retried, bytesRead, bytesWritten];
    });
  return table(['Master', 'Transactions', 'Retried', 'Bytes read', 'Bytes written'], rows);
}

export function performanceSection(findings: Findings): Section | undefined {
  const run = loggedRun(findings);
  if (!run) return undefined;
  const { log } = run;
  const marked = run.violations.length > 0 && '; ticks mark the violations shown above';
  const body = markup`${run.caveat}<h3>Utilisation <small>share of cycles, over time${marked}</small></h3>
${utilisationChart('Address bus in a tenure', log.addressTenures, run, findings)}
${utilisationChart('Data bus moving a beat', log.beats[findings.setup.mode.bus === 64 ? 64 : 32], run, findings)}
${latencyCharts(log)}
<h3>Masters</h3>${mastersTable(log, findings)}`;
  return { title: 'Performance', body };
}
