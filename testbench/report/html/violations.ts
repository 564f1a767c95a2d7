import { renderSvg } from '../../../waves/diagram/svg.js';
import { clockWave, type WaveValue, writeWave } from '../../../waves/diagram/wave.js';
import { counted, figure } from '../../../waves/text/layout.js';
import type { TextRow } from '../../../waves/text/waveform.js';
import type { Violation } from '../../check/results.js';
import { RULES } from '../../check/rules/catalogue.js';
import { mismatchLines } from '../data-rows.js';
import { excerptRows } from '../excerpt-rows.js';
import type { Findings } from '../findings.js';
import { type Content, Markup, markup } from '../markup.js';
import { groupByRule, type RuleGroup } from '../summary.js';
import { loggedRun } from './logged-run.js';
import { badge, type Section } from './parts.js';

/** WaveDrom fits about this many characters into a cycle at its narrowest scale. */
const CHARACTERS_A_CYCLE = 4.5;
const WIDEST_SCALE = 3;

export function anchorOf(violation: Violation, { report }: Findings): string {
  return `violation-${report.violations.indexOf(violation)}`;
}

function waveValues({ values, bus }: TextRow): WaveValue[] {
  return values.map((value = 'x') => (bus && value !== 'x' && value !== 'z' ? { label: value } : (value as WaveValue)));
}

/** The scale at which every label fits its box. */
function scaleFor(rows: readonly TextRow[], lastCycle: number): number {
  const needs = rows.flatMap(({ values }) =>
    values.map((value = '', n) => {
      if (values[n - 1] === value) return 0;
      const next = values.findIndex((later, at) => at > n && later !== value);
      return value.length / ((next < 0 ? values.length : next) - n);
    }),
  );
  return Math.min(WIDEST_SCALE, Math.ceil(Math.max(`${lastCycle}`.length, ...needs) / CHARACTERS_A_CYCLE));
}

function diagram(violation: Violation, { setup, excerptOf }: Findings): Content {
  const excerpt = excerptOf(violation);
  if (!excerpt || excerpt.cycles.length === 0) return undefined;
  const { firstCycle, cycles } = excerpt;
  const rows = excerptRows(violation, excerpt, setup);
  const source = {
    signal: [clockWave('sysclk', cycles.length), ...rows.map((row) => writeWave(row.name, waveValues(row)))],
    head: { tock: firstCycle },
    config: { hscale: scaleFor(rows, firstCycle + cycles.length) },
  };
  const svg = new Markup(renderSvg(source, { highlight: [violation.cycle - firstCycle] }));
  return markup`<div class="diagram" role="img" aria-label="The bus around cycle ${violation.cycle}">${svg}</div>`;
}

function place({ cycle, time }: Violation): string {
  return `Cycle ${cycle}, time ${time}`;
}

function evidence(violation: Violation, findings: Findings): Markup {
  const link = markup`<p><a href="#transactions" data-cycle="${violation.cycle}">Transactions around this cycle</a></p>`;
  return markup`<p class="message">${violation.message}</p>
${violation.data && markup`<pre>${mismatchLines(violation.data).join('\n')}</pre>`}${diagram(violation, findings)}${loggedRun(findings)?.violations.includes(violation) && link}`;
}

function card({ first, repeats, count }: RuleGroup, findings: Findings): Markup {
  const rule = RULES.find(({ id }) => id === first.rule);
  const tone = first.severity === 'error' ? 'bad' : 'warn';
  const unlisted = count - 1 - repeats.length;
  const repeat = (violation: Violation): Markup =>
    markup`<details id="${anchorOf(violation, findings)}"><summary>${place(violation)}</summary>
${evidence(violation, findings)}</details>`;
  return markup`<article class="card violation ${tone}" id="${anchorOf(first, findings)}">
<h3>${badge(tone, first.severity)} <code>${first.rule}</code> <small>${place(first)} · side: ${first.side}</small></h3>
${rule && markup`<p class="quiet">${rule.summary} (G2 manual ${rule.section}; basis: ${rule.basis})</p>`}
${evidence(first, findings)}
${
  count > 1 &&
  markup`<details class="repeats"><summary>${counted(count - 1, 'more time')}</summary>${repeats.map(repeat)}
${unlisted > 0 && markup`<p class="quiet">${figure(unlisted)} later ones were counted but not kept.</p>`}</details>`
}</article>\n`;
}

export function violationsSection(findings: Findings): Section | undefined {
  const groups = groupByRule(findings.report);
  if (groups.length === 0) return undefined;
  const entry = ({ first, count }: RuleGroup): Markup =>
    markup`<a class="badge ${first.severity === 'error' ? 'bad' : 'warn'}" href="#${anchorOf(first, findings)}">${first.rule} × ${figure(count)}</a> `;
  const index = groups.length > 1 && markup`<p class="chips">${groups.map(entry)}</p>`;
  return { title: 'Violations', body: markup`${index}${groups.map((group) => card(group, findings))}` };
}
