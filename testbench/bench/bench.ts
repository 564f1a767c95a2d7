import { checkUnsigned } from '../../model/arguments.js';
import { Emitter } from '../../model/emitter.js';
import type { BusMode } from '../../model/protocol/mode.js';
import { HARD_RESET_CYCLES } from '../../model/protocol/reset.js';
import { counted } from '../../waves/text/layout.js';
import type { Report, Transaction, Violation } from '../check/results.js';
import { type Injection, Injector } from '../faults/injector.js';
import type { Findings } from '../report/findings.js';
import type { Arbiter } from '../system/arbiter.js';
import type { DmaMaster } from '../system/dma-master.js';
import type { BenchCore } from '../system/master-socket.js';
import type { Memory } from '../system/memory.js';
import type { BusDrive, BusView } from '../system/part.js';
import { Assembly } from './assembly.js';
import { Clock, TimeoutError } from './clock.js';
import { type BenchOptions, type BenchSettings, benchSettings } from './options.js';
import { ProtocolError } from './protocol-error.js';
import { waveformOf } from './timing.js';

/** Time for APE, DPE and the release of ARTRY to show after the last tenure. */
const TRAILING_CYCLES = 3;

/** What a bench tells its listeners. A core's own events are on the core. */
export interface BenchEvents {
  /** A transaction has ended, with any outcome. */
  transaction: Transaction;
  violation: Violation;
}

interface WaitOptions {
  /** In cycles, in place of the bench's own. */
  readonly timeout?: number | undefined;
  /** What a timeout says was awaited. */
  readonly what?: string | undefined;
}

/** Benches that hold a file or a user's part, to be closed if the process ends first. */
const unclosed = new Set<Bench>();

