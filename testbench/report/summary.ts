import { counted } from '../../waves/text/layout.js';
import type { CoverageSummary, Report, RuleTally, Violation } from '../check/results.js';
import type { Findings, TestResult } from './findings.js';

/** The violations of one rule. */
export interface Fold {
  readonly first: Violation;
  /** The later ones that the report kept. */
  readonly repeats: readonly Violation[];
  /** How often the rule fired in all. */
  readonly count: number;
}

/** Errors before warnings, and each in order of first appearance, since the first fault tends to explain the rest. */
export function foldRepeats({ violations, tallies }: Pick<Report, 'violations' | 'tallies'>): Fold[] {
  const folds = [...new Set(violations.map(({ rule }) => rule))].map((rule) => {
    const [first, ...repeats] = violations.filter((violation) => violation.rule === rule);
    const count = tallies.find((tally) => tally.rule === rule)?.count ?? 0;
    return { first: first!, repeats, count: Math.max(count, repeats.length + 1) };
  });
  return folds.sort((a, b) => Number(b.first.severity === 'error') - Number(a.first.severity === 'error'));
}

/** One sufficient reason, so that sixty rules make a dozen lines. */
function mainReason(why: string): string {
  if (why.includes('core_')) return 'their core_* pins are absent';
  return why.startsWith('no ') ? why.split(', no ')[0]! : why;
}

/** The rules that could not be checked, by reason. */
export function skippedByReason({ skipped }: Report): [why: string, rules: string[]][] {
  const reasons = [...new Set(skipped.map(({ why }) => mainReason(why)))];
  return reasons.map((reason) => [
    reason,
    skipped.filter(({ why }) => mainReason(why) === reason).map(({ rule }) => rule),
  ]);
}

function withStatus(tests: readonly TestResult[], status: TestResult['status']): TestResult[] {
  return tests.filter((test) => test.status === status);
}

export function testsSentence(tests: readonly TestResult[]): string {
  const statuses = ['passed', 'failed', 'not-applicable'] as const;
  return statuses.map((status) => `${withStatus(tests, status).length} ${status.replace('-', ' ')}`).join(', ');
}

export function waivedSentence({ rule, count }: RuleTally): string {
  return `Waived: ${rule}, ${counted(count, 'time')}`;
}

/** The bins whose names start with `name` and a dot, which is cut off. */
export interface CoverageGroup extends CoverageSummary {
  readonly name: string;
}

export function coverageGroups({ bins }: Pick<CoverageSummary, 'bins'>): CoverageGroup[] {
  const groups = new Map<string, [string, number][]>();
  for (const [bin, hits] of Object.entries(bins)) {
    const name = bin.split('.')[0]!;
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name)!.push([bin.slice(name.length + 1) || name, hits]);
  }
  return [...groups].map(([name, own]) => {
    const missed = own.flatMap(([bin, hits]) => (hits === 0 ? [bin] : []));
    return { name, hit: own.length - missed.length, total: own.length, missed, bins: Object.fromEntries(own) };
  });
}

/** Rounded down, so that 100% means every bin. */
export function coveragePercent({ hit, total }: Pick<CoverageSummary, 'hit' | 'total'>): number {
  return total === 0 ? 0 : Math.floor((100 * hit) / total);
}

export function coverageSentence(coverage: Pick<CoverageSummary, 'hit' | 'total'>): string {
  return `${coverage.hit} of ${counted(coverage.total, 'bin')} (${coveragePercent(coverage)}%)`;
}

/** `2,001 cycles, 144 transactions (3 retried)`. */
export function trafficSentence({ cycles, transactions }: Report): string {
  const { total, retried, error, reset, open, pushes, envelopedPushes } = transactions;
  const kinds = [
    [retried, 'retried'],
    [error, 'ended by TEA'],
    [reset, 'cut by reset'],
    [open, 'open at the end'],
    [pushes, 'snoop push', 'snoop pushes'],
    [envelopedPushes, 'enveloped'],
  ] as const;
  const seen = kinds.flatMap(([count, one, many = one]) => (count > 0 ? [counted(count, one, many)] : []));
  return `${counted(cycles, 'cycle')}, ${counted(total, 'transaction')}${seen.length > 0 ? ` (${seen.join(', ')})` : ''}`;
}

/** What follows PASS or FAIL. It owns up to all that was not checked. */
export function verdictSentence({ report, tests = [] }: Findings): string {
  const { errors, warnings, waived, skipped, transactions } = report;
  const failed = withStatus(tests, 'failed').length;
  const parts = [
    failed > 0 && `${failed} of ${counted(tests.length, 'test')} failed`,
    errors > 0 ? counted(errors, 'error') : failed === 0 && 'no errors',
    warnings > 0 && counted(warnings, 'warning'),
    waived > 0 && counted(waived, 'waived', 'waived'),
    skipped.length > 0 && `${counted(skipped.length, 'rule')} skipped`,
    transactions.total === 0 && 'no transaction seen',
  ];
  return parts.filter(Boolean).join(', ');
}
