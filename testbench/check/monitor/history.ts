import { BUS_WORDS, newBusWires } from '../../../model/signals/bus-signals.js';
import type { Field, Wires } from '../../../model/signals/wires.js';
import type { Sample } from '../sample.js';

const DEPTH = 16;
const WORDS = BUS_WORDS;

/** The bus in the last few cycles. */
export class History {
  readonly #words = new Int32Array(2 * WORDS * DEPTH);
  #count = 0;

  /** How many cycles can be recalled, the present one included. */
  get length(): number {
    return Math.min(this.#count, DEPTH);
  }

  record({ bus: { level, unknown } }: Sample): void {
    const words = this.#words;
    const start = 2 * WORDS * (this.#count++ & (DEPTH - 1));
    for (let word = 0; word < WORDS; word++) {
      words[start + word] = level[word]!;
      words[start + WORDS + word] = unknown[word]!;
    }
  }

  forget(): void {
    this.#count = 0;
  }

  /** Whether a pin has been asserted in each of the last cycles, the present one included. */
  steady(pin: Field, cycles: number): boolean {
    return (
      this.length >= cycles &&
      Array.from({ length: cycles }, (_, ago) => this.recall(ago)).every((then) => then.asserted(pin))
    );
  }

  /** A copy of the bus as it was some cycles ago. */
  recall(cyclesAgo: number): Wires {
    const start = 2 * WORDS * ((this.#count - 1 - cyclesAgo) & (DEPTH - 1));
    const wires = newBusWires();
    wires.level.set(this.#words.subarray(start, start + WORDS));
    wires.unknown.set(this.#words.subarray(start + WORDS, start + 2 * WORDS));
    return wires;
  }
}
