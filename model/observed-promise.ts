/** What a program has done with a promise. `joined` is `then` with both handlers, as `Promise.all` and `race` call it. */
export type PromiseUse = 'ignored' | 'caught' | 'chained' | 'joined' | 'awaited';

type Handler<Value, Result> = ((value: Value) => Result | PromiseLike<Result>) | null | undefined;

/** A promise that knows whether anybody waits for it. It settles in the same microtask as a plain one. */
export class ObservedPromise<Value> extends Promise<Value> {
  #use: PromiseUse = 'ignored';
  #inThen = false;
  #onUse: (() => void) | undefined;

  static {
    // `await` calls no method, but it reads `constructor`, and takes the promise as it is if that gives Promise.
    Object.defineProperty(ObservedPromise.prototype, 'constructor', {
      get(this: object): PromiseConstructor {
        if (#use in this && !this.#inThen) this.#note('awaited');
        return Promise;
      },
    });
  }

  get use(): PromiseUse {
    return this.#use;
  }

  /** Calls `listener` whenever `use` has been set. */
  onUse(listener: () => void): void {
    this.#onUse = listener;
  }

  // biome-ignore lint/suspicious/noThenProperty: it is a promise
  override then<Good = Value, Bad = never>(
    good?: Handler<Value, Good>,
    bad?: Handler<unknown, Bad>,
  ): Promise<Good | Bad> {
    if (good || this.#use === 'ignored') this.#note(good ? (bad ? 'joined' : 'chained') : 'caught');
    this.#inThen = true;
    const derived = super.then(good, bad);
    this.#inThen = false;
    return derived;
  }

  #note(use: PromiseUse): void {
    this.#use = use;
    this.#onUse?.();
  }
}
