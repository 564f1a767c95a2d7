import { createHash } from 'node:crypto';
import { describeMode } from '../../../model/protocol/mode.js';
import { counted, figure } from '../../../waves/text/layout.js';
import { type Findings, passed, type TestResult } from '../findings.js';
import { type Content, Markup, markup } from '../markup.js';
import { skippedByReason } from '../skipped.js';
import {
  type CoverageGroup,
  coverageGroups,
  coveragePercent,
  coverageSentence,
  evidenceLines,
  testsSentence,
  verdictSentence,
} from '../summary.js';
import { performanceSection } from './charts.js';
import { badge, type Section, table } from './parts.js';
import { SCRIPT } from './script.js';
import { STYLE } from './style.js';
import { transactionsSection } from './transaction-table.js';
import { violationsSection } from './violations.js';

const TEST_TONES = { passed: 'good', failed: 'bad', 'not-applicable': 'plain' } as const;

function tile(label: string, value: string, tone: string | false = false): Markup {
  return markup`<div class="card ${tone}"><dt class="quiet">${label}</dt><dd>${value}</dd></div>`;
}

function summary(findings: Findings): Markup {
  const { title, report, setup, waveform, notes = [] } = findings;
  const { errors, warnings, cycles, transactions, coverage, counts } = report;
  const asserted = Object.entries(counts).map(([pin, count]) => `${pin.toUpperCase()} ${figure(count)}`);
  return markup`<header>
<div class="verdict ${passed(findings) ? 'good' : 'bad'}"><b id="verdict">${passed(findings) ? 'PASS' : 'FAIL'}</b>
<div><h1>${title}</h1><p>${verdictSentence(findings)}</p></div></div>
<dl class="tiles">${[
    tile('Errors', figure(errors), errors > 0 && 'bad'),
    tile('Warnings', figure(warnings), warnings > 0 && 'warn'),
    tile('Cycles', figure(cycles)),
    tile('Transactions', figure(transactions.total)),
    tile('Retried', figure(transactions.retried)),
    tile('Coverage', `${coveragePercent(coverage)}%`),
  ]}</dl>
<p class="quiet">${describeMode(setup.mode)} · cycles asserted: ${asserted.join(', ')}\
${waveform && markup` · waveform: <code>${waveform.file}</code>`}</p>
<p class="quiet" id="evidence">${evidenceLines(report).map((line) => markup`${line}<br>`)}</p>
${notes.map((note) => markup`<p class="note ${note.startsWith('Warning:') ? 'warn' : 'quiet'}">${note}</p>`)}
</header>`;
}

function testsSection({ tests = [] }: Findings): Section | undefined {
  if (tests.length === 0) return undefined;
  const row = ({ name, status, detail, repeat }: TestResult): Content[] => [
    badge(TEST_TONES[status], status.replace('-', ' ')),
    name,
    markup`<div class="message">${detail}</div>${repeat && markup`Repeat it: <code>${repeat}</code>`}`,
  ];
  const failedFirst = tests.toSorted((a, b) => Number(b.status === 'failed') - Number(a.status === 'failed'));
  const body = markup`<p>${testsSentence(tests)}</p>${table(['Result', 'Test', 'Detail'], failedFirst.map(row))}`;
  return { title: 'Tests', body };
}

function consoleSection({ console }: Findings): Section | undefined {
  if (!console) return undefined;
  return {
    title: 'Console',
    body: markup`<div class="card message"><code>${console.replaceAll('\r\n', '\n')}</code></div>`,
  };
}

function coverageGroup(group: CoverageGroup): Markup {
  const { name, hit, total, missed, bins } = group;
  const hits = Object.entries(bins).flatMap(([bin, count]) =>
    count > 0 ? badge('plain', `${bin} × ${figure(count)}`) : [],
  );
  return markup`<div class="group"><div><b>${name}</b> <span class="quiet">${hit} of ${total}</span>
<div class="meter${hit === total && ' good'}"><i style="width:${coveragePercent(group)}%"></i></div></div>
<div>${missed.length > 0 && markup`<p class="chips"><span class="quiet">Missed:</span>${missed.map((bin) => badge('warn', bin))}</p>`}
${hit > 0 && markup`<details><summary class="quiet">${counted(hit, 'bin')} hit</summary><p class="chips">${hits}</p></details>`}</div></div>\n`;
}

function coverageSection({ report: { coverage } }: Findings): Section | undefined {
  if (coverage.total === 0) return undefined;
  const body = markup`<p>${coverageSentence(coverage)}. Bins that this source or mode cannot reach are left out.</p>
<div class="card">${coverageGroups(coverage).map(coverageGroup)}</div>`;
  return { title: 'Coverage', body };
}

function uncheckedSection({ report }: Findings): Section | undefined {
  const chips = (rules: readonly string[]): Markup =>
    markup`<div class="chips">${rules.map((rule) => badge('plain', rule))}</div>`;
  const waived = report.tallies.filter(({ severity }) => severity === 'waived');
  const rows = [
    ...waived.map(({ rule, count }) => [`Waived; broken ${counted(count, 'time')}`, chips([rule])]),
    ...skippedByReason(report).map(([why, rules]) => [`Skipped: ${why}`, chips(rules)]),
  ];
  return rows.length === 0 ? undefined : { title: 'Not checked', body: table(['Why', 'Rules'], rows) };
}

function pinsSection({ matched = {} }: Findings): Section | undefined {
  const pairs = Object.entries(matched).map(
    ([pin, found]) => markup`<div><span class="quiet">${pin} ←</span> ${found}</div>`,
  );
  return pairs.length === 0
    ? undefined
    : { title: 'Matched pins', body: markup`<div class="card pins">${pairs}</div>` };
}

const SECTIONS = [
  testsSection,
  consoleSection,
  violationsSection,
  transactionsSection,
  performanceSection,
  coverageSection,
  uncheckedSection,
  pinsSection,
];

/** The report as one page that loads nothing from anywhere. */
export function htmlReport(findings: Findings): string {
  const sections = SECTIONS.flatMap((make) => make(findings) ?? []);
  const idOf = (title: string): string => title.toLowerCase().replace(' ', '-');
  const scriptHash = createHash('sha256').update(SCRIPT).digest('base64');
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'">
<title>${passed(findings) ? 'PASS' : 'FAIL'}: ${findings.title} · g2bus</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
${summary(findings)}
<nav><div>${sections.map(({ title }) => markup`<a href="#${idOf(title)}">${title}</a>`)}</div></nav>
<main>${sections.map(({ title, body }) => markup`<section id="${idOf(title)}"><h2>${title}</h2>\n${body}</section>\n`)}</main>
<footer class="quiet">Written by g2bus. A cycle is a rising edge, counted from 0, and shows the values just before that edge.
Times are in the waveform's own units.</footer>
<script>${new Markup(SCRIPT)}</script>
</body>
</html>
`.text;
}
