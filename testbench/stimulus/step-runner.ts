import { HardResetError, type OperationError } from '../../model/errors.js';
import { hexBytes } from '../../model/protocol/hex.js';
import { LINE_BYTES, lineBase } from '../../model/protocol/line.js';
import { MSR } from '../../model/registers.js';
import type { DataMismatch } from '../check/results.js';
import type { Bench } from '../env/bench.js';
import { TimeoutError } from '../env/clock.js';
import { BenchSteps, type Pause } from './bench-steps.js';
import { dataOf, type Executed, execute, hasStored } from './executor.js';
import { errorName } from './step-errors.js';
import { StepHistory } from './step-history.js';
import type { Step } from './step-schema.js';
import { type BenchStep, isBenchStep, type MasterStep, registerValue, stepBytes, wideValue } from './step-values.js';

/** Steps that do not wait run this far ahead of their master: enough to fill its pipeline. */
const STEPS_AHEAD = 4;

/** Gives the next step, or nothing at the end. */
export type StepSource = () => Step | undefined;

export function stepsOf(steps: Iterable<Step>): StepSource {
  const iterator = steps[Symbol.iterator]();
  return () => iterator.next().value;
}

/** Feeds steps to a bench from inside its clock, with no promise for each. */
class StepRunner {
  /** Progress, for the clock's timeout. */
  completed = 0;
  /** Told of each master's step that ends, unless a reset that it did not expect has cut it short. */
  onEnded: ((index: number) => void) | undefined = undefined;

  readonly #bench: Bench;
  readonly #source: StepSource;
  readonly #placeOf: (index: number) => string;
  readonly #benchSteps: BenchSteps;
  /** By master, the steps that have started and not ended. */
  readonly #open: number[];
  #index = -1;
  #step: Step | undefined;
  /** The master that `#step` needs room on, or -1 once it has started. */
  #blockedOn = -1;
  /** The step that must end before the next starts. */
  #awaited = -1;
  #pause: Pause | undefined;

  constructor(bench: Bench, source: StepSource, placeOf: (index: number) => string) {
    this.#bench = bench;
    this.#source = source;
    this.#placeOf = placeOf;
    this.#benchSteps = new BenchSteps(bench);
    this.#open = [...bench.cores.map(() => 0), 0];
  }

  describe(): string {
    return this.#step ? `${this.#placeOf(this.#index)} (${this.#step.op})` : 'the last steps to end';
  }

  close(): void {
    this.#pause?.close?.();
    this.#benchSteps.close();
  }

  /** Starts every step that can start now. Returns whether all have ended. */
  advance(): boolean {
    for (;;) {
      if (this.#awaited >= 0) return false;
      if (this.#blockedOn >= 0) {
        if (this.#open[this.#blockedOn]! >= STEPS_AHEAD) return false;
        this.#issue(this.#step as MasterStep, this.#blockedOn);
      } else if (this.#pause && !this.#pauseOver(this.#pause)) {
        return false;
      } else if (!this.#takeStep()) {
        return this.#open.every((count) => count === 0);
      }
    }
  }

  /** Returns false at the end. */
  #takeStep(): boolean {
    const step = this.#source();
    this.#step = step;
    if (!step) return false;
    this.#index++;
    if (isBenchStep(step)) this.#runOnBench(step, this.#index);
    else this.#blockedOn = this.#masterOf(step);
    return true;
  }

  #runOnBench(step: BenchStep, index: number): void {
    this.#pause = this.#benchSteps.run(step, (message) => this.#fail(index, message));
  }

