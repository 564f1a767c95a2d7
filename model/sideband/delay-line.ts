/** A chain of flip-flops. */
export class DelayLine {
  private readonly stages: Int32Array;
  #next = 0;
  #latest: number;
  /** Edges until every stage holds `#latest`. */
  #unsettled = 0;

  constructor(clocks: number, initial: number) {
    this.stages = new Int32Array(clocks).fill(initial);
    this.#latest = initial;
  }

  /** Whether every stage holds this value. */
  holds(value: number): boolean {
    return this.stages.length === 0 || (value === this.#latest && this.#unsettled === 0);
  }

  /** Takes this edge's value and gives the one of so many edges ago. */
  shift(value: number): number {
    return value === this.#latest && this.#unsettled === 0 ? value : this.#move(value);
  }

  #move(value: number): number {
    const stages = this.stages;
    if (stages.length === 0) return value;
    this.#unsettled = (value === this.#latest ? this.#unsettled : stages.length) - 1;
    this.#latest = value;
    const oldest = stages[this.#next]!;
    stages[this.#next] = value;
    this.#next = (this.#next + 1) % stages.length;
    return oldest;
  }
}
