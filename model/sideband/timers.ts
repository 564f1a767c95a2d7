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

  /** The request arises when the top bit goes from 0 to 1, by counting or by a write. */
  setDecrementer(value: number): void {
    if (value < 0 && this.registers.DEC >= 0) this.decrementerRequest = true;
    this.registers.DEC = value;
  }
}
