/** A chain of flip-flops. */
export class DelayLine {
  readonly #stages: Int32Array;
  #next = 0;

  constructor(clocks: number, initial: number) {
    this.#stages = new Int32Array(clocks).fill(initial);
  }

  /** Takes this edge's value and gives the one of so many edges ago. */
  shift(value: number): number {
    const stages = this.#stages;
    if (stages.length === 0) return value;
    const oldest = stages[this.#next]!;
    stages[this.#next] = value;
    if (++this.#next === stages.length) this.#next = 0;
    return oldest;
  }
}
