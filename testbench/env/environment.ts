import { G2Core } from '../../model/core.js';
import { ADDRESS_SPACE } from '../../model/protocol/address-space.js';
import { type BusMode, describeMode } from '../../model/protocol/mode.js';
import type { Scheduler } from '../../model/scheduler.js';
import { BUS, BusWires, MASTERS } from '../../model/signals/bus-signals.js';
import { PINS } from '../../model/signals/pin-table.js';
import { Arbiter } from '../agents/arbiter.js';
import { Backplane } from '../agents/backplane.js';
import { BusTracker, type TrackedTransaction } from '../agents/bus-tracker.js';
import { DeviceClock, needsEveryClock } from '../agents/devices/device-clock.js';
import { DeviceDecoder } from '../agents/devices/device-decoder.js';
import { DmaMaster } from '../agents/dma-master.js';
import { type BenchCore, type BusInput, isBusInput, MasterSocket } from '../agents/master-socket.js';
import { Memory, type MemoryOptions } from '../agents/memory.js';
import type { Port } from '../agents/part.js';
import { causeText } from '../check/cause.js';
import { withoutRanges } from '../check/memory/ranges.js';
import type { Transaction, Violation } from '../check/results.js';
import type { BusSetup, MasterSetup, Sample } from '../check/sample.js';
import { CoherenceScoreboard } from './coherence.js';
import type { FaultDriver } from './faults/fault-environment.js';
import type { Observer } from './observer.js';
import { type BenchSettings, coreOptionsOf, isPart } from './options.js';
import type { ProgramProbe } from './program-probe.js';
import { QuietCycles } from './quiet-cycles.js';
import { edgeTime } from './timing.js';
import { WrittenVectors } from './written-vectors.js';

export interface Listeners {
  transaction(transaction: Transaction): void;
  violation(violation: Violation): void;
}

function busSetup({ bus, drtry, cores, dma, extraMasters, absent, design }: BenchSettings): BusSetup {
  const pins = new Set(PINS.map(({ name }) => name));
  const others = [...(dma ? ['dma'] : []), ...extraMasters];
  const masters: MasterSetup[] = [
    ...Array.from({ length: cores }, (_, index): MasterSetup => ({ name: `core${index}`, profile: 'g2', pins })),
    ...others.map((name): MasterSetup => ({ name, profile: '60x', pins: new Set() })),
  ];
  const perMaster = MASTERS.slice(0, masters.length).flatMap((signals) => Object.values(signals));
  const names = [...Object.values(BUS), ...perMaster].map(({ name }) => name);
  const signals = new Set(names.filter((name) => !absent.includes(name)));
  return { mode: { bus, drtry }, masters, signals, hiddenMasters: false, partial: false, design };
}

/** Everything on and around a bench's bus, and the order in which a cycle visits it. */
export class Environment {
  readonly setup: BusSetup;
  readonly backplane: Backplane;
  readonly tracker: BusTracker;
  readonly cores: BenchCore[] = [];
  readonly dma: DmaMaster | undefined;
  readonly arbiter: Arbiter | undefined;
  readonly memory: Memory | undefined;
  /** The test's own drivers, hard reset among them. */
  readonly testPort: Port;
  readonly observer: Observer;
  readonly coherence: CoherenceScoreboard;
  readonly writtenVectors = new WrittenVectors();
  /** Absent if some part must see every clock. */
  readonly quietCycles: QuietCycles | undefined;
  faultDriver: FaultDriver | undefined = undefined;

  private readonly sockets: MasterSocket[] = [];
  private readonly arbiterPort: Port | undefined;
  private readonly memoryPort: Port | undefined;
  private readonly deviceClock: DeviceClock | undefined;
  private readonly sample: Sample;
  /** The masters' inputs: the bus itself, unless a part settles and must meanwhile find the old cycle on them. */
  private readonly inputs: BusWires;
  /** The bus as the reference parts read it. */
  #referenceBus: BusWires;
  #probe: ProgramProbe | undefined = undefined;
  #wasInReset = false;

