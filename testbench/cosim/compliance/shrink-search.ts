import { HARD_RESET_CYCLES } from '../../../model/protocol/reset.js';
import { Random } from '../../agents/random.js';
import type { Transaction, Violation } from '../../check/results.js';
import { Bench } from '../../env/bench.js';
import { type BenchOptions, DEFAULT_TIMEOUT } from '../../env/options.js';
import { runSteps, stepsOf } from '../../stimulus/step-runner.js';
import type { Step } from '../../stimulus/step-schema.js';
import { SimulationStopped } from '../simulators/simulator.js';
import type { Target } from './target.js';
import { Trial } from './trial.js';

/** The work is bounded in clocks, so that the result does not depend on the machine. */
const MOST_CLOCKS = { icarus: 300_000, verilator: 2_000_000, ghdl: 300_000 } as const;
/** What a power-up costs, in clocks: the reset, and about as much again for starting the simulator. */
const POWER_UP_CLOCKS = 2 * HARD_RESET_CYCLES;
/** A hang costs its whole timeout in every attempt. */
const SHORT_TIMEOUT = 300;
const SEEDS_AT_FIRST = 4;
const SHORT_LEAD = 64;
const SWEPT_STEPS_A_TIMING = 24;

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
  /** The first error, if it is of the kind that is sought. */
  readonly error: Violation | undefined;
  /** For each step that was started, the lead that would start it in the same cycle. */
  readonly starts: readonly number[];
  readonly transactions: readonly Transaction[];
}

