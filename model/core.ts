import { checkUnsigned } from './arguments.js';
import { BusDrivers, showFirstHalf } from './bus/bus-drivers.js';
import type { MemoryObserver } from './bus/memory-observer.js';
import { type RawDone, RawQueue, type TransactionRequest, type TransactionResult, transact } from './bus/raw-queue.js';
import type { BusTransaction } from './bus/transaction.js';
import type { LineState } from './cache/cache-array.js';
import { Processor } from './cpu/processor.js';
import { Emitter } from './emitter.js';
import { CheckstopError, HardResetError, type OperationError } from './errors.js';
import { Fifo } from './fifo.js';
import { ManualClock } from './manual-clock.js';
import { type CoreOptions, type CoreSettings, coreSettings } from './options.js';
import { Instructions } from './program/instructions.js';
import type { Operation } from './program/operation.js';
import { lineNumber } from './protocol/line.js';
import type { BusMode } from './protocol/mode.js';
import { checkRegister, type RegisterName, type Variant } from './registers.js';
import { assertedInputs, type CoreContext, ResetDomain } from './reset-domain.js';
import type { Scheduler } from './scheduler.js';
import { clockOutBefore } from './sideband/clock-out.js';
import type { CoreEvents, PowerMode } from './sideband/events.js';
import { maskedInputs } from './sideband/masked-inputs.js';
import { CKSTP_OE, CKSTP_OUT, driveStatus } from './sideband/status-drivers.js';
import { Tap } from './sideband/tap.js';
import { HRESET, type SharedWires } from './signals/bus-signals.js';
import { type CorePins, createPins, setIdleInputs } from './signals/core-pins.js';
import { CORE, CoreWires } from './signals/core-signals.js';
import type { PinInfo, PinName } from './signals/pin-table.js';

/** `stopped` is a core held by `core_disable`, or whose `core_pll_cfg` turns its clock off. */
export type CoreState = 'running' | 'hard-reset' | 'checkstop' | 'stopped';

/** @internal What a bench supplies to a core that it clocks. */
interface CoreHost {
  readonly name: string;
  readonly bus: SharedWires;
  readonly scheduler: Scheduler;
  readonly observer: MemoryObserver | undefined;
  /** Whether the host drives this input. */
  connects(pin: PinName): boolean;
}

/**
 * The G2 core as its pins show it. A new core is out of reset and idle, with its inputs negated and its `_tre` straps
 * asserted. Drive inputs, call `tick()`, read outputs; a `Bench` does all that for you.
 */
export class G2Core<Connected extends PinName = never> extends Instructions {
  readonly name: string;
  readonly variant: Variant;
  /** After `tick()`, outputs show the new cycle as its closing edge will sample it. */
  readonly pins: CorePins<Connected>;
  readonly tap: Tap;
  /** Executes firmware. */
  readonly processor: Processor;
  /** @internal */
  readonly wires: CoreWires;
  /** @internal */
  readonly settings: CoreSettings;
  /** @internal */
  domain: ResetDomain;
  /** @internal Operations and raw transactions that have been issued, and that have ended. */
  issued = 0;
  /** @internal */
  completed = 0;
  /** @internal Whether the end of hard reset leads to a fetch. */
  boots = true;

  readonly #drivers: BusDrivers;
  readonly #context: CoreContext;
  readonly #scheduler: Scheduler;
  #state: CoreState = 'running';
  #cycle = 0;
  #inputsInReset = 0;
  #status = -1;
  #clockOut = -1;
  #sysclk = false;
  /** `tickInside` has done the start of this edge. */
  #edgeBegun = false;
  #firstHalf: { readonly wires: CoreWires; readonly pins: CorePins<PinName> } | undefined;

