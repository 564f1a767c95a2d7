import type { z } from 'zod';
import { InputError } from './input-error.js';
import { Json5Source } from './json5-source.js';
import { validate } from './schema-problems.js';
import { readTextFile } from './text-file.js';

const MAX_PROBLEMS_SHOWN = 5;

/** For a caller that keeps the source, to place errors of its own. */
export function validateSource<T>(source: Json5Source, schema: z.ZodType<T>): T {
  const result = validate(source.value, schema);
  if ('data' in result) return result.data;
  // In a file of another format, everything else is noise.
  const format = result.problems.find(({ path }) => path.at(-1) === 'format');
  const problems = format ? [format] : result.problems;
  const lines = problems.slice(0, MAX_PROBLEMS_SHOWN).map(({ path, text }) => source.describe(path, text));
  if (problems.length > lines.length) lines.push(`and ${problems.length - lines.length} more`);
  throw new InputError(lines.join('\n'));
}

/** Throws an `InputError` that names the source, line, column, path and cause. */
export function parseJson5<T>(text: string, sourceName: string, schema: z.ZodType<T>): T {
  return validateSource(new Json5Source(text, sourceName), schema);
}

export function readJson5File<T>(path: string, schema: z.ZodType<T>): T {
  return parseJson5(readTextFile(path), path, schema);
}
