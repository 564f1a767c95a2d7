import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers';
import { remove } from '../../model/fifo.js';
import type { Executor, Scheduler, Waiter } from '../../model/scheduler.js';

/** A wait made no progress for the bench's `timeout`. The message says who waits for which pin. */
export class TimeoutError extends Error {
  override readonly name: string = 'TimeoutError';
}

interface Clocked {
  /** One bus cycle. */
  step(): void;
  /** Nothing is awaited, or an error is about to reach the test: leave the files whole. */
  rest(): void;
  /** Who waits for which pin. */
  stalls(): string[];
}

interface Wait {
  readonly what: () => string;
  readonly waiter: Waiter | undefined;
  readonly timeout: number;
  readonly reject: (error: Error) => void;
  promise: Promise<unknown> | undefined;
  poll: (() => void) | undefined;
  progress: number;
  since: number;
}

const CYCLES_BETWEEN_CHECKS = 64;
/** How long the clock runs before signals and timers get a turn. */
const SLICE_MS = 50;

/** Awaiting drives the clock: cycles run synchronously while a promise is pending, and stop when one settles. */
export class Clock implements Scheduler {
  cycle = 0;

  readonly #clocked: Clocked;
  readonly #timeout: number;
  readonly #waits = new Set<Wait>();
  readonly #polls: (() => void)[] = [];
  #scheduled = false;
  #settled = false;
  #stopped: Error | undefined;

  constructor(clocked: Clocked, timeout: number) {
    this.#clocked = clocked;
    this.#timeout = timeout;
  }

  /** Why no more cycles can run, if so. */
  get stopped(): Error | undefined {
    return this.#stopped;
  }

  wait<Result>(
    what: () => string,
    executor: (...args: [...Parameters<Executor<Result>>, wait: Wait]) => void,
    waiter?: Waiter,
    timeout: number = this.#timeout,
  ): Promise<Result> {
    if (this.#stopped) return Promise.reject(this.#stopped);
    let wait!: Wait;
    const promise = new Promise<Result>((resolve, reject) => {
      const fail = (error: Error): void => {
        if (!this.#end(wait)) return;
        this.#clocked.rest();
        reject(error);
      };
      wait = {
        what,
        waiter,
        timeout,
        reject: fail,
        promise: undefined,
        poll: undefined,
        progress: waiter?.completed ?? 0,
        since: this.cycle,
      };
      this.#waits.add(wait);
      try {
        executor((result) => this.#end(wait) && resolve(result), fail, wait);
      } catch (error) {
        fail(error as Error);
      }
    });
    wait.promise = promise;
    this.#schedule();
    return promise;
  }

  /** Waits for a condition that is looked at now and after every cycle. */
  until(what: () => string, condition: () => boolean, waiter?: Waiter, timeout?: number): Promise<void> {
    return this.wait(
      what,
      (resolve, reject, wait) => {
        wait.poll = () => {
          try {
            if (condition()) resolve();
          } catch (error) {
            reject(error as Error);
          }
        };
        this.#polls.unshift(wait.poll);
        wait.poll();
      },
      waiter,
      timeout,
    );
  }

  step(): void {
    if (this.#stopped) throw this.#stopped;
    this.#clocked.step();
    this.cycle++;
    // From the end, since a poll may remove itself; the oldest is last.
    for (let index = this.#polls.length - 1; index >= 0; index--) this.#polls[index]?.();
  }

  /** Fails whatever is awaited, now or later. `quietly` spares a promise that nobody awaits from being reported. */
  stop(error: Error, quietly: boolean): void {
    this.#stopped ??= error;
    for (const wait of this.#waits) {
      if (quietly) wait.promise?.catch(() => {});
      wait.reject(error);
    }
  }

  #end(wait: Wait): boolean {
    this.#settled = true;
    if (wait.poll) remove(this.#polls, wait.poll);
    return this.#waits.delete(wait);
  }

  /** After all microtasks, so that everything a test starts together starts in the same cycle. */
  #schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    setImmediate(() => {
      this.#scheduled = false;
      try {
        this.#run();
      } catch (error) {
        this.stop(error instanceof Error ? error : new Error(String(error)), false);
      }
    });
  }

  #run(): void {
    if (this.#waits.size === 0) {
      this.#clocked.rest();
      return;
    }
    this.#schedule();
    this.#settled = false;
    let sliceEnd = 0;
    while (!this.#settled) {
      this.step();
      if (this.cycle % CYCLES_BETWEEN_CHECKS !== 0) continue;
      this.#checkTimeouts();
      const now = performance.now();
      sliceEnd ||= now + SLICE_MS;
      if (now > sliceEnd) return;
    }
  }

  #checkTimeouts(): void {
    let lastWaiter: Waiter | undefined;
    for (const wait of this.#waits) {
      const progress = wait.waiter?.completed ?? 0;
      // A long queue of one master's operations is judged by its first.
      if (wait.waiter && wait.waiter === lastWaiter) continue;
      if (progress !== wait.progress) {
        wait.progress = progress;
        wait.since = this.cycle;
      } else if (this.cycle - wait.since >= wait.timeout) {
        this.#timeOut(wait);
      }
      lastWaiter = wait.waiter;
    }
  }

  /** What is queued behind a stuck operation is stuck too. */
  #timeOut(first: Wait): void {
    const error = new TimeoutError(this.#describeTimeout(first));
    for (const wait of this.#waits)
      if (wait === first || (wait.waiter && wait.waiter === first.waiter)) wait.reject(error);
  }

  #describeTimeout({ what, since }: Wait): string {
    const stalls = this.#clocked.stalls();
    const who = stalls.length > 0 ? stalls.map((stall) => `\n  ${stall}`).join('') : ' The bus is idle.';
    return `Timed out in cycle ${this.cycle}, after ${this.cycle - since} cycles of waiting for ${what()}.${who}`;
  }
}