  #pauseOver(pause: Pause): boolean {
    const over = pause.over();
    if (over || pause.timed) this.completed++;
    if (over) this.#pause = undefined;
    return over;
  }

  #masterOf(step: MasterStep): number {
    const { length } = this.#bench.cores;
    const master = (step.op === 'transact' ? step.master : step.core) ?? 0;
    if (typeof master !== 'number') return length;
    if (master >= length) throw new RangeError(`There is no core ${master}: the bench has ${length}`);
    return master;
  }

  #issue(step: MasterStep, master: number): void {
    const index = this.#index;
    const { cores } = this.#bench;
    this.#blockedOn = -1;
    this.#open[master]!++;
    if (step.wait !== false) this.#awaited = index;
    execute(master < cores.length ? cores[master]! : this.#bench.dma, step, (executed, error) => {
      this.completed++;
      this.#open[master]!--;
      if (this.#awaited === index) this.#awaited = -1;
      if (!(error instanceof HardResetError) || step.error === 'hard-reset') this.onEnded?.(index);
      this.#checkError(step, index, error);
      if (!error) this.#checkResult(step, index, executed);
    });
  }

  #checkError({ error: expected }: MasterStep, index: number, error: OperationError | undefined): void {
    if (expected === 'maybe' || (error ? expected && expected === errorName(error) : !expected)) return;
    const wanted = expected ? `the error "${expected}"` : 'no error';
    this.#fail(index, `${error?.message ?? 'it completed'}, but ${wanted} was expected`);
  }

  #checkResult(step: MasterStep, index: number, executed: Executed): void {
    if (!('expect' in step) || step.expect === undefined) return;
    if (step.op === 'stwcx') {
      if (step.expect !== hasStored(executed))
        this.#fail(index, `the ${executed} ${step.expect ? 'failed' : 'succeeded'}, against expectation`);
      return;
    }
    const seen = dataOf(executed);
    if (step.op === 'transact') {
      const due = hexBytes(Uint8Array.from(stepBytes(step.expect)));
      const address = executed.size === LINE_BYTES ? lineBase(executed.address) : executed.address;
      if (seen !== due) this.#fail(index, `the ${executed} gave ${seen}, not ${due}`, { address, seen, due });
      return;
    }
    const expected = step.op === 'mfspr' ? registerValue(step.register, step.expect) : wideValue(step.expect);
    const due = expected.toString(16).padStart(seen.length, '0');
    if (seen === due) return;
    const littleEndian = step.op !== 'fetch' && this.#bench.cores[step.core ?? 0]!.register('MSR') & MSR.LE;
    const inMemory = (value: string): string => (littleEndian ? value.match(/../g)!.reverse().join('') : value);
    const data =
      step.op === 'mfspr' || due.length > seen.length
        ? undefined
        : { address: step.address, seen: inMemory(seen), due: inMemory(due) };
    this.#fail(index, `the ${executed} gave 0x${seen}, not 0x${due}`, data);
  }

  #fail(index: number, message: string, data?: DataMismatch): void {
    this.#bench.env.observer.raise('expected-value', `At ${this.#placeOf(index)}: ${message}.`, undefined, data);
  }
}

/**
 * Runs steps on a bench until all have ended. An expectation that is not met, and a step that hangs, are violations in
 * the bench's report. Returns false after a hang.
 */
export async function runSteps(
  bench: Bench,
  source: StepSource,
  placeOf = (index: number): string => `step ${index + 1}`,
): Promise<boolean> {
  const reset = bench.externalReset;
  if (!reset) {
    const runner = new StepRunner(bench, source, placeOf);
    return runUntil(bench, runner, () => runner.advance());
  }
  const history = new StepHistory(source);
  const placeInSource = (index: number): string => placeOf(history.indexOf(index));
  for (;;) {
    await reset.ready();
    const resets = reset.count();
    const runner = new StepRunner(bench, () => history.next(), placeInSource);
    runner.onEnded = (index) => history.ended(index);
    const ended = await runUntil(bench, runner, () => reset.count() > resets || runner.advance());
    if (reset.count() === resets) return ended;
    // What the other cores still have under way must end before the same steps are given again.
    await bench.idle();
    history.rewind();
  }
}

async function runUntil(bench: Bench, runner: StepRunner, over: () => boolean): Promise<boolean> {
  try {
    await bench.clock.until(() => runner.describe(), over, runner);
    return true;
  } catch (error) {
    if (!(error instanceof TimeoutError)) throw error;
    bench.blameTimeout(error);
    return false;
  } finally {
    runner.close();
  }
}
