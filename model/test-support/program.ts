import type { BenchCoreOptions } from '../../testbench/env/options.js';
import type { Bench, BenchOptions, CoreEvents, Transaction } from '../../testbench/index.js';
import type { Processor, RegisterValues } from '../cpu/processor.js';
import { assemble } from './assembler.js';
import { benchWith, brief, finish } from './rig.js';
import { eventsOf, type Request } from './sideband.js';

export const START = 0x4000;
export const DATA = 0x8000;
export const [POW, TGPR, ILE, EE, PR, FP, ME, FE0] = [0x40000, 0x20000, 0x10000, 0x8000, 0x4000, 0x2000, 0x1000, 0x800];
export const [SE, BE, FE1, CE, IP, IR, DR, RI, LE] = [0x400, 0x200, 0x100, 0x80, 0x40, 0x20, 0x10, 2, 1];
/** HID2[LET]. */
export const LET = 0x08000000;
/** Maps the first 128 KB to itself, for code and data. */
export const LOW_BATS = { IBAT0U: 3, IBAT0L: 2, DBAT0U: 3, DBAT0L: 2 };

export type Endian = 'big' | 'modified' | 'true';
export const ENDIAN_REGISTERS = {
  big: { MSR: 0, HID2: 0 },
  modified: { MSR: LE | ILE, HID2: 0 },
  true: { MSR: LE | ILE, HID2: LET },
} as const;

export interface ProgramOptions extends BenchOptions {
  readonly core?: BenchCoreOptions;
  /** Further code by its physical address, such as handlers. */
  readonly code?: Readonly<Record<number, string>>;
  /** How the code is laid out in memory. */
  readonly endian?: Endian;
}

/** A bench whose core runs some code from `START`. It pauses at an exception for which there is no code. */
export class Program {
  readonly bench: Bench;
  readonly cpu: Processor;
  /** `end` follows the last instruction. */
  readonly labels: Record<string, number>;
  readonly exceptions: CoreEvents['exception'][];
  readonly misuses: CoreEvents['misuse'][];
  readonly #endian: Endian;

  constructor(source: string, registers: RegisterValues = {}, options: ProgramOptions = {}) {
    const { core, code = {}, endian = 'big', ...more } = options;
    this.bench = benchWith({ ...core, registers: { HID0: 0 } }, more);
    this.cpu = this.bench.core.processor;
    this.#endian = endian;
    this.exceptions = eventsOf(this.bench, 'exception');
    this.misuses = eventsOf(this.bench, 'misuse');
    this.labels = this.#place(`${source}; end: b .`, START);
    for (const [address, text] of Object.entries(code)) this.#place(text, Number(address));
    this.bench.core.on('exception', ({ vector }) => vector in code || this.cpu.pause());
    this.cpu.start({ PC: START, MSR: ME, ...registers });
  }

  #place(source: string, origin: number): Record<string, number> {
    const { words, labels } = assemble(source, origin);
    for (const [index, word] of words.entries()) {
      const bytes = [24, 16, 8, 0].map((shift) => (word >>> shift) & 0xff);
      const address = ((origin + 4 * index) ^ (this.#endian === 'modified' ? 4 : 0)) >>> 0;
      this.bench.memory.write(address, this.#endian === 'true' ? bytes.reverse() : bytes);
    }
    return labels;
  }

  /** The program has reached its end, or stopped before that. */
  get over(): boolean {
    const { cpu, bench } = this;
    if (bench.core.state === 'hard-reset') return false;
    return cpu.pc === this.labels.end || cpu.paused || cpu.halted !== undefined || bench.core.state === 'checkstop';
  }

  /** Runs to the end, and ends the bench, which must have raised exactly these rules. */
  async run(...rules: string[]): Promise<this> {
    await this.bench.until(() => this.over, { timeout: 100_000 });
    this.cpu.pause();
    await finish(this.bench, ...rules);
    return this;
  }

  /** Registers by their names. */
  read(...names: string[]): number[] {
    return names.map((name) => this.cpu.read(name));
  }

  get vectors(): number[] {
    return this.exceptions.map(({ vector }) => vector);
  }

  get fetches(): Transaction[] {
    return this.bench.transactions.filter(({ tc }) => tc === 2);
  }

  get accesses(): Transaction[] {
    return this.bench.transactions.filter(({ tc }) => tc !== 2);
  }

  /** The data transactions, as `read 8000/4`. */
  get traffic(): string[] {
    return this.accesses.map(brief);
  }
}

export function run(source: string, registers?: RegisterValues, options?: ProgramOptions): Promise<Program> {
  return new Program(source, registers, options).run();
}

/** Asserts a pin until its exception has been taken; or for two cycles, if it acts on an edge. */
export async function request({ bench, exceptions }: Program, pin: Request): Promise<void> {
  const before = exceptions.length;
  bench.core.pins[pin].assert();
  await (pin === 'core_mcp' || pin === 'core_sreset' ? bench.cycles(2) : bench.until(() => exceptions.length > before));
  bench.core.pins[pin].negate();
  await bench.until(() => exceptions.length > before);
}

/** Code that sets the MSR, by way of r31. */
export function setMsr(msr: number): string {
  return `set 31,${msr}; mtmsr 31; isync`;
}

/** Code that loads a TLB entry, by way of r31. `rpa` is the second word of the PTE. */
export function loadTlb(kind: 'tlbld' | 'tlbli', address: number, vsid: number, rpa: number, way = 0): string {
  const compare = 0x80000000 + vsid * 128 + ((address >>> 22) & 63);
  return `set 31,${compare}; mtspr ${kind === 'tlbld' ? 977 : 981},31; set 31,${rpa}; mtspr 982,31
    set 31,${way << 17}; mtspr 27,31; set 31,${address}; ${kind} 31`;
}
