import { expect } from 'vitest';
import { vectorSchema } from '../../vectors/schema.js';
import type { WaveJson } from '../../waves/diagram/wave-json.js';
import { readJson5File } from '../../waves/files/json5-file.js';
import type { Report, Severity, Side, Violation } from '../check/results.js';
import { ruleNamed } from '../check/rules/catalogue.js';
import { Bench } from '../env/bench.js';
import { groupByRule } from '../report/summary.js';
import { PLAIN, ruleGroupLines } from '../report/terminal.js';
import { type MatchOptions, matchRun } from '../stimulus/vectors/match-run.js';
import { RECORDED_CYCLES, watchOf } from './watch.js';

/** What else must be true of a violation. */
export interface ViolationDetails {
  readonly cycle?: number | undefined;
  readonly side?: Side | undefined;
}

declare module 'vitest' {
  // The matchers exist only for what they can judge, so a wrong subject does not compile.
  interface Matchers<T> {
    /** No rule has been broken so far, not even with a warning; or none of this severity. */
    toHaveNoViolations: Awaited<T> extends Bench | Report ? (severity?: Severity) => void : never;
    /** This rule has been broken. A fixture's bench then no longer fails its test for that rule. */
    toViolate: Awaited<T> extends Bench | Report ? (rule: string, details?: ViolationDetails) => void : never;
    /** The bus has done what a WaveJSON diagram, or the file at this path, shows. An `x` matches anything. */
    toMatchDiagram: Awaited<T> extends Bench ? (diagram: WaveJson | string, options?: MatchOptions) => void : never;
  }
}

interface Verdict {
  readonly pass: boolean;
  readonly message: () => string;
}

/** A wrong subject throws, so that it cannot pass under `.not`. */
function subjectOf(received: unknown): Bench | Report {
  if (received instanceof Bench || Array.isArray((received as Report | undefined)?.tallies))
    return received as Bench | Report;
  throw new TypeError(
    `This matcher takes a Bench or a Report, not ${received instanceof Promise ? 'a promise: await it' : typeof received}`,
  );
}

function describe(violations: readonly Violation[], subject: Bench | Report): string {
  if (violations.length === 0) return ' No rule was broken.';
  if (!(subject instanceof Bench)) {
    const groups = groupByRule({ violations, tallies: subject.tallies });
    return groups
      .map(
        ({ first, count }) => `\n${first.severity} ${first.rule} (${count}) at cycle ${first.cycle}: ${first.message}`,
      )
      .join('');
  }
  const { setup, observer } = subject.env;
  const evidence = { setup, excerptOf: (violation: Violation) => observer.excerptOf(violation) };
  return [
    '',
    ...groupByRule({ violations, tallies: [] }).flatMap((group) => ruleGroupLines(group, evidence, PLAIN)),
  ].join('\n');
}

function toHaveNoViolations(received: unknown, severity?: Severity): Verdict {
  if (![undefined, 'error', 'warning'].includes(severity)) throw new TypeError("The severity is 'error' or 'warning'");
  const subject = subjectOf(received);
  const found = subject.violations.filter((violation) => violation.severity === (severity ?? violation.severity));
  const pass = found.length === 0;
  const noun = severity ?? 'violation';
  return {
    pass,
    message: () =>
      pass ? `Expected some ${noun}, and there is none.` : `Expected no ${noun}.${describe(found, subject)}`,
  };
}

function toViolate(
  this: { isNot: boolean },
  received: unknown,
  rule: string,
  { cycle, side }: ViolationDetails = {},
): Verdict {
  ruleNamed(rule);
  const subject = subjectOf(received);
  const found = subject.violations.filter(
    (each) => each.rule === rule && each.cycle === (cycle ?? each.cycle) && each.side === (side ?? each.side),
  );
  const pass = found.length > 0;
  if (pass && !this.isNot && subject instanceof Bench) watchOf(subject)?.expectedRules.add(rule);
  const wanted = `violation of ${rule}${cycle === undefined ? '' : ` at cycle ${cycle}`}${side ? ` by the ${side}` : ''}`;
  return {
    pass,
    message: () => `Expected ${pass ? 'no' : 'a'} ${wanted}.${describe(pass ? found : subject.violations, subject)}`,
  };
}

function toMatchDiagram(received: unknown, diagram: WaveJson | string, options: MatchOptions = {}): Verdict {
  const watch = received instanceof Bench && watchOf(received);
  if (!watch) throw new TypeError('toMatchDiagram takes a bench from one of the fixtures, which record the bus');
  const file = typeof diagram === 'string' ? readJson5File(diagram, vectorSchema.partial({ g2bus: true })) : undefined;
  const values = { ...file?.g2bus?.values, ...options.values };
  const { matches, message } = matchRun(watch.cycles, file ?? (diagram as WaveJson), { ...options, values });
  if (!matches && received.cycle > RECORDED_CYCLES) {
    throw new RangeError(
      `Only the first ${RECORDED_CYCLES} cycles are recorded, so there is no verdict on the rest. ${message}`,
    );
  }
  return { pass: matches, message: () => message };
}

expect.extend({ toHaveNoViolations, toViolate, toMatchDiagram });
