import { didYouMean } from '../../waves/files/suggest.js';
import type { Report } from '../check/results.js';
import { Bench } from '../env/bench.js';
import type { Injection } from '../env/faults/injector.js';
import type { BenchOptions } from '../env/options.js';
import { watchDataOrder } from './data-order.js';
import { type CoreLink, linkHooks } from './exchange/core-links.js';
import type { RtlPart } from './exchange/rtl-part.js';
import type { RtlSignal } from './exchange/rtl-signal.js';
import type { SystemPlan } from './system-plan.js';

/** @internal Time for a reset synchronizer to let go, before the first transaction. */
export const CYCLES_AFTER_RESET = 16;

/** A bench with your RTL on its bus. */
export class CosimBench extends Bench {
  readonly #part: RtlPart;
  /** The test has injected a fault, or driven the wires itself. */
  #faultInjected = false;

  /** @internal */
  constructor(given: BenchOptions, plan: SystemPlan, part: RtlPart, links: readonly CoreLink[]) {
    let faultInjected = (): boolean => false;
    const design = plan.design(given, () => faultInjected());
    super({ ...plan.benchOptions(given), design, parts: [...(given.parts ?? []), part] });
    faultInjected = () => this.#faultInjected || this.env.memory?.badParityScripted === true;
    this.#noteUseOfDrive();
    if (plan.ordersData(given)) watchDataOrder(this.env);
    this.env.tracker.hiddenDataGrants = plan.hiddenDataGrants;
    this.#part = part;
    part.hooks = linkHooks(links, part, this.core);
    try {
      for (let cycle = 0; cycle < CYCLES_AFTER_RESET; cycle++) this.tick();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** The RTL's ports that are not bus pins. */
  get ports(): readonly RtlSignal[] {
    return [...this.#part.signals.values()];
  }

  /** One of `ports`, to read or drive. */
  port(name: string): RtlSignal {
    const { signals } = this.#part;
    const signal = signals.get(name);
    if (signal) return signal;
    const advice = didYouMean(name, signals.keys()) || `; it has ${[...signals.keys()].join(', ') || 'none'}`;
    throw new RangeError(`${this.#part.name} has no port "${name}" apart from its bus pins${advice}`);
  }

  /** Runs until the bus is quiet. Meanwhile an RTL master gets no new grant. */
  override async idle(): Promise<void> {
    const wasPaused = this.#part.paused;
    this.#part.paused = true;
    try {
      await super.idle();
    } finally {
      this.#part.paused = wasPaused;
    }
  }

  override end(): Promise<Report> {
    this.#part.paused = true;
    return super.end();
  }

  override inject(rule: string): Injection {
    this.#faultInjected = true;
    return super.inject(rule);
  }

  #noteUseOfDrive(): void {
    const { drive } = this;
    const get = (): typeof drive => {
      this.#faultInjected = true;
      return drive;
    };
    Object.defineProperty(this, 'drive', { get, enumerable: false });
  }
}
