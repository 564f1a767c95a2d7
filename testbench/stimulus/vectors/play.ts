import { type Basis, PINS } from '../../../model/signals/pin-table.js';
import { readVector, type Vector, wireOf } from '../../../vectors/vector.js';
import { InputError } from '../../../waves/files/input-error.js';
import { didYouMean } from '../../../waves/files/suggest.js';
import { Checker } from '../../check/checker.js';
import { DEFAULT_LIMITS } from '../../check/options.js';
import type { Report, Transaction, Violation } from '../../check/results.js';
import { RULES } from '../../check/rules/catalogue.js';
import { playOnCore } from './core-play.js';
import { samplesOf, type VectorSamples } from './samples.js';

/** The verdict on one vector. */
export interface VectorResult {
  readonly name: string;
  readonly file: string;
  readonly title: string;
  readonly kind: 'legal' | 'illegal';
  readonly basis: Basis | undefined;
  readonly section: string | undefined;
  /** Whether the model played it as well as the checker. */
  readonly core: boolean;
  readonly ok: boolean;
  /** Each way in which the checker or the model disagreed with it. A mismatch has several lines. */
  readonly failures: readonly string[];
  /** Warnings that it does not list. They do not fail it. */
  readonly warnings: readonly string[];
  /** All that the checker found, expected or not. */
  readonly violations: readonly Violation[];
}

function checkNames({ violation, warnings, grades = {}, limits = {}, refuse }: Vector): void {
  const check = (
    what: string,
    name: string,
    known: readonly string[],
    advice: string,
    ...path: PropertyKey[]
  ): void => {
    if (known.includes(name)) return;
    throw refuse(['g2bus', ...path], `there is no ${what} "${name}"${didYouMean(name, known) || `; ${advice}`}`);
  };
  const ids = RULES.map(({ id }) => id);
  const checkRule = (id: string, ...path: PropertyKey[]): void => check('rule', id, ids, 'see g2bus rules', ...path);
  if (violation) checkRule(violation.rule, 'violation', 'rule');
  for (const [index, { rule }] of warnings.entries()) checkRule(rule, 'warnings', index, 'rule');
  for (const id of Object.keys(grades)) checkRule(id, 'grades', id);
  const names = Object.keys(DEFAULT_LIMITS);
  for (const name of Object.keys(limits)) check('limit', name, names, `use ${names.join(', ')}`, 'limits', name);
}

/** Runs the checker, set up as the vector asks, over its samples or over changed ones. */
export function checkVector(
  vector: Vector,
  { setup, samples }: VectorSamples = samplesOf(vector),
): { report: Report; transactions: Transaction[] } {
  checkNames(vector);
  const { grades, limits, memory } = vector;
  const transactions: Transaction[] = [];
  let checker: Checker;
  try {
    checker = new Checker(setup, { grades, limits, memory, onTransaction: (each) => transactions.push(each) });
  } catch (error) {
    throw error instanceof InputError ? vector.refuse(['g2bus'], error.message) : error;
  }
  for (const sample of samples) checker.check(sample);
  return { report: checker.finish(), transactions: transactions.sort((a, b) => a.id - b.id) };
}

/** Without a tenure, a core or a violation, a vector could not fail. */
function refuseIfEmpty(vector: Vector, { counts }: Report): void {
  const { core, violation, warnings, rows } = vector;
  if (counts.ts > 0 || violation || warnings.length > 0) return;
  const hasOutput = PINS.some((pin) => pin.direction === 'out' && (rows.has(pin.name) || rows.has(wireOf(pin) ?? '')));
  if (core && (hasOutput || core.operations.length > 0)) return;
  const advice = core ? 'give a row for an output of the core' : 'draw a transaction, or name a violation';
  throw vector.refuse(['signal'], `TS is never asserted, so this vector checks nothing; ${advice}`);
}

function missedFindings({ violation, warnings }: Vector, found: readonly Violation[], { skipped }: Report): string[] {
  return [...(violation ? [violation] : []), ...warnings]
    .filter(({ rule, cycle }) => !found.some((each) => each.rule === rule && each.cycle === cycle))
    .map(({ rule, cycle }) => {
      const why = skipped.find((each) => each.rule === rule)?.why;
      return `${rule} is expected in cycle ${cycle}, and is not reported there${why ? ` (skipped: ${why})` : ''}`;
    });
}

function wrongOutcomes({ outcomes }: Vector, transactions: readonly Transaction[]): string[] {
  const actual = transactions.map(({ outcome }) => outcome).join(', ');
  const expected = outcomes?.join(', ') ?? actual;
  return actual === expected ? [] : [`the transactions end as [${actual}], where [${expected}] is expected`];
}

/**
 * Plays a vector through the checker and, if it sets up a core, through the model. Rejects with an `InputError` for a
 * vector that cannot be played or checks nothing.
 */
export async function playVector(vector: Vector): Promise<VectorResult> {
  const { name, file, title, basis, section, core, violation, warnings, firstCycle } = vector;
  const { report, transactions } = checkVector(vector);
  if (report.errors === 0) refuseIfEmpty(vector, report);
  const violations = report.violations.map((each) => ({ ...each, cycle: each.cycle + Math.min(0, firstCycle) }));
  const isListed = ({ rule, cycle, severity }: Violation): boolean =>
    [violation, ...(severity === 'warning' ? warnings : [])].some(
      (expected) => expected?.rule === rule && expected.cycle === cycle,
    );
  const unlisted = (severity: Violation['severity']): string[] =>
    violations
      .filter((each) => each.severity === severity && !isListed(each))
      .map(({ rule, cycle, message }) => `${severity} ${rule} in cycle ${cycle}: ${message}`);
  const failures = [
    ...missedFindings(vector, violations, report),
    ...unlisted('error'),
    ...wrongOutcomes(vector, transactions),
    ...(core ? playOnCore(vector, core) : []),
  ];
  const verdict = { ok: failures.length === 0, failures, warnings: unlisted('warning'), violations };
  return { name, file, title, kind: violation ? 'illegal' : 'legal', basis, section, core: !!core, ...verdict };
}

/** Plays one vector file, as `g2bus vectors` does. Throws an `InputError` if the file cannot be used. */
export async function playVectorFile(file: string): Promise<VectorResult> {
  return playVector(readVector(file));
}
