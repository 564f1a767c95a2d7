import { resultOf } from '../../model/bus/raw-queue.js';
import type { OperationError } from '../../model/errors.js';
import type { Operation } from '../../model/program/operation.js';
import { hexBytes } from '../../model/protocol/hex.js';
import { LINE_BYTES, lineBase } from '../../model/protocol/line.js';
import { MSR } from '../../model/registers.js';
import type { BenchCore } from '../agents/master-socket.js';
import type { DataMismatch } from '../check/results.js';
import type { Bench } from '../env/bench.js';
import { TimeoutError } from '../env/clock.js';
import { BenchSteps, type Pause } from './bench-steps.js';
import type { Step, StepOf } from './step-schema.js';
import {
  type BenchStep,
  type InstructionStep,
  isBenchStep,
  isError,
  operationOf,
  registerValue,
  requestOf,
  stepBytes,
  wideValue,
} from './step-values.js';

/** Steps that do not wait run this far ahead of their master: enough to fill its pipeline. */
const STEPS_AHEAD = 4;

type CheckedStep = StepOf<'load' | 'fetch' | 'eciwx' | 'stwcx' | 'mfspr'>;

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

  readonly #bench: Bench;
  readonly #source: StepSource;
  readonly #placeOf: (index: number) => string;
  readonly #benchSteps: BenchSteps;
  /** By master. */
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
    this.#benchSteps.close();
  }

  /** Starts every step that can start now. Returns whether all have ended. */
  advance(): boolean {
    for (;;) {
      if (this.#awaited >= 0) return false;
      if (this.#blockedOn >= 0) {
        if (this.#open[this.#blockedOn]! >= STEPS_AHEAD) return false;
        this.#issue(this.#step as InstructionStep | StepOf<'transact'>, this.#blockedOn);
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

  #masterOf(step: InstructionStep | StepOf<'transact'>): number {
    const { length } = this.#bench.cores;
    const master = (step.op === 'transact' ? step.master : step.core) ?? 0;
    if (typeof master !== 'number') return length;
    if (master >= length) throw new RangeError(`There is no core ${master}: the bench has ${length}`);
    return master;
  }

  #issue(step: InstructionStep | StepOf<'transact'>, master: number): void {
    const index = this.#index;
    const { cores } = this.#bench;
    const core = master < cores.length ? cores[master] : undefined;
    this.#blockedOn = -1;
    this.#open[master]!++;
    if (step.wait !== false) this.#awaited = index;
    if (step.op !== 'transact') {
      core!.execute(operationOf(step, core!.variant), (operation) => {
        if (this.#ended(step, index, master, operation.error))
          this.#checkResult(step as CheckedStep, index, operation, core!);
      });
      return;
    }
    (core ?? this.#bench.dma).enqueue(requestOf(step), (transaction, error) => {
      if (!this.#ended(step, index, master, error) || step.expect === undefined) return;
      const seen = hexBytes(resultOf(transaction).data);
      const due = hexBytes(Uint8Array.from(stepBytes(step.expect)));
      const address = transaction.size === LINE_BYTES ? lineBase(transaction.address) : transaction.address;
      if (seen !== due) this.#fail(index, `the ${transaction} gave ${seen}, not ${due}`, { address, seen, due });
    });
  }

  /** Returns whether the step has a result. */
  #ended(
    { error: due }: InstructionStep | StepOf<'transact'>,
    index: number,
    master: number,
    error: OperationError | undefined,
  ): boolean {
    this.completed++;
    this.#open[master]!--;
    if (this.#awaited === index) this.#awaited = -1;
    if (error ? due !== 'maybe' && !(due && isError(error, due)) : due && due !== 'maybe') {
      this.#fail(
        index,
        `${error?.message ?? 'it completed'}, but ${due ? `the error "${due}"` : 'no error'} was expected`,
      );
    }
    return !error;
  }

  #checkResult(step: CheckedStep, index: number, operation: Operation, core: BenchCore): void {
    if (step.expect === undefined) return;
    if (step.op === 'stwcx') {
      if (step.expect !== (operation.low === 1))
        this.#fail(index, `the ${operation} ${step.expect ? 'failed' : 'succeeded'}, against expectation`);
      return;
    }
    const expected = step.op === 'mfspr' ? BigInt(registerValue(step.register, step.expect)) : wideValue(step.expect);
    if (BigInt(operation.value) === expected) return;
    const digits = (value: bigint | number): string => value.toString(16).padStart(2 * (operation.size || 4), '0');
    const [seen, due] = [digits(operation.value), digits(expected)];
    const inMemory = (value: string): string =>
      step.op !== 'fetch' && core.register('MSR') & MSR.LE ? value.match(/../g)!.reverse().join('') : value;
    const data =
      step.op === 'mfspr' || due.length > seen.length
        ? undefined
        : { address: step.address, seen: inMemory(seen), due: inMemory(due) };
    this.#fail(index, `the ${operation} gave 0x${seen}, not 0x${due}`, data);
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
  const runner = new StepRunner(bench, source, placeOf);
  try {
    await bench.clock.until(
      () => runner.describe(),
      () => runner.advance(),
      runner,
    );
    return true;
  } catch (error) {
    if (!(error instanceof TimeoutError)) throw error;
    bench.blameTimeout(error);
    return false;
  } finally {
    runner.close();
  }
}
