import { statSync } from 'node:fs';
import type { PinName } from '../../../model/signals/pin-table.js';
import { InputError } from '../../../waves/files/input-error.js';
import { counted } from '../../../waves/text/layout.js';
import { type BenchOptions, DEFAULT_TIMEOUT } from '../../env/options.js';
import type { DesignUnderTest } from '../compliance/design.js';
import type { CosimBenchOptions } from '../cosim-bench.js';
import { CYCLES_AFTER_RESET } from '../exchange/start-up.js';
import type { SystemOptions } from '../rtl.js';
import { AttachBench } from './attach-bench.js';
import { topOf } from './bus-setup.js';
import { type SimulatorOptions, type SimulatorSettings, simulatorSettings } from './options.js';
import { type PowerUp, type PowerUpOptions, powerUp } from './power-up.js';
import { blockUntilDone, Simulation, whenDone } from './simulation.js';

/** The user's simulation as the suite sees it: the arbiter and the slave for all our cores. */
export class AttachedDesign implements DesignUnderTest {
  readonly top: string;
  /** Every simulator works at the pace of the pipe, as Icarus does under `cosim`. */
  readonly sim = 'icarus';
  readonly system: SystemOptions;
  readonly straps: readonly PinName[] = [];
  readonly hasReset = false;
  readonly heldClocks: readonly string[] = [];
  readonly roles: DesignUnderTest['roles'];
  readonly plan: DesignUnderTest['plan'];
  /** The instance behind each of our names. */
  readonly matched: Record<string, string>;
  /** How often the command has been run. */
  runs = 0;

  readonly #settings: SimulatorSettings;
  readonly #options: PowerUpOptions;
  /** The latest run. */
  #start: PowerUp;

  private constructor(settings: SimulatorSettings, options: PowerUpOptions, start: PowerUp) {
    const { cores, monitor, mode } = start;
    this.#settings = settings;
    this.#options = options;
    this.#start = start;
    this.top = topOf(start);
    this.system = mode;
    this.roles = {
      ...{ slave: true, arbiter: true, master: false, doubtfulMaster: false, servedMasters: cores.length },
      followsOtherSlaves: false,
      reads: () => true,
      drives: (stem) => stem === 'tea',
      owns: () => false,
      describe: () => 'arbiter and slave',
    };
    this.plan = {
      ...{ cores: cores.length, dma: false, ownMaster: undefined, referenceArbiter: false, assumesDataGrant: false },
      ...{ idleAfterReset: CYCLES_AFTER_RESET, pipelinesOtherSlave: false },
      checkedRam: (ram) => ram,
    };
    const named = cores.map(({ path }, number) => [`core${number}`, path]);
    this.matched = Object.fromEntries(monitor ? [...named, ['monitor', monitor.path]] : named);
  }

  /** Runs the command until the first hard reset has ended. The first `start` takes that run over. */
  static async connect(
    simulator: SimulatorOptions,
    { bus, drtry, timeout = DEFAULT_TIMEOUT }: Pick<BenchOptions, 'bus' | 'drtry' | 'timeout'>,
  ): Promise<AttachedDesign> {
    const settings = simulatorSettings(simulator);
    const { cwd } = settings;
    if (cwd !== undefined && !statSync(cwd, { throwIfNoEntry: false })?.isDirectory())
      throw new InputError(`There is no folder ${cwd} to run ${settings.command[0]} in.`);
    const options = { bus, drtry, timeout };
    return new AttachedDesign(settings, options, await whenDone(powerUp(new Simulation(settings), options)));
  }

  /** The testbench straps the cores. */
  inMode(): this {
    return this;
  }

  /** Each call but the first runs the command again. */
  start({ other: _other, ...options }: CosimBenchOptions = {}, onOutput?: (text: string) => void): AttachBench {
    const { cores = this.plan.cores, core = {} } = options;
    if (cores !== this.plan.cores) {
      throw new InputError(`This run is for ${counted(cores, 'core')}, and ${this.top} has ${this.plan.cores}.`);
    }
    if ([core].flat().some(({ polarity = {} }) => Object.keys(polarity).length > 0))
      throw new InputError('The modules have the active levels of the pin table, so `polarity` cannot be set.');
    if (this.runs++ > 0) {
      blockUntilDone(this.#start.simulation.exit());
      const simulation = new Simulation({ ...this.#settings, onOutput: onOutput ?? this.#settings.onOutput });
      this.#start = blockUntilDone(powerUp(simulation, this.#options));
    }
    return new AttachBench(this.#start, options, { ready: this.#settings.ready, trial: onOutput !== undefined });
  }

  /** Once its bench has closed, waits for the command to exit. Rejects if it fails. */
  exit(): Promise<void> {
    return whenDone(this.#start.simulation.exit());
  }

  kill(): void {
    this.#start.simulation.kill();
  }
}
