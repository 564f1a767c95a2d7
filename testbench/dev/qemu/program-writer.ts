import type { Random } from '../../agents/random.js';
import type { Difference } from './known-differences.js';
import { ENTRY_BYTES, MAP, MOST_PASSES, TABLE_ENTRIES, TABLES, type Table } from './memory-map.js';

/** An operand that a case takes from a table, and so one that differs from pass to pass. */
export interface Input {
  readonly name: string;
  readonly table: Table;
  readonly offset: number;
}

/** One instruction under test, and the words that the program writes to its log after it. */
export interface Check {
  readonly address: number;
  readonly text: string;
  readonly inputs: readonly Input[];
  readonly fields: string[];
  readonly differences: readonly Difference[];
}

/** Writes the code that sets up one instruction, runs it and logs its results. */
export type Case = (p: ProgramWriter, mnemonic: string) => void;
export type Cases = Readonly<Record<string, Case>>;

/** The same case for each of several mnemonics. */
export function each(mnemonics: string, write: Case): Cases {
  return Object.fromEntries(mnemonics.split(' ').map((mnemonic) => [mnemonic, write]));
}

const ALL_REGISTERS = Array.from({ length: 32 }, (_, n) => n);

/** Assembly language, an instruction a line, and the layout of the log that it writes. */
export class ProgramWriter {
  readonly random: Random;
  readonly code: string[] = [];
  readonly stubs: string[] = [];
  readonly checks: Check[] = [];
  /** The program's own registers. Each seed has others, so that every register is tested. */
  readonly logPointer: string;
  readonly tablePointer: string;
  readonly scratch: string;
  readonly scratch2: string;
  readonly floatScratch: string;
  readonly freeGprs: readonly number[];
  readonly freeFprs: readonly number[];
  #inputs: Input[] = [];

  constructor(random: Random) {
    this.random = random;
    const [gprs, fprs] = [[...ALL_REGISTERS], [...ALL_REGISTERS]];
    const take = (from: number[]): number => from.splice(1 + random.below(from.length - 1), 1)[0]!;
    this.logPointer = `r${take(gprs)}`;
    this.tablePointer = `r${take(gprs)}`;
    this.scratch = `r${take(gprs)}`;
    this.scratch2 = `r${take(gprs)}`;
    this.floatScratch = `f${take(fprs)}`;
    this.freeGprs = gprs;
    this.freeFprs = fprs;
  }

  /** The address of the next instruction. */
  get here(): number {
    return MAP.code + 4 * this.code.length;
  }

  emit(...lines: string[]): void {
    this.code.push(...lines);
  }

  gpr(...except: string[]): string {
    return this.random.pick(this.freeGprs.map((n) => `r${n}`).filter((name) => !except.includes(name)));
  }

  fpr(): string {
    return `f${this.random.pick(this.freeFprs)}`;
  }

  /** The suffix, half of the time. */
  maybe(suffix: string): string {
    return this.random.chance(0.5) ? suffix : '';
  }

  /** Always two instructions. */
  set(register: string, value: number): void {
    this.emit(`lis ${register},${value >> 16}`, `ori ${register},${register},${value & 0xffff}`);
  }

  /** Gives a register a value from a table. */
  load(register: string, table: Table = 'word'): number {
    const entry = TABLES.indexOf(table) * TABLE_ENTRIES + this.random.below(TABLE_ENTRIES - MOST_PASSES);
    const [offset, { scratch, floatScratch }] = [entry * ENTRY_BYTES, this];
    const from = `${offset}(${this.tablePointer})`;
    if (register === 'FPSCR') this.emit(`lfd ${floatScratch},${from}`, `mtfsf 255,${floatScratch}`);
    else if (register.startsWith('f')) this.emit(`${table === 'single' ? 'lfs' : 'lfd'} ${register},${from}`);
    else if (register.startsWith('r')) this.emit(`lwz ${register},${from}`);
    else this.emit(`lwz ${scratch},${from}`, `mt${register.toLowerCase()} ${scratch}`);
    return offset;
  }

  /** Loads an operand of the next instruction under test. */
  input(name: string, table: Table = 'word'): void {
    const offset = this.load(name, table);
    this.#inputs = [...this.#inputs.filter((input) => input.name !== name), { name, table, offset }];
  }

  /** The instruction under test. */
  test(text: string, ...differences: Difference[]): void {
    this.checks.push({ address: this.here, text, inputs: this.#inputs, fields: [], differences });
    this.#inputs = [];
    this.emit(text);
  }

  /** Logs a general register under this name. */
  logAs(field: string, register: string): void {
    this.emit(`stwu ${register},4(${this.logPointer})`);
    this.checks.at(-1)!.fields.push(field);
  }

  log(...registers: string[]): void {
    const { logPointer, scratch, floatScratch } = this;
    const { fields } = this.checks.at(-1)!;
    const advance = `addi ${logPointer},${logPointer},4`;
    for (const register of registers) {
      if (register === 'FPSCR') {
        this.emit(`mffs ${floatScratch}`, advance, `stfiwx ${floatScratch},0,${logPointer}`);
        fields.push(register);
      } else if (register.startsWith('f')) {
        this.emit(`stfdu ${register},4(${logPointer})`, advance);
        fields.push(`the high word of ${register}`, `the low word of ${register}`);
      } else if (register.startsWith('r')) this.logAs(register, register);
      else {
        this.emit(`mf${register.toLowerCase()} ${scratch}`);
        this.logAs(register, scratch);
      }
    }
  }

  /** Logs a word of memory below 0x8000. */
  logWord(field: string, address: number): void {
    this.emit(`lwz ${this.scratch},${address}(0)`);
    this.logAs(field, this.scratch);
  }
}
