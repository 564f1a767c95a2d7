import { InputError } from '../../../waves/files/input-error.js';
import type { Transaction, Violation } from '../../check/results.js';
import type { BenchOptions } from '../../env/options.js';
import type { Findings, TestResult } from '../../report/findings.js';
import { mergeReports } from '../../report/merge.js';
import type { Step } from '../../stimulus/step-schema.js';
import { isBenchStep } from '../../stimulus/step-values.js';
import type { CosimBenchOptions } from '../cosim-bench.js';
import { keepToMap } from './keep-to-map.js';
import { OwnTraffic } from './own-traffic.js';
import { RANDOM_TEST } from './random-test.js';
import { RecentSteps, shrinkFailure } from './shrink-failure.js';
import { type ComplianceTest, Stimulus } from './stimulus.js';
import type { SuiteHooks, SuiteOptions } from './suite-options.js';
import { needsRam, type Target } from './target.js';
import { isStop, Trial } from './trial.js';

/** The work that each simulator is given at effort 1, by its speed. */
const SCALES = { icarus: 1, verilator: 4, ghdl: 1 } as const;
/** Of the random test, at scale 1. */
const USUAL_OPERATIONS = 3000;
const LEAST_OPERATIONS = 200;
/** A test that took longer than this to fail, at scale 1, is not tried again alone. */
const MOST_CYCLES_AGAIN = 50_000;
const RAN_ALONE = 'Each test after the first failure ran alone, and counts cycles from its own start.';

export interface ModeOptions extends SuiteOptions {
  /** Where a run that `vcd` does not show is recorded, in case it is the first to fail. */
  readonly spareVcd?: (() => string) | undefined;
}

/**
 * The tests of one bus mode. They share one run, with a hard reset between them, so that there is one waveform and one
 * count of cycles. A failure ends that run, and each later test has its own.
 */
export class ModeRun {
  readonly #target: Target;
  readonly #options: ModeOptions;
  readonly #hooks: SuiteHooks;
  readonly #system: CosimBenchOptions;
  readonly #results: TestResult[] = [];
  readonly #runs: Findings[] = [];
  readonly #warnings: string[] = [];
  #shared: Trial | undefined;
  readonly #scale: number;
  readonly #own: OwnTraffic;
  /** The data transfers of the shared run since its last reset, where the next test may go on from there. */
  #transfers: number | undefined;

  constructor(target: Target, options: ModeOptions, hooks: SuiteHooks) {
    const { seed, timeout, grades, limits, ram, rom, io, other } = options;
    this.#target = target;
    this.#options = options;
    this.#hooks = hooks;
    this.#scale = SCALES[target.rtl.sim] * (options.effort ?? 1);
    this.#own = new OwnTraffic(target.rtl);
    const referenceParts = target.referenceParts as BenchOptions;
    this.#system = { ...referenceParts, seed, timeout, grades, limits, ram, rom, io, other };
  }

