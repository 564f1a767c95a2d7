import { columns, wrap } from '../../waves/text/layout.js';
import { RULES, ruleNamed } from '../check/rules/catalogue.js';
import type { Rule } from '../check/rules/rule.js';
import { INJECTABLE_RULES } from '../env/faults/catalogue.js';
import { BASIS_MEANINGS } from '../report/basis.js';
import { needsText, onlyText } from '../report/rule-text.js';
import { colors, outputWidth, print, printJson, tableWidth } from './streams.js';

const FIELDS = ['id', 'severity', 'side', 'section', 'basis', 'summary'] as const;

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
  const rows = rules.map((rule) => FIELDS.map((field) => rule[field]));
  const [heading, ...lines] = columns([['rule', ...FIELDS.slice(1)], ...rows], tableWidth());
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
  printJson(rules.map((rule) => Object.fromEntries([...FIELDS, 'needs' as const].map((key) => [key, rule[key]]))));
}
