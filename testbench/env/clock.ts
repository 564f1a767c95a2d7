import { performance } from 'node:perf_hooks';
import { nextTick } from 'node:process';
import { setImmediate } from 'node:timers';
import { type CallSite, callSite, failureAtAwait, framesOf } from '../../model/call-site.js';
import { OperationError } from '../../model/errors.js';
import { remove } from '../../model/fifo.js';
import { ObservedPromise, type PromiseUse } from '../../model/observed-promise.js';
import type { Executor, Scheduler, Waiter } from '../../model/scheduler.js';

import type { QuietCycles } from './quiet-cycles.js';

/** A wait made no progress for the bench's `timeout`. The message says who waits for which pin. */
export class TimeoutError extends Error {
  override readonly name: string = 'TimeoutError';
}

/** Work was asked of a bench that has finished, or was pending as it did. */
class FinishedError extends Error {}

interface Clocked {
  /** One bus cycle. */
  step(): void;
  /** What can run many cycles of an idle bus at once, if anything can. */
  quietCycles(): QuietCycles | undefined;
  /** Those cycles have been run, up to the present one. */
  afterQuietCycles(): void;
  /** Nothing is awaited, or an error is about to reach the test: leave the files whole. */
  pause(): void;
  /** Who waits for which pin, as the end of a timeout's message. */
  explainStall(): string;
  /** For how many cycles firmware that is still at work may keep a wait going. */
  patience(): number;
  /** `step` has thrown this. */
  thrown(error: Error): void;
}

interface Poll extends Pick<UntilOptions, 'quietUntil'> {
  look(): void;
}

interface Wait {
  readonly what: () => string;
  readonly waiter: Waiter | undefined;
  /** The test's own, if it gave one. */
  readonly timeout: number | undefined;
  readonly reject: (error: Error) => void;
  ended: boolean;
  promise: ObservedPromise<unknown> | undefined;
  site: CallSite | undefined;
  poll: Poll | undefined;
  progress: number;
  since: number;
}

interface UntilOptions {
  readonly site?: CallSite | undefined;
  /** Resolves a microtask later, so that whatever else ends in the same cycle goes first. */
  readonly last?: boolean;
  /** Gives the cycle before which only the bus, or an event of a core, can make the condition true. */
  readonly quietUntil?: (() => number) | undefined;
}

/** Capturing a stack costs as much as a short wait, so a long run goes on without them. */
const MOST_CALL_SITES = 500;
const MOST_ENDED_WAITS = 16;
/** No run of quiet cycles goes past a multiple of this. */
export const CYCLES_BETWEEN_CHECKS = 64;
/** How long the clock runs before signals and timers get a turn. */
const SLICE_MS = 50;
/** A turn of the event loop costs more than a load that hits, so waits that end in a row share one. */
const RUNS_IN_A_TURN = 256;
const RESOLVED = Promise.resolve();

/** Awaiting drives the clock: cycles run synchronously while a promise is pending, and stop when one settles. */
export class Clock implements Scheduler {
  cycle = 0;

  readonly #clocked: Clocked;
  readonly #timeout: number;
  /** Oldest first. Those that have ended are dropped in bulk, since deleting from a Set costs as much as a short wait. */
  #waits: Wait[] = [];
  #pendingWaits = 0;
  readonly #polls: Poll[] = [];
  #scheduled = false;
  #runsInTurn = 0;
  #turnBegan = 0;
  #settled = false;
  #failure: Error | undefined;
  #finished = false;
  #callSites = 0;

  constructor(clocked: Clocked, timeout: number) {
    this.#clocked = clocked;
    this.#timeout = timeout;
  }

  /** An error has stopped it. */
  get failed(): boolean {
    return this.#failure !== undefined;
  }

