import { columns, wrap } from '../../waves/text/layout.js';
import { RULES, ruleNamed } from '../check/rules/catalogue.js';
import type { Rule } from '../check/rules/rule.js';
import { INJECTABLE_RULES } from '../env/faults/catalogue.js';
import { BASIS_MEANINGS } from '../report/basis.js';
import { needsText, onlyText } from '../report/rule-text.js';
import { colors, outputWidth, print, printJson, tableWidth } from './streams.js';

function explain(rule: Rule): string[] {
  const facts = [
    ['severity', rule.severity],
    ['side', rule.side],
    ['section', `${rule.section} of the G2 manual`],
    ['basis', `${rule.basis}: ${BASIS_MEANINGS[rule.basis]}`],
    ['needs', needsText(rule)],
    ['only', onlyText(rule)],
  ].filter(([, text]) => text !== '');
  return [colors.bold(rule.id), ...wrap(rule.summary, outputWidth()), '', ...columns(facts, outputWidth())];
}

function catalogue(rules: readonly Rule[]): string[] {
  const rows = rules.map(({ id, severity, side, section, basis, summary }) => [
    id,
    severity,
    side,
    section,
    basis,
    summary,
  ]);
  const [heading, ...lines] = columns(
    [['rule', 'severity', 'side', 'section', 'basis', 'summary'], ...rows],
    tableWidth(),
  );
  return [colors.dim(heading), ...lines];
}

export function listRules(
  id: string | undefined,
  { json, injectable }: { json?: boolean; injectable?: boolean },
): void {
  const listed = RULES.filter((rule) => !injectable || INJECTABLE_RULES.includes(rule.id));
  const rule = id === undefined ? undefined : ruleNamed(id);
  if (!json) {
    print(`${(rule ? explain(rule) : catalogue(listed)).join('\n')}\n`);
    return;
  }
  const rules = rule ? [rule] : listed;
  printJson(
    rules.map(({ id, severity, side, section, basis, summary, needs }) => ({
      id,
      severity,
      side,
      section,
      basis,
      summary,
      needs,
    })),
  );
}
