import { InputError } from '../../waves/files/input-error.js';
import { Json5Source } from '../../waves/files/json5-source.js';
import { readTextFile } from '../../waves/files/text-file.js';
import { mergeCoverage } from '../check/coverage/merge.js';
import type { CoverageSummary } from '../check/results.js';

/** The coverage of some runs. Only `runs` and `bins` are read back; the rest is there for the reader. */
interface CoverageFile extends CoverageSummary {
  readonly format: 1;
  readonly runs: number;
}

export type Hits = Pick<CoverageFile, 'runs' | 'bins'>;

const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;

/** Reads a coverage file or a `--json` report; an empty file holds no run. Without zod, which every check would load. */
export function readCoverage(path: string): Hits & { readonly isReport: boolean } {
  const text = readTextFile(path);
  if (text.trim() === '') return { runs: 0, bins: {}, isReport: false };
  const source = new Json5Source(text, path);
  const { format = 1, runs = 1, bins, coverage }: Record<string, unknown> = Object(source.value);
  if (format !== 1)
    throw source.error(['format'], 'this version reads format 1 only; a newer file needs a newer g2bus');
  const isReport = coverage !== undefined;
  const found: unknown = isReport ? Object(coverage).bins : bins;
  if (typeof found !== 'object' || found === null || Array.isArray(found)) {
    throw new InputError(`${path} holds no coverage. Give a file that --coverage wrote, or a --json report.`);
  }
  if (!isCount(runs)) throw source.error(['runs'], 'expected a whole number of runs');
  const wrong = Object.entries(found).find(([, hits]) => !isCount(hits));
  if (wrong)
    throw source.error([...(isReport ? ['coverage'] : []), 'bins', wrong[0]], 'expected a whole number of hits');
  return { runs, bins: found as Hits['bins'], isReport };
}

export function mergeRuns(parts: readonly Hits[]): CoverageFile {
  return { format: 1, runs: parts.reduce((sum, part) => sum + part.runs, 0), ...mergeCoverage(parts) };
}