  /** Why no more cycles can run, if so. */
  get stopped(): Error | undefined {
    if (this.#failure || !this.#finished) return this.#failure;
    return new FinishedError(
      `The bench has finished, in cycle ${this.cycle}, and can run no more. Is an await missing before the end of the test?`,
    );
  }

  wait<Result>(what: () => string, executor: Executor<Result>, waiter?: Waiter, timeout?: number): Promise<Result> {
    // Operations are too many to capture a stack for each. It is a wait for an event that a test forgets to await.
    return this.#wait(what, executor, waiter, timeout, waiter ? {} : { site: this.siteOf(this.wait) });
  }

  /** Where the test made a wait, for the warning if it is left pending. */
  siteOf(callee: (...args: never[]) => unknown): CallSite | undefined {
    return this.#callSites++ < MOST_CALL_SITES ? callSite(callee) : undefined;
  }

  /** Waits for a condition that is looked at now and after every cycle. */
  until(
    what: () => string,
    condition: () => boolean,
    waiter?: Waiter,
    timeout?: number,
    options: UntilOptions = {},
  ): Promise<void> {
    return this.#wait(
      what,
      (resolve, reject, wait) => {
        const look = (): void => {
          try {
            if (condition()) resolve();
          } catch (error) {
            reject(error as Error);
          }
        };
        wait.poll = { look, quietUntil: options.quietUntil };
        this.#polls.unshift(wait.poll);
        look();
      },
      waiter,
      timeout,
      options,
    );
  }

