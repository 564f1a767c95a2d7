import type { Scheduler } from '../../../model/scheduler.js';
import { BUS, MASTERS, TS } from '../../../model/signals/bus-signals.js';
import { CORE } from '../../../model/signals/core-signals.js';
import { InputError } from '../../../waves/files/input-error.js';
import { TrackedTransaction } from '../../agents/bus-tracker.js';
import type { Side } from '../../check/results.js';
import type { Sample } from '../../check/sample.js';
import { Environment, type Listeners } from '../../env/environment.js';
import type { Observation } from '../../env/observer.js';
import type { BenchSettings } from '../../env/options.js';
import { BusBuilder } from './bus-builder.js';
import { setupOfMonitor, setupWithCores, timescaleOf } from './bus-setup.js';
import type { Instance } from './instance.js';
import { AttachObserver } from './observer.js';
import { type PowerUp, strappedMode } from './power-up.js';
import { ServedCore } from './served-core.js';
import type { Edge } from './simulation.js';

const RESET_PULSE =
  'Warning: hard reset was asserted between two clock edges. g2bus took that for a reset, but logic with a synchronous reset has missed it.';

/**
 * A bench's environment whose bus is in the user's simulation. A step serves one edge of each instance. The reply to the
 * last of them is held until the next step, so that the simulator prints what is found in a cycle at that cycle's time.
 */
export class AttachEnvironment extends Environment {
  declare readonly observer: AttachObserver;
  /** Whether the end of the simulation is the end of the run, and no error. */
  mayEnd: boolean;
  /** How many hard resets have begun since the first. */
  resets = 0;
  /** The cycles since hard reset ended; 0 while it lasts. */
  cyclesOutOfReset = 0;
  /** Cores that boot by themselves are kept in reset so much longer, for a design that is slow to start. */
  bootDelay = 0;
  readonly notes: Set<string>;

  readonly #start: PowerUp;
  readonly #served: readonly ServedCore[];
  readonly #builder: BusBuilder;
  readonly #sample: Sample;
  readonly #sides: Side[];
  /** The first cycle after the latest `bootDelay`. */
  #heldUntil = 0;
  /** The instances that have had their edge in this cycle. */
  readonly #clocked: Instance[] = [];

  constructor(start: PowerUp, settings: BenchSettings, scheduler: Scheduler, listeners: Listeners) {
    const { cores, monitor } = start;
    const sides: Side[] = ['slave', 'arbiter'];
    const setup =
      cores.length > 0 ? setupWithCores(start, settings.absent, sides) : setupOfMonitor(start, settings.absent);
    let sample!: Sample;
    const observer = class extends AttachObserver {
      constructor(observation: Observation) {
        sample = { ...observation.sample };
        super(observation, sample, timescaleOf(start));
      }
    };
    super({ ...settings, cores: cores.length, observer }, scheduler, listeners, setup);
    this.#start = start;
    this.#sides = sides;
    this.#served = cores.map((instance, number) => new ServedCore(instance, this.cores[number]!));
    this.#sample = Object.assign(sample, { cores: setup.masters.map((_, number) => this.#served[number]?.pins) });
    this.#builder = new BusBuilder(this.backplane.wires, this.#served, monitor);
    this.mayEnd = cores.length === 0;
    this.notes = new Set(start.notes);
    for (const core of this.cores) core.boots = settings.boot;
    for (const instance of start.simulation.instances) instance.rewind();
    // The design's own masters need not stop for our end.
    this.observer.cutOff = () => cores.length > 0 && (this.idle || start.simulation.status !== undefined);
  }

  /** Some cycles of the power-up have yet to be played. */
  get behind(): boolean {
    return this.#start.backlog.length > 0;
  }

  /** The simulation has ended, and all its cycles have been played. */
  get ended(): boolean {
    return !this.behind && this.#start.simulation.status !== undefined;
  }

  override get idle(): boolean {
    return this.cores.every((core) => core.idle);
  }

  override get drained(): boolean {
    return this.idle;
  }

