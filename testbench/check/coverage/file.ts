import { z } from 'zod';
import type { CoverageSummary } from '../results.js';

const BINS = z.record(z.string(), z.number().int().nonnegative());

/** A saved coverage file, or a whole JSON report: either gives its bins. */
export const COVERAGE_FILE: z.ZodType<Pick<CoverageSummary, 'bins'>> = z
  .object({
    format: z.literal(1, 'this version of g2bus reads format 1 only; a newer file needs a newer g2bus').optional(),
    bins: BINS.optional(),
    coverage: z.object({ bins: BINS }).optional(),
  })
  .transform(({ bins, coverage }, context) => {
    const found = bins ?? coverage?.bins;
    if (found) return { bins: found };
    context.addIssue({ code: 'custom', message: 'there are no "bins": give a saved coverage file or a --json report' });
    return z.NEVER;
  });

/** The text of a saved coverage file. */
export function coverageFileText(coverage: CoverageSummary): string {
  return `${JSON.stringify({ format: 1, ...coverage }, null, 2)}\n`;
}
