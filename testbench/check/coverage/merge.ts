import type { CoverageSummary } from '../results.js';

/** Adds up the hits of like-named bins, and keeps each group together. */
export function summarise(hits: Iterable<readonly [bin: string, count: number]>): CoverageSummary {
  const groups = new Map<string, Map<string, number>>();
  for (const [name, count] of hits) {
    const group = name.slice(0, name.indexOf('.'));
    const sums = groups.get(group) ?? new Map<string, number>();
    groups.set(group, sums.set(name, (sums.get(name) ?? 0) + count));
  }
  const bins = [...groups.values()].flatMap((sums) => [...sums]);
  const missed = bins.filter(([, count]) => count === 0).map(([name]) => name);
  return { hit: bins.length - missed.length, total: bins.length, missed, bins: Object.fromEntries(bins) };
}

/** The coverage of several runs together. A bin is in it if any of them could have hit it. */
export function mergeCoverage(runs: readonly Pick<CoverageSummary, 'bins'>[]): CoverageSummary {
  return summarise(runs.flatMap(({ bins }) => Object.entries(bins)));
}