  /** The reset is the testbench's. Between the tests of the suite, only the cores start afresh. */
  override startReset(): () => boolean {
    return () => {
      if (!this.idle) return false;
      for (const served of this.#served) served.clear();
      this.coherence.reset();
      return true;
    };
  }

  override step(cycle: number): void {
    const early = cycle < Math.max(this.#start.firstCycle + this.bootDelay, this.#heldUntil);
    this.observer.beginCycle();
    const time = this.#serveCycle(cycle, early);
    if (time === undefined) return;
    const builder = this.#builder;
    const wasInReset = this.tracker.inReset;
    const inReset = early || this.#inReset(wasInReset);
    if (this.bootDelay > 0 && this.#start.cores.some((core) => core.inReset))
      this.#heldUntil = cycle + 1 + this.bootDelay;
    this.tracker.inReset = inReset;
    if (inReset && !wasInReset && !early) this.resets++;
    this.cyclesOutOfReset = inReset ? 0 : this.cyclesOutOfReset + 1;
    builder.build(inReset);
    if (this.backplane.wires.control.low & TS && !inReset) this.#noteWrite(cycle);
    if (builder.otherMasterStarts && !inReset) this.#noteOtherMaster(cycle);
    else if (this.backplane.wires.control.low & TS) this.#checkSnooping();
    this.#sample.cycle = cycle;
    this.#sample.time = time;
    this.#sample.contention = builder.contention;
    this.observer.observe({ inReset, ownAddress: builder.ownAddress, ownData: builder.ownData });
    if (inReset) this.coherence.reset();
    else if (wasInReset && !this.behind) strappedMode(this.#start.simulation.instances, this.setup.mode);
    else this.coherence.endOfCycle();
  }

  /** Returns the time of the cycle's first edge, or nothing if the simulation has come to a proper end. */
  #serveCycle(cycle: number, early: boolean): number | undefined {
    const { simulation } = this.#start;
    const clocked = this.#clocked;
    let last = clocked.at(-1);
    let time: number | undefined;
    clocked.length = 0;
    for (const edge of this.#start.backlog.shift()) {
      time ??= edge.time;
      last = this.#serve(edge, early);
    }
    while (!this.behind && clocked.length < simulation.instances.length) {
      simulation.reply(this.#servedBy(last!)?.outputs ?? '');
      const edge = simulation.nextEdge();
      if (!edge && this.mayEnd && simulation.endedWell) return undefined;
      if (!edge) throw this.#endedEarly(cycle);
      if (clocked.includes(edge.instance)) throw this.#otherClock(edge);
      time ??= edge.time;
      last = this.#serve(edge, early);
    }
    return time;
  }

  #servedBy(instance: Instance): ServedCore | undefined {
    return this.#served[this.#start.cores.indexOf(instance)];
  }

  #serve({ instance, bits }: Edge, early: boolean): Instance {
    const number = this.#start.cores.indexOf(instance);
    this.#clocked.push(instance);
    instance.sample(bits);
    if (instance.resetPulsed && !early) this.notes.add(RESET_PULSE);
    this.#served[number]?.tick(early, this.testPort.driven.asserted(MASTERS[number]!.br));
    return instance;
  }

  /** While one core is in reset the bus is not judged, and after that not until the others have ended their tenures. */
  #inReset(wasInReset: boolean): boolean {
    const { cores, monitor } = this.#start;
    if (cores.length === 0) return monitor!.inReset;
    if (cores.some(({ inReset }) => inReset)) return true;
    return (
      wasInReset && this.#served.some(({ pins, core }) => pins.asserted(CORE.core_outputs_oe) && !core.domain.quiet)
    );
  }

  #noteWrite(cycle: number): void {
    const { type, address, size } = new TrackedTransaction(this.backplane.wires, 0, cycle, this.setup.mode);
    if (type.data === 'write') this.writtenVectors.note(address, size);
  }

  #noteOtherMaster(cycle: number): void {
    const { cores, monitor, connected } = this.#start;
    if (cores.length === 0) {
      for (const { name } of connected.newlyDriven(monitor!).filter((signal) => !this.setup.signals.has(signal.name)))
        this.notes.add(`Warning: ${name} was silent in the first transaction, so it was taken to be unconnected.`);
      return;
    }
    if (!this.#sides.includes('master')) this.#sides.push('master', 'snooper');
    this.coherence.externalStarted(new TrackedTransaction(this.backplane.wires, cores.length, cycle, this.setup.mode));
  }

  #checkSnooping(): void {
    for (const { pins, instance } of this.#served) {
      if (pins.asserted(CORE.core_ts_out) || pins.inputs.asserted(BUS.ts_n)) continue;
      this.notes.add(`Warning: ${instance.path} does not see the TS of the other cores, so it cannot snoop them.`);
    }
  }

  /** The note is for a report, which an earlier violation may yet call for. */
  #endedEarly(cycle: number): InputError {
    const error = this.#start.simulation.endedEarly(cycle, 'the stimulus had ended');
    this.notes.add(`Warning: ${error.message}`);
    return error;
  }

  #otherClock({ instance, time }: Edge): InputError {
    const { module, path } = this.#start.simulation.instances.find((other) => !this.#clocked.includes(other))!;
    return new InputError(
      `${module.clock} of ${path} has missed an edge that ${instance.path} had, by time ${instance.timeBase.describe(time)}. All instances must be on one bus, with one clock.`,
    );
  }
}
