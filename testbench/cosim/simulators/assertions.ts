import { HARNESS_MODULE } from './harness.js';
import { SimulationStopped } from './simulator.js';
import { COMMENTS_AND_STRINGS, readSource } from './source-text.js';

/** A failed assertion, `unique` or `priority` check, `$error` or `$fatal` in the design. */
export interface AssertionFailure {
  readonly file: string;
  readonly line: number;
  /** What the simulator or the design says of it. */
  readonly text: string;
  /** Counted from 1 at power-up. */
  readonly clock: number;
}

const BLOCK_KEYWORDS = /\b(?:initial|always(?:_comb|_ff|_latch)?|property|function|task|module)\b/g;

/** Neither simulator tells what kind of block failed, so this looks for the last one that opens before the place. */
function isInInitialBlock({ file, line }: AssertionFailure): boolean {
  const before = readSource(file).split('\n', line).join('\n');
  return before.replace(COMMENTS_AND_STRINGS, '').match(BLOCK_KEYWORDS)?.at(-1) === 'initial';
}

/**
 * Says which of a design's failures count. Until the first reset ends, its registers hold whatever the simulator
 * started them with, so only an `initial` block, such as a check of the parameters, can find a real fault.
 */
export class Assertions {
  readonly #top: string;
  readonly #inInitialBlock = new Map<string, boolean>();
  #lastResetClock = Number.POSITIVE_INFINITY;
  #first: AssertionFailure | undefined;

  constructor(top: string) {
    this.#top = top;
  }

  get failed(): boolean {
    return this.#first !== undefined;
  }

  /** Ends the run, on the first failure that counted. */
  get error(): SimulationStopped | undefined {
    if (!this.#first) return undefined;
    const { file, line, text, clock } = this.#first;
    const said = text.replace(new RegExp(`(TOP)?\\.?${HARNESS_MODULE}\\.dut`, 'g'), () => this.#top);
    const detail = [`${file}:${line}`, said.replace(/\s+/g, ' ').trim()].filter(Boolean).join(': ');
    return new SimulationStopped(this.#top, 'error', clock, detail);
  }

  resetEnded(clock: number): void {
    this.#lastResetClock = clock;
  }

  /** Returns whether it counts. A `fatal` one has ended the simulation, so it always does. */
  note(failure: AssertionFailure, fatal = false): boolean {
    const counts = fatal || failure.clock > this.#lastResetClock || this.#isInitial(failure);
    if (counts) this.#first ??= failure;
    return counts;
  }

  #isInitial(failure: AssertionFailure): boolean {
    const place = `${failure.file}:${failure.line}`;
    if (!this.#inInitialBlock.has(place)) this.#inInitialBlock.set(place, isInInitialBlock(failure));
    return this.#inInitialBlock.get(place)!;
  }
}
