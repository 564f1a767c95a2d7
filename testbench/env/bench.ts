import { checkOptionNames, checkSwitch, checkType, checkUnsigned, shown } from '../../model/arguments.js';
import { Emitter } from '../../model/emitter.js';
import { checkRange } from '../../model/protocol/address-space.js';
import type { BusMode } from '../../model/protocol/mode.js';
import { HARD_RESET_CYCLES } from '../../model/protocol/reset.js';
import { WireHandle } from '../../model/signals/wire.js';
import { counted } from '../../waves/text/layout.js';
import type { Arbiter } from '../agents/arbiter.js';
import type { DmaMaster } from '../agents/dma-master.js';
import type { BenchCore } from '../agents/master-socket.js';
import type { Memory } from '../agents/memory.js';
import type { BusDrive, BusView } from '../agents/part.js';
import type { Report, Transaction, Violation } from '../check/results.js';
import type { Findings } from '../report/findings.js';
import { BenchOversights } from './bench-oversights.js';
import { Clock, TimeoutError } from './clock.js';
import { closeAtExit, noteClosed } from './close-at-exit.js';
import { Environment, type Listeners } from './environment.js';
import { explainStall } from './explanations.js';
import { type Injection, Injector } from './faults/injector.js';
import { checkWaveformFree, claimWaveform } from './open-waveforms.js';
import { type BenchOptions, type BenchSettings, benchSettings, checkTimeout } from './options.js';
import type { BenchProgram } from './program.js';
import { ProtocolError } from './protocol-error.js';
import { waveformOf } from './timing.js';
import { windowNotes } from './waveform-window.js';

/** Time for APE, DPE and the release of ARTRY to show after the last tenure. */
const TRAILING_CYCLES = 3;

/** What a bench tells its listeners. A core's own events are on the core. */
export interface BenchEvents {
  /** A transaction has ended, with any outcome. */
  transaction: Transaction;
  violation: Violation;
}

type EnvironmentFactory = (settings: BenchSettings, clock: Clock, listeners: Listeners) => Environment;

/** @internal A hard reset that a testbench outside g2bus drives, at any time. */
export interface ExternalReset {
  /** How often it has been asserted. */
  count(): number;
  /** Runs until the cores may be given work. */
  ready(): Promise<void>;
}

interface WaitOptions {
  /** In cycles, in place of the bench's own. */
  readonly timeout?: number | undefined;
  /** What a timeout says was awaited. */
  readonly what?: string | undefined;
}

/**
 * One to four G2 cores on a 60x bus with an arbiter, a memory, a DMA master, the protocol checker and the scoreboards.
 * Awaiting anything that it or its masters return runs the clock. End a test with `finish()`.
 */
export class Bench {
  /** The width of the data bus, and whether DRTRY is in use. */
  readonly mode: BusMode;
  /** By master number. */
  readonly cores: readonly BenchCore[];
  /** The first of `cores`. */
  readonly core: BenchCore;
  /** The wires of the cycle that the next edge will sample. */
  readonly bus: BusView;
  /** The test's own drivers on the bus. What is driven shows from the next cycle. */
  readonly drive: BusDrive;
  /** @internal */
  readonly env: Environment;
  /** @internal */
  readonly clock: Clock;
  /** @internal */
  readonly settings: BenchSettings;
  /** @internal */
  readonly oversights: BenchOversights;
  /** @internal */
  externalReset: ExternalReset | undefined = undefined;
  /** @internal The firmware that its cores run. */
  program: BenchProgram | undefined = undefined;

  readonly #events = new Emitter<BenchEvents>('transaction', 'violation');
  readonly #transactions: Transaction[] = [];
  readonly #releaseWaveform: () => void;
  #report: Report | undefined;
  #injector: Injector | undefined;

  constructor(options?: BenchOptions);
  /** @internal For a bus that is simulated elsewhere. */
  constructor(options: BenchOptions, environmentOf: EnvironmentFactory);
  constructor(options: BenchOptions = {}, environmentOf: EnvironmentFactory = (...args) => new Environment(...args)) {
    const settings = benchSettings(options);
    const clocked = {
      step: () => {
        this.env.step(this.clock.cycle);
        if (this.program !== undefined) this.program.clock();
      },
      quietCycles: () => (this.program?.needsEveryClock ? undefined : this.env.quietCycles),
      afterQuietCycles: () => this.program?.clock(),
      pause: () => this.env.observer.flush(),
      explainStall: () => explainStall(this.env) + (this.program ? `\n${this.program.explain()}` : ''),
      patience: () => this.program?.patience ?? 0,
      thrown: (error: Error) => this.oversights.thrown(error),
    };
    checkWaveformFree(settings.vcd);
    this.settings = settings;
    this.oversights = new BenchOversights(this, new Error(), settings.supervised);
    this.clock = new Clock(clocked, settings.timeout);
    this.env = environmentOf(settings, this.clock, {
      transaction: (transaction) => this.#onTransaction(transaction),
      violation: (violation) => this.#onViolation(violation),
    });
    this.#releaseWaveform = claimWaveform(settings.vcd);
    this.mode = this.env.setup.mode;
    this.cores = this.env.cores;
    this.core = this.cores[0]!;
    this.bus = this.env.testPort.bus;
    this.drive = this.env.testPort.drive;
    if (settings.onTransaction) this.on('transaction', settings.onTransaction);
    if (settings.onViolation) this.on('violation', settings.onViolation);
    if (settings.vcd !== undefined || this.env.backplane.parts.some((part) => part.close)) closeAtExit(this);
    this.#powerUp();
    this.oversights.start();
  }