  /** Returns false if the test fails. */
  async run(test: ComplianceTest): Promise<boolean> {
    const { name } = test;
    const notApplicable = this.#options.skip?.includes(name)
      ? 'skipped on request'
      : (test.needsRam && needsRam(this.#target)) || test.notApplicable?.(this.#target);
    if (notApplicable) {
      this.#results.push({ name, status: 'not-applicable', detail: notApplicable });
      return true;
    }
    if (test.advisory?.(this.#target) && !(await this.#passesAdvisory(test))) return true;
    if (test.ownBench && this.#shared) await this.#end(this.#shared);
    const follows = this.#shared !== undefined;
    if (!(follows && test.continues)) this.#transfers = undefined;
    const trial = await this.#nextTrial(test);
    const [start, ownBefore] = [trial.bench.cycle, this.#own.completed];
    const recent = test === RANDOM_TEST ? new RecentSteps() : undefined;
    this.#hooks.started?.(name, () => trial.bench.cycle);
    let transfers = this.#transfers ?? 0;
    const { detail, warnings } = await this.#play(trial, test, transfers, (step) => {
      recent?.add(step);
      if (step.op === 'transact' && (step.size || step.data)) transfers++;
    });
    this.#warnings.push(...warnings);
    this.#transfers = test.continues ? transfers : undefined;
    const cycles = trial.bench.cycle - start;
    if (trial.error || trial !== this.#shared) await this.#end(trial);
    if (trial.error) {
      const alone = async (): Promise<boolean> =>
        !follows ||
        (cycles < MOST_CYCLES_AGAIN * Math.max(1, this.#scale) && (await this.#playAlone(test)) !== undefined);
      this.#results.push({ name, cycles, ...(await this.#failed(test, trial.error, alone, recent)) });
    } else if (name === 'rtl-master' && this.#own.completed === ownBefore) {
      this.#results.push({ name, status: 'not-applicable', detail: 'it completed no transaction' });
    } else this.#results.push({ name, status: 'passed', cycles, ...(detail && { detail }) });
    return !trial.error;
  }

  async finish(): Promise<Findings> {
    if (this.#shared) await this.#end(this.#shared);
    const { rtl } = this.#target;
    const runs = this.#runs;
    const failure = runs.find((run) => !run.report.ok);
    const shown = failure ?? runs[0];
    if (!shown) {
      const why = this.#results.map(({ name, detail }) => `${name}: ${detail}`).join('; ');
      throw new InputError(`No test applies to ${rtl.top} (${why})`);
    }
    const report = runs.map((run) => run.report).reduce(mergeReports);
    this.#own.requireCompleted(report);
    const notes = [...runs.flatMap((run) => run.notes ?? []), ...this.#warnings];
    if (failure && failure !== runs.at(-1)) notes.push(RAN_ALONE);
    return {
      ...shown,
      report,
      excerptOf: (violation) => runs.map((run) => run.excerptOf(violation)).find(Boolean),
      tests: this.#results,
      notes: [...new Set(notes)],
    };
  }

  async #nextTrial({ ownBench }: ComplianceTest): Promise<Trial> {
    const { rtl } = this.#target;
    if (this.#shared && this.#transfers !== undefined) return this.#shared;
    if (this.#shared) {
      if (this.#target.resettable) await this.#shared.bench.hardReset({ boot: false });
      await this.#shared.bench.cycles(rtl.plan.idleAfterReset);
      return this.#shared;
    }
    const first = this.#runs.length === 0;
    const { vcd, vcdWindow, spareVcd, onViolation } = this.#options;
    const onTransaction = (transaction: Transaction): void => {
      this.#own.note(transaction);
      if (first) this.#options.onTransaction?.(transaction);
    };
    const spare = this.#runs.every(({ report }) => report.ok) && !(first && vcd) ? spareVcd?.() : undefined;
    const watching = first ? { vcd: vcd ?? spare, onViolation } : { vcd: spare };
    const trial = new Trial(rtl, { ...this.#system, ...ownBench, ...watching, vcdWindow, onTransaction });
    if (first) this.#shared = trial;
    return trial;
  }

  async #play(
    trial: Trial,
    test: ComplianceTest,
    transfersBefore = 0,
    taken?: (step: Step) => void,
  ): Promise<Stimulus> {
    const scale = this.#scale;
    const operations = this.#options.random ?? Math.max(LEAST_OPERATIONS, Math.round(USUAL_OPERATIONS * scale));
    const work = { scale, operations, transfersBefore, startUpCycles: trial.bench.startUpCycles };
    const make = new Stimulus(this.#target, trial.bench, test.name, work);
    const { rom, io } = this.#target.map;
    const steps = rom.length + io.length > 0 ? keepToMap(test.steps(make), this.#target) : test.steps(make);
    const place = (index: number): string => `step ${index + 1} of ${test.name}`;
    await trial.run(this.#target.injects.tea ? allowingTea(steps) : steps, place, taken);
    return make;
  }

  async #end(trial: Trial): Promise<void> {
    this.#shared = undefined;
    this.#runs.push(await trial.end());
  }

  async #failed(
    test: ComplianceTest,
    error: Violation,
    failsAlone: () => Promise<boolean>,
    recent: RecentSteps | undefined,
  ) {
    const { failed, investigate = true } = this.#hooks;
    const detail = [describe(error), test.hint].filter(Boolean).join('\n');
    if (!investigate) return { status: 'failed', detail } as const;
    const alone = await failsAlone();
    const shrunk = recent && (await shrinkFailure(this.#target, this.#system, recent.drain(), error));
    const more = failed?.({ test: test.name, alone, shrunk });
    return { status: 'failed', ...more, detail: more?.detail ? `${detail}\n${more.detail}` : detail } as const;
  }

  /** In a power-up of which nothing is reported or printed. Returns the first error. */
  async #playAlone(test: ComplianceTest): Promise<Violation | undefined> {
    const trial = new Trial(this.#target.rtl, { ...this.#system, ...test.ownBench }, () => {});
    await this.#play(trial, test);
    await trial.end();
    return trial.error;
  }

  /** Tries a test that the design need not pass. If it fails, the test does not apply, and draws a warning. */
  async #passesAdvisory(test: ComplianceTest): Promise<boolean> {
    const { name, hint } = test;
    let detail: string;
    try {
      const error = await this.#playAlone(test);
      if (!error) return true;
      detail = describe(error);
    } catch (error) {
      if (!isStop(error)) throw error;
      detail = 'it stops the simulation';
    }
    this.#results.push({ name, status: 'not-applicable', detail });
    this.#warnings.push(`Warning: ${this.#target.rtl.top} does not pass ${name}, which is not asked of it. ${hint}`);
    return false;
  }
}

function describe({ rule, cycle, message }: Violation): string {
  return `${rule} in cycle ${cycle}: ${message}`;
}

/** The reference memory answers with TEA now and then. */
function* allowingTea(steps: Iterable<Step>): Iterable<Step> {
  for (const step of steps) yield isBenchStep(step) || step.error ? step : { ...step, error: 'maybe' };
}
