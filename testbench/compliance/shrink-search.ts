import { HARD_RESET_CYCLES } from '../../model/protocol/reset.js';
import { Bench } from '../bench/bench.js';
import { type BenchOptions, DEFAULT_TIMEOUT } from '../bench/options.js';
import type { Transaction, Violation } from '../check/results.js';
import { SimulationStopped } from '../cosim/simulators/simulator.js';
import { runSteps, stepsOf } from '../stimulus/step-runner.js';
import type { Step } from '../stimulus/step-schema.js';
import type { Target } from './target.js';
import { Trial } from './trial.js';

/** The work is bounded in clocks, so that the result does not depend on the machine. */
const MOST_CLOCKS = { icarus: 400_000, verilator: 4_000_000 } as const;
/** What a power-up costs, in clocks: the reset, and about as much again for starting the simulator. */
const POWER_UP_CLOCKS = 2 * HARD_RESET_CYCLES;
/** A hang costs its whole timeout in every attempt. */
const SHORT_TIMEOUT = 300;
const SEEDS_AT_FIRST = 4;

/** Steps, and all else that decides when things happen on the bus. */
export interface Run {
  readonly steps: readonly Step[];
  /** Idle cycles before the first step, which set the phase of any counter that runs free in the design. */
  readonly lead: number;
  readonly seed: number;
  /** The reference arbiter and memory add delays and retries by chance. */
  readonly busy: boolean;
}

interface Outcome {
  readonly fails: boolean;
  /** How many of the steps were started. */
  readonly taken: number;
  readonly transactions: readonly Transaction[];
}

export function stepsOfRun({ steps, lead }: Run): Step[] {
  return lead > 0 ? [{ op: 'cycles', count: lead }, ...steps] : [...steps];
}

/** The delays that would put one of `now` in the cycles that it had in `then`, for the latest transactions first. */
function delaysToAlign(then: readonly Transaction[], now: readonly Transaction[]): number[] {
  const keyOf = ({ master, type, address, size }: Transaction): string => `${master} ${type.code} ${address} ${size}`;
  const unmatched = new Map<string, Transaction[]>();
  for (const transaction of now) {
    const key = keyOf(transaction);
    if (!unmatched.get(key)?.push(transaction)) unmatched.set(key, [transaction]);
  }
  const delays = then.toReversed().flatMap((old) => {
    const same = unmatched.get(keyOf(old))?.pop();
    return same ? [old.start - same.start, old.end - same.end] : [];
  });
  return [...new Set(delays)].filter((delay) => delay !== 0);
}

/** Tries shorter runs, each on a design fresh from power-up, and keeps the shortest that shows the same violation. */
export class ShrinkSearch {
  best: Run;
  readonly #target: Target;
  readonly #options: BenchOptions;
  readonly #violation: Violation;
  readonly #timeout: number;
  readonly #hasChances: boolean;
  /** Those of `best`. */
  #transactions: readonly Transaction[] = [];
  #patience: number;
  #clocksLeft: number;
  #variations = 0;

  constructor(target: Target, options: BenchOptions, violation: Violation) {
    const { arbiter, memory } = target.surroundings;
    this.best = { steps: [], lead: 0, seed: options.seed ?? 1, busy: true };
    this.#target = target;
    this.#options = options;
    this.#violation = violation;
    this.#timeout = options.timeout ?? DEFAULT_TIMEOUT;
    this.#hasChances = Boolean(arbiter ?? memory);
    this.#patience = Math.min(this.#timeout, SHORT_TIMEOUT);
    this.#clocksLeft = MOST_CLOCKS[target.rtl.sim];
  }