  constructor(
    settings: BenchSettings,
    scheduler: Scheduler,
    listeners: Listeners,
    setup: BusSetup = busSetup(settings),
  ) {
    const { mode, masters } = setup;
    const { arbiter, memory, seed } = settings;
    this.setup = setup;
    this.backplane = new Backplane(mode, masters.length);
    this.#referenceBus = this.backplane.wires;
    const settles = [arbiter, memory, ...settings.parts].some((part) => isPart(part) && part.settle);
    this.inputs = settles ? new BusWires() : this.backplane.wires;
    this.tracker = new BusTracker(mode);
    this.memory = memory && !isPart(memory) ? this.#referenceMemory(settings, memory, mode) : undefined;
    this.arbiter = arbiter && !isPart(arbiter) ? new Arbiter(this.tracker, seed, masters.length, arbiter) : undefined;
    const { rom, io, devices } = settings;
    const ram = withoutRanges(
      settings.ram ?? withoutRanges(this.memory?.regions ?? [{ base: 0, size: ADDRESS_SPACE }], [...rom, ...io]),
      devices,
    );
    this.coherence = new CoherenceScoreboard({
      names: masters.map(({ name }) => name),
      cores: this.cores,
      ram,
      memory: this.memory,
      raise: (rule, message, data, read) => {
        this.quietCycles?.wake();
        const cause = read && this.#probe?.causes.ofRead(read.master, read.access);
        const text = cause ? `${message} The read was for ${causeText(cause)}.` : message;
        this.observer.raise(rule, text, undefined, data, cause);
      },
    });

    for (let index = 0; index < settings.cores; index++) this.#addCore(settings, index, scheduler);
    this.dma = settings.dma
      ? new DmaMaster(this.inputs, mode, settings.dmaDepth, scheduler, this.coherence.observer(settings.cores))
      : undefined;
    if (this.dma) this.#addSocket(this.dma);
    this.arbiterPort = this.#attachRole(this.arbiter, arbiter);
    this.memoryPort = this.#attachRole(this.memory, memory);
    this.deviceClock = devices.length > 0 ? new DeviceClock(devices, this.cores) : undefined;
    for (const part of settings.parts) this.backplane.attach(part);
    const allOurs = this.arbiter && this.backplane.parts.length === 0 && !devices.some(needsEveryClock);
    this.quietCycles = settings.skipQuietCycles && allOurs ? new QuietCycles(this) : undefined;
    this.testPort = this.backplane.portFor({ name: 'the test' });
    const cores = masters.map((_, index) => this.cores[index]?.wires);
    this.sample = { cycle: 0, time: 0, bus: this.backplane.wires, cores, contention: [] };
    const options = {
      grades: settings.grades,
      limits: settings.limits,
      memory: ram,
      rom,
      io,
      onTransaction: (transaction: Transaction): void => {
        if (this.#isExternal(transaction.master)) this.coherence.externalEnded(transaction);
        listeners.transaction(transaction);
      },
      onViolation: listeners.violation,
    };
    this.observer = new settings.observer({
      setup,
      options,
      vcd: settings.vcd,
      vcdWindow: settings.vcdWindow,
      sample: this.sample,
      cores: this.cores,
    });
  }

  /** No master has work, and no tenure is open. */
  get idle(): boolean {
    return this.#partsIdle && this.observer.isIdle();
  }

  /** As `idle`. Our own masters know when their tenures are over, so the observer, which may lag, is asked only of others. */
  get drained(): boolean {
    return this.sockets.length < this.setup.masters.length ? this.idle : this.#partsIdle;
  }

  get #partsIdle(): boolean {
    if (this.faultDriver?.busy) return false;
    return this.tracker.idle && this.cores.every((core) => core.idle) && (this.dma?.idle ?? true);
  }

  /** Grows as operations end, so that a long queue is not taken for a hang. */
  get completed(): number {
    return this.cores.reduce((sum, core) => sum + core.completed, this.dma?.completed ?? 0);
  }

  /** Drives hard reset for so many edges. Call the result after each; it says when the cores are out of reset and all parts ready. */
  startReset(clock: { readonly cycle: number }, cycles: number, boot: boolean): () => boolean {
    let lastCycle = clock.cycle + cycles;
    const { parts } = this.backplane;
    const { hreset_n } = this.testPort.drive;
    for (const core of this.cores) core.boots = Boolean(boot);
    hreset_n.assert();
    return () => {
      // Cores that boot would use the bus at once, so they stay in reset while a slow part starts.
      if (clock.cycle === lastCycle && boot && parts.some((part) => part.startAhead?.() === false)) lastCycle++;
      if (clock.cycle === lastCycle) hreset_n.release();
      if (clock.cycle < lastCycle + 2 || parts.some((part) => part.isReady?.() === false)) return false;
      for (const core of this.cores) core.boots = true;
      return true;
    };
  }

  /** The cores are about to run firmware, which the waveform and the reports are to show. */
  follow(probe: ProgramProbe): void {
    this.observer.follow?.(probe);
    this.#probe = probe;
  }

  /** The rising edge that closes `cycle`. */
  step(cycle: number): void {
    this.beginCycle(cycle);
    this.endCycle();
  }

  /** The bus is idle, and no part that is on it would change that. */
  get atRest(): boolean {
    const { tracker, backplane, cores } = this;
    if (!tracker.idle || backplane.wires.control.low !== 0 || this.testPort.activeWords !== 0) return false;
    for (let index = 0; index < cores.length; index++) if (!cores[index]!.atRest) return false;
    return (
      this.faultDriver === undefined &&
      (this.dma?.idle ?? true) &&
      this.arbiter!.atRest &&
      this.observer.atRest === true
    );
  }

  skip(cycles: number): void {
    this.tracker.cycle += cycles;
    this.observer.skip!(cycles);
  }

