/** Allowance for a repeat that comes a little later than the one before it. */
const SLACK_CLOCKS = 64;

/** Tells something that keeps happening from something that happened a few times, long ago. */
export class Repeats {
  count = 0;
  /** Clocks since the latest time. The owner counts them. */
  clocks = 0;
  #interval = 0;

  note(): void {
    this.count++;
    this.#interval = this.clocks;
    this.clocks = 0;
  }

  get ongoing(): boolean {
    return this.count > 1 && this.clocks <= 2 * this.#interval + SLACK_CLOCKS;
  }
}
