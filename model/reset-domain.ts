import { BusInterface, G2_PIPELINE_SLOTS } from './bus/bus-interface.js';
import type { MemoryObserver } from './bus/memory-observer.js';
import type { RawQueue } from './bus/raw-queue.js';
import type { BusTransaction } from './bus/transaction.js';
import { CacheSnooper } from './cache/cache-snooper.js';
import { DataCache } from './cache/data-cache.js';
import { Queues } from './cache/queues.js';
import type { Cpu } from './cpu/cpu.js';
import type { Emitter } from './emitter.js';
import type { Fifo } from './fifo.js';
import { FetchUnit } from './memory/fetch-unit.js';
import { LoadStoreUnit } from './memory/load-store-unit.js';
import type { CoreSettings } from './options.js';
import { Dispatcher, type DispatchTargets } from './program/dispatcher.js';
import { ExceptionSequencer } from './program/exception-sequencer.js';
import type { Operation } from './program/operation.js';
import { NO_LINE } from './protocol/line.js';
import { clockRatio, modeFromStraps, snoopLatency } from './protocol/mode.js';
import { checkRegisterWrite, HID0, HID2, MSR, type RegisterName, Registers } from './registers.js';
import { clockOutRate } from './sideband/clock-out.js';
import { DelayLine } from './sideband/delay-line.js';
import type { CoreEvents } from './sideband/events.js';
import { EDGE_INPUTS, Exceptions } from './sideband/exceptions.js';
import { Power } from './sideband/power.js';
import { OUTPUTS_OE, QREQ, RSRV } from './sideband/status-drivers.js';
import { Timers } from './sideband/timers.js';
import { Watchpoints } from './sideband/watchpoints.js';
import { CORE, type CoreWires } from './signals/core-signals.js';

const TBEN = CORE.core_tben.mask;
const QACK = CORE.core_qack.mask;
const TLBISYNC = CORE.core_tlbisync.mask;
/** The top bits of IWLCK and DWLCK. */
const TOO_MANY_WAYS = 4 * (HID2.IWLCK1 | HID2.DWLCK1);
const HID1_PLL_SHIFT = 27;

/** What outlives a hard reset. */
export interface CoreContext {
  readonly wires: CoreWires;
  readonly settings: CoreSettings;
  readonly events: Emitter<CoreEvents>;
  readonly program: Fifo<Operation>;
  readonly raw: RawQueue;
  readonly observer: MemoryObserver | undefined;
}

export function assertedInputs(wires: CoreWires): number {
  const { level, unknown } = wires.sidebandIn;
  return (~level ^ TBEN) & ~unknown;
}

/** All the state that hard reset clears. The core makes a new one from the straps, so nothing can be left over. */
export class ResetDomain implements DispatchTargets {
  readonly registers: Registers;
  readonly queues = new Queues();
  readonly cache: DataCache;
  readonly bus: BusInterface;
  readonly loadStore: LoadStoreUnit;
  readonly fetch: FetchUnit;
  readonly timers: Timers;
  readonly exceptions: Exceptions;
  readonly watchpoints: Watchpoints;
  readonly power: Power;
  readonly dispatcher: Dispatcher;
  readonly sequencer: ExceptionSequencer;
  readonly settings: CoreSettings;
  readonly events: Emitter<CoreEvents>;
  /** Executes firmware, and then takes exceptions in place of `sequencer`. */
  cpu: Cpu | undefined = undefined;
  /** The latest transaction that ended in TEA. */
  refused: BusTransaction | undefined = undefined;
  /** Core clocks for each bus clock. */
  ratio = 0;
  /** Periods of `core_clk_out` in a bus clock. */
  clockOutRate = 0;
  /** The asserted status outputs, for `driveStatus`. */
  status: number;

  private readonly context: CoreContext;
  private readonly synchronizer: DelayLine;
  private readonly rsrv: DelayLine;
  private readonly alwaysAsserted: number;
  private readonly strappedMsr: number;
  /** The asserted sideband inputs, after the synchronizer. */
  #inputs = 0;
  /** A power mode had been asked for as this edge began. */
  #poweringDown = false;

