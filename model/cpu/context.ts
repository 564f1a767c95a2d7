import { absentBits, MSR } from '../registers.js';
import { returnFromException } from '../sideband/exception-entry.js';
import { DataAccess } from './data-access.js';
import { Execution } from './execution.js';
import { FPSCR } from './float/fpscr.js';
import { Fpu } from './float/fpu.js';
import { InstructionStream } from './instruction-stream.js';
import { PROGRAM } from './trap.js';

const WRITABLE_MSR = 0x0007fff3;
const SHADOWED = 4;

/** The registers and the actions that an instruction's meaning is written in. Words are signed. */
export class Context extends Execution {
  readonly gpr = new Int32Array(32);
  readonly fpu = new Fpu();
  /** SPRG0 to SPRG7, and MBAR, which are mere storage. */
  readonly storage = new Int32Array(9);
  readonly data: DataAccess = new DataAccess(this);
  readonly instructions: InstructionStream = new InstructionStream(this);
  cr = 0;
  lr = 0;
  ctr = 0;
  /** The fields of XER. */
  so = 0;
  ov = 0;
  ca = 0;
  byteCount = 0;
  /** The instruction is isync, rfi or rfci, after which all is fetched again and no trace is taken. */
  refetches = false;
  /** What its operands add to its latency. */
  extraCycles = 0;

  /** Whichever of r0 to r3 and their shadows are not in use. */
  readonly #otherBank = new Int32Array(SHADOWED);
  #inShadowBank = false;

  get xer(): number {
    return (this.so << 31) | (this.ov << 30) | (this.ca << 29) | this.byteCount;
  }

  set xer(value: number) {
    this.so = value >>> 31;
    this.ov = (value >>> 30) & 1;
    this.ca = (value >>> 29) & 1;
    this.byteCount = value & 0x7f;
  }

  get inUserMode(): boolean {
    return (this.registers.MSR & MSR.PR) !== 0;
  }

  /** The architecture's (rA|0). */
  base(a: number): number {
    return a === 0 ? 0 : this.gpr[a]!;
  }

  setField(field: number, bits: number): void {
    const shift = 28 - 4 * field;
    this.cr = (this.cr & ~(15 << shift)) | (bits << shift);
  }

  compare(field: number, a: number, b: number): void {
    this.setField(field, (a < b ? 8 : a > b ? 4 : 2) | this.so);
  }

  /** What Rc = 1 does. */
  record(result: number): void {
    this.compare(0, result, 0);
  }

  setOverflow(overflows: boolean): void {
    this.ov = overflows ? 1 : 0;
    this.so |= this.ov;
  }

  /** Whether every earlier access and fetch has ended on the bus. If not, the instruction waits. */
  drained(): boolean {
    this.waiting = !(this.units.loadStore.drained && this.units.fetch.drained);
    return !this.waiting;
  }

  /** isync. */
  refetch(): void {
    this.instructions.discard();
    this.refetches = true;
  }

  /** Raises the program exception if the FPSCR has an enabled exception and MSR lets it through. */
  checkFloatingPoint(causes = 0, address = this.pc): void {
    if (this.fpu.fpscr & FPSCR.FEX && this.registers.MSR & (MSR.FE0 | MSR.FE1)) {
      this.raise('program', PROGRAM.floatingPoint | causes, address);
    }
  }

  moveToMsr(value: number): void {
    this.registers.MSR = value;
    this.msrChanged();
    this.checkFloatingPoint(PROGRAM.earlier, this.next);
  }

  returnFromException(critical: boolean): void {
    returnFromException(this.registers, critical);
    this.next = this.registers.nextAddress;
    this.refetches = true;
    this.moveToMsr(this.registers.MSR & ~MSR.TGPR);
  }

  /** Call it after every change of MSR. */
  msrChanged(): void {
    const { registers, gpr } = this;
    registers.MSR &= WRITABLE_MSR & ~absentBits('MSR', registers.variant);
    this.instructions.discard();
    if (this.#inShadowBank === ((registers.MSR & MSR.TGPR) !== 0)) return;
    this.#inShadowBank = !this.#inShadowBank;
    for (let n = 0; n < SHADOWED; n++) [gpr[n], this.#otherBank[n]] = [this.#otherBank[n]!, gpr[n]!];
  }
}
