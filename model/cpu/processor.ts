import { checkObject, checkType, checkUnsigned } from '../arguments.js';
import type { Mmu } from '../mmu/mmu.js';
import type { Variant } from '../registers.js';
import type { ExceptionEvent, HaltCause } from '../sideband/events.js';
import type { Context } from './context.js';
import { Cpu, RunControl } from './cpu.js';
import type { StoreWatch } from './data-access.js';
import type { Units } from './execution.js';
import type { CompletedInstruction } from './history.js';
import type { LocalDevice } from './local-device.js';
import { registerNamed, registerWriter } from './named-registers.js';

/** Values by the register's name, such as `{ PC: 0x100, r1: 0x8000 }`. A floating-point register takes its bits. */
export type RegisterValues = Readonly<Record<string, number | bigint>>;

/** @internal The state that hard reset replaces. */
export interface ProcessorHost extends Units {
  readonly ratio: number;
  cpu: Cpu | undefined;
  /** Undoes what stood in for boot code, and what the time since reset has counted. */
  restoreResetState(): void;
}

/** The core's instruction-set front end. It is off until `start`, and the core then runs a program in place of operations. */
export class Processor {
  /** @internal */
  readonly control = new RunControl();
  /** @internal For devices that nothing on the bus can stand for. */
  readonly localDevices: LocalDevice[] = [];

  readonly #variant: Variant;
  readonly #host: () => ProcessorHost;
  readonly #watches: StoreWatch[] = [];
  #initial: readonly ((c: Context) => void)[] | undefined = undefined;
  #hasEntry = false;
  /** The latest, whose TLBs outlive hard reset. */
  #mmu: Mmu | undefined = undefined;

  /** @internal */
  constructor(variant: Variant, host: () => ProcessorHost) {
    this.#variant = variant;
    this.#host = host;
  }

  /** Whether `start` has been called. */
  get started(): boolean {
    return this.#initial !== undefined;
  }

  get paused(): boolean {
    return this.control.paused;
  }

  /** Why the program can get no further, if that is so. */
  get halted(): HaltCause | undefined {
    return this.#host().cpu?.halted;
  }

  /** The effective address of the next instruction. */
  get pc(): number {
    return this.#cpu.context.pc >>> 0;
  }

  /** How many instructions have completed. */
  get instructions(): number {
    return this.control.instructions;
  }

  /** The last few instructions since hard reset, oldest first. */
  get history(): CompletedInstruction[] {
    return this.#cpu.history.list();
  }

  /** The latest exception since hard reset. */
  get exception(): ExceptionEvent | undefined {
    return this.#cpu.exception;
  }

  /**
   * Executes instructions from now on, and again after every hard reset. It starts in the state that hard reset leaves,
   * but for these registers; with no `PC` among them, at the reset vector.
   */
  start(registers: RegisterValues = {}): void {
    checkObject('The initial registers', registers);
    // MSR may choose the bank that r0 to r3 are in, so it goes first.
    const entries = Object.entries(registers).sort(([a], [b]) => Number(/^msr$/i.test(b)) - Number(/^msr$/i.test(a)));
    this.#initial = entries.map(([name, value]) => registerWriter(name, value, this.#variant));
    this.#hasEntry = entries.some(([name]) => /^pc$/i.test(name));
    this.control.paused = false;
    this.boot(this.#host(), false);
  }

  /** Stops before the next instruction. The core still snoops, and its time base still counts. */
  pause(): void {
    this.control.paused = true;
  }

  resume(): void {
    this.#cpu.context.msrChanged();
    this.control.paused = false;
  }

  /** A register by its name, in any case: r0 to r31, SR0 to SR15, PC, CR, MSR, FPSCR, or an SPR such as LR. */
  read(name: `${'f' | 'F'}${number}`): bigint;
  read(name: string): number;
  read(name: string): number | bigint {
    const value = registerNamed(name, this.#variant).read!(this.#cpu.context);
    return typeof value === 'number' ? value >>> 0 : value;
  }

  write(name: string, value: number | bigint): void {
    const cpu = this.#cpu;
    registerWriter(name, value, this.#variant)(cpu.context);
    if (/^pc$/i.test(name)) cpu.jump(cpu.context.pc);
    else cpu.registerWritten();
  }

  /** Calls `stored` whenever the program stores a word at this physical address, cached or not. */
  watchStores(address: number, stored: (value: number) => void): void {
    checkUnsigned('The address', address, 32);
    checkType('The listener', stored, 'function');
    this.#watches.push({ address, stored });
  }

  /** @internal Gives a core that has been reset its processor, if this has been started. */
  boot(host: ProcessorHost, afterReset: boolean): void {
    if (!this.#initial) return;
    host.restoreResetState();
    host.exceptions.machineChecks ||= this.control.machineChecks;
    const cpu = new Cpu(host, this.control);
    host.cpu = cpu;
    if (this.#mmu) cpu.context.mmu.keepTlbsOf(this.#mmu);
    this.#mmu = cpu.context.mmu;
    cpu.context.data.watches = this.#watches;
    cpu.context.data.localDevices = this.localDevices;
    for (const write of this.#initial) {
      write(cpu.context);
      cpu.context.msrChanged();
    }
    if (this.#hasEntry) cpu.jump(cpu.context.pc);
    else cpu.boot(afterReset ? host.settings.latency.bootFetch * host.ratio : 0);
  }

  get #cpu(): Cpu {
    const { cpu } = this.#host();
    if (cpu) return cpu;
    throw new Error(this.started ? 'The core is in hard reset' : 'The core runs no program: load firmware first');
  }
}