export function stepsOfRun({ steps, lead }: Run): Step[] {
  return lead > 0 || steps.length === 0 ? [{ op: 'cycles', count: Math.max(lead, 1) }, ...steps] : [...steps];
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
  /** What the checker says of `best`. */
  message = '';
  /** Those of `best`, up to its violation. */
  transactions: readonly Transaction[] = [];
  readonly #target: Target;
  readonly #options: BenchOptions;
  readonly #violation: Violation;
  readonly #timeout: number;
  readonly #hasRandomParts: boolean;
  #attemptTimeout: number;
  #clocksLeft: number;
  readonly #random = new Random(1, 'shrinking');

  constructor(target: Target, options: BenchOptions, violation: Violation) {
    const { arbiter, memory } = target.referenceParts;
    this.best = { steps: [], lead: 0, seed: options.seed ?? 1, busy: true };
    this.#target = target;
    this.#options = options;
    this.#violation = violation;
    this.#timeout = options.timeout ?? DEFAULT_TIMEOUT;
    this.#hasRandomParts = Boolean(arbiter ?? memory);
    this.#attemptTimeout = Math.min(this.#timeout, SHORT_TIMEOUT);
    this.#clocksLeft = MOST_CLOCKS[target.rtl.sim];
  }

  /** Finds a first run that fails. One with no random delays is best, since dropping a step then disturbs the rest least. */
  async begin(steps: readonly Step[]): Promise<boolean> {
    const given = { ...this.best, steps };
    if (this.#hasRandomParts && (await this.#keepIfFails({ ...given, busy: false }))) return true;
    if (await this.#keepIfFails(given)) return true;
    const short = this.#attemptTimeout;
    this.#attemptTimeout = this.#timeout;
    if (short < this.#timeout && (await this.#keepIfFails(given))) return true;
    this.#attemptTimeout = short;
    for (let tries = 0; tries < SEEDS_AT_FIRST && this.#clocksLeft > 0; tries++) {
      if (await this.#keepIfFails({ ...this.#varied(given), steps })) return true;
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
    const outcome = await this.#play(run, this.#attemptTimeout);
    if (await this.#keep(run, outcome)) return true;
    if (outcome.error || timings === 1) return false;
    if (await this.#sweep(run, timings)) return true;
    const delays = delaysToAlign(this.transactions, outcome.transactions).filter((delay) => run.lead + delay >= 0);
    for (let timing = 1; timing < timings / 2 && this.#clocksLeft > 0; timing++) {
      const delay = timing % 3 === 0 ? undefined : delays.shift();
      if (await this.#keepIfFails(delay === undefined ? this.#varied(run) : { ...run, lead: run.lead + delay }))
        return true;
    }
    return false;
  }

  /** Most counters wrap at a power of two, and a short lead makes every later attempt cheap. */
  async shortenLead(): Promise<void> {
    const { lead } = this.best;
    const shorter = new Set(Array.from({ length: 16 }, (_, bits) => lead % 2 ** bits));
    for (const some of shorter) {
      if (lead < SHORT_LEAD || some === lead || this.#clocksLeft <= 0) return;
      if (await this.#keepIfFails({ ...this.best, lead: some })) return;
    }
  }

  /** Drops what the failure does not need of the timing, and tries the result as a user would run it. */
  async finish(): Promise<Run | undefined> {
    if (this.best.lead > 0) await this.#keepIfFails({ ...this.best, lead: 0 });
    if (this.best.busy && this.#hasRandomParts) await this.#keepIfFails({ ...this.best, busy: false });
    return (await this.#play(this.best, this.#timeout)).error ? this.best : undefined;
  }

  /**
   * The same steps at other times. Dropped steps no longer hold one master's work behind another's, so the steps that
   * prepare the failure may be made to wait, and only the last few left to race.
   */
  #varied(run: Run): Run {
    const random = this.#random;
    const racing = random.pick([1, 1, 2, 3, run.steps.length]);
    const steps = run.steps.map((step, index) =>
      index < run.steps.length - racing && 'wait' in step ? { ...step, wait: undefined } : step,
    );
    const lead =
      run.lead > SHORT_LEAD && random.chance(0.5) ? run.lead - 8 + random.below(17) : random.below(SHORT_LEAD);
    return { ...run, steps, lead, seed: 1 + random.below(9999) };
  }

  /** Repeats the steps in one run, which tries far more phases than power-ups could, and keeps the round that fails. */
  async #sweep(run: Run, timings: number): Promise<boolean> {
    const { length } = run.steps;
    const count = Math.floor((SWEPT_STEPS_A_TIMING * timings) / length);
    if (count < timings) return false;
    const rounds = Array.from({ length: count }, () => this.#varied(run).steps);
    const steps = rounds.flatMap((round): Step[] => [
      ...round,
      { op: 'drain' },
      { op: 'cycles', count: 3 + this.#random.below(4) },
    ]);
    const { error, starts } = await this.#play({ ...run, steps, lead: 0 }, this.#attemptTimeout);
    if (!error || starts.length === 0) return false;
    const round = Math.floor((starts.length - 1) / (length + 2));
    return this.#keepIfFails({ ...run, steps: rounds[round]!, lead: starts[round * (length + 2)]! });
  }

  async #keepIfFails(run: Run): Promise<boolean> {
    return this.#keep(run, await this.#play(run, this.#attemptTimeout));
  }

  async #keep(run: Run, { error, starts, transactions }: Outcome): Promise<boolean> {
    const steps = run.steps.slice(0, starts.length);
    if (!error || !(await this.#isLegal(steps))) return false;
    this.best = { ...run, steps };
    this.transactions = transactions;
    this.message = error.message;
    return true;
  }

  async #play(run: Run, timeout: number): Promise<Outcome> {
    const transactions: Transaction[] = [];
    const onTransaction = (transaction: Transaction): void => void transactions.push(transaction);
    const quiet = run.busy ? {} : { arbiter: undefined, memory: undefined };
    const options = { ...this.#options, ...quiet, seed: run.seed, timeout, onTransaction };
    const starts: number[] = [];
    let trial: Trial | undefined;
    try {
      trial = new Trial(this.#target.rtl, options, () => {});
      const { bench } = trial;
      const first = bench.cycle;
      await trial.run(
        stepsOfRun(run),
        (index) => `step ${index + 1}`,
        () => starts.push(bench.cycle - first),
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
    const same = error?.rule === rule && error.side === side;
    return { error: same ? error : undefined, starts: starts.slice(run.lead > 0 ? 1 : 0), transactions: before };
  }

  /** Dropping a step can make nonsense of the rest, such as dcbz with the cache off. That fails on any system. */
  async #isLegal(steps: readonly Step[]): Promise<boolean> {
    const { system, plan } = this.#target.rtl;
    const { bus, drtry, dma } = system;
    const bench = new Bench({ bus, drtry, dma, cores: plan.cores, history: 0, supervised: true });
    await runSteps(bench, stepsOf(steps));
    return (await bench.end()).ok;
  }
}