function closeAll(): void {
  for (const bench of unclosed) {
    try {
      bench.close();
    } catch {
      // The process is ending for another reason, and the other benches must still be closed.
    }
  }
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
  readonly assembly: Assembly;
  /** @internal */
  readonly clock: Clock;
  /** @internal */
  readonly settings: BenchSettings;

  readonly #events = new Emitter<BenchEvents>('transaction', 'violation');
  readonly #transactions: Transaction[] = [];
  #report: Report | undefined;
  #injector: Injector | undefined;

  constructor(options: BenchOptions = {}) {
    const settings = benchSettings(options);
    const clocked = {
      step: () => this.assembly.step(this.clock.cycle),
      rest: () => this.assembly.observer.flush(),
      stalls: () => this.#stalls(),
    };
    this.settings = settings;
    this.clock = new Clock(clocked, settings.timeout);
    this.assembly = new Assembly(settings, this.clock, {
      transaction: (transaction) => this.#noteTransaction(transaction),
      violation: (violation) => this.#events.emit('violation', violation),
    });
    this.mode = this.assembly.setup.mode;
    this.cores = this.assembly.cores;
    this.core = this.cores[0]!;
    this.bus = this.assembly.board.bus;
    this.drive = this.assembly.board.drive;
    if (settings.onTransaction) this.on('transaction', settings.onTransaction);
    if (settings.onViolation) this.on('violation', settings.onViolation);
    if (settings.vcd !== undefined || this.assembly.backplane.parts.some((part) => part.close)) {
      if (!process.listeners('exit').includes(closeAll)) process.on('exit', closeAll);
      unclosed.add(this);
    }
    this.#powerUp();
  }

  /** The reference memory. */
  get memory(): Memory {
    return this.assembly.memory ?? missing('reference memory: the `memory` option replaced it');
  }

  /** The reference arbiter. */
  get arbiter(): Arbiter {
    return this.assembly.arbiter ?? missing('reference arbiter: the `arbiter` option replaced it');
  }

  /** The DMA master. */
  get dma(): DmaMaster {
    return this.assembly.dma ?? missing('DMA master: `dma` is false');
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
    return this.assembly.observer.violations();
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
  async cycles(count: number): Promise<void> {
    const end = this.cycle + checkUnsigned('The number of cycles', count, 32);
    await this.until(() => this.cycle >= end, { timeout: Number.POSITIVE_INFINITY });
  }

  /** Runs until the condition holds. It is looked at now, and after every edge. */
  until(condition: () => boolean, { timeout, what }: WaitOptions = {}): Promise<void> {
    const holds = (): boolean => Boolean(condition());
    return this.clock.until(() => what ?? `the condition ${condition}`, holds, undefined, timeout);
  }

  /** Runs until no master has work and the bus is quiet. */
  idle(): Promise<void> {
    return this.clock.until(
      () => 'the bus to go idle',
      () => this.assembly.idle,
      this.assembly,
    );
  }

  /**
   * Asserts hard reset from the next cycle. Pending operations reject with a `HardResetError`. Unless `boot` is
   * false, the cores then fetch their boot vector.
   */
  async hardReset({
    cycles = HARD_RESET_CYCLES,
    boot = true,
  }: {
    cycles?: number;
    boot?: boolean;
  } = {}): Promise<void> {
    if (!(Number.isInteger(cycles) && cycles >= 1))
      throw new RangeError(`Hard reset lasts at least 1 cycle, not ${cycles}`);
    await this.until(this.assembly.startReset(this.clock, cycles, boot), { timeout: Number.POSITIVE_INFINITY });
  }

  /** Tells the scoreboards that RAM has changed without the bus, as by a back door into your own memory. */
  forget(address: number, length: number): void {
    this.assembly.forget(address, length, false);
  }

  /**
   * Tells the reference arbiter, memory or DMA master to break a rule once, at the first fitting moment. The result's
   * `cycle` then says when the rule is due to fire. Several faults strike in turn. Throws an `InputError` for a rule
   * that those parts cannot break in this bench.
   */
  inject(rule: string): Injection {
    if (this.clock.stopped) throw this.clock.stopped;
    this.#injector ??= new Injector(this.assembly, this.settings);
    return this.#injector.arm(rule);
  }

  /** Drains the bus and closes the files. Throws a `ProtocolError` if any rule of severity `error` was broken. */
  async finish(): Promise<Report> {
    const report = await this.end();
    if (!report.ok) throw new ProtocolError(this.findings('bench'));
    return report;
  }

  /** As `finish`, but returns the report whatever its verdict. Work that will not drain is an error in it. */
  async end(): Promise<Report> {
    if (this.#report) return this.#report;
    try {
      await this.idle();
      await this.cycles(TRAILING_CYCLES);
    } catch (error) {
      if (!(error instanceof TimeoutError)) {
        this.close();
        throw error;
      }
      this.blameTimeout(error);
    }
    return this.close();
  }

  /** Stops now, without draining, closes the files and returns the report. */
  close(): Report {
    if (this.#report) return this.#report;
    const { observer, backplane } = this.assembly;
    unclosed.delete(this);
    try {
      this.#injector?.finish();
      this.#report = observer.finish();
      this.clock.stop(new Error('The bench has finished'), true);
      observer.close();
      return this.#report;
    } finally {
      for (const part of backplane.parts) part.close?.();
    }
  }

  /** @internal A hang must fail the run even when no tenure is open, as with a request that is never made. */
  blameTimeout(error: TimeoutError): void {
    const { observer } = this.assembly;
    if (!observer.violations().some(({ severity }) => severity === 'error'))
      observer.raise('expected-value', error.message);
  }

  /** @internal What the reports are made from. It closes the bench. */
  findings(title: string): Findings {
    const { setup, observer, coherence } = this.assembly;
    const { vcd, seed } = this.settings;
    const lines = coherence.incoherentLines;
    const notes =
      lines > 0
        ? [
            `Warning: loads from ${counted(lines, 'line')} went unchecked, after an access that a cache holding the line could not snoop.`,
          ]
        : [];
    return {
      title,
      report: this.close(),
      setup,
      excerptOf: (violation) => observer.excerptOf(violation),
      waveform: vcd === undefined ? undefined : waveformOf(vcd),
      notes: [...notes, ...(this.#injector?.notes ?? [])],
      extra: { seed, checkedLoads: coherence.checkedLoads, injected: this.#injector?.injections },
    };
  }

  #powerUp(): void {
    const { resetCycles, boot } = this.settings;
    try {
      // The wires of cycle 0 are made before any edge, so this reset has one cycle less still to be driven.
      const done = resetCycles > 0 ? this.assembly.startReset(this.clock, resetCycles - 1, boot) : () => true;
      this.assembly.commit();
      while (!done()) this.tick();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  #noteTransaction(transaction: Transaction): void {
    const { history } = this.settings;
    if (history > 0 && this.#transactions.push(transaction) > 2 * history) this.#transactions.splice(0, history);
    this.#events.emit('transaction', transaction);
  }

  #stalls(): string[] {
    const { cores, dma, observer } = this.assembly;
    const stalls = [...cores, ...(dma ? [dma] : [])].flatMap((master) => {
      const pin = master.waitingFor();
      return pin ? [`${master.name} waits for ${pin}`] : [];
    });
    return stalls.length > 0 ? stalls : observer.openWork();
  }
}

function missing(what: string): never {
  throw new Error(`This bench has no ${what}`);
}
