import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { InputError } from '../../../waves/files/input-error.js';
import { builtModule } from '../../../waves/files/package-path.js';
import { hasRoomForThread, SECOND_THREAD } from '../../../waves/files/second-thread.js';
import type { Excerpt, Report, Violation } from '../../check/results.js';
import type { Contention, Sample } from '../../check/sample.js';
import type { Observation, Observer } from '../observer.js';
import { BATCH_CYCLES, BATCHES, CycleRing } from './cycle-ring.js';
import { type Batch, type ObserverCalls, type ObserverJob, type Reply, restoreExcerpt } from './messages.js';

/** Below this, starting a thread costs more than it saves. */
const LEAST_OPERATIONS = 20_000;
/** A blocked thread gets no event when the worker dies. A worker that writes a waveform may be waiting on a pipe. */
const TIMEOUT_SECONDS = { checking: 120, writing: 3600 };

/** Whether a second thread would pay for so many random operations. */
export function suitsThread(operations = 0): boolean {
  return operations >= LEAST_OPERATIONS && hasRoomForThread();
}

/**
 * Checks and records on a second thread, some thousands of cycles behind the bench. Its report and its waveform are
 * those of a `LocalObserver`. It reports no transactions. Violations come late, and only the first few of each rule.
 */
export class ThreadObserver implements Observer {
  readonly #sample: Sample;
  readonly #onViolation: ((violation: Violation) => void) | undefined;
  readonly #ring: CycleRing;
  readonly #port: MessagePort;
  readonly #replyCount: Int32Array = new Int32Array(new SharedArrayBuffer(4));
  readonly #timeoutSeconds: number;
  readonly #violations: Violation[] = [];
  #excerpts: (Excerpt | undefined)[] = [];
  #report: Report | undefined;
  /** The batch that is being filled. */
  #firstCycle = 0;
  #cycles = 0;
  #contention: readonly Contention[];
  #unanswered = 0;
  /** Once cycles have gone unchecked, there can be no verdict. */
  #failure: unknown;

  constructor({
    setup,
    options: { grades, limits, memory: ram, rom, io, onViolation },
    vcd,
    sample,
    cores,
  }: Observation) {
    const { port1, port2: port } = new MessageChannel();
    this.#ring = new CycleRing(sample.bus, cores);
    const { memory } = this.#ring;
    const options = { grades, limits, memory: ram, rom, io };
    const polarities = cores.map(({ polarity }) => polarity);
    const job: ObserverJob = { setup, options, vcd, polarities, memory, port, replyCount: this.#replyCount };
    new Worker(builtModule('observer-worker'), { ...SECOND_THREAD, workerData: job, transferList: [port] }).unref();
    this.#sample = sample;
    this.#onViolation = onViolation;
    this.#port = port1;
    this.#timeoutSeconds = vcd === undefined ? TIMEOUT_SECONDS.checking : TIMEOUT_SECONDS.writing;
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
    this.#call('raise', ...finding);
  }

  forget(address: number, size: number): void {
    this.#call('forget', address, size);
  }

  isIdle(): boolean {
    return this.#call('isIdle');
  }

  violations(): readonly Violation[] {
    if (!this.#report) this.#send(undefined, 0);
    return this.#violations;
  }

  openWork(): string[] {
    return this.#call('openWork');
  }

  flush(): void {
    if (!this.#report && this.#failure === undefined) this.#call('flush');
  }

  finish(): Report {
    if (this.#report) return this.#report;
    const report = this.#call('finish');
    this.#excerpts = this.#call('excerpts').map((excerpt) => excerpt && restoreExcerpt(excerpt));
    this.#report = { ...report, violations: [...this.#violations] };
    return this.#report;
  }

  close(): void {
    try {
      this.#call('close');
    } finally {
      this.#port.close();
    }
  }

  excerptOf(violation: Violation): Excerpt | undefined {
    return this.#excerpts[this.#violations.indexOf(violation)];
  }

  #call<Name extends keyof ObserverCalls>(
    name: Name,
    ...args: Parameters<ObserverCalls[Name]>
  ): ReturnType<ObserverCalls[Name]> {
    return this.#send([name, ...args], 0) as ReturnType<ObserverCalls[Name]>;
  }

  /** Ends the batch, and waits until at most so many are unanswered. Returns the last answer. */
  #send(call: Batch['call'], mostUnanswered: number): unknown {
    if (this.#failure !== undefined) throw this.#failure;
    const batch: Batch = { firstCycle: this.#firstCycle, cycles: this.#cycles, contention: this.#contention, call };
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
      this.#failure = 'inputError' in reply ? new InputError(reply.inputError) : reply.fault;
      throw this.#failure;
    }
    for (const violation of reply.found) {
      this.#violations.push(violation);
      this.#onViolation?.(violation);
    }
    return reply.answer;
  }

  #reply(): Reply {
    for (let seconds = 0; seconds < this.#timeoutSeconds; ) {
      const replies = Atomics.load(this.#replyCount, 0);
      const received = receiveMessageOnPort(this.#port);
      if (received) return received.message as Reply;
      if (Atomics.wait(this.#replyCount, 0, replies, 1000) === 'timed-out') seconds++;
    }
    return { fault: new Error(`The checker's thread has not answered for ${this.#timeoutSeconds} s`) };
  }
}
