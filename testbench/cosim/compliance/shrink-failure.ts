import { Fifo } from '../../../model/fifo.js';
import { counted } from '../../../waves/text/layout.js';
import { rangeText } from '../../check/memory/ranges.js';
import type { Violation } from '../../check/results.js';
import type { BenchOptions } from '../../env/options.js';
import { scenarioText } from '../../stimulus/scenarios/scenario-text.js';
import type { Step } from '../../stimulus/step-schema.js';
import { shrink } from './shrink.js';
import { excerptsOf, LAST_STEPS, settingOf } from './shrink-excerpts.js';
import { ShrinkSearch, stepsOfRun } from './shrink-search.js';
import type { Target } from './target.js';

const KEPT_STEPS = 5000;
/** A scenario that a person can follow at a glance, and the longest that is still called shrunk. */
const FEW_STEPS = 5;
const MOST_STEPS = 20;
/** How many timings each attempt gets, round by round. More than one are needed only by a fault that depends on it. */
const TIMINGS = [1, 6, 16, 32];
const EXCERPT_TIMINGS = 32;
const MOST_TIMINGS = 64;

/** The end of a run of any length, and the register settings that were in force where that end begins. */
export class RecentSteps {
  readonly #steps = new Fifo<Step>();
  readonly #settings = new Map<string, Step>();

  add(step: Step): void {
    this.#steps.push(step);
    if (this.#steps.length <= KEPT_STEPS) return;
    const old = this.#steps.shift()!;
    if (old.op === 'mtspr') this.#settings.set(settingOf(old), old);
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

async function tryExcerpts(target: Target, search: ShrinkSearch, timings: number): Promise<void> {
  const stop = search.allowance(0.5);
  for (const some of excerptsOf(target, search.best.steps, search.transactions, search.message)) {
    // The shorter it is, the more timings it can be given for the same work.
    const tries = Math.ceil((timings * EXCERPT_TIMINGS * LAST_STEPS) / Math.max(some.length, LAST_STEPS));
    if (stop() || (await search.attempt(some, Math.min(tries, MOST_TIMINGS)))) break;
  }
  await search.shortenLead();
}

/** A scenario has no keys for these, and does not fail in the same way without them. */
function optionsComment({ map: { rom, io, other }, rtl }: Target): string {
  const { ready } = rtl.system;
  const options = [
    ...Object.entries({ rom, io, other }).flatMap(([flag, ranges]) =>
      ranges.map((range) => `--${flag} ${rangeText(range)}`),
    ),
    ...(ready === undefined ? [] : [`--ready ${ready}`]),
  ];
  return options.length > 0 ? `// Run it with ${options.join(' ')}\n` : '';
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
    await tryExcerpts(target, search, timings);
    // Work on a long run is costly, so some is kept back for the rounds that try more timings.
    const stop = search.allowance(timings === TIMINGS.at(-1) ? 1 : 0.35);
    const attempt = async (some: readonly Step[]): Promise<false | readonly Step[] | undefined> =>
      stop() ? undefined : (await search.attempt(some, timings)) && search.best.steps;
    const { steps } = search.best;
    await shrink(steps, attempt, timings > 1 && steps.length <= MOST_STEPS ? 1 : undefined);
    const { length } = search.best.steps;
    const settled = timings > 1 && length === steps.length && length <= 2 * FEW_STEPS;
    if (length <= FEW_STEPS || settled) break;
  }
  const run = await search.finish();
  if (!run) return undefined;
  const { rtl } = target;
  const { bus, drtry } = rtl.system;
  const steps = stepsOfRun(run);
  const length = counted(steps.length, 'step');
  const system = { bus, drtry, seed: run.seed, cores: rtl.plan.cores, ...(run.busy ? target.referenceParts : {}) };
  return {
    steps: steps.length,
    headline:
      steps.length <= MOST_STEPS
        ? `Shrunk to ${length}`
        : `It would not shrink to a few steps: the shortest run found has ${length}`,
    text: optionsComment(target) + scenarioText({ title: `${rtl.top} breaks ${violation.rule}`, ...system, steps }),
  };
}
