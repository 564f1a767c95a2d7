import type { AddressRange } from '../../model/protocol/address-space.js';
import { InputError } from '../../waves/files/input-error.js';
import { didYouMean } from '../../waves/files/suggest.js';
import type { BenchOptions } from '../bench/options.js';
import type { Transaction, Violation } from '../check/results.js';
import { CYCLES_AFTER_RESET } from '../cosim/cosim-bench.js';
import type { Rtl } from '../cosim/rtl.js';
import type { Findings, TestResult } from '../report/findings.js';
import { mergeReports } from '../report/merge.js';
import { DEFAULT_CONSTRAINTS } from '../stimulus/random-options.js';
import type { Step } from '../stimulus/step-schema.js';
import { isBenchStep } from '../stimulus/step-values.js';
import { DATA_TESTS } from './data-tests.js';
import { findRam } from './find-ram.js';
import { RANDOM_TEST } from './random-test.js';
import { RecentSteps, type Shrunk, shrinkFailure } from './shrink-failure.js';
import { type ComplianceTest, Stimulus } from './stimulus.js';
import { Target } from './target.js';
import { TRAFFIC_TESTS } from './traffic-tests.js';
import { Trial } from './trial.js';

export const TESTS: readonly ComplianceTest[] = [...DATA_TESTS, ...TRAFFIC_TESTS, RANDOM_TEST];
const DEFAULT_OPERATIONS = 3000;

export interface SuiteOptions
  extends Pick<
    BenchOptions,
    'ram' | 'seed' | 'vcd' | 'timeout' | 'grades' | 'limits' | 'onTransaction' | 'onViolation'
  > {
  /** Ranges in which the slave must answer with TEA. */
  readonly unmapped?: readonly AddressRange[] | undefined;
  /** The names of the tests to run; all unless given. */
  readonly tests?: readonly string[] | undefined;
  readonly skip?: readonly string[] | undefined;
  /** How many operations the random test runs. */
  readonly random?: number | undefined;
  /** Stop at the first test that fails. */
  readonly bail?: boolean | undefined;
  /** @internal */
  readonly observer?: BenchOptions['observer'];
  /** @internal Takes what the design prints until the first failure. */
  readonly onOutput?: ((text: string) => void) | undefined;
}

/** How a failure can be seen again. */
export interface Failure {
  readonly test: string;
  /** It also fails with no test before it. */
  readonly alone: boolean;
  readonly shrunk: Shrunk | undefined;
}

export interface SuiteHooks {
  /** What to add to a failed test's result. */
  failed?(failure: Failure): Pick<TestResult, 'detail' | 'repeat'>;
  /** Called as each test starts. */
  started?(test: string, cycle: () => number): void;
  /** False spares the runs that find out how to repeat a failure. */
  readonly investigate?: boolean;
}

export function chooseTests({ tests, skip = [] }: Pick<SuiteOptions, 'tests' | 'skip'>): ComplianceTest[] {
  const names = TESTS.map(({ name }) => name);
  const stranger = [...(tests ?? []), ...skip].find((name) => !names.includes(name));
  if (stranger === undefined) return TESTS.filter(({ name }) => tests?.includes(name) ?? true);
  throw new InputError(
    `There is no test "${stranger}"${didYouMean(stranger, names) || `. The tests are ${names.join(', ')}.`}`,
  );
}

export async function runSuite(rtl: Rtl, options: SuiteOptions, hooks: SuiteHooks = {}): Promise<Findings> {
  const tests = chooseTests(options);
  const given = options.ram?.length ? options.ram : undefined;
  const found = rtl.roles.slave && !given ? await findRam(rtl, options.timeout) : undefined;
  // RTL that is no slave leaves the memory to us, so any range will do.
  const ram = given ?? (found ? [found.ram] : DEFAULT_CONSTRAINTS.regions);
  const suite = new Suite(new Target(rtl, ram, options.unmapped ?? []), { ...options, ram }, hooks);
  for (const test of tests) if (!(await suite.run(test)) && options.bail) break;
  return suite.finish(found ? [found.note] : []);
}

/**
 * The tests share one run, with a hard reset between them, so that there is one waveform and one count of cycles. A
 * failure ends that run, and each later test has its own.
 */
class Suite {
  readonly #target: Target;
  readonly #options: SuiteOptions;
  readonly #hooks: SuiteHooks;
  readonly #system: BenchOptions;
  readonly #results: TestResult[] = [];
  readonly #runs: Findings[] = [];
  #shared: Trial | undefined;
  #ownTransactions = 0;

  constructor(target: Target, options: SuiteOptions, hooks: SuiteHooks) {
    const { seed, timeout, grades, limits, ram } = options;
    this.#target = target;
    this.#options = options;
    this.#hooks = hooks;
    const surroundings = target.surroundings as BenchOptions;
    this.#system = { ...surroundings, seed, timeout, grades, limits, ram: target.rtl.roles.slave ? ram : undefined };
  }

