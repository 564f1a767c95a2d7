import type { Wires, Word } from '../../model/signals/wires.js';
import type { Watch } from '../capture/capture.js';
import type { ClockTiming } from '../capture/clock-timing.js';

/** What the scanning thread is given. */
export interface ScanJob extends Pick<Watch, 'taps' | 'clockWord' | 'audit'> {
  /** The state before the first change. */
  readonly words: readonly Pick<Word, 'level' | 'unknown'>[];
  readonly path: string;
  readonly memory: SharedArrayBuffer;
}

/** What it answers: that a batch is in the ring, that the file has ended, or why the file is unusable. */
export type ScanMessage =
  | { readonly samples: number; readonly position: number }
  | { readonly notes: string[]; readonly timing: ClockTiming | undefined }
  | { readonly refusal: string };

/** The time that stands for a gap. */
export const GAP: number = Number.NaN;

const BATCH = 2048;
const BATCHES = 8;
const SLOTS = BATCH * BATCHES;

/** Carries states from one thread to another in fixed memory. Each thread has its own view of that memory. */
export class SampleRing {
  readonly memory: SharedArrayBuffer;
  readonly #state: Wires;
  readonly #times: Float64Array;
  /** The number of batches that have been taken. */
  readonly #taken: Int32Array;
  readonly #words: Int32Array;
  #batches = 0;
  #filled = 0;

  constructor(state: Wires, memory = new SharedArrayBuffer(8 * SLOTS * (1 + state.words.length) + 4)) {
    this.memory = memory;
    this.#state = state;
    this.#times = new Float64Array(memory, 0, SLOTS);
    this.#taken = new Int32Array(memory, this.#times.byteLength, 1);
    this.#words = new Int32Array(memory, this.#times.byteLength + 4);
  }

  /** Adds the present state. True if that has filled the batch. */
  put(time: number): boolean {
    const state = this.#state.words;
    const words = this.#words;
    const slot = (this.#batches % BATCHES) * BATCH + this.#filled;
    this.#times[slot] = time;
    for (let word = 0, at = 2 * slot * state.length; word < state.length; word++) {
      const { level, unknown } = state[word]!;
      words[at++] = level;
      words[at++] = unknown;
    }
    return ++this.#filled === BATCH;
  }

  /** Ends the batch, has it announced, and waits until there is room for another. */
  send(announce: (samples: number) => void): void {
    const sent = ++this.#batches;
    announce(this.#filled);
    this.#filled = 0;
    while (Atomics.load(this.#taken, 0) === sent - BATCHES) Atomics.wait(this.#taken, 0, sent - BATCHES);
  }

  /** Gives the next batch to a watcher. False if it has seen enough. */
  take(samples: number, watch: Watch): boolean {
    const state = this.#state.words;
    const words = this.#words;
    const first = (this.#batches % BATCHES) * BATCH;
    for (let slot = first, at = 2 * first * state.length; slot < first + samples; slot++) {
      for (let word = 0; word < state.length; word++) state[word]!.set(words[at++]!, words[at++]!);
      const time = this.#times[slot]!;
      if (Number.isNaN(time)) watch.onGap?.();
      else if (!watch.onSample(time)) return false;
    }
    Atomics.store(this.#taken, 0, ++this.#batches);
    Atomics.notify(this.#taken, 0);
    return true;
  }
}
