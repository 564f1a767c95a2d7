import { z } from 'zod';
import type { Path } from './json5-source.js';
import { didYouMean } from './suggest.js';

/** What is wrong with one value. */
interface Problem {
  readonly path: Path;
  readonly text: string;
}

type Issue = z.core.$ZodIssue;

const MAX_CHOICES_SHOWN = 24;
const TYPE_NAMES: Readonly<Record<string, string>> = {
  array: 'a list',
  tuple: 'a list',
  object: 'an object',
  record: 'an object',
  int: 'a whole number',
  boolean: 'true or false',
};

const typeName = (type: string): string => TYPE_NAMES[type] ?? `a ${type}`;

function show(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object';
  const text = typeof value === 'string' ? JSON.stringify(value) : String(value);
  return text.length > 60 ? `${text.slice(0, 57)}...` : text;
}

function expected(what: string, input: unknown): string {
  return input === undefined ? `is missing; give ${what}` : `must be ${what}, not ${show(input)}`;
}

function notAChoice(choices: readonly unknown[], input: unknown): string {
  const hint = typeof input === 'string' ? didYouMean(input, choices.map(String)) : '';
  if (choices.length > MAX_CHOICES_SHOWN && input !== undefined) return `${show(input)} is not known${hint}`;
  return expected(`${choices.length > 1 ? 'one of ' : ''}${choices.map(show).join(', ')}`, input) + hint;
}

/** Rephrases zod's issues for people who typed a file. A schema's own messages take precedence. */
function issueText(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'invalid_type':
      return expected(typeName(issue.expected), issue.input);
    case 'invalid_value':
      return notAChoice(issue.values, issue.input);
    case 'unrecognized_keys':
      // Only here is the schema at hand, so its keys travel in the message.
      return JSON.stringify(issue.inst instanceof z.ZodObject ? Object.keys(issue.inst.shape) : []);
    case 'invalid_union': {
      const { discriminator, options, input } = issue;
      if (typeof discriminator !== 'string' || !Array.isArray(options)) return undefined;
      return notAChoice(options, (input as Record<string, unknown>)[discriminator]);
    }
    default:
      return undefined;
  }
}

function unknownKeys(issue: z.core.$ZodIssueUnrecognizedKeys, path: Path): Problem[] {
  const known: string[] | undefined = issue.message.startsWith('[') ? JSON.parse(issue.message) : undefined;
  return issue.keys.map((key) => {
    const remedy = known && (didYouMean(key, known) || `; the keys here are ${known.join(', ')}`);
    return { path: [...path, key], text: known ? `unknown key${remedy}` : issue.message };
  });
}

/** Of a union's branches, reports the one that the value came nearest to. */
function nearestBranch(issue: z.core.$ZodIssueInvalidUnion, path: Path): Problem[] {
  const isWrongKind = (branch: Issue[]): boolean =>
    branch.some(
      (inner) => inner.path.length === 0 && (inner.code === 'invalid_type' || inner.code === 'invalid_value'),
    );
  const fitting = issue.errors.filter((branch) => !isWrongKind(branch)).map((branch) => problemsOf(branch, path));
  if (fitting.length > 0) return fitting.reduce((best, branch) => (branch.length < best.length ? branch : best));
  const wanted = issue.errors.flat();
  const choices = wanted.flatMap((inner) => (inner.code === 'invalid_value' ? inner.values : []));
  const types = wanted.flatMap((inner) => (inner.code === 'invalid_type' ? [typeName(inner.expected)] : []));
  if (types.length === 0) return [{ path, text: notAChoice(choices, issue.input) }];
  const hint = typeof issue.input === 'string' ? didYouMean(issue.input, choices.map(String)) : '';
  return [{ path, text: expected([...new Set([...types, ...choices.map(show)])].join(' or '), issue.input) + hint }];
}

function problemsOf(issues: readonly Issue[], parent: Path): Problem[] {
  // A mistyped key comes first, since it explains the key that is then missing.
  const ordered = issues.toSorted((a, b) => +(b.code === 'unrecognized_keys') - +(a.code === 'unrecognized_keys'));
  return ordered.flatMap((issue) => {
    const path = [...parent, ...issue.path];
    if (issue.code === 'unrecognized_keys') return unknownKeys(issue, path);
    if (issue.code === 'invalid_key') return problemsOf(issue.issues, path);
    const isPlainUnion = issue.code === 'invalid_union' && issue.errors.length > 0 && issue.message === 'Invalid input';
    return isPlainUnion ? nearestBranch(issue, path) : [{ path, text: issue.message }];
  });
}

/** The parsed value, or what is wrong with it. */
export function validate<T>(value: unknown, schema: z.ZodType<T>): { data: T } | { problems: Problem[] } {
  const result = schema.safeParse(value, { error: issueText, reportInput: true });
  return result.success ? { data: result.data } : { problems: problemsOf(result.error.issues, []) };
}

/** The `format` key of every stored file. Absent means 1. */
export const formatVersion = z
  .literal(1, {
    error: ({ input }) =>
      typeof input === 'number' && input > 1
        ? `format ${input} is newer than this g2bus reads (1); upgrade g2bus`
        : expected('1', input),
  })
  .default(1);
