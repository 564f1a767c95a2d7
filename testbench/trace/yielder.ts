import { setImmediate } from 'node:timers/promises';

const STEPS_BETWEEN_PAUSES = 4096;

/** Lets the event loop turn during long work, since Node handles SIGINT and SIGTERM only then. */
export class Yielder {
  #steps = 0;

  async each<Item>(items: Iterable<Item>, visit: (item: Item) => void): Promise<void> {
    for (const item of items) {
      visit(item);
      if (++this.#steps % STEPS_BETWEEN_PAUSES === 0) await setImmediate();
    }
  }
}