  constructor(options?: CoreOptions);
  /** @internal */
  constructor(options: CoreOptions, host: CoreHost);
  constructor(options: CoreOptions = {}, host?: CoreHost) {
    super();
    const wires = host ? CoreWires.on(host.bus) : new CoreWires();
    const settings = coreSettings(options);
    const raw = new RawQueue(true, host?.observer);
    const events = new Emitter<CoreEvents>('exception', 'checkstop', 'power', 'watchpoint', 'misuse', 'halt');
    this.wires = wires;
    this.#drivers = new BusDrivers(wires);
    this.name = host?.name ?? 'core';
    this.settings = settings;
    this.variant = settings.variant;
    this.#scheduler = host?.scheduler ?? new ManualClock(() => this.#cycle);
    this.#context = { wires, settings, raw, events, program: new Fifo(), observer: host?.observer };
    const readOnly = ({ name, direction }: PinInfo): string | undefined =>
      direction === 'out' ? 'it is an output' : host?.connects(name) ? 'the bench drives it' : undefined;
    this.pins = createPins(wires, settings.polarity, readOnly, (name) => this.#inputChanged(name));
    setIdleInputs(wires, settings);
    this.tap = new Tap(wires, settings.tlmInstruction);
    this.processor = new Processor(settings.variant, () => this.domain);
    this.#drivers.readStraps();
    this.domain = this.#leaveReset();
    this.#drive();
  }

  get state(): CoreState {
    return this.#state;
  }

  /** What the straps selected when hard reset last ended. */
  get mode(): BusMode {
    return this.domain.bus.mode;
  }

  get powerMode(): PowerMode {
    return this.domain.power.mode;
  }

  /** The pins in the first half of the cycle, where ABB, DBB and ARTRY are driven negated before they float. */
  get firstHalf(): CorePins<PinName> {
    if (!this.#firstHalf) {
      const wires = new CoreWires();
      this.#firstHalf = { wires, pins: createPins(wires, this.settings.polarity, () => 'use pins, not firstHalf') };
    }
    this.#showFirstHalf(this.#firstHalf.wires);
    return this.#firstHalf.pins;
  }

  /** One rising edge of `core_sysclk`: samples the inputs, then changes the outputs. */
  tick(): void {
    this.#cycle++;
    if (this.wires.inputs.control.low & HRESET) {
      if (this.#state !== 'hard-reset') this.#enterReset();
      this.#inputsInReset = assertedInputs(this.wires);
    } else if (this.#edgeBegun === true) {
      this.#edgeBegun = false;
      this.domain.clockUnits();
    } else if (this.#state === 'running') {
      if (!this.domain.clock()) this.#enterCheckstop();
    } else if (this.#state === 'hard-reset') {
      this.domain = this.#leaveReset();
      if (this.processor.started) this.processor.boot(this.domain, true);
      else if (this.boots && this.state === 'running') this.domain.sequencer.boot();
    } else if (this.#state === 'checkstop') {
      this.#rejectForCheckstop();
    }
    this.#drive();
  }

  /** @internal Its pins would stay as they are on an idle bus, unless its program has work for them. */
  get atRest(): boolean {
    // Whoever has wrapped `tick` expects to see every edge.
    const watched =
      this.tick !== G2Core.prototype.tick || this.#firstHalf !== undefined || this.processor.control.watched;
    return this.#state === 'running' && !watched && this.domain.atRest;
  }

  /** @internal The start of an edge, for a core at rest. If it returns true, `skipPins` may end the edge in place of `tick`. */
  tickInside(): boolean {
    const { domain } = this;
    if (domain.needsWholeEdge) return false;
    this.#edgeBegun = true;
    return domain.clockInside();
  }

  /** @internal */
  skipPins(): void {
    this.#edgeBegun = false;
    this.#cycle++;
  }

  /** @internal Passes whole edges of a core at rest, though no more than its domain's `timersOnlyFor`. */
  skip(edges: number): void {
    this.domain.skip(edges);
    this.#cycle += edges;
  }

  /** @internal Called before the core's work reaches a listener or a device. */
  set beforeListeners(hook: () => void) {
    this.#context.events.beforeListeners = hook;
  }

  /** Queues a bus transaction as its pins will show it, past the caches. Only what the G2 can issue is allowed. */
  transact(request: TransactionRequest): Promise<TransactionResult> {
    return transact(this, this.#scheduler, request);
  }

  /** Calls `listener` at every such event, and returns a function that ends that. */
  on<Name extends keyof CoreEvents>(name: Name, listener: (event: CoreEvents[Name]) => void): () => void {
    return this.#context.events.on(name, listener);
  }

  /** Waits for the next such event. */
  once<Name extends keyof CoreEvents>(name: Name): Promise<CoreEvents[Name]> {
    return this.#scheduler.wait(
      () => `the next ${name} event of ${this.name}`,
      (resolve) => this.#context.events.once(name, resolve),
    );
  }

  /** A register's value now, without waiting for earlier operations. */
  register(name: RegisterName): number {
    checkRegister(name, this.variant);
    return this.domain.readRegister(name) >>> 0;
  }

  /** The state of an address's line in the data cache. */
  lineState(address: number): LineState {
    return this.domain.cache.array.find(lineNumber(checkUnsigned('The address', address, 32)))?.state ?? 'I';
  }

  /** @internal Queues an operation without a promise. */
  execute(operation: Operation, done: (operation: Operation) => void): void {
    this.issued++;
    operation.done = (ended) => {
      this.completed++;
      done(ended);
    };
    this.#context.program.push(operation);
  }

  /** @internal Queues a raw transaction without a promise. */
  enqueue(request: TransactionRequest, done: RawDone): BusTransaction {
    const transaction = this.#context.raw.add(request, this.mode, (ended, error) => {
      this.completed++;
      done(ended, error);
    });
    this.issued++;
    return transaction;
  }