  /** The reference memory. */
  get memory(): Memory {
    return this.env.memory ?? missing('reference memory: the `memory` option replaced it');
  }

  /** The reference arbiter. */
  get arbiter(): Arbiter {
    return this.env.arbiter ?? missing('reference arbiter: the `arbiter` option replaced it');
  }

  /** The DMA master. */
  get dma(): DmaMaster {
    return this.env.dma ?? missing('DMA master: `dma` is false');
  }

  /** The cycle on the wires, which is also the number of edges so far. */
  get cycle(): number {
    return this.clock.cycle;
  }

  /** The transactions that have ended, as the monitor rebuilt them from the pins, in the order of their ending. */
  get transactions(): readonly Transaction[] {
    return this.#transactions;
  }

  /** The violations so far; of one rule, the first few. */
  get violations(): readonly Violation[] {
    const violations = this.env.observer.violations();
    this.oversights.lookedAt(violations);
    return violations;
  }

  /** Calls `listener` at every such event, and returns a function that ends that. */
  on<Name extends keyof BenchEvents>(name: Name, listener: (event: BenchEvents[Name]) => void): () => void {
    return this.#events.on(name, listener);
  }

  /** Runs until the next such event. */
  once<Name extends keyof BenchEvents>(name: Name): Promise<BenchEvents[Name]> {
    return this.clock.wait(
      () => `the next ${name}`,
      (resolve) => this.#events.once(name, resolve),
    );
  }

  /** One rising edge, now. */
  tick(): void {
    this.clock.step();
  }

