import { hex } from '../../model/protocol/hex.js';
import { grouped } from '../../waves/grouping.js';
import { counted, figure } from '../../waves/text/layout.js';
import { untestedRanges } from '../check/evidence.js';
import type { CoverageSummary, Evidence, RangeEvidence, Report, RuleTally, Violation } from '../check/results.js';
import type { Findings, TestResult } from './findings.js';

/** The violations of one rule. */
export interface RuleGroup {
  readonly first: Violation;
  /** The later ones that the report kept. */
  readonly repeats: readonly Violation[];
  /** How often the rule fired in all. */
  readonly count: number;
}

/** Errors before warnings, and each in order of first appearance, since the first fault tends to explain the rest. */
export function groupByRule({ violations, tallies }: Pick<Report, 'violations' | 'tallies'>): RuleGroup[] {
  const groups = [...grouped(violations, ({ rule }) => rule)].map(([rule, [first, ...repeats]]) => {
    const count = tallies.find((tally) => tally.rule === rule)?.count ?? 0;
    return { first: first!, repeats, count: Math.max(count, repeats.length + 1) };
  });
  return groups.sort((a, b) => Number(b.first.severity === 'error') - Number(a.first.severity === 'error'));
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
  return [...grouped(Object.entries(bins), ([bin]) => bin.split('.')[0]!)].map(([name, members]) => {
    const own = members.map(([bin, hits]) => [bin.slice(name.length + 1) || name, hits] as const);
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

/** `2,001 cycles, 144 transactions (141 completed, 3 retried)`. */
function trafficSentence({ cycles, transactions, evidence }: Report): string {
  const { total, retried, error, reset, open, pushes, envelopedPushes } = transactions;
  const kinds = [
    [retried, 'retried'],
    [reset, 'cut by reset'],
    [open, 'open at the end'],
    [pushes, 'snoop push', 'snoop pushes'],
    [envelopedPushes, 'enveloped'],
  ] as const;
  const seen = kinds.flatMap(([count, one, many = one]) => (count > 0 ? [counted(count, one, many)] : []));
  const completed = `${figure(evidence.completed)} completed${error > 0 ? `, ${figure(error)} of them ended by TEA` : ''}`;
  return `${counted(cycles, 'cycle')}, ${counted(total, 'transaction')} (${[completed, ...seen].join(', ')})`;
}

function rangeSentence({ base, size, bytesCompared, rom }: RangeEvidence): string {
  const range = `${rom ? 'ROM' : 'Memory'} ${hex(base)} to ${hex(base + size - 1)}`;
  if (bytesCompared > 0) return `${range}: ${counted(bytesCompared, 'byte')} compared`;
  return `${range}: NOT TESTED, as no read returned a byte whose value was known`;
}

function leftOutSentence({ cyclesLeftOut: { reset, unknown, gaps } }: Evidence): string {
  const kinds = [
    [reset, 'in reset'],
    [unknown, 'with x or contention on control pins'],
    [gaps, 'missing from the recording'],
  ] as const;
  const parts = kinds.flatMap(([count, why]) => (count > 0 ? [`${counted(count, 'cycle')} ${why}`] : []));
  return `Left out: ${parts.join(', ') || 'no cycles'}`;
}

/** What the verdict rests on, a line each. */
export function evidenceLines(report: Report): string[] {
  const { evidence } = report;
  const io = (evidence.io ?? []).map(
    ({ base, size }) => `I/O ${hex(base)} to ${hex(base + size - 1)}: no data compared`,
  );
  return [
    `Checked: ${trafficSentence(report)}`,
    ...evidence.memory.map(rangeSentence),
    ...io,
    leftOutSentence(evidence),
  ];
}

/** What follows PASS or FAIL. It names all that was not checked. */
export function verdictSentence({ report, tests = [] }: Findings): string {
  const { errors, warnings, waived, skipped, transactions, evidence } = report;
  const untested = skipped.some(({ rule }) => rule === 'memory-data') ? untestedRanges(evidence).length : 0;
  const failed = withStatus(tests, 'failed').length;
  const parts = [
    failed > 0 && `${failed} of ${counted(tests.length, 'test')} failed`,
    errors > 0 ? counted(errors, 'error') : failed === 0 && 'no errors',
    warnings > 0 && counted(warnings, 'warning'),
    waived > 0 && counted(waived, 'waived', 'waived'),
    skipped.length > 0 && `${counted(skipped.length, 'rule')} skipped`,
    untested > 0 && `${counted(untested, 'memory range')} not tested`,
    transactions.total === 0 && 'no transaction seen',
  ];
  return parts.filter(Boolean).join(', ');
}