  /** Returns false if the test fails. */
  async run(test: ComplianceTest): Promise<boolean> {
    const { name } = test;
    const unfit = this.#options.skip?.includes(name) ? 'skipped on request' : test.unfit?.(this.#target);
    if (unfit) {
      this.#results.push({ name, status: 'not-applicable', detail: unfit });
      return true;
    }
    const follows = this.#shared !== undefined;
    const trial = await this.#nextTrial();
    const [start, ownBefore] = [trial.bench.cycle, this.#ownTransactions];
    const recent = test === RANDOM_TEST ? new RecentSteps() : undefined;
    this.#hooks.started?.(name, () => trial.bench.cycle);
    await this.#play(trial, test, recent);
    const cycles = trial.bench.cycle - start;
    if (trial.error || trial !== this.#shared) await this.#end(trial);
    if (trial.error) this.#results.push({ name, cycles, ...(await this.#failed(test, trial.error, follows, recent)) });
    else if (name === 'rtl-master' && this.#ownTransactions === ownBefore) {
      this.#results.push({ name, status: 'not-applicable', detail: 'it started no transaction' });
    } else this.#results.push({ name, status: 'passed', cycles });
    return !trial.error;
  }

  async finish(notes: readonly string[]): Promise<Findings> {
    if (this.#shared) await this.#end(this.#shared);
    const { rtl } = this.#target;
    const runs = this.#runs;
    const [first] = runs;
    if (!first) {
      const why = this.#results.map(({ name, detail }) => `${name}: ${detail}`).join('; ');
      throw new InputError(`No test applies to ${rtl.top} (${why})`);
    }
    const report = runs.map((run) => run.report).reduce(mergeReports);
    if (report.ok && rtl.roles.describe() === 'master' && this.#ownTransactions === 0) {
      throw new InputError(
        `${rtl.top} is a master but started no transaction, so nothing of it was checked. ` +
          'If an input starts it, set that with --tie NAME=VALUE, or drive it from a test.',
      );
    }
    const apart = 'Each test after the first failure ran alone, and counts cycles from its own start.';
    return {
      ...first,
      report,
      excerptOf: (violation) => runs.map((run) => run.excerptOf(violation)).find(Boolean),
      tests: this.#results,
      notes: [...new Set([...notes, ...runs.flatMap((run) => run.notes ?? []), ...(runs.length > 1 ? [apart] : [])])],
    };
  }

  async #nextTrial(): Promise<Trial> {
    const { rtl } = this.#target;
    if (this.#shared) {
      if (this.#target.resettable) await this.#shared.bench.hardReset({ boot: false });
      await this.#shared.bench.cycles(CYCLES_AFTER_RESET);
      return this.#shared;
    }
    const first = this.#runs.length === 0;
    const { vcd, onViolation, observer, onOutput } = this.#options;
    const onTransaction = (transaction: Transaction): void => {
      if (transaction.master === rtl.plan.ownMaster?.number) this.#ownTransactions++;
      if (first) this.#options.onTransaction?.(transaction);
    };
    const system = { ...this.#system, onTransaction };
    const trial = first ? new Trial(rtl, { ...system, vcd, onViolation, observer }, onOutput) : new Trial(rtl, system);
    if (first) this.#shared = trial;
    return trial;
  }

  #play(trial: Trial, test: ComplianceTest, recent?: RecentSteps): Promise<void> {
    const operations = this.#options.random ?? DEFAULT_OPERATIONS;
    const steps = test.steps(new Stimulus(this.#target, trial.bench, test.name, operations));
    const place = (index: number): string => `step ${index + 1} of ${test.name}`;
    return trial.run(
      this.#target.injects.tea ? allowingTea(steps) : steps,
      place,
      recent && ((step) => recent.add(step)),
    );
  }

  async #end(trial: Trial): Promise<void> {
    this.#shared = undefined;
    this.#runs.push(await trial.end());
  }

  async #failed(test: ComplianceTest, error: Violation, follows: boolean, recent: RecentSteps | undefined) {
    const { failed, investigate = true } = this.#hooks;
    const detail = `${error.rule} in cycle ${error.cycle}: ${error.message}`;
    if (!investigate) return { status: 'failed', detail } as const;
    const alone = !follows || (await this.#failsAlone(test));
    const shrunk = recent && (await shrinkFailure(this.#target, this.#system, recent.drain(), error));
    const more = failed?.({ test: test.name, alone, shrunk });
    return { status: 'failed', ...more, detail: more?.detail ? `${detail}\n${more.detail}` : detail } as const;
  }

  async #failsAlone(test: ComplianceTest): Promise<boolean> {
    const trial = new Trial(this.#target.rtl, this.#system, () => {});
    await this.#play(trial, test);
    await trial.end();
    return trial.error !== undefined;
  }
}

/** The reference memory answers with TEA now and then. */
function* allowingTea(steps: Iterable<Step>): Iterable<Step> {
  for (const step of steps) yield isBenchStep(step) || step.error ? step : { ...step, error: 'maybe' };
}