  /** Runs so many cycles. */
  cycles(count: number): Promise<void> {
    return throwsAsRejection(() => {
      const end = this.cycle + checkUnsigned('The number of cycles', count, 32);
      return this.#runUntil(
        () => counted(count, 'cycle'),
        () => this.cycle >= end,
        () => end,
      );
    });
  }

  /** Runs until the condition holds. It is looked at now, and after every edge. */
  until(condition: () => boolean, options: WaitOptions = {}): Promise<void> {
    const site = this.clock.siteOf(this.until);
    return throwsAsRejection(() => {
      checkType('The condition', condition, 'function');
      checkOptionNames('until', options, ['timeout', 'what']);
      const { timeout, what } = options;
      if (timeout !== undefined && timeout !== 0) checkTimeout(timeout);
      if (what !== undefined) checkType('what', what, 'string');
      const describe = (): string => what ?? `the condition ${condition}`;
      return this.clock.until(describe, () => truthOf(condition()), undefined, timeout, { site });
    });
  }

  /** Runs until no master has work and the bus is quiet. */
  idle(): Promise<void> {
    return this.clock.until(
      () => 'the bus to go idle',
      () => this.env.idle,
      this.env,
    );
  }

  /**
   * Asserts hard reset from the next cycle. Pending operations reject with a `HardResetError`. Unless `boot` is
   * false, the cores then fetch their boot vector.
   */
  hardReset(options: { cycles?: number; boot?: boolean } = {}): Promise<void> {
    return throwsAsRejection(() => {
      checkOptionNames('hardReset', options, ['cycles', 'boot']);
      const { cycles = HARD_RESET_CYCLES, boot = true } = options;
      if (!(Number.isInteger(cycles) && cycles >= 1))
        throw new RangeError(`Hard reset lasts at least 1 cycle, not ${shown(cycles)}`);
      checkSwitch('boot', boot);
      return this.#runUntil(() => 'the end of hard reset', this.env.startReset(this.clock, cycles, boot));
    });
  }

  /** Tells the scoreboards that RAM has changed without the bus, as by a back door into your own memory. */
  forget(address: number, length: number): void {
    checkRange('A range to forget', address, length);
    this.env.forget(address, length, false);
  }

  /**
   * Tells the reference arbiter, memory or DMA master to break a rule once, at the first fitting moment. The result's
   * `cycle` then says when the rule is due to fire. Several faults are injected in turn. Throws an `InputError` for a rule
   * that those parts cannot break in this bench.
   */
  inject(rule: string): Injection {
    if (this.clock.stopped) throw this.clock.stopped;
    this.#injector ??= new Injector(this.env, this.settings);
    return this.#injector.arm(rule);
  }

  /**
   * Stops any firmware, drains the bus and closes the files. Throws a `ProtocolError` if any rule of severity `error` was
   * broken, and a `FirmwareError` if firmware has failed and no wait has said so.
   */
  async finish(): Promise<Report> {
    const report = await this.end();
    if (!report.ok) throw new ProtocolError(this.findings('bench'));
    this.program?.throwUnreported();
    return report;
  }

  /** As `finish`, but returns the report whatever its verdict. Work that will not drain is an error in it. */
  async end(): Promise<Report> {
    if (this.#report) return this.close();
    this.stopFirmware();
    if (this.#hasCheckstoppedProgram) return this.close();
    try {
      await this.idle();
      await this.cycles(TRAILING_CYCLES);
    } catch (error) {
      if (!(error instanceof TimeoutError)) {
        this.shutDown();
        throw error;
      }
      this.blameTimeout(error);
    }
    return this.close();
  }

  /** Stops now, without draining, closes the files and returns the report. */
  close(): Report {
    return this.oversights.handOver(this.shutDown());
  }

  /** @internal A program has no end of its own to wait for. */
  stopFirmware(): void {
    for (const { processor } of this.cores) if (processor.started) processor.pause();
  }

  /** @internal Closes the bench without the test having asked for its report. */
  shutDown(): Report {
    if (this.#report) return this.#report;
    const { observer, backplane } = this.env;
    noteClosed(this);
    try {
      this.#injector?.finish();
      this.oversights.closing();
      if (this.#hasCheckstoppedProgram) observer.abandon?.();
      this.#report = observer.finish();
      this.clock.finish();
      observer.close();
      return this.#report;
    } finally {
      this.#releaseWaveform();
      for (const part of backplane.parts) part.close?.();
    }
  }

  /** @internal A hang must fail the run even when no tenure is open, as with a request that is never made. */
  blameTimeout(error: TimeoutError): void {
    const { observer } = this.env;
    if (!observer.violations().some(({ severity }) => severity === 'error'))
      observer.raise('expected-value', error.message);
  }

  /** @internal What the reports are made from. It closes the bench. */
  findings(title: string): Findings {
    const { setup, observer, coherence } = this.env;
    const { vcd, vcdWindow, seed } = this.settings;
    const report = this.shutDown();
    this.oversights.seen();
    const lines = coherence.incoherentLines;
    const notes =
      lines > 0
        ? [
            `Warning: loads from ${counted(lines, 'line')} went unchecked, after an access that a cache holding the line could not snoop.`,
          ]
        : [];
    const waveform = vcd === undefined ? undefined : (observer.waveform?.() ?? waveformOf(vcd));
    notes.push(...windowNotes(vcdWindow, waveform));
    const findings: Findings = {
      title,
      report,
      setup,
      excerptOf: (violation) => observer.excerptOf(violation),
      waveform,
      notes: [...notes, ...(this.env.memory?.devices?.warnings ?? []), ...(this.#injector?.notes ?? [])],
      extra: { seed, checkedLoads: coherence.checkedLoads, injected: this.#injector?.injections },
    };
    return this.program?.addTo(findings) ?? findings;
  }

  /** Such a core has dropped its tenures, so no slave can be blamed for what follows. */
  get #hasCheckstoppedProgram(): boolean {
    return this.cores.some(({ processor, state }) => processor.started && state === 'checkstop');
  }

  #powerUp(): void {
    const { resetCycles, boot } = this.settings;
    try {
      // The wires of cycle 0 are made before any edge, so this reset has one cycle less still to be driven.
      const done = resetCycles > 0 ? this.env.startReset(this.clock, resetCycles - 1, boot) : () => true;
      this.env.commit();
      while (!done()) this.tick();
    } catch (error) {
      this.shutDown();
      throw error;
    }
  }

  #runUntil(what: () => string, done: () => boolean, quietUntil?: () => number): Promise<void> {
    return this.clock.until(what, done, undefined, Number.POSITIVE_INFINITY, { last: true, quietUntil });
  }

  #onTransaction(transaction: Transaction): void {
    const { history } = this.settings;
    if (history > 0 && this.#transactions.push(transaction) > 2 * history) this.#transactions.splice(0, history);
    // After an error, closing would only make the listener that threw it throw again.
    if (!this.clock.failed) this.#events.emit('transaction', transaction);
  }

  #onViolation(violation: Violation): void {
    if (this.#events.hasListener('violation') && !this.clock.failed) this.#events.emit('violation', violation);
    else this.oversights.unobserved(violation);
  }
}

/** As an async function, without a second promise between the clock and the test. */
function throwsAsRejection(start: () => Promise<void>): Promise<void> {
  try {
    return start();
  } catch (error) {
    return Promise.reject(error);
  }
}

/** A promise or a wire would count as true, and end the wait at once. */
function truthOf(result: unknown): boolean {
  if (result instanceof Promise) throw new TypeError('The condition of until() returned a promise; it cannot be async');
  if (result instanceof WireHandle)
    throw new TypeError(`The condition of until() returned the wire ${result.name}; use its .asserted or .value`);
  return Boolean(result);
}

function missing(what: string): never {
  throw new Error(`This bench has no ${what}`);
}
