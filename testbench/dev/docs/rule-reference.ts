import { DEFAULT_LIMITS, LIMIT_MEANINGS, type Limits } from '../../check/options.js';
import type { Side } from '../../check/results.js';
import { RULES } from '../../check/rules/catalogue.js';
import type { Rule } from '../../check/rules/rule.js';
import { needsText, onlyText } from '../../report/rule-text.js';
import { basisTable, GENERATED, markdownTable } from './markdown.js';

const SIDES: Readonly<Record<Side, string>> = {
  arbiter: 'Arbiter',
  slave: 'Slave',
  master: 'Master',
  snooper: 'Snooper',
  system: 'System: reset, straps, sideband inputs and shared wires',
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
  const limits = Object.entries(LIMIT_MEANINGS).map(([name, text]) => [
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
