import { applies } from '../check/rules/applicability.js';
import { RULES } from '../check/rules/catalogue.js';
import type { Findings, TestResult } from './findings.js';
import { type Markup, markup } from './markup.js';
import { coverageSentence, evidenceLines, groupByRule, type RuleGroup, waivedSentence } from './summary.js';
import { PLAIN, ruleGroupLines } from './terminal.js';

interface Case {
  readonly name: string;
  readonly status: 'passed' | 'failed' | 'skipped';
  readonly message?: string | undefined;
  readonly body?: string | undefined;
}

/** A rule that could not have fired here must not show as a pass. */
function rulesInForce({ setup, report }: Findings): string[] {
  const named = new Set([...report.violations, ...report.tallies, ...report.skipped].map(({ rule }) => rule));
  return RULES.filter(
    (rule) => named.has(rule.id) || (applies(rule, setup, false) && !(rule.scope === 'bench' && setup.partial)),
  ).map(({ id }) => id);
}

function ruleCase(name: string, group: RuleGroup | undefined, findings: Findings): Case {
  if (group) {
    const { severity, cycle, message } = group.first;
    const body = ruleGroupLines(group, findings, PLAIN).join('\n');
    return { name, status: severity === 'error' ? 'failed' : 'passed', message: `Cycle ${cycle}: ${message}`, body };
  }
  const { skipped, tallies } = findings.report;
  const waived = tallies.find(({ rule, severity }) => rule === name && severity === 'waived');
  const why = waived ? waivedSentence(waived) : skipped.find(({ rule }) => rule === name)?.why;
  return { name, status: why === undefined ? 'passed' : 'skipped', message: why };
}

function testCase({ name, status, detail, repeat }: TestResult): Case {
  const body = [detail, repeat && `Repeat it: ${repeat}`].filter(Boolean).join('\n');
  return { name, status: status === 'not-applicable' ? 'skipped' : status, message: detail?.split('\n')[0], body };
}

function caseElement({ name, status, message, body }: Case, suite: string): Markup {
  const content = {
    failed: markup`<failure message="${message ?? 'Failed'}" type="${name}">${body}</failure>`,
    skipped: markup`<skipped message="${message}"/>`,
    passed: body && markup`<system-out>${body}</system-out>`,
  }[status];
  return markup`    <testcase classname="${suite}" name="${name}" time="0">${content}</testcase>\n`;
}

function totals(cases: readonly Case[]): Markup {
  const failures = cases.filter(({ status }) => status === 'failed').length;
  return markup`tests="${cases.length}" failures="${failures}" errors="0" time="0"`;
}

function suiteElement(name: string, cases: readonly Case[], output: readonly string[]): Markup {
  const skipped = cases.filter(({ status }) => status === 'skipped').length;
  return markup`  <testsuite name="${name}" ${totals(cases)} skipped="${skipped}">
${cases.map((each) => caseElement(each, name))}    <system-out>${output.join('\n')}</system-out>
  </testsuite>\n`;
}

/** JUnit XML with a case for each rule, so that a CI server follows each rule's history, and one for each named test. */
export function junitReport(findings: Findings): string {
  const { title, report, tests = [], notes = [] } = findings;
  const groups = new Map(groupByRule(report).map((group) => [group.first.rule, group]));
  const rules = rulesInForce(findings).map((id) => ruleCase(id, groups.get(id), findings));
  const named = tests.map(testCase);
  const summary = [...notes, ...evidenceLines(report), `Coverage: ${coverageSentence(report.coverage)}`];
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="g2bus" ${totals([...rules, ...named])}>
${suiteElement(`${title}: rules`, rules, summary)}${named.length > 0 && suiteElement(`${title}: tests`, named, findings.console ? [findings.console] : [])}</testsuites>
`.text;
}