  /** Finds a first run that fails. One with no chances is best, since dropping a step then disturbs the rest least. */
  async begin(steps: readonly Step[]): Promise<boolean> {
    const given = { ...this.best, steps };
    if (this.#hasChances && (await this.#adopt({ ...given, busy: false }))) return true;
    if (await this.#adopt(given)) return true;
    const short = this.#patience;
    this.#patience = this.#timeout;
    if (short < this.#timeout && (await this.#adopt(given))) return true;
    this.#patience = short;
    for (let tries = 0; tries < SEEDS_AT_FIRST && this.#clocksLeft > 0; tries++) {
      if (await this.#adopt(this.#varied(given))) return true;
    }
    return false;
  }

  /** Returns a test of whether this share of the work that is left has been done. */
  allowance(share: number): () => boolean {
    const floor = this.#clocksLeft * (1 - share);
    return () => this.#clocksLeft <= floor;
  }

  /** Whether the steps fail in one of so many timings; `undefined` when the work is used up. */
  async attempt(steps: readonly Step[], timings: number): Promise<boolean | undefined> {
    if (this.#clocksLeft <= 0) return undefined;
    const run = { ...this.best, steps };
    const outcome = await this.#play(run, this.#patience);
    if (await this.#keep(run, outcome)) return true;
    if (outcome.fails || timings === 1) return false;
    const delays = delaysToAlign(this.#transactions, outcome.transactions).filter((delay) => run.lead + delay >= 0);
    for (let timing = 1; timing < timings && this.#clocksLeft > 0; timing++) {
      const delay = timing % 3 === 0 ? undefined : delays.shift();
      if (await this.#adopt(delay === undefined ? this.#varied(run) : { ...run, lead: run.lead + delay })) return true;
    }
    return false;
  }

  /** Drops what the failure does not need of the timing, and tries the result as a user would run it. */
  async finish(): Promise<Run | undefined> {
    if (this.best.lead > 0) await this.#adopt({ ...this.best, lead: 0 });
    if (this.best.busy && this.#hasChances) await this.#adopt({ ...this.best, busy: false });
    return (await this.#play(this.best, this.#timeout)).fails ? this.best : undefined;
  }

  #varied(run: Run): Run {
    const count = ++this.#variations;
    const lead = Math.max(0, run.lead + (count % 16) - (run.lead < 8 ? run.lead : 8));
    return { ...run, lead, seed: (run.seed + count) >>> 0 };
  }

  async #adopt(run: Run): Promise<boolean> {
    return this.#keep(run, await this.#play(run, this.#patience));
  }

  async #keep(run: Run, { fails, taken, transactions }: Outcome): Promise<boolean> {
    const steps = run.steps.slice(0, taken);
    if (!fails || !(await this.#isSound(steps))) return false;
    if (this.best.steps.length > 0 && steps.length > this.best.steps.length) return true;
    this.best = { ...run, steps };
    this.#transactions = transactions;
    return true;
  }

  async #play(run: Run, timeout: number): Promise<Outcome> {
    const transactions: Transaction[] = [];
    const onTransaction = (transaction: Transaction): void => void transactions.push(transaction);
    const quiet = run.busy ? {} : { arbiter: undefined, memory: undefined };
    const options = { ...this.#options, ...quiet, seed: run.seed, timeout, onTransaction };
    let taken = run.lead > 0 ? -1 : 0;
    let trial: Trial | undefined;
    try {
      trial = new Trial(this.#target.rtl, options, () => {});
      await trial.run(
        stepsOfRun(run),
        (index) => `step ${index + 1}`,
        () => taken++,
      );
      await trial.end();
    } catch (error) {
      // Other steps may trip one of the design's assertions. That is not the failure in hand.
      if (!(error instanceof SimulationStopped)) throw error;
    }
    this.#clocksLeft -= POWER_UP_CLOCKS + (trial?.bench.cycle ?? 0);
    const { rule, side } = this.#violation;
    const error = trial?.error;
    const before = transactions.filter(({ start }) => !error || start <= error.cycle);
    return { fails: error?.rule === rule && error.side === side, taken: Math.max(taken, 0), transactions: before };
  }

  /** Dropping a step can make nonsense of the rest, such as dcbz with the cache off. That fails on any system. */
  async #isSound(steps: readonly Step[]): Promise<boolean> {
    const { system, plan } = this.#target.rtl;
    const bench = new Bench({ ...system, cores: plan.cores, history: 0 });
    await runSteps(bench, stepsOf(steps));
    return (await bench.end()).ok;
  }
}
