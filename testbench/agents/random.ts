/** A seeded random number generator (Mulberry32). Each user of a seed takes its own named stream. */
export class Random {
  #state: number;

  constructor(seed: number, stream: string) {
    this.#state = seed | 0;
    for (const letter of stream) this.#state = this.word() ^ letter.charCodeAt(0);
  }

  /** 32 bits, signed. */
  word(): number {
    this.#state = (this.#state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.#state ^ (this.#state >>> 15), this.#state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return mixed ^ (mixed >>> 14);
  }

  /** From 0 to `count` - 1. */
  below(count: number): number {
    return Math.floor((this.word() >>> 0) * 2 ** -32 * count);
  }

  chance(probability: number): boolean {
    return probability > 0 && (this.word() >>> 1) * 2 ** -31 < probability;
  }

  /** With the given chance, from 1 to `most`; otherwise 0. */
  delay(probability: number, most: number): number {
    return this.chance(probability) ? 1 + this.below(most) : 0;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)]!;
  }
}