  /** One cycle; or, given `quiet`, as many as it can run at once. */
  step(quiet?: QuietCycles): void {
    if (this.#failure !== undefined || this.#finished === true) throw this.stopped;
    try {
      if (quiet === undefined || !this.#runQuiet(quiet)) this.#clocked.step();
      else this.#clocked.afterQuietCycles();
    } catch (thrown) {
      const error = thrown instanceof Error ? thrown : new Error(String(thrown), { cause: thrown });
      this.#clocked.thrown(error);
      throw error;
    }
    this.cycle++;
    // From the end, since a poll may remove itself; the oldest is last.
    for (let index = this.#polls.length - 1; index >= 0; index--) this.#polls[index]?.look();
  }

  #runQuiet(quiet: QuietCycles): boolean {
    const polls = this.#polls;
    let end = this.cycle - (this.cycle % CYCLES_BETWEEN_CHECKS) + CYCLES_BETWEEN_CHECKS;
    for (let index = 0; index < polls.length; index++) end = Math.min(end, polls[index]!.quietUntil?.() ?? 0);
    return end > this.cycle && quiet.run(this, end - 1);
  }

  /** The waits that have not ended, of those that the program has used in one of these ways. */
  pending(uses: readonly PromiseUse[]): { what: string; where: string }[] {
    return this.#unended()
      .filter(({ promise }) => promise && uses.includes(promise.use))
      .map(({ what, site }) => ({ what: what(), where: framesOf(site, 1) }));
  }

  /** Fails whatever is awaited, now or later. A promise that nobody awaits does not become an unhandled rejection. */
  finish(): void {
    this.#finished = true;
    for (const wait of this.#unended()) {
      if (wait.promise?.use === 'ignored') wait.promise.catch(() => {});
      const message = `The bench has finished, in cycle ${this.cycle}, during the wait for ${wait.what()}. Is an await missing?`;
      wait.reject(new FinishedError(message));
    }
  }

  #wait<Result>(
    what: () => string,
    executor: (...args: [...Parameters<Executor<Result>>, wait: Wait]) => void,
    waiter: Waiter | undefined,
    timeout: number | undefined,
    { site, last }: UntilOptions,
  ): Promise<Result> {
    if (this.#failure || this.#finished) return Promise.reject(this.stopped);
    let wait!: Wait;
    const promise = new ObservedPromise<Result>((resolve, reject) => {
      const fail = (error: Error): void => {
        if (!this.#end(wait)) return;
        this.#clocked.pause();
        if (isFromClock(error) && error !== this.#failure) resolve(failureAtAwait(error));
        else reject(error);
      };
      const succeed = (result: Result): void => {
        if (!this.#end(wait)) return;
        if (last) void Promise.resolve(result).then(resolve);
        else resolve(result);
      };
      wait = {
        what,
        waiter,
        timeout,
        reject: fail,
        ended: false,
        promise: undefined,
        site,
        poll: undefined,
        progress: waiter?.completed ?? 0,
        since: this.cycle,
      };
      this.#waits.push(wait);
      this.#pendingWaits++;
      try {
        executor(succeed, fail, wait);
      } catch (error) {
        // The frames of the clock would crowd the caller's line out of the stack.
        Error.captureStackTrace(error as Error, this.wait);
        fail(error as Error);
      }
    });
    wait.promise = promise as ObservedPromise<unknown>;
    this.#schedule();
    return promise;
  }

  #end(wait: Wait): boolean {
    this.#settled = true;
    if (wait.ended) return false;
    wait.ended = true;
    if (wait.poll) remove(this.#polls, wait.poll);
    if (this.#waits.length > 2 * --this.#pendingWaits + MOST_ENDED_WAITS) this.#waits = this.#unended();
    return true;
  }

  #unended(): Wait[] {
    return this.#waits.filter(({ ended }) => !ended);
  }

  /** After all microtasks, so that everything a test starts together starts in the same cycle. */
  #schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    setImmediate(this.#beginTurn);
  }

  readonly #beginTurn = (): void => {
    this.#runsInTurn = this.#turnBegan = 0;
    this.#resume();
  };

  /** A tick that is queued from a microtask comes after all other microtasks. */
  readonly #resumeAfterMicrotasks = (): void => nextTick(this.#resume);

  readonly #resume = (): void => {
    if (this.#pendingWaits === 0) {
      this.#scheduled = false;
      this.#pause();
      return;
    }
    try {
      this.#run();
    } catch (error) {
      this.#fail(error);
    }
    if (this.#settled && ++this.#runsInTurn < RUNS_IN_A_TURN) void RESOLVED.then(this.#resumeAfterMicrotasks);
    else setImmediate(this.#beginTurn);
  };

  #pause(): void {
    try {
      this.#clocked.pause();
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(error: unknown): void {
    this.#failure ??= error instanceof Error ? error : new Error(String(error));
    for (const wait of this.#unended()) wait.reject(this.#failure);
  }

  #run(): void {
    this.#settled = false;
    const quiet = this.#polls.every(({ quietUntil }) => quietUntil) ? this.#clocked.quietCycles() : undefined;
    quiet?.disturb();
    while (this.#settled === false) {
      this.step(quiet);
      if (this.cycle % CYCLES_BETWEEN_CHECKS !== 0) continue;
      this.#checkTimeouts();
      const now = performance.now();
      this.#turnBegan ||= now;
      if (now - this.#turnBegan <= SLICE_MS) continue;
      this.#runsInTurn = RUNS_IN_A_TURN;
      return;
    }
  }

  #checkTimeouts(): void {
    let lastWaiter: Waiter | undefined;
    for (const wait of this.#waits) {
      if (wait.ended) continue;
      const progress = wait.waiter?.completed ?? 0;
      // A long queue of one master's operations is judged by its first.
      if (wait.waiter && wait.waiter === lastWaiter) continue;
      if (progress !== wait.progress) {
        wait.progress = progress;
        wait.since = this.cycle;
      } else if (this.#isOverdue(wait)) {
        this.#timeOut(wait);
      }
      lastWaiter = wait.waiter;
    }
  }

  #isOverdue({ since, timeout, waiter }: Wait): boolean {
    const waited = this.cycle - since;
    if (timeout !== undefined) return waited >= timeout;
    return waited >= this.#timeout && (waiter !== undefined || waited >= this.#clocked.patience());
  }

  /** What is queued behind a stuck operation is stuck too. */
  #timeOut(first: Wait): void {
    const waited = this.cycle - first.since;
    const message = `Timed out in cycle ${this.cycle}, after ${waited} cycles of waiting for ${first.what()}.${this.#clocked.explainStall()}`;
    for (const wait of this.#unended())
      if (wait === first || (wait.waiter && wait.waiter === first.waiter)) wait.reject(new TimeoutError(message));
  }
}

/** Made inside the clock, so that its own stack tells the user nothing. */
function isFromClock(error: Error): boolean {
  return error instanceof OperationError || error instanceof TimeoutError || error instanceof FinishedError;
}
