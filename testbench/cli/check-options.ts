import type { Region } from './numbers.js';
import type { Grade, ReportOptions } from './options.js';

export interface CheckOptions {
  readonly grades: Record<string, Grade>;
  readonly memory: Region[];
}

/** What `--waive`, `--grade` and `--memory` ask of the checker. A waiver outranks a grade. */
export function checkOptionsFrom({ waive = [], grade = [], memory = [] }: ReportOptions): CheckOptions {
  const waived = waive.flatMap((list) => list.split(',')).map((rule): [string, Grade] => [rule, 'off']);
  return { grades: Object.fromEntries([...grade, ...waived]), memory: [...memory] };
}
