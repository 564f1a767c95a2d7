import { z } from 'zod';
import { InputError } from '../../waves/files/input-error.js';
import { parseJson5 } from '../../waves/files/json5-file.js';
import { readTextFile } from '../../waves/files/text-file.js';
import { mergeCoverage } from '../check/coverage/merge.js';
import type { CoverageSummary } from '../check/results.js';

/** The coverage of some runs. Only `runs` and `bins` are read back; the rest is there for the reader. */
export interface CoverageFile extends CoverageSummary {
  readonly format: 1;
  readonly runs: number;
}

export type Hits = Pick<CoverageFile, 'runs' | 'bins'>;

const binsSchema = z.record(z.string(), z.int().nonnegative());
const fileSchema = z.object({
  format: z.literal(1).optional(),
  runs: z.int().nonnegative().default(1),
  bins: binsSchema.optional(),
  coverage: z.object({ bins: binsSchema }).optional(),
});

/** Reads a coverage file or a `--json` report. An empty file holds no run. */
export function readCoverage(path: string): Hits & { readonly isReport: boolean } {
  const text = readTextFile(path);
  if (text.trim() === '') return { runs: 0, bins: {}, isReport: false };
  const { runs, bins, coverage } = parseJson5(text, path, fileSchema);
  const found = coverage?.bins ?? bins;
  if (!found) throw new InputError(`${path} holds no coverage. Give a file that --coverage wrote, or a --json report.`);
  return { runs, bins: found, isReport: coverage !== undefined };
}

export function mergeRuns(parts: readonly Hits[]): CoverageFile {
  return { format: 1, runs: parts.reduce((sum, part) => sum + part.runs, 0), ...mergeCoverage(parts) };
}
