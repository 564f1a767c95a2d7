import type { Registers } from '../registers.js';

const CLOCKS_PER_COUNT = 4;

/** The time base and the decrementer, which count every fourth bus clock whatever the core's ratio. */
export class Timers {
  /** Latched until the exception is taken. */
  decrementerRequest = false;

  private readonly registers: Registers;
  private readonly tbenStopsDecrementer: boolean;
  #timeBaseClocks = 0;
  #decrementerClocks = 0;

  constructor(registers: Registers, tbenStopsDecrementer: boolean) {
    this.registers = registers;
    this.tbenStopsDecrementer = tbenStopsDecrementer;
  }

  clock(tben: boolean): void {
    const registers = this.registers;
    if (tben && ++this.#timeBaseClocks === CLOCKS_PER_COUNT) {
      this.#timeBaseClocks = 0;
      registers.TBL = (registers.TBL + 1) | 0;
      if (registers.TBL === 0) registers.TBU = (registers.TBU + 1) | 0;
    }
    if ((tben || !this.tbenStopsDecrementer) && ++this.#decrementerClocks === CLOCKS_PER_COUNT) {
      this.#decrementerClocks = 0;
      this.setDecrementer((registers.DEC - 1) | 0);
    }
  }

  /** So many clocks can pass before the decrementer may ask for its exception. */
  get clocksLeft(): number {
    return (this.registers.DEC >>> 0) * CLOCKS_PER_COUNT;
  }

  /** Many clocks at once, though no more than `clocksLeft`. */
  skip(clocks: number, tben: boolean): void {
    const registers = this.registers;
    if (tben) {
      const total = this.#timeBaseClocks + clocks;
      const low = (registers.TBL >>> 0) + Math.floor(total / CLOCKS_PER_COUNT);
      this.#timeBaseClocks = total % CLOCKS_PER_COUNT;
      registers.TBL = low | 0;
      if (low >= 2 ** 32) registers.TBU = (registers.TBU + 1) | 0;
    }
    if (tben || !this.tbenStopsDecrementer) {
      const total = this.#decrementerClocks + clocks;
      this.#decrementerClocks = total % CLOCKS_PER_COUNT;
      registers.DEC = (registers.DEC - Math.floor(total / CLOCKS_PER_COUNT)) | 0;
    }
  }

  /** The request arises when the top bit goes from 0 to 1, by counting or by a write. */
  setDecrementer(value: number): void {
    if (value < 0 && this.registers.DEC >= 0) this.decrementerRequest = true;
    this.registers.DEC = value;
  }
}
