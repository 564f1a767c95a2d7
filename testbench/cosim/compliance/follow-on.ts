import type { Report, Violation } from '../../check/results.js';

export const TIMEOUT_RULES: readonly string[] = [
  'bg-timeout',
  'aack-timeout',
  'dbg-timeout',
  'ta-timeout',
  'retry-livelock',
];
export const UNFINISHED_RULES: readonly string[] = ['aack-missing', 'dbg-missing', 'ta-missing'];
const WAIT_RULES = [...TIMEOUT_RULES, ...UNFINISHED_RULES];

/** A fault often leaves the bus stuck. Those waits are no further findings, and would point at the parts that wait. */
export function withoutLaterWaits(report: Report, first: Violation): Report {
  const follows = (rule: string): boolean =>
    rule !== first.rule &&
    WAIT_RULES.includes(rule) &&
    report.violations.some((violation) => violation.rule === rule && violation.severity === 'error');
  const dropped = report.tallies.filter(({ rule }) => follows(rule));
  return {
    ...report,
    errors: dropped.reduce((errors, { count }) => errors - count, report.errors),
    violations: report.violations.filter(({ rule }) => !follows(rule)),
    tallies: report.tallies.filter((tally) => !dropped.includes(tally)),
  };
}