  beginCycle(cycle: number): void {
    const { backplane, tracker } = this;
    const sample = this.sample;
    sample.cycle = cycle;
    sample.time = edgeTime(cycle);
    if (sample.contention !== backplane.contention) sample.contention = backplane.contention;
    this.observer.observe();
    this.#wasInReset = tracker.inReset;
    tracker.clock(this.#referenceBus);
    if (tracker.started !== undefined) this.#noteStart(tracker.started);
  }

  endCycle(): void {
    this.#clockParts();
    if (this.tracker.inReset === true) this.coherence.reset();
    else if (this.#wasInReset === true) this.#checkStraps();
    else this.coherence.endOfCycle();
    if (this.faultDriver !== undefined) this.#commitWithFault(this.faultDriver);
    else this.commit();
  }

  /** Puts what the parts drive on the bus, and the bus on the masters' inputs. */
  commit(): void {
    const { backplane } = this;
    const sockets = this.sockets;
    backplane.commit();
    if (this.inputs !== backplane.wires) this.inputs.copyBus(backplane.wires);
    for (let index = 0; index < sockets.length; index++) sockets[index]!.connect(backplane.wires.arbitration);
  }

  #noteStart(transaction: TrackedTransaction): void {
    if (this.#isExternal(transaction.master)) this.coherence.externalStarted(transaction);
    if (transaction.type.data === 'write') this.writtenVectors.note(transaction.address, transaction.size);
  }

  /** The cores come first, so that a part that drives their sideband pins acts from the next cycle, as on the bus. */
  #clockParts(): void {
    const { cores, dma, arbiter, memory } = this;
    const sockets = this.sockets;
    for (let index = 0; index < cores.length; index++) cores[index]!.tick();
    if (dma !== undefined) dma.tick();
    for (let index = 0; index < sockets.length; index++) sockets[index]!.drive();
    if (arbiter !== undefined) arbiter.clock(this.arbiterPort!);
    if (memory !== undefined) memory.clock(this.memoryPort!);
    this.backplane.clock();
    if (this.deviceClock !== undefined) this.deviceClock.clock(this.tracker.inReset);
  }

  #commitWithFault(faultDriver: FaultDriver): void {
    faultDriver.overrideOutputs();
    this.commit();
    this.#referenceBus = faultDriver.restore(this.backplane.wires);
    this.sockets[this.cores.length]!.connect(this.#referenceBus.arbitration);
  }

  /** Returns a reference part's port, or attaches the user's part that stands in its place. */
  #attachRole(reference: Arbiter | Memory | undefined, choice: object | false): Port | undefined {
    if (isPart(choice)) this.backplane.attach(choice);
    return reference && this.backplane.portFor(reference);
  }

  /** The memory and the checker keep the bench's mode, so a core in another could only fail in obscure ways. */
  #checkStraps(): void {
    const mode = describeMode(this.setup.mode);
    const mismatched = this.cores.find((core) => describeMode(core.mode) !== mode);
    if (!mismatched) return;
    throw new Error(
      `The straps of ${mismatched.name} select "${describeMode(mismatched.mode)}", but the bench has "${mode}". Use the bench's options bus and drtry.`,
    );
  }

  #isExternal(master: number | undefined): boolean {
    return master === undefined || master >= this.sockets.length;
  }

  #addCore(settings: BenchSettings, index: number, scheduler: Scheduler): void {
    const host = {
      name: `core${index}`,
      bus: this.inputs,
      scheduler,
      observer: this.coherence.observer(index),
      connects: isBusInput,
    };
    const core = new G2Core<BusInput>(coreOptionsOf(settings, index), host);
    core.on('checkstop', () => this.coherence.forgetAll());
    this.cores.push(core);
    this.#addSocket(core);
  }

  #addSocket(master: BenchCore | DmaMaster): void {
    this.sockets.push(new MasterSocket(master.wires, this.backplane.portFor(master), this.sockets.length));
  }

  #referenceMemory(settings: BenchSettings, options: MemoryOptions, mode: BusMode): Memory {
    const snoopers = {
      ratio: () => this.cores.reduce((lowest, core) => Math.min(lowest, core.domain.ratio), Number.POSITIVE_INFINITY),
      masters: (1 << settings.cores) - 1,
      late: settings.extraMasters.length > 0,
    };
    const devices = settings.devices.length > 0 ? new DeviceDecoder(settings.devices) : undefined;
    const memory = new Memory(this.tracker, settings.seed, mode, snoopers, options, devices);
    memory.onBackdoorWrite = (address, length) => this.forget(address, length, true);
    return memory;
  }

  /** Memory has changed through a back door. `known` says that the reference memory holds the new contents. */
  forget(address: number, length: number, known: boolean): void {
    this.writtenVectors.note(address, length);
    this.observer.forget(address, length);
    this.coherence.backdoorWrite(address, length, known && this.tracker.idle);
  }
}
