import { refuseOverlaps } from '../check/memory/ranges.js';
import { type CheckOptions, limitsFrom } from '../check/options.js';
import type { Grade } from '../check/results.js';
import { ruleNamed } from '../check/rules/catalogue.js';
import type { ReportOptions } from './options.js';

/** What `--waive`, `--grade`, `--limit` and the ranges ask of the checker. A waiver outranks a grade. */
export function checkOptionsFrom(options: ReportOptions): CheckOptions {
  const { waive = [], grade = [], limit = [], memory = [], rom, io } = options;
  const waived = waive.flatMap((list) => list.split(',')).map((id): [string, Grade] => [id.trim(), 'off']);
  const grades = Object.fromEntries([...grade, ...waived].map(([id, level]) => [ruleNamed(id).id, level]));
  const limits = Object.fromEntries(limit);
  // Refuses a wrong name now, before any work is done.
  limitsFrom(limits);
  refuseOverlaps({ ram: memory, rom, io });
  return { grades, limits, memory, rom, io };
}
