import type { CoverageSummary } from '../results.js';

const groupOf = (name: string): string => name.split('.')[0]!;

/** Adds up the hits of like-named bins, and keeps each group together. */
export function summarise(hits: Iterable<readonly [bin: string, count: number]>): CoverageSummary {
  const sums = new Map<string, number>();
  for (const [name, count] of hits) sums.set(name, (sums.get(name) ?? 0) + count);
  const groups = [...new Set([...sums.keys()].map(groupOf))];
  const bins = [...sums].sort(([a], [b]) => groups.indexOf(groupOf(a)) - groups.indexOf(groupOf(b)));
  const missed = bins.filter(([, count]) => count === 0).map(([name]) => name);
  return { hit: bins.length - missed.length, total: bins.length, missed, bins: Object.fromEntries(bins) };
}

/** The coverage of several runs together. A bin is in it if any of them could have hit it. */
export function mergeCoverage(runs: readonly Pick<CoverageSummary, 'bins'>[]): CoverageSummary {
  return summarise(runs.flatMap(({ bins }) => Object.entries(bins)));
}
