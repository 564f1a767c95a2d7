const EXACT_BITS = 8;

/** Counts whole numbers in bounded memory: exactly below 256, and to within 1% above. */
export class Histogram {
  count = 0;
  min: number = Number.POSITIVE_INFINITY;
  max = 0;
  readonly #counts = new Map<number, number>();

  add(value: number): void {
    this.count++;
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
    const key =
      value < 2 ** EXACT_BITS ? value : value - (value % 2 ** (Math.floor(Math.log2(value)) + 1 - EXACT_BITS));
    this.#counts.set(key, (this.#counts.get(key) ?? 0) + 1);
  }

  /** Each value and its count, in rising order. */
  entries(): [value: number, count: number][] {
    return [...this.#counts].sort(([a], [b]) => a - b);
  }

  /** The least value that this share of the samples does not exceed. */
  quantile(share: number): number {
    let seen = 0;
    for (const [value, count] of this.entries()) {
      seen += count;
      if (seen >= share * this.count) return Math.max(value, this.min);
    }
    return this.max;
  }
}

const SLOTS = 256;

/** Busy cycles over time, in a fixed number of slots that double in length as the run grows. */
export class Timeline {
  total = 0;
  #slotCycles = 1;
  readonly #busy = new Float64Array(SLOTS);

  /** Marks the cycles from `first` through `last`. */
  add(first: number, last: number): void {
    this.#reach(last);
    const length = this.#slotCycles;
    for (let from = Math.max(0, first); from <= last; ) {
      const slot = Math.floor(from / length);
      const next = Math.min(last + 1, (slot + 1) * length);
      this.#busy[slot]! += next - from;
      this.total += next - from;
      from = next;
    }
  }

  /** The busy share of each stretch of a run of this length. A stretch is long enough to hold a few transactions. */
  shares(cycles: number): { readonly from: number; readonly to: number; readonly share: number }[] {
    this.#reach(Math.max(2 * cycles, Math.min(16 * cycles, 16 * SLOTS)) - 1);
    return Array.from({ length: Math.ceil(cycles / this.#slotCycles) }, (_, slot) => {
      const from = slot * this.#slotCycles;
      const to = Math.min(cycles, from + this.#slotCycles);
      return { from, to, share: Math.min(1, this.#busy[slot]! / (to - from)) };
    });
  }

  #reach(cycle: number): void {
    const busy = this.#busy;
    for (; cycle >= SLOTS * this.#slotCycles; this.#slotCycles *= 2) {
      for (let slot = 0; slot < SLOTS / 2; slot++) busy[slot] = busy[2 * slot]! + busy[2 * slot + 1]!;
      busy.fill(0, SLOTS / 2);
    }
  }
}
