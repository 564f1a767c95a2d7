import { mergeCoverage } from '../check/coverage/merge.js';
import { mergeEvidence, withUntestedRanges } from '../check/evidence.js';
import type { Report, RuleTally } from '../check/results.js';

const KEPT_OF_A_RULE = 20;

function sum<Key extends string>(
  a: Readonly<Record<Key, number>>,
  b: Readonly<Record<Key, number>>,
): Record<Key, number> {
  return Object.fromEntries(Object.keys(a).map((key) => [key, a[key as Key] + b[key as Key]])) as Record<Key, number>;
}

/** Two runs on the same kind of system as one report. A violation keeps the cycle that it had in its own run. */
export function mergeReports(a: Report, b: Report): Report {
  const tallies = new Map<string, RuleTally>();
  for (const tally of [...a.tallies, ...b.tallies]) {
    tallies.set(tally.rule, { ...tally, count: tally.count + (tallies.get(tally.rule)?.count ?? 0) });
  }
  const kept = new Map<string, number>();
  const violations = [...a.violations, ...b.violations].filter(({ rule }) => {
    kept.set(rule, (kept.get(rule) ?? 0) + 1);
    return kept.get(rule)! <= KEPT_OF_A_RULE;
  });
  const evidence = mergeEvidence(a.evidence, b.evidence);
  const skipped = [...new Map([...a.skipped, ...b.skipped].map((entry) => [entry.rule, entry])).values()];
  return {
    format: 1,
    ok: a.ok && b.ok,
    cycles: a.cycles + b.cycles,
    counts: sum(a.counts, b.counts),
    transactions: sum(a.transactions, b.transactions),
    evidence,
    errors: a.errors + b.errors,
    warnings: a.warnings + b.warnings,
    waived: a.waived + b.waived,
    violations,
    tallies: [...tallies.values()],
    skipped: skipped.some(({ rule }) => rule === 'memory-data') ? withUntestedRanges(skipped, evidence) : skipped,
    coverage: mergeCoverage([a.coverage, b.coverage]),
  };
}
