import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { InputError } from '../../../waves/files/input-error.js';
import { builtModule } from '../../../waves/files/package-path.js';
import { hasRoomForThread, SECOND_THREAD } from '../../../waves/files/second-thread.js';
import type { Excerpt, Report, Violation } from '../../check/results.js';
import type { Contention, Sample } from '../../check/sample.js';
import type { Observation, Observer } from '../observer.js';
import { BATCH_CYCLES, BATCHES, CycleRing } from './cycle-ring.js';
import { type Batch, type ObserverJob, type Questions, type Reply, revivedExcerpt } from './messages.js';

/** Below this, starting a thread costs more than it saves. */
const LEAST_OPERATIONS = 20_000;
/** A thread that has died cannot say so to one that sleeps. One that writes a waveform may be waiting for its reader. */
const PATIENCE_SECONDS = { checking: 120, writing: 3600 };

/** Whether a second thread would pay for so many random operations. */
export function suitsThread(operations = 0): boolean {
  return operations >= LEAST_OPERATIONS && hasRoomForThread();
}

/**
 * Judges and records on a second thread, some thousands of cycles behind the bench. Its report and its waveform are
 * those of a `LocalObserver`. It tells of no transactions, and of violations late and only the first few of each rule.
 */
export class ThreadObserver implements Observer {
  readonly #sample: Sample;
  readonly #onViolation: ((violation: Violation) => void) | undefined;
  readonly #ring: CycleRing;
  readonly #port: MessagePort;
  readonly #bell: Int32Array = new Int32Array(new SharedArrayBuffer(4));
  readonly #patience: number;
  readonly #violations: Violation[] = [];
  #excerpts: (Excerpt | undefined)[] = [];
  #report: Report | undefined;
  /** The batch that is being filled. */
  #firstCycle = 0;
  #cycles = 0;
  #contention: readonly Contention[];
  #unanswered = 0;
  /** Once cycles have gone unjudged, there can be no verdict. */
  #failure: unknown;

  constructor({ setup, options: { grades, limits, memory: ram, onViolation }, vcd, sample, cores }: Observation) {
    const { port1, port2: port } = new MessageChannel();
    this.#ring = new CycleRing(sample.bus, cores);
    const { memory } = this.#ring;
    const options = { grades, limits, memory: ram };
    const polarities = cores.map(({ polarity }) => polarity);
    const job: ObserverJob = { setup, options, vcd, polarities, memory, port, bell: this.#bell };
    new Worker(builtModule('observer-worker'), { ...SECOND_THREAD, workerData: job, transferList: [port] }).unref();
    this.#sample = sample;
    this.#onViolation = onViolation;
    this.#port = port1;
    this.#patience = vcd === undefined ? PATIENCE_SECONDS.checking : PATIENCE_SECONDS.writing;
    this.#contention = sample.contention;
  }

  observe(): void {
    const { contention } = this.#sample;
    if (this.#cycles === BATCH_CYCLES || contention !== this.#contention) {
      this.#send(undefined, BATCHES - 1);
      this.#contention = contention;
    }
    this.#ring.put();
    this.#cycles++;
  }

  raise(...finding: Parameters<Observer['raise']>): void {
    this.#ask('raise', ...finding);
  }

  forget(address: number, size: number): void {
    this.#ask('forget', address, size);
  }

  isIdle(): boolean {
    return this.#ask('isIdle');
  }

  violations(): readonly Violation[] {
    if (!this.#report) this.#send(undefined, 0);
    return this.#violations;
  }

  openWork(): string[] {
    return this.#ask('openWork');
  }

  flush(): void {
    if (!this.#report && this.#failure === undefined) this.#ask('flush');
  }

  finish(): Report {
    if (this.#report) return this.#report;
    const report = this.#ask('finish');
    this.#excerpts = this.#ask('excerpts').map((excerpt) => excerpt && revivedExcerpt(excerpt));
    this.#report = { ...report, violations: [...this.#violations] };
    return this.#report;
  }

  close(): void {
    try {
      this.#ask('close');
    } finally {
      this.#port.close();
    }
  }

  excerptOf(violation: Violation): Excerpt | undefined {
    return this.#excerpts[this.#violations.indexOf(violation)];
  }

  #ask<Name extends keyof Questions>(name: Name, ...args: Parameters<Questions[Name]>): ReturnType<Questions[Name]> {
    return this.#send([name, ...args], 0) as ReturnType<Questions[Name]>;
  }

  /** Ends the batch, and waits until at most so many are unanswered. Returns the last answer. */
  #send(question: Batch['question'], mostUnanswered: number): unknown {
    if (this.#failure !== undefined) throw this.#failure;
    const batch: Batch = { firstCycle: this.#firstCycle, cycles: this.#cycles, contention: this.#contention, question };
    this.#port.postMessage(batch);
    this.#ring.nextBatch();
    this.#firstCycle += this.#cycles;
    this.#cycles = 0;
    let answer: unknown;
    for (this.#unanswered++; this.#unanswered > mostUnanswered; this.#unanswered--) answer = this.#take(this.#reply());
    return answer;
  }

  #take(reply: Reply): unknown {
    if (!('found' in reply)) {
      this.#failure = 'refusal' in reply ? new InputError(reply.refusal) : reply.fault;
      throw this.#failure;
    }
    for (const violation of reply.found) {
      this.#violations.push(violation);
      this.#onViolation?.(violation);
    }
    return reply.answer;
  }

  #reply(): Reply {
    for (let seconds = 0; seconds < this.#patience; ) {
      const rung = Atomics.load(this.#bell, 0);
      const received = receiveMessageOnPort(this.#port);
      if (received) return received.message as Reply;
      if (Atomics.wait(this.#bell, 0, rung, 1000) === 'timed-out') seconds++;
    }
    return { fault: new Error(`The checker's thread has not answered for ${this.#patience} s`) };
  }
}
