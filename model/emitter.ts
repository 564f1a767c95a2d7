import { checkType } from './arguments.js';

/** Listeners by event name. */
export class Emitter<Events> {
  /** Called before any listener is. */
  beforeListeners: (() => void) | undefined = undefined;

  readonly #listeners = new Map<keyof Events, readonly ((event: never) => void)[]>();
  readonly #names: readonly (keyof Events)[];

  constructor(...names: (keyof Events)[]) {
    this.#names = names;
  }

  /** Returns a function that removes the listener. */
  on<Name extends keyof Events>(name: Name, listener: (event: Events[Name]) => void): () => void {
    if (!this.#names.includes(name))
      throw new RangeError(`"${String(name)}" is no event; use ${this.#names.join(', ')}`);
    checkType('A listener', listener, 'function');
    this.#listeners.set(name, [...(this.#listeners.get(name) ?? []), listener]);
    return () => {
      const others = this.#listeners.get(name)!.filter((other) => other !== listener);
      this.#listeners.set(name, others);
    };
  }

  once<Name extends keyof Events>(name: Name, listener: (event: Events[Name]) => void): void {
    const off = this.on(name, (event) => {
      off();
      listener(event);
    });
  }

  hasListener(name: keyof Events): boolean {
    return (this.#listeners.get(name)?.length ?? 0) > 0;
  }

  emit<Name extends keyof Events>(name: Name, event: Events[Name]): void {
    const listeners = this.#listeners.get(name);
    if (!listeners?.length) return;
    this.beforeListeners?.();
    for (const listener of listeners) listener(event as never);
  }
}
