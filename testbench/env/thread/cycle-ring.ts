import type { BusWires } from '../../../model/signals/bus-signals.js';
import type { Word } from '../../../model/signals/wires.js';
import type { LiveCore } from '../recorder.js';

export const BATCH_CYCLES = 1024;
export const BATCHES = 16;

/** `clockOutRate` is a multiple of a quarter, and travels as a whole number. */
const RATE_STEPS = 4;

/** The receiving thread's copy of a core. */
export type CoreCopy = { -readonly [Key in keyof LiveCore]: LiveCore[Key] };

/** Carries a bench's cycles to another thread. Each thread has its own wires, and its own `CycleRing` on one memory. */
export class CycleRing {
  readonly memory: SharedArrayBuffer;

  readonly #words: readonly Word[];
  readonly #cores: readonly CoreCopy[];
  readonly #ints: Int32Array;
  #batch = 0;
  #at = 0;

  /** The sender makes the memory, and the receiver is given it. */
  constructor(bus: BusWires, cores: readonly CoreCopy[], memory?: SharedArrayBuffer) {
    // A core's inputs are copies of the bus's words, or those words themselves, so they do not travel.
    const coreWords = cores.flatMap(({ wires }) => wires.words.filter((word) => !wires.inputs.words.includes(word)));
    this.#words = [...bus.words, ...coreWords];
    this.#cores = cores;
    const cycleBytes = 2 * (this.#words.length + cores.length) * Int32Array.BYTES_PER_ELEMENT;
    this.memory = memory ?? new SharedArrayBuffer(BATCHES * BATCH_CYCLES * cycleBytes);
    this.#ints = new Int32Array(this.memory);
  }

  nextBatch(): void {
    this.#batch = (this.#batch + 1) % BATCHES;
    this.#at = this.#batch * (this.#ints.length / BATCHES);
  }

  /** Copies the cycle that is on the wires into the ring. */
  put(): void {
    const ints = this.#ints;
    let at = this.#at;
    for (const { level, unknown } of this.#words) {
      ints[at++] = level;
      ints[at++] = unknown;
    }
    for (const { halfCycleEnables, clockOutRate } of this.#cores) {
      ints[at++] = halfCycleEnables;
      ints[at++] = clockOutRate * RATE_STEPS;
    }
    this.#at = at;
  }

  /** Puts the ring's next cycle on the wires. */
  take(): void {
    const ints = this.#ints;
    let at = this.#at;
    for (const word of this.#words) word.set(ints[at++]!, ints[at++]!);
    for (const core of this.#cores) {
      core.halfCycleEnables = ints[at++]!;
      core.clockOutRate = ints[at++]! / RATE_STEPS;
    }
    this.#at = at;
  }
}
