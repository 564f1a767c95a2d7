import { didYouMean } from '../../waves/files/suggest.js';
import type { Report } from '../check/results.js';
import { Bench } from '../env/bench.js';
import type { Injection } from '../env/faults/injector.js';
import type { BenchOptions } from '../env/options.js';
import type { Findings } from '../report/findings.js';
import { watchDataOrder } from './data-order.js';
import type { DesignRecorder } from './design-recorder.js';
import { type CoreLink, linkHooks } from './exchange/core-links.js';
import type { RtlPart } from './exchange/rtl-part.js';
import type { RtlSignal } from './exchange/rtl-signal.js';
import { refuseFailureIfClockHeld } from './held-clocks.js';
import { keepSlavesApart, type OtherSlaveOptions, watchSilence } from './other-slave.js';
import type { SystemPlan } from './system-plan.js';

/** The options of a bench that has a design on it. */
export type CosimBenchOptions = BenchOptions & OtherSlaveOptions;

/** A bench with your RTL on its bus. */
export class CosimBench extends Bench {
  /** @internal The inputs that look like clocks. The test may yet drive them. */
  heldClocks: readonly string[] = [];
  readonly #part: RtlPart;
  readonly #recorder: DesignRecorder | undefined;
  /** The test has injected a fault, or driven the wires itself. */
  #faultInjected = false;

  /** @internal */
  constructor(
    given: CosimBenchOptions,
    plan: SystemPlan,
    part: RtlPart,
    links: readonly CoreLink[],
    recorder?: DesignRecorder,
  ) {
    let faultInjected = (): boolean => false;
    const design = plan.design(given, () => faultInjected());
    super({ ...plan.benchOptions(given), design, parts: [...(given.parts ?? []), part] });
    faultInjected = () => this.#faultInjected || this.env.memory?.badParityScripted === true;
    this.#noteUseOfDrive();
    if (plan.ordersData(given)) watchDataOrder(this.env);
    if (plan.hasOtherSlave(given)) watchSilence(this.env, part);
    if (plan.hasOtherSlave(given) && !plan.pipelinesOtherSlave) keepSlavesApart(this.env, part);
    this.env.tracker.hiddenDataGrants = plan.hiddenDataGrants;
    this.#part = part;
    this.#recorder = recorder;
    part.hooks = linkHooks(links, part, this.core);
    try {
      for (let cycle = 0; cycle < plan.idleAfterReset || !part.isReady(); cycle++) this.tick();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** @internal How long the design took to be ready after the latest reset, if it is waited for. */
  get startUpCycles(): number {
    return this.#part.startUp?.cycles ?? 0;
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

  /** A failure throws an `InputError` instead, if an input that looks like a clock was never driven. */
  override async finish(): Promise<Report> {
    const heldClocks = this.heldClocks.filter((name) => !this.port(name).driven);
    if (heldClocks.length > 0 && !(await this.end()).ok)
      refuseFailureIfClockHeld({ top: this.#part.name, heldClocks }, this.findings('bench'));
    return super.finish();
  }

  override end(): Promise<Report> {
    this.#part.paused = true;
    return super.end();
  }

  override inject(rule: string): Injection {
    this.#faultInjected = true;
    return super.inject(rule);
  }

  /** @internal */
  override shutDown(): Report {
    try {
      return super.shutDown();
    } finally {
      // If the power-up fails, this is called before our own fields exist.
      const { setup, observer } = this.env;
      if (#recorder in this) this.#recorder?.finish(setup, observer.finish(), observer.waveform?.());
    }
  }

  /** @internal */
  override findings(title: string): Findings {
    const findings = super.findings(title);
    return { ...findings, waveform: this.#recorder?.waveform ?? findings.waveform };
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
