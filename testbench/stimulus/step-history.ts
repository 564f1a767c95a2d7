import { InputError } from '../../waves/files/input-error.js';
import type { Step } from './step-schema.js';
import { isBenchStep } from './step-values.js';

/** A longer run is not started again from its first step. */
const MOST_KEPT = 10_000;
/** Resets in a row that may come before any new step has ended. */
const MOST_SETBACKS = 20;

interface Taken {
  readonly step: Step;
  readonly index: number;
}

/** A step that has been judged once, as it is run again for its effect alone. */
function forItsEffect({ step, index }: Taken): Taken[] {
  if (step.op === 'probe' || step.op === 'line' || step.op === 'await') return [];
  if (isBenchStep(step)) return [{ step, index }];
  if (step.error === 'hard-reset') return [];
  return [{ index, step: { ...step, expect: undefined, error: step.error && 'maybe' } as Step }];
}

/**
 * Carries steps through hard resets that they did not ask for. A reset clears registers and caches, and perhaps memory,
 * so the steps start again from the first; each is judged only once. Where that would take too long, they go on from
 * those that were cut short, with the registers set again.
 */
export class StepHistory {
  readonly #source: () => Step | undefined;
  /** Every step so far, while there is a point in keeping them. */
  #all: Taken[] | undefined = [];
  readonly #unfinished = new Map<number, Taken>();
  readonly #settings = new Map<string, Taken>();
  /** What the present attempt starts with, and how many steps it has been given. */
  #again: Taken[] = [];
  #given = 0;
  #taken = 0;
  /** How many had been taken when it began. */
  #takenBefore = 0;
  #latest: Taken | undefined;
  #progressed = false;
  #setbacks = 0;

  constructor(source: () => Step | undefined) {
    this.#source = source;
  }

  next(): Step | undefined {
    if (this.#latest && isBenchStep(this.#latest.step)) this.ended(this.#given - 1);
    this.#latest = this.#again[this.#given] ?? this.#take();
    if (this.#latest) this.#given++;
    return this.#latest?.step;
  }

  /** The place in the source of a step of the present attempt. */
  indexOf(given: number): number {
    return this.#again[given]?.index ?? given - this.#again.length + this.#takenBefore;
  }

  ended(given: number): void {
    const taken = this.#unfinished.get(this.indexOf(given));
    if (!taken) return;
    const { step, index } = taken;
    this.#unfinished.delete(index);
    this.#progressed = true;
    if (step.op === 'mtspr') this.#settings.set(`${step.core ?? 0} ${step.register}`, taken);
  }

  /** A reset has ended the present attempt. */
  rewind(): void {
    this.#setbacks = this.#progressed ? 0 : this.#setbacks + 1;
    if (this.#setbacks > 1) this.#all = undefined;
    if (this.#setbacks === MOST_SETBACKS) {
      throw new InputError(`Hard reset has come ${MOST_SETBACKS} times in a row before the next step could end.`);
    }
    const steps = this.#all ?? [...this.#settings.values(), ...this.#unfinished.values()];
    this.#again = steps.flatMap((taken) => (this.#unfinished.has(taken.index) ? [taken] : forItsEffect(taken)));
    this.#takenBefore = this.#taken;
    this.#given = 0;
    this.#latest = undefined;
    this.#progressed = false;
  }

  #take(): Taken | undefined {
    const step = this.#source();
    if (!step) return undefined;
    const taken = { step, index: this.#taken++ };
    this.#unfinished.set(taken.index, taken);
    if (this.#all && this.#all.push(taken) > MOST_KEPT) this.#all = undefined;
    return taken;
  }
}