  /** @internal Nothing is queued, on the bus, or about to be. */
  get idle(): boolean {
    const { domain } = this;
    if (domain.cpu && this.#state === 'running' && !this.processor.paused) return false;
    return (
      this.issued === this.completed && (this.#state !== 'running' || (domain.quiet && !domain.sequencer.holdsDispatch))
    );
  }

  /** @internal Why it makes no progress, as far as it can tell. */
  stalls(): string[] {
    const { name, domain } = this;
    if (this.#state === 'hard-reset') return [`${name} waits for core_hreset to be negated`];
    if (this.#state === 'checkstop') return [`${this.#inCheckstop()}, which only hard reset ends`];
    if (this.#state === 'stopped')
      return [`${name} waits for a hard reset with core_disable negated and core_pll_cfg giving it a clock`];
    const awaited = domain.waitingFor();
    // Entering an exception masks its own input for a while, which explains nothing.
    const ignored = domain.sequencer.holdsDispatch ? [] : maskedInputs(this.wires, domain.registers, this.variant);
    const masked = ignored.map((pin) => `${name} ignores ${pin}`);
    return awaited ? [`${name} waits for ${awaited}`, ...masked] : masked;
  }

  /** @internal Periods of `core_clk_out` in a bus clock. */
  get clockOutRate(): number {
    return this.domain.clockOutRate;
  }

  /** @internal The enables that stand otherwise in the first half of this cycle. */
  get halfCycleEnables(): number {
    return this.#drivers.halfCycleEnables;
  }

  /** @internal */
  get polarity(): CoreSettings['polarity'] {
    return this.settings.polarity;
  }

  /** @internal */
  protected perform<Result>(build: () => Operation, result: (done: Operation) => Result): Promise<Result> {
    let operation: Operation;
    return this.#scheduler.wait(
      () => `${this.name}'s ${operation}`,
      (resolve, reject) => {
        operation = build();
        this.execute(operation, (done) => (done.error ? reject(done.error) : resolve(result(done))));
      },
      this,
    );
  }

  #showFirstHalf(copy: CoreWires): void {
    copy.copyFrom(this.wires);
    showFirstHalf(this.wires, this.halfCycleEnables, copy);
    copy.set(CORE.core_clk_out, clockOutBefore(this.clockOutRate, this.#cycle + 1 / 32));
  }

  #enterReset(): void {
    this.#state = 'hard-reset';
    const cut = this.domain;
    this.domain = new ResetDomain(this.#context);
    this.#rejectAll(cut, (what) => new HardResetError(`Hard reset came before ${this.name}'s ${what} completed`));
  }

  #leaveReset(): ResetDomain {
    const domain = new ResetDomain(this.#context, this.#inputsInReset);
    domain.preset();
    this.#state = domain.ratio === 0 || this.wires.asserted(CORE.core_disable) ? 'stopped' : 'running';
    return domain;
  }

  #enterCheckstop(): void {
    this.#state = 'checkstop';
    this.#context.events.emit('checkstop', { cause: this.domain.exceptions.checkstop! });
    this.#rejectForCheckstop();
  }

  #rejectForCheckstop(): void {
    if (this.issued === this.completed) return;
    this.#rejectAll(
      this.domain,
      (what) => new CheckstopError(`${this.#inCheckstop()}, so its ${what} cannot complete`),
    );
  }

  #inCheckstop(): string {
    const cause = this.domain.exceptions.checkstop;
    const why = cause === 'ckstp_in' ? 'core_ckstp_in' : `a machine check (${cause}) with MSR[ME] = 0`;
    return `${this.name} is in checkstop after ${why}`;
  }

  #rejectAll(domain: ResetDomain, error: (what: string) => OperationError): void {
    domain.dispatcher.rejectAll(error);
    this.#context.raw.rejectAll(error);
  }

  #drive(): void {
    const running = this.#state === 'running';
    if (running) this.#drivers.drive(this.domain.bus);
    else this.#drivers.driveIdle();
    const status = running ? this.domain.status : this.#state === 'checkstop' ? CKSTP_OUT | CKSTP_OE : 0;
    if (status !== this.#status) driveStatus(this.wires, status);
    this.#status = status;
    const clockOut = clockOutBefore(this.domain.clockOutRate, this.#cycle + 1);
    if (clockOut !== this.#clockOut) this.wires.set(CORE.core_clk_out, clockOut);
    this.#clockOut = clockOut;
    if (this.#firstHalf !== undefined) this.#showFirstHalf(this.#firstHalf.wires);
  }

  /** The inputs that act without waiting for `tick()`. */
  #inputChanged(name: PinName): void {
    if (name === 'core_tck' || name === 'core_trst') {
      this.tap.evaluate();
    } else if (name.endsWith('_tre')) {
      this.#drivers.readStraps();
      this.#status = -1;
      this.#drive();
    } else if (name === 'core_sysclk') {
      const wasHigh = this.#sysclk;
      this.#sysclk = this.wires.asserted(CORE.core_sysclk);
      if (this.#sysclk && !wasHigh) this.tick();
    }
  }
}
