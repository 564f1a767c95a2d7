import { type CallSite, callSite, failureAtAwait, withStackOf } from './call-site.js';
import { type Checked, endOfTest, type Oversights } from './end-of-test.js';
import { ObservedPromise, type PromiseUse } from './observed-promise.js';
import type { Executor, Scheduler } from './scheduler.js';

interface Wait {
  readonly what: () => string;
  use: PromiseUse;
  /** The cycle of that use. */
  since: number;
  site: CallSite | undefined;
}

/** Only the stack tells `Promise.race` from `Promise.all`. */
function isJoinedBy({ use, site }: Wait, ...methods: string[]): boolean {
  const method = /at (?:Function|Promise)\.(all|allSettled|any|race) /.exec(site?.stack ?? '')?.[1];
  return use === 'joined' && method !== undefined && methods.includes(method);
}

/** The scheduler of a bare core, which its user clocks with `tick()`. It finds a program that forgets to. */
export class ManualClock implements Scheduler, Checked {
  readonly #cycle: () => number;
  /** Those whose result the program has asked for. */
  readonly #wanted = new Set<Wait>();

  constructor(cycle: () => number) {
    this.#cycle = cycle;
  }

  get outstanding(): boolean {
    return this.#wanted.size > 0;
  }

  wait<Result>(what: () => string, executor: Executor<Result>): Promise<Result> {
    const wait: Wait = { what, use: 'ignored', since: 0, site: undefined };
    let pending = true;
    const end = (): void => {
      pending = false;
      this.#wanted.delete(wait);
    };
    const promise = new ObservedPromise<Result>((resolve, reject) => {
      try {
        executor(
          (result) => {
            end();
            resolve(result);
          },
          (error) => {
            end();
            resolve(failureAtAwait(error));
          },
        );
      } catch (error) {
        end();
        Error.captureStackTrace(error as Error, this.wait);
        reject(error);
      }
    });
    const used = (): void => {
      const { use } = promise;
      if (!pending || use === 'caught') return;
      wait.use = use;
      wait.since = this.#cycle();
      // A stack takes longer than a few ticks, so a core that is known to run is spared it where it can be.
      if (use === 'joined' || this.#cycle() === 0) wait.site = callSite(used);
      this.#wanted.add(wait);
      endOfTest.host?.watch(this);
    };
    promise.onUse(used);
    return promise;
  }

  check(): Oversights {
    const waits = [...this.#wanted].filter((wait) => !isJoinedBy(wait, 'race', 'any'));
    this.#wanted.clear();
    // A callback may be left pending on purpose, and `then` after the last tick is a way to see that it is.
    const stalled = waits.find(
      (wait) =>
        wait.since === this.#cycle() &&
        (wait.since === 0 || wait.use === 'awaited' || isJoinedBy(wait, 'all', 'allSettled')),
    );
    if (!stalled) return { failures: [], warnings: waits.map(({ what }) => `The wait for ${what()} never ended.`) };
    const message = `The program awaits ${stalled.what()}, but nobody ticks that core, so the code after the await never ran. A bare G2Core moves only when you call tick(); use a Bench to have awaiting run the clock.`;
    return { failures: [withStackOf(stalled.site, new Error(message))], warnings: [] };
  }
}
