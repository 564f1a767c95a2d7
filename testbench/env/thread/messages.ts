import type { MessagePort } from 'node:worker_threads';
import { copyOfWires } from '../../../model/signals/wires.js';
import type { CheckOptions } from '../../check/options.js';
import type { Excerpt, Violation } from '../../check/results.js';
import type { BusSetup, Contention } from '../../check/sample.js';
import type { Observer } from '../observer.js';
import type { LiveCore } from '../recorder.js';

/** What the observing thread is given. */
export interface ObserverJob {
  readonly setup: BusSetup;
  readonly options: Pick<CheckOptions, 'grades' | 'limits' | 'memory'>;
  readonly vcd: string | undefined;
  readonly polarities: readonly LiveCore['polarity'][];
  readonly memory: SharedArrayBuffer;
  readonly port: MessagePort;
  /** Counts the replies, so that the bench can sleep until one comes. */
  readonly replyCount: Int32Array;
}

/** The calls that the bench makes on the other thread, and waits for. */
export interface ObserverCalls
  extends Omit<Observer, 'abandon' | 'observe' | 'follow' | 'waveform' | 'atRest' | 'skip' | 'excerptOf'> {
  /** In the order of the violations. */
  excerpts(): (Excerpt | undefined)[];
}

/** The next batch of the ring is ready. Its call is answered when its cycles have been checked. */
export interface Batch {
  readonly firstCycle: number;
  readonly cycles: number;
  /** The same in all its cycles. */
  readonly contention: readonly Contention[];
  readonly call: readonly [name: keyof ObserverCalls, ...args: unknown[]] | undefined;
}

/** Each batch has one. An `inputError` is the text of an `InputError`, which would lose its class on the way. */
export type Reply =
  | { readonly found: readonly Violation[]; readonly answer: unknown }
  | { readonly inputError: string }
  | { readonly fault: unknown };

/** Gives an excerpt's wires back the methods that they lost between the threads. */
export function restoreExcerpt({ firstCycle, cycles, cores = [] }: Excerpt): Excerpt {
  return {
    firstCycle,
    cycles: cycles.map(copyOfWires),
    cores: cores.map((masters) => masters.map((wires) => wires && copyOfWires(wires))),
  };
}
