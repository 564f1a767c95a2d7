import { DEFAULT_LIMITS, type Limits } from '../check/options.js';
import type { Side } from '../check/results.js';
import { RULES } from '../check/rules/catalogue.js';
import type { Rule } from '../check/rules/rule.js';
import { needsText, onlyText } from '../report/rule-text.js';
import { basisTable, GENERATED, markdownTable } from './markdown.js';

const SIDES: Readonly<Record<Side, string>> = {
  arbiter: 'Arbiter',
  slave: 'Slave',
  master: 'Master',
  snooper: 'Snooper',
  system: 'System: reset, straps, sideband inputs and shared wires',
};

const LIMITS: Readonly<Record<keyof Limits, string>> = {
  busGrant: 'Clocks from BR to BG',
  aack: 'Clocks from TS to AACK',
  dataGrant: 'Clocks for which the data bus stands idle while a data tenure is owed',
  ta: 'Clocks from the start of a data tenure, or from a good beat, to the next beat',
  retries: 'Retries in a row of one transaction',
  checkstop: 'Clocks from `core_ckstp_in` to `core_ckstp_out`',
  quiesce: "Clocks from QACK, or the core's last work after it, until the core has stopped",
  footing: 'Idle clocks after which a trace with no reset is taken to owe no data from before its start',
};

function row(rule: Rule): string[] {
  const only = onlyText(rule);
  const summary = only ? `${rule.summary} Only ${only}.` : rule.summary;
  return [`\`${rule.id}\``, summary, rule.severity, rule.section, rule.basis, needsText(rule)];
}

function sideSection([side, heading]: [string, string]): string {
  const rows = RULES.filter((rule) => rule.side === side).map(row);
  return `## ${heading}\n\n${markdownTable(['Rule', 'What must hold', 'Severity', 'Section', 'Basis', 'Needs'], rows)}`;
}

export function ruleReference(): string {
  const limits = Object.entries(LIMITS).map(([name, text]) => [
    `\`${name}\``,
    `${DEFAULT_LIMITS[name as keyof Limits]}`,
    text,
  ]);
  return `${GENERATED}

# Rules

The checker's ${RULES.length} rules, as \`g2bus rules\` lists them, under the side that is usually at fault. A section is where the
G2 PowerPC Core Reference Manual treats the subject. A rule is skipped, and the report says so, if the source lacks what
it needs. [Reports](reports.md) shows how to waive or re-grade one. A rule that rests on an assumption is only a warning.

${basisTable('Rules', RULES)}

${Object.entries(SIDES).map(sideSection).join('\n\n')}

## Limits

The manual leaves these bounds open. \`--limit NAME=N\` changes one.

${markdownTable(['Name', 'Default', 'Bounds'], limits)}
`;
}