  /** `inReset` has the sideband inputs that were asserted in the last cycle of hard reset. */
  constructor(context: CoreContext, inReset = 0) {
    const { wires, settings, events } = context;
    const { queues } = this;
    const registers = new Registers(settings.variant);
    const inputs = assertedInputs(wires);
    const held = inputs & inReset & EDGE_INPUTS;
    const strap = (name: keyof typeof CORE): boolean => wires.asserted(CORE[name]);
    const mode = modeFromStraps(strap('core_32bitmode'), strap('core_redpinmode'), strap('core_drtrymode'));
    this.context = context;
    this.settings = settings;
    this.events = events;
    this.registers = registers;
    this.cache = new DataCache(queues, registers, context.observer);
    this.bus = new BusInterface(
      wires,
      mode,
      G2_PIPELINE_SLOTS,
      new CacheSnooper(this.cache, settings.rwitmCancelsReservation),
    );
    this.loadStore = new LoadStoreUnit(this.cache, this.bus.snoop, mode.bus, settings.ciWhenDisabled, events);
    this.fetch = new FetchUnit(queues, registers, mode.bus, settings.ciWhenDisabled, context.observer, events);
    this.timers = new Timers(registers, settings.tbenStopsDecrementer);
    this.exceptions = new Exceptions(this, settings.machineChecks, events, held);
    this.watchpoints = new Watchpoints(registers, settings, events);
    this.power = new Power(registers, settings.latency, events);
    this.dispatcher = new Dispatcher(context.program, this, settings.breakpointExceptions);
    this.sequencer = new ExceptionSequencer(this, settings);
    this.synchronizer = new DelayLine(settings.latency.synchronizer, (inputs & TBEN) | held);
    this.rsrv = new DelayLine(settings.latency.rsrv, 0);
    this.bus.onTransferError = (transaction) => {
      this.refused = transaction;
      this.exceptions.busError('tea');
    };

    const littleEndian = strap('core_tle') && settings.variant === 'G2_LE';
    registers.MSR = (strap('core_msrip') ? MSR.IP : 0) | (littleEndian ? MSR.ILE | MSR.LE : 0);
    this.strappedMsr = registers.MSR;
    registers.HID2 = littleEndian ? HID2.LET : 0;
    // With reduced pinout the disabled RSRV is driven low, which reads as asserted.
    this.alwaysAsserted = mode.bus === 'reduced' ? OUTPUTS_OE | RSRV : OUTPUTS_OE;
    this.status = this.alwaysAsserted;
    this.#latchClockRatio();
  }

  /** Gives the registers the values that stand in for boot code. */
  preset(): void {
    const { registers, variant } = this.context.settings;
    for (const [name, value] of Object.entries(registers) as [RegisterName, number][]) {
      const straps = name === 'MSR' || name === 'HID2' ? this.registers[name] : 0;
      this.writeRegister(name, checkRegisterWrite(name, value, variant) | straps);
    }
  }

  restoreResetState(): void {
    const { registers, settings, timers } = this;
    registers.MSR = this.strappedMsr;
    registers.DEC = -1;
    timers.decrementerRequest = false;
    for (const name of ['TBL', 'TBU', 'DEC'] as const)
      this.writeRegister(name, (settings.registers[name] ?? (name === 'DEC' ? -1 : 0)) | 0);
  }

