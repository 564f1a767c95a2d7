import { checkType } from './arguments.js';

/** Listeners by event name. */
export class Emitter<Events> {
  #listeners: { [Name in keyof Events]?: readonly ((event: Events[Name]) => void)[] } = {};
  readonly #names: readonly (keyof Events)[];

  constructor(...names: (keyof Events)[]) {
    this.#names = names;
  }

  /** Returns a function that removes the listener. */
  on<Name extends keyof Events>(name: Name, listener: (event: Events[Name]) => void): () => void {
    if (!this.#names.includes(name))
      throw new RangeError(`"${String(name)}" is no event; use ${this.#names.join(', ')}`);
    checkType('A listener', listener, 'function');
    this.#listeners[name] = [...(this.#listeners[name] ?? []), listener];
    return () => {
      this.#listeners[name] = this.#listeners[name]!.filter((other) => other !== listener);
    };
  }

  once<Name extends keyof Events>(name: Name, listener: (event: Events[Name]) => void): void {
    const off = this.on(name, (event) => {
      off();
      listener(event);
    });
  }

  hasListener(name: keyof Events): boolean {
    return (this.#listeners[name]?.length ?? 0) > 0;
  }

  emit<Name extends keyof Events>(name: Name, event: Events[Name]): void {
    const listeners = this.#listeners[name];
    if (listeners) for (const listener of listeners) listener(event);
  }
}
