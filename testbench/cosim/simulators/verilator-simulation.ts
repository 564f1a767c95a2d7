import {
  FIRST_CLOCK_PATIENCE,
  type Harness,
  type Simulation,
  type SimulationOptions,
  SimulationStopped,
  type StopCause,
} from './simulator.js';

/** What native/runtime.cpp exports. */
export interface Addon {
  /** `memory` holds the inputs, the outputs and a status; the settings are at its start when this is called. */
  open(memory: Int32Array): Instance;
}

interface Instance {
  step(): void;
  /** What the RTL has printed since the last call. */
  output(): string;
  /** Why it stopped. */
  detail(): string;
  close(): void;
}

/** The status has bit 0 set when there is output, and the index of one of these above it. */
const CAUSES: readonly (StopCause | undefined)[] = [undefined, 'finish', 'error', 'hang', 'crash'];

export class VerilatorSimulation implements Simulation {
  readonly inputs: Int32Array;
  readonly outputs: Int32Array;
  readonly #status: Int32Array;
  readonly #instance: Instance;
  readonly #step: () => void;
  readonly #top: string;
  readonly #options: SimulationOptions;
  #clocks = 0;
  #stopped: Error | undefined;

  constructor(top: string, addon: Addon, { words, periodNs }: Harness, options: SimulationOptions) {
    const memory = new Int32Array(new ArrayBuffer(4 * (4 * words + 1)));
    const hangMs = Math.min(1000 * options.hangSeconds, 2 ** 29);
    memory.set([periodNs * 1000, hangMs, FIRST_CLOCK_PATIENCE * hangMs]);
    this.inputs = memory.subarray(0, 2 * words);
    this.outputs = memory.subarray(2 * words, 4 * words);
    this.#status = memory.subarray(4 * words);
    this.#instance = addon.open(memory);
    this.#step = this.#instance.step;
    this.#top = top;
    this.#options = options;
    memory.fill(0);
  }

  step(): void {
    if (this.#stopped) throw this.#stopped;
    this.#clocks++;
    this.#step();
    if (this.#status[0] !== 0) this.#attend();
  }

  close(): void {
    if (!this.#stopped) this.#stop(new Error(`The simulation of ${this.#top} is closed`));
  }

  #attend(): void {
    const cause = CAUSES[this.#status[0]! >> 1];
    if (!cause) {
      this.#options.onOutput(this.#instance.output());
      return;
    }
    const detail = cause === 'hang' ? `one clock took over ${this.#options.hangSeconds} s` : this.#instance.detail();
    throw this.#stop(new SimulationStopped(this.#top, cause, this.#clocks, detail));
  }

  #stop(error: Error): Error {
    this.#stopped = error;
    this.#instance.close();
    const text = this.#instance.output();
    if (text) this.#options.onOutput(text);
    return error;
  }
}
