import type { Violation } from '../../check/results.js';
import { TimeoutError } from '../../env/clock.js';
import { DEFAULT_TIMEOUT } from '../../env/options.js';
import type { Findings } from '../../report/findings.js';
import { runSteps } from '../../stimulus/step-runner.js';
import type { Step } from '../../stimulus/step-schema.js';
import type { CosimBenchOptions } from '../cosim-bench.js';
import { SimulationStopped } from '../simulators/simulator.js';
import type { DesignBench, DesignUnderTest } from './design.js';
import { TIMEOUT_RULES, UNFINISHED_RULES, withoutLaterWaits } from './follow-on.js';

/** The bench gives up this long after the checker has said whose fault the wait is. */
const GRACE_CYCLES = 200;
/** No retry takes longer on an idle bus. */
const CYCLES_A_RETRY = 16;

/** The manual bounds no wait, but a run has to: here one that passes the timeout is an error. */
function bounded({ timeout = DEFAULT_TIMEOUT, grades, limits = {}, ...options }: CosimBenchOptions): CosimBenchOptions {
  const retries = Math.ceil(timeout / CYCLES_A_RETRY);
  return {
    ...options,
    timeout: Math.max(timeout, ...Object.values(limits)) + GRACE_CYCLES,
    limits: { busGrant: timeout, aack: timeout, dataGrant: timeout, ta: timeout, retries, ...limits },
    grades: { ...Object.fromEntries(TIMEOUT_RULES.map((rule) => [rule, 'error'])), ...grades },
    history: 0,
    supervised: true,
  };
}

/** The design has ended its simulation. The bench may have wrapped that in an error of its own. */
export function isStop(error: unknown): boolean {
  return error instanceof SimulationStopped || (error instanceof Error && error.cause instanceof SimulationStopped);
}

/** One power-up of the RTL, which runs steps until the first error. */
export class Trial {
  readonly bench: DesignBench;
  #error: Violation | undefined;
  #hung = false;

  constructor(rtl: DesignUnderTest, options: CosimBenchOptions, onOutput?: (text: string) => void) {
    this.bench = rtl.start(bounded(options), onOutput);
    this.#error = this.bench.violations.find(({ severity }) => severity === 'error');
    this.bench.on('violation', (violation) => {
      if (violation.severity === 'error') this.#error ??= violation;
    });
  }

  /** The first one. */
  get error(): Violation | undefined {
    return this.#error;
  }

  /** Runs the steps and lets the bus drain. `taken` is told of each step that is started. */
  async run(steps: Iterable<Step>, placeOf: (index: number) => string, taken?: (step: Step) => void): Promise<void> {
    const iterator = steps[Symbol.iterator]();
    const source = (): Step | undefined => {
      // Ending the steps early lets a test release what it drives.
      const step: Step | undefined = (this.#error ? iterator.return?.() : iterator.next())?.value;
      if (step) taken?.(step);
      return step;
    };
    await this.attempt(async () => {
      this.#hung = !(await runSteps(this.bench, source, placeOf));
      if (!this.#hung) await this.bench.idle();
    });
  }

  /** Runs work on the bench. Returns nothing if a hang, or a stop after the first error, cut it short. */
  async attempt<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await work();
    } catch (error) {
      this.#hung = true;
      if (error instanceof TimeoutError) return void this.bench.blameTimeout(error);
      this.bench.close();
      return void this.#throwIfFirst(error);
    }
  }

  async end(title = ''): Promise<Findings> {
    try {
      if (this.#hung) this.bench.close();
      else await this.bench.end();
    } catch (error) {
      this.#throwIfFirst(error);
    }
    const findings = this.bench.findings(title);
    return this.#error ? { ...findings, report: withoutLaterWaits(findings.report, this.#error) } : findings;
  }

  /** An assertion that fails after a violation must not take the violation's place. */
  #throwIfFirst(error: unknown): void {
    // What is missing at the end was only cut off by the stop.
    const first = this.#error && !UNFINISHED_RULES.includes(this.#error.rule) ? this.#error : undefined;
    if (!(error instanceof SimulationStopped && first && first.cycle < error.cycle)) throw error;
  }
}
