// The thread that a `ThreadObserver` starts.
import { workerData } from 'node:worker_threads';
import { BusWires } from '../../../model/signals/bus-signals.js';
import { CoreWires } from '../../../model/signals/core-signals.js';
import { InputError } from '../../../waves/files/input-error.js';
import type { Excerpt } from '../../check/results.js';
import type { Sample } from '../../check/sample.js';
import { LocalObserver } from '../observer.js';
import { edgeTime } from '../timing.js';
import { CycleRing } from './cycle-ring.js';
import type { Batch, ObserverCalls, ObserverJob, Reply } from './messages.js';

/** Plays the ring's cycles to an ordinary observer. */
class Replay {
  readonly #ring: CycleRing;
  readonly #sample: Sample;
  readonly #observer: LocalObserver;
  #violationsSent = 0;

  constructor({ setup, options, vcd, polarities, memory }: ObserverJob) {
    const bus = new BusWires();
    const cores = polarities.map((polarity) => ({
      wires: CoreWires.on(bus),
      polarity,
      halfCycleEnables: 0,
      clockOutRate: 0,
    }));
    const sample = { cycle: 0, time: 0, bus, cores: setup.masters.map((_, n) => cores[n]?.wires), contention: [] };
    this.#ring = new CycleRing(bus, cores, memory);
    this.#sample = sample;
    this.#observer = new LocalObserver({ setup, options, vcd, sample, cores });
  }

  play({ firstCycle, cycles, contention, call }: Batch): Reply {
    this.#sample.contention = contention;
    for (let cycle = firstCycle; cycle < firstCycle + cycles; cycle++) this.#playCycle(cycle);
    this.#ring.nextBatch();
    const answer = call && this.#answer(...call);
    const found = this.#observer.violations().slice(this.#violationsSent);
    this.#violationsSent += found.length;
    return { found, answer };
  }

  #playCycle(cycle: number): void {
    const sample = this.#sample;
    sample.cycle = cycle;
    sample.time = edgeTime(cycle);
    this.#ring.take();
    this.#observer.observe();
  }

  #answer(name: keyof ObserverCalls, ...args: unknown[]): unknown {
    return name === 'excerpts' ? this.#excerpts() : Reflect.apply(this.#observer[name], this.#observer, args);
  }

  #excerpts(): (Excerpt | undefined)[] {
    return this.#observer.violations().map((violation) => this.#observer.excerptOf(violation));
  }
}

const job = workerData as ObserverJob;
let replay: Replay | undefined;

job.port.on('message', (batch: Batch) => {
  try {
    replay ??= new Replay(job);
    job.port.postMessage(replay.play(batch));
  } catch (error) {
    job.port.postMessage(
      (error instanceof InputError ? { inputError: error.message } : { fault: error }) satisfies Reply,
    );
  }
  Atomics.add(job.replyCount, 0, 1);
  Atomics.notify(job.replyCount, 0);
});
