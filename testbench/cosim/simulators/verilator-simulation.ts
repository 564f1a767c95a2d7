import { Assertions } from './assertions.js';
import type { MemoryFiles } from './memory-files.js';
import {
  FIRST_CLOCK_HANG_FACTOR,
  type Harness,
  type Simulation,
  type SimulationOptions,
  SimulationStopped,
  type StopCause,
} from './simulator.js';

/** What native/runtime.cpp exports. */
export interface Addon {
  /**
   * `memory` holds the inputs, the outputs and a status. `settings` are two limits in ms, the dump's descriptor, and the
   * periods in ps. `findMemoryFile` gives a path, or '' to stop the simulation.
   */
  open(memory: Int32Array, settings: Float64Array, findMemoryFile: (name: string, caller: number) => string): Instance;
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

/** In the output, the place of each failure stands between two of these, after what Verilator says of it. */
const STOP_MARK = '\0stop\0';
const LAST_MESSAGE = /(?:\[\d+\] )?%(?:Error|Fatal): [^\n]*?:\d+: ((?:(?!%Error|%Fatal)[\s\S])*)$/;

export class VerilatorSimulation implements Simulation {
  readonly inputs: Int32Array;
  readonly outputs: Int32Array;
  readonly #status: Int32Array;
  readonly #instance: Instance;
  readonly #step: () => void;
  readonly #top: string;
  readonly #options: SimulationOptions;
  readonly #assertions: Assertions;
  #clocks = 0;
  #stopped: Error | undefined;
  #memoryFileError: Error | undefined;

  constructor(
    top: string,
    addon: Addon,
    { words, periodNs, furtherClocks }: Harness,
    memoryFiles: MemoryFiles,
    options: SimulationOptions,
  ) {
    const memory = new Int32Array(new ArrayBuffer(4 * (4 * words + 1)));
    const hangMs = Math.min(1000 * options.hangSeconds, 2 ** 29);
    const periods = [periodNs * 1000, ...furtherClocks.map(({ periodPs }) => periodPs)];
    const settings = Float64Array.of(hangMs, FIRST_CLOCK_HANG_FACTOR * hangMs, options.dump ?? -1, ...periods);
    this.inputs = memory.subarray(0, 2 * words);
    this.outputs = memory.subarray(2 * words, 4 * words);
    this.#status = memory.subarray(4 * words);
    this.#instance = addon.open(memory, settings, (name, caller) => {
      try {
        return memoryFiles.find(name, memoryFiles.callers[caller]);
      } catch (error) {
        this.#memoryFileError = error as Error;
        return '';
      }
    });
    this.#step = this.#instance.step;
    this.#top = top;
    this.#options = options;
    this.#assertions = new Assertions(top);
  }

  step(): void {
    if (this.#stopped) throw this.#stopped;
    this.#clocks++;
    this.#step();
    if (this.#status[0] !== 0) this.#handleStatus();
  }

  resetEnded(): void {
    this.#assertions.resetEnded(this.#clocks);
  }

  close(): void {
    if (this.#stopped) return;
    this.#stop(new Error(`The simulation of ${this.#top} is closed`));
    // A `final` block has run.
    if (this.#assertions.failed) throw this.#assertions.error;
  }

  #handleStatus(): void {
    const cause = CAUSES[this.#status[0]! >> 1];
    this.#readOutput();
    if (this.#memoryFileError) throw this.#stop(this.#memoryFileError);
    if (this.#assertions.failed) throw this.#stop(this.#assertions.error!);
    if (!cause) return;
    const detail = cause === 'hang' ? `one clock took over ${this.#options.hangSeconds} s` : this.#instance.detail();
    throw this.#stop(new SimulationStopped(this.#top, cause, this.#clocks, detail));
  }

  #stop(error: Error): Error {
    this.#stopped = error;
    this.#instance.close();
    this.#readOutput();
    return error;
  }

  /** Passes it on, less the failures that do not count. */
  #readOutput(): void {
    const pieces = this.#instance.output().split(STOP_MARK);
    let shown = '';
    for (let index = 0; index + 1 < pieces.length; index += 2) {
      const printed = pieces[index]!;
      const message = LAST_MESSAGE.exec(printed);
      const [, file = '', line] = /^(.*):(\d+)$/s.exec(pieces[index + 1]!) ?? [];
      const failure = { file, line: Number(line), text: message?.[1] ?? '$stop', clock: this.#clocks };
      shown += this.#assertions.note(failure) ? printed : printed.slice(0, message?.index);
    }
    shown += pieces.at(-1);
    if (shown) this.#options.onOutput(shown);
  }
}