  get tlbisync(): boolean {
    return (this.#inputs & TLBISYNC) !== 0;
  }

  /** Nothing is on the bus or queued for it. */
  get quiet(): boolean {
    return this.bus.idle && this.queues.empty && this.loadStore.free && this.context.raw.length === 0;
  }

  /** The transaction that the core would start next. */
  get wanted(): BusTransaction | undefined {
    const { raw } = this.context;
    return this.queues.next ?? (raw.length > 0 && this.power.running ? raw.next : undefined);
  }

  /** One rising edge. Returns false if the core entered checkstop instead. */
  clock(): boolean {
    this.#poweringDown = this.#clockSideband();
    if (this.exceptions.checkstop !== undefined) return false;
    this.cache.tagsBusy = false;
    this.bus.sample();
    if (this.cpu !== undefined) this.cpu.clock(this.ratio);
    this.clockUnits();
    return true;
  }

  /** While the bus stays idle and the inputs still, only the timers and the processor have anything to do. */
  get atRest(): boolean {
    const { exceptions, cache } = this;
    const inputs = assertedInputs(this.context.wires);
    if (!this.quiet || !this.fetch.free || this.context.program.length > 0 || !this.bus.address.idle) return false;
    if (
      inputs !== this.#inputs ||
      !this.synchronizer.holds(inputs) ||
      !this.rsrv.holds(cache.reservation === NO_LINE ? 0 : RSRV)
    )
      return false;
    return this.power.settled && this.watchpoints.pins === 0 && !exceptions.raised && !this.sequencer.holdsDispatch;
  }

  /** Between operations, the sideband itself takes the decrementer's exception, so that edge must be a whole one. */
  get needsWholeEdge(): boolean {
    return this.cpu === undefined && (this.registers.DEC === 0 || this.exceptions.due !== undefined);
  }

  /** For how many edges only the timers of a domain at rest will change. */
  get timersOnlyFor(): number {
    return this.cpu?.sleeps === false || this.exceptions.due !== undefined ? 0 : this.timers.clocksLeft;
  }

  /** Passes no more edges than `timersOnlyFor`. */
  skip(edges: number): void {
    if (this.power.mode !== 'sleep') this.timers.skip(edges, (this.#inputs & TBEN) !== 0);
    this.cpu?.skip(edges, this.ratio);
  }

  /** The start of an edge, for a domain that is at rest. Returns whether it still is; if not, call `clockUnits`. */
  clockInside(): boolean {
    const { cpu, registers } = this;
    if (this.power.mode !== 'sleep') this.timers.clock((this.#inputs & TBEN) !== 0);
    if (cpu === undefined) return true;
    const msr = registers.MSR;
    const hid0 = registers.HID0;
    const { paused } = cpu;
    cpu.clock(this.ratio);
    const samePower = ((msr ^ registers.MSR) & MSR.POW) === 0 && hid0 === registers.HID0;
    return samePower && this.loadStore.free && this.fetch.free && this.watchpoints.pins === 0 && cpu.paused === paused;
  }

  /** The rest of an edge. */
  clockUnits(): void {
    const { bus, power } = this;
    const poweringDown = this.#poweringDown;
    if (
      this.context.program.length > 0 &&
      !this.sequencer.holdsDispatch &&
      (!poweringDown || power.selected === 'full')
    ) {
      this.dispatcher.clock(this.tlbisync);
    }
    this.loadStore.clock();
    if (!this.fetch.free) this.fetch.clock();
    // Only now, so that the core's next access to a snooped line comes after the other master's, not with it.
    if (bus.address.tenureEnds === true) this.cache.snoopedLine = NO_LINE;
    bus.answerSnoop();
    bus.launch(this.wanted);

    const rsrv = this.rsrv.shift(this.cache.reservation === NO_LINE ? 0 : RSRV);
    this.status = this.alwaysAsserted | rsrv | (poweringDown && power.qreq ? QREQ : 0) | this.watchpoints.pins;
  }

  readRegister(name: RegisterName): number {
    return (name === 'SVR' ? this.context.wires.get(CORE.core_svr) : this.registers[name]) | 0;
  }

  writeRegister(name: RegisterName, value: number): void {
    if (name === 'DEC') this.timers.setDecrementer(value);
    this.registers[name] = value;
    if (name === 'HID2' && value & TOO_MANY_WAYS) {
      this.context.events.emit('misuse', { what: 'HID2 asks to lock more than three ways, so three are locked' });
    }
    if (name !== 'HID0') return;
    const { snoop, data, mode } = this.bus;
    this.clockOutRate = clockOutRate(value, this.ratio);
    snoop.checksParity = (value & HID0.EBA) !== 0 && mode.bus !== 'reduced';
    data.checksParity = (value & HID0.EBD) !== 0 && mode.bus !== 'reduced';
    snoop.precharges = (value & HID0.PAR) === 0;
    if (value & HID0.ICFI) this.fetch.flashInvalidate();
    if (value & HID0.DCFI) this.cache.flashInvalidate();
    if ((value & HID0.DCE) === 0) this.cache.touchedLine = NO_LINE;
  }

  /** What the core waits for, in words. */
  waitingFor(): string | undefined {
    const { power } = this;
    const pending = this.sequencer.waitingFor() ?? this.bus.waitingFor(this.wanted);
    if (pending) return pending;
    if (power.mode !== 'full') return `an enabled interrupt to wake it from ${power.mode}`;
    if (power.qreq) return `QACK (core_qack), since it has asked to enter ${power.selected}`;
    if ((this.cpu?.context.waiting || this.context.program.at(0)?.kind === 'tlbsync') && this.tlbisync)
      return 'core_tlbisync to be negated';
    return this.bus.snoop.idle ? undefined : "AACK for another master's tenure, which it snoops";
  }

  /** Returns whether a power mode has been asked for. */
  #clockSideband(): boolean {
    const { bus, exceptions, power, watchpoints } = this;
    const inputs = this.synchronizer.shift(assertedInputs(this.context.wires));
    this.#inputs = inputs;
    if (power.mode !== 'sleep') this.timers.clock((inputs & TBEN) !== 0);
    if (watchpoints.pins !== 0) watchpoints.clock();
    if (bus.data.dpe === true) exceptions.busError('data-parity');
    if (bus.snoop.ape === true) exceptions.busError('address-parity');
    if ((exceptions.clock(inputs) && !this.cpu) || this.sequencer.holdsDispatch) this.sequencer.clock();
    if (!power.active) return false;
    if (power.mode === 'sleep') this.#latchClockRatio();
    power.clock((inputs & QACK) !== 0, this.quiet);
    bus.snoop.enabled = power.snoops;
    return true;
  }

  #latchClockRatio(): void {
    const pllCfg = this.context.wires.get(CORE.core_pll_cfg);
    this.ratio = clockRatio(pllCfg);
    this.clockOutRate = clockOutRate(this.registers.HID0, this.ratio);
    this.registers.HID1 = pllCfg << HID1_PLL_SHIFT;
    this.bus.snoop.slow = snoopLatency(this.ratio) > 2;
  }
}
