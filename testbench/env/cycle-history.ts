import { BusWires } from '../../model/signals/bus-signals.js';
import { CoreWires } from '../../model/signals/core-signals.js';
import type { Word } from '../../model/signals/wires.js';
import type { BusSetup, Sample } from '../check/sample.js';
import { NO_PC } from './program-probe.js';
import type { LiveCore } from './recorder.js';

/** `clockOutRate` is a multiple of a quarter, and is kept as a whole number. */
const RATE_STEPS = 4;

type CoreCopy = { -readonly [Key in keyof LiveCore]: LiveCore[Key] };

function wordsOf({ bus, cores }: Sample, masters: readonly number[]): Word[] {
  return [...bus.words, ...masters.flatMap((master) => cores[master]!.words)];
}

/** The latest cycles, with all that a recorder draws of them, in memory that does not grow. */
export class CycleHistory {
  /** These hold the cycle that `takeOldest` gave last. */
  readonly sample: Sample;
  readonly cores: readonly CoreCopy[];
  readonly pcs: number[];
  /** The time of the sample before it. */
  timeBefore = 0;
  length = 0;

  readonly #capacity: number;
  readonly #live: readonly LiveCore[];
  /** Those that show pins of their own. */
  readonly #masters: readonly number[];
  readonly #copies: readonly Word[];
  readonly #stride: number;
  readonly #ints: Int32Array;
  readonly #times: Float64Array;
  #sources: readonly Word[] | undefined;
  #lastCycle = 0;

  constructor(capacity: number, { masters }: BusSetup, live: readonly LiveCore[]) {
    const wires = masters.map(({ pins }) => (pins.size > 0 ? new CoreWires() : undefined));
    this.sample = { cycle: 0, time: 0, bus: new BusWires(), cores: wires, contention: [] };
    this.cores = live.map(({ polarity }, n) => ({ wires: wires[n]!, polarity, halfCycleEnables: 0, clockOutRate: 0 }));
    this.#capacity = capacity;
    this.#live = live;
    this.#masters = [...wires.keys()].filter((master) => wires[master]);
    this.pcs = this.#masters.map(() => NO_PC);
    this.#copies = wordsOf(this.sample, this.#masters);
    this.#stride = 2 * (this.#copies.length + live.length) + this.pcs.length;
    this.#ints = new Int32Array(capacity * this.#stride);
    this.#times = new Float64Array(capacity + 1);
  }

  /** Cycles come one after the other, each in the same sample. */
  put(sample: Sample, pcs: readonly number[]): void {
    const ints = this.#ints;
    this.#sources ??= wordsOf(sample, this.#masters);
    let at = (sample.cycle % this.#capacity) * this.#stride;
    for (const { level, unknown } of this.#sources) {
      ints[at++] = level;
      ints[at++] = unknown;
    }
    for (const { halfCycleEnables, clockOutRate } of this.#live) {
      ints[at++] = halfCycleEnables;
      ints[at++] = clockOutRate * RATE_STEPS;
    }
    for (let core = 0; core < this.pcs.length; core++) ints[at++] = pcs[core]!;
    this.#times[sample.cycle % this.#times.length] = sample.time;
    this.#lastCycle = sample.cycle;
    if (this.length < this.#capacity) this.length++;
  }

  takeOldest(): void {
    const ints = this.#ints;
    const times = this.#times;
    const cycle = this.#lastCycle - --this.length;
    let at = (cycle % this.#capacity) * this.#stride;
    for (const word of this.#copies) word.set(ints[at++]!, ints[at++]!);
    for (const core of this.cores) {
      core.halfCycleEnables = ints[at++]!;
      core.clockOutRate = ints[at++]! / RATE_STEPS;
    }
    for (let core = 0; core < this.pcs.length; core++, at++)
      this.pcs[core] = ints[at] === NO_PC ? NO_PC : ints[at]! >>> 0;
    this.sample.cycle = cycle;
    this.sample.time = times[cycle % times.length]!;
    this.timeBefore = cycle === 0 ? 0 : times[(cycle - 1) % times.length]!;
  }
}
