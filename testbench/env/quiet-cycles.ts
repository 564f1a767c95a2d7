import type { BenchCore } from '../agents/master-socket.js';

/** After a change, the monitor must see the bus stand still for this long before it can be left out. */
const SETTLING_CYCLES = 3;

/** The environment, as far as it has to be left asleep and woken. */
export interface Sleeper {
  readonly cores: readonly BenchCore[];
  /** Nothing but the cores' insides would change, however many cycles passed. */
  readonly atRest: boolean;
  /** Accounts for cycles in which it was not clocked. */
  skip(cycles: number): void;
  /** The two halves of a cycle: before the cores have their edge, and from there on. */
  beginCycle(cycle: number): void;
  endCycle(): void;
}

/**
 * Runs the cycles in which the bus is idle, by clocking only the cores' timers and processors. The first that touches a
 * pin or a listener wakes everything else within its own cycle, so the result is the same as if all had been clocked.
 */
export class QuietCycles {
  readonly #sleeper: Sleeper;
  #clock: { cycle: number } = { cycle: 0 };
  #restingUntil = -1;
  #restingFor = 0;
  /** The first cycle for which the sleeper has not been clocked, while it sleeps. */
  #asleepFrom = -1;

  constructor(sleeper: Sleeper) {
    this.#sleeper = sleeper;
    for (const core of sleeper.cores) core.beforeListeners = () => this.wake();
  }

  /** The test has had its turn, and may have changed anything. */
  disturb(): void {
    this.#restingFor = 0;
  }

  /** If all is at rest, runs from the clock's cycle up to `last` at most, and leaves the clock on the last that it ran. */
  run(clock: { cycle: number }, last: number): boolean {
    const sleeper = this.#sleeper;
    if (!sleeper.atRest) return false;
    this.#restingFor = this.#restingUntil === clock.cycle ? this.#restingFor + 1 : 1;
    this.#restingUntil = clock.cycle + 1;
    if (this.#restingFor <= SETTLING_CYCLES) return false;
    this.#clock = clock;
    this.#asleepFrom = clock.cycle;
    this.#skipTimers(last - clock.cycle);
    while (clock.cycle < last && this.#clockCores()) clock.cycle++;
    this.wake();
    // Only a stretch that has run to its end has changed nothing.
    if (clock.cycle === last) {
      this.#restingFor = SETTLING_CYCLES;
      this.#restingUntil = last + 1;
    }
    sleeper.endCycle();
    return true;
  }

  /** Where no core executes, the cycles need not even be counted one by one. */
  #skipTimers(most: number): void {
    const { cores } = this.#sleeper;
    let cycles = most;
    for (let index = 0; index < cores.length; index++) cycles = Math.min(cycles, cores[index]!.domain.timersOnlyFor);
    if (cycles === 0) return;
    for (let index = 0; index < cores.length; index++) cores[index]!.skip(cycles);
    this.#clock.cycle += cycles;
  }

  #clockCores(): boolean {
    const { cores } = this.#sleeper;
    for (let index = 0; index < cores.length; index++)
      if (!cores[index]!.tickInside() || this.#asleepFrom < 0) return false;
    for (let index = 0; index < cores.length; index++) cores[index]!.skipPins();
    return true;
  }

  /** Brings all else up to the present cycle, for something that is about to be reported in it. */
  wake(): void {
    const from = this.#asleepFrom;
    const { cycle } = this.#clock;
    // A listener may drive a pin, whether or not the bus was asleep.
    this.disturb();
    if (from < 0) return;
    this.#asleepFrom = -1;
    this.#sleeper.skip(cycle - from);
    this.#sleeper.beginCycle(cycle);
  }
}
