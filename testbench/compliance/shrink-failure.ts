import { Fifo } from '../../model/fifo.js';
import { Bench } from '../bench/bench.js';
import type { BenchOptions } from '../bench/options.js';
import { DEFAULT_TIMEOUT } from '../bench/options.js';
import type { Violation } from '../check/results.js';
import { scenarioText } from '../stimulus/scenario-text.js';
import { runSteps, stepsOf } from '../stimulus/step-runner.js';
import type { Step } from '../stimulus/step-schema.js';
import { shrink } from './shrink.js';
import type { Target } from './target.js';
import { Trial } from './trial.js';

const KEPT_STEPS = 5000;
/** Bounds on the work, in attempts and in clocks, so that the result does not depend on the machine. */
const MOST_ATTEMPTS = 200;
const MOST_CYCLES = 100_000;
/** A hang costs its whole timeout in every attempt. */
const SHORT_TIMEOUT = 300;

/** The end of a run of any length, and the register settings that were in force where that end begins. */
export class RecentSteps {
  readonly #steps = new Fifo<Step>();
  readonly #settings = new Map<string, Step>();

  add(step: Step): void {
    this.#steps.push(step);
    if (this.#steps.length <= KEPT_STEPS) return;
    const old = this.#steps.shift()!;
    if (old.op === 'mtspr') this.#settings.set(`${old.core} ${old.register}`, old);
  }

  drain(): Step[] {
    return [...this.#settings.values(), ...this.#steps.drain()];
  }
}

/** A short scenario that breaks the same rule on a design fresh from reset. */
export interface Shrunk {
  readonly steps: number;
  /** The text of a scenario file. */
  readonly text: string;
}

/** Dropping a step can make nonsense of the rest, such as dcbz with the cache off. That fails on any system. */
async function isSound({ rtl }: Target, steps: readonly Step[]): Promise<boolean> {
  const bench = new Bench({ ...rtl.system, cores: rtl.plan.cores, history: 0 });
  await runSteps(bench, stepsOf(steps));
  return (await bench.end()).ok;
}

export async function shrinkFailure(
  target: Target,
  options: BenchOptions,
  failing: readonly Step[],
  { rule, side }: Violation,
): Promise<Shrunk | undefined> {
  const { rtl } = target;
  const timeout = options.timeout ?? DEFAULT_TIMEOUT;
  let attempts = 0;
  let cycles = 0;
  const fails = async (steps: readonly Step[], patience: number): Promise<boolean> => {
    const trial = new Trial(rtl, { ...options, timeout: patience }, () => {});
    await trial.run(steps, (index) => `step ${index + 1}`);
    await trial.end();
    attempts++;
    cycles += trial.bench.cycle;
    return trial.error?.rule === rule && trial.error.side === side && (await isSound(target, steps));
  };
  const short = Math.min(timeout, SHORT_TIMEOUT);
  const patience = (await fails(failing, short)) ? short : timeout;
  const steps = await shrink(failing, async (some) =>
    attempts < MOST_ATTEMPTS && cycles < MOST_CYCLES ? fails(some, patience) : undefined,
  );
  if (!(await fails(steps, timeout))) return undefined;
  const { bus, drtry } = rtl.system;
  const title = `${rtl.top} breaks ${rule}`;
  const system = { bus, drtry, seed: options.seed, cores: rtl.plan.cores, ...target.surroundings };
  return { steps: steps.length, text: scenarioText({ title, ...system, steps: [...steps] }) };
}
