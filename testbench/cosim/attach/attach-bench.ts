import { InputError } from '../../../waves/files/input-error.js';
import { figure } from '../../../waves/text/layout.js';
import type { Report, Violation } from '../../check/results.js';
import { Bench } from '../../env/bench.js';
import type { BenchOptions } from '../../env/options.js';
import type { Findings } from '../../report/findings.js';
import { CYCLES_AFTER_RESET } from '../exchange/start-up.js';
import { topOf } from './bus-setup.js';
import { AttachEnvironment } from './environment.js';
import { type PowerUp, RESET_TIMEOUTS } from './power-up.js';
import { whenDone } from './simulation.js';

/** Of one rule, as in the report. */
const MOST_PRINTED = 10;

/** @internal */
export interface AttachSettings {
  /** Clocks to wait after each hard reset. */
  readonly ready: number;
  /** A run that is not the one in the report prints nothing, and ends with its stimulus whatever FINISH says. */
  readonly trial: boolean;
}

/** A bench whose cores are the instances in your own simulation. The clock and hard reset are your testbench's. */
export class AttachBench extends Bench {
  /** @internal */
  declare readonly env: AttachEnvironment;
  /** The hierarchical names of the instances behind `cores`. */
  readonly instances: readonly string[];
  /** @internal The suite's own resets clear only the cores, so the design has no start-up after them. */
  readonly startUpCycles = 0;

  readonly #start: PowerUp;
  readonly #attach: AttachSettings;
  readonly #printed = new Map<string, number>();

  /** @internal */
  constructor(start: PowerUp, given: BenchOptions, attach: AttachSettings) {
    const { cores, simulation, mode } = start;
    const core = given.core ?? {};
    let print = (_: Violation): void => {};
    super(
      {
        ...given,
        ...mode,
        ...{ cores: Math.max(cores.length, 1), dma: false, arbiter: false, memory: false, resetCycles: 0 },
        // The vector of a machine check may lie where the design has nothing.
        core: Array.isArray(core)
          ? core.map((each) => ({ machineChecks: false, ...each }))
          : { machineChecks: false, ...core },
        ram: given.ram ?? [],
      },
      (settings, scheduler, { transaction, violation }) =>
        new AttachEnvironment(start, settings, scheduler, {
          transaction,
          violation: (found) => {
            print(found);
            violation(found);
          },
        }),
    );
    this.externalReset = { count: () => this.env.resets, ready: () => this.ready() };
    this.#start = start;
    this.#attach = attach;
    this.instances = cores.map(({ path }) => path);
    if (!attach.trial) print = (violation) => this.#print(violation);
    this.#refuseWhatIsMissing();
    // Every run waits a few clocks; only a longer wait was asked for.
    if (given.boot && attach.ready > CYCLES_AFTER_RESET) this.env.bootDelay = attach.ready;
    try {
      while (this.env.behind) this.tick();
      // The suite's probes give their cores work at once.
      const check = attach.trial ? this.#readiness() : () => true;
      while (!check()) this.tick();
    } catch (error) {
      this.shutDown();
      simulation.kill();
      throw error;
    }
  }

  /** Runs until the testbench's hard reset has ended, and the clocks of `ready` after it. */
  ready(): Promise<void> {
    return this.clock.until(() => 'the end of hard reset', this.#readiness(), undefined, Number.POSITIVE_INFINITY);
  }

  /** Rejects: only the testbench can drive hard reset. */
  override hardReset(options?: Parameters<Bench['hardReset']>[0]): Promise<void> {
    if (this.settings.supervised) return super.hardReset(options);
    return Promise.reject(new Error('Under attach, only the testbench can drive hard reset'));
  }

  /**
   * Drains the cores, and ends the simulation. With FINISH set to 0, or with a monitor alone, it goes on checking until the
   * testbench ends it. Rejects if the command then fails.
   */
  override async end(): Promise<Report> {
    const { cores, simulation } = this.#start;
    this.stopFirmware();
    const endsItself = cores.length === 0 || cores.some(({ parameters }) => parameters.FINISH === 0);
    if (endsItself && !this.#attach.trial && !this.clock.stopped) await this.#untilItEnds();
    const report = await super.end();
    if (!this.settings.supervised) await whenDone(simulation.exit());
    return report;
  }

  /** @internal */
  override shutDown(): Report {
    try {
      return super.shutDown();
    } finally {
      // The constructor of `Bench` may call this before our fields exist.
      if (#start in this) this.#start.simulation.finish();
    }
  }

  /** @internal */
  override findings(title: string): Findings {
    const findings = super.findings(title || topOf(this.#start));
    const { timescale } = this.#start.simulation.instances[0]!.timeBase;
    const { resets } = this.env;
    const again = `The testbench asserted hard reset ${resets === 1 ? 'once' : `${resets} times`} more after the first.`;
    return {
      ...findings,
      notes: [...(findings.notes ?? []), ...this.env.notes, ...(resets > 0 ? [again] : [])],
      extra: { ...findings.extra, timescale },
    };
  }

  /** Call the result after each edge. It throws when the wait has lasted too long. */
  #readiness(): () => boolean {
    const most = RESET_TIMEOUTS * this.settings.timeout;
    const { env } = this;
    const end = this.cycle + most + this.#attach.ready;
    return () => {
      if (env.cyclesOutOfReset > Math.max(0, this.#attach.ready - env.bootDelay - 1) || env.ended) return true;
      if (this.cycle < end) return false;
      const held = this.#start.cores.find(({ inReset }) => inReset);
      throw new InputError(
        `Hard reset does not end${held ? ` for ${held.path}` : ' for long enough'}: the cores have waited for ${figure(most)} clocks. If it is meant to last longer, raise --timeout.`,
      );
    };
  }

  async #untilItEnds(): Promise<void> {
    const { env } = this;
    // A core that is stuck is left to `Bench.end`, which blames it.
    const end = this.cycle + this.settings.timeout;
    const over = (): boolean => {
      env.mayEnd ||= env.idle;
      return env.ended || (!env.mayEnd && this.cycle > end);
    };
    try {
      await this.clock.until(() => 'the end of the simulation', over, undefined, Number.POSITIVE_INFINITY);
    } catch (error) {
      this.shutDown();
      throw error;
    }
  }

  #print({ rule, severity, cycle, time, message }: Violation): void {
    const { simulation } = this.#start;
    const count = (this.#printed.get(rule) ?? 0) + 1;
    this.#printed.set(rule, count);
    if (count > MOST_PRINTED) return;
    const when = `cycle ${cycle}, time ${simulation.instances[0]!.timeBase.describe(time)}`;
    simulation.print(`g2bus: ${severity} ${rule} at ${when}: ${message}`);
    if (count === MOST_PRINTED) simulation.print(`g2bus: from here on, ${rule} is only counted.`);
  }

  #refuseWhatIsMissing(): void {
    const refuse = (name: string, why: string): void => {
      const get = (): never => {
        throw new Error(why);
      };
      Object.defineProperty(this, name, { get, enumerable: false });
    };
    refuse('drive', 'Under attach, only the cores and the testbench drive the bus');
    if (this.cores.length === 0) refuse('core', 'The simulation has a g2_monitor, and no g2_core or g2_cpu');
  }
}
