import { Fifo } from '../../model/fifo.js';
import { lineNumber } from '../../model/protocol/line.js';
import { counted } from '../../waves/text/layout.js';
import type { BenchOptions } from '../bench/options.js';
import type { Violation } from '../check/results.js';
import { scenarioText } from '../stimulus/scenario-text.js';
import type { Step } from '../stimulus/step-schema.js';
import { shrink } from './shrink.js';
import { ShrinkSearch, stepsOfRun } from './shrink-search.js';
import type { Target } from './target.js';

const KEPT_STEPS = 5000;
/** A scenario that a person can follow at a glance, and the longest that is still called shrunk. */
const FEW_STEPS = 4;
const MOST_STEPS = 20;
/** How many timings each attempt gets, round by round. More than one are needed only by a fault that depends on it. */
const TIMINGS = [1, 4, 12, 32];
/** Steps run ahead of the bus, so the one that failed is among the last few. */
const LAST_STEPS = 16;

/** The end of a run of any length, and the register settings that were in force where that end begins. */
export class RecentSteps {
  readonly #steps = new Fifo<Step>();
  readonly #settings = new Map<string, Step>();
  readonly #kept: number;

  constructor(kept: number = KEPT_STEPS) {
    this.#kept = kept;
  }

  add(step: Step): void {
    this.#steps.push(step);
    if (this.#steps.length <= this.#kept) return;
    const old = this.#steps.shift()!;
    if (old.op === 'mtspr') this.#settings.set(`${old.core} ${old.register}`, old);
  }

  drain(): Step[] {
    return [...this.#settings.values(), ...this.#steps.drain()];
  }
}

/** The shortest scenario found that breaks the same rule on a design fresh from reset. */
export interface Shrunk {
  readonly steps: number;
  /** Says how far it shrank, or that it did not. */
  readonly headline: string;
  /** The text of a scenario file. */
  readonly text: string;
}

function lineOf(step: Step): number | undefined {
  return 'address' in step && typeof step.address === 'number' ? lineNumber(step.address) : undefined;
}

/** Likely parts of a long run, shortest first: its ends, and all that happened to each line that it used last. */
function excerptsOf(steps: readonly Step[]): Step[][] {
  const keeping = (keeps: (step: Step, index: number) => boolean): Step[] => {
    const first = steps.findIndex(keeps);
    const settings = new RecentSteps(0);
    for (const step of steps.slice(0, first)) settings.add(step);
    return [
      ...settings.drain(),
      ...steps.slice(first).filter((step, at) => step.op === 'mtspr' || keeps(step, first + at)),
    ];
  };
  const lines = new Set(steps.slice(-LAST_STEPS).map(lineOf).reverse());
  lines.delete(undefined);
  const ends = [1, 4, 16].map((times) => keeping((_, index) => index >= steps.length - times * LAST_STEPS));
  const histories = [...lines].slice(0, 6).map((line) => keeping((step) => lineOf(step) === line));
  return [...ends, ...histories].filter(({ length }) => length < steps.length / 2).sort((a, b) => a.length - b.length);
}

/** Returns nothing if the failure does not come again on a design fresh from reset. */
export async function shrinkFailure(
  target: Target,
  options: BenchOptions,
  failing: readonly Step[],
  violation: Violation,
): Promise<Shrunk | undefined> {
  const search = new ShrinkSearch(target, options, violation);
  if (!(await search.begin(failing))) return undefined;
  for (const timings of TIMINGS) {
    if (search.best.steps.length <= FEW_STEPS) break;
    for (const excerpt of excerptsOf(search.best.steps)) if ((await search.attempt(excerpt, timings)) !== false) break;
    // Work on a long run is dear, so some is kept back for the rounds that try more timings.
    const stop = search.allowance(timings === TIMINGS.at(-1) ? 1 : 0.35);
    await shrink(search.best.steps, async (some) => (stop() ? undefined : search.attempt(some, timings)));
  }
  const run = await search.finish();
  if (!run) return undefined;
  const { rtl } = target;
  const { bus, drtry } = rtl.system;
  const steps = stepsOfRun(run);
  const length = counted(steps.length, 'step');
  const system = { bus, drtry, seed: run.seed, cores: rtl.plan.cores, ...(run.busy ? target.surroundings : {}) };
  return {
    steps: steps.length,
    headline:
      steps.length <= MOST_STEPS
        ? `Shrunk to ${length}`
        : `It would not shrink to a few steps: the shortest run found has ${length}`,
    text: scenarioText({ title: `${rtl.top} breaks ${violation.rule}`, ...system, steps }),
  };
}
