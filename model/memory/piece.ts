import type { Access } from '../access.js';
import { getByte, type Line, setByte } from '../protocol/line.js';
import { firstPieceSize } from '../protocol/size.js';
import { HID2, MSR, type Registers } from '../registers.js';

export enum Endian {
  Big,
  /** The address is changed and the bytes are not. */
  ModifiedLittle,
  /** The bytes are reversed and the address is not. */
  TrueLittle,
}

export function endianOf(registers: Registers): Endian {
  if ((registers.MSR & MSR.LE) === 0) return Endian.Big;
  return registers.HID2 & HID2.LET ? Endian.TrueLittle : Endian.ModifiedLittle;
}

/** Where a piece of an operand lies, as the caches and the bus see it. */
export function modifiedAddress(address: number, size: number, endian: Endian): number {
  return (endian === Endian.ModifiedLittle && size > 0 ? (address + size - 1) ^ 7 : address) >>> 0;
}

/** The part of an operand that one access moves: an operand that crosses a word boundary takes two (9.3.2.4). */
export class Piece {
  address = 0;
  size = 0;
  /** Bytes of the operand that earlier pieces moved. */
  #before = 0;
  #endian: Endian = Endian.Big;
  /** Which byte of the operand, counted from the least significant, lies at `address`; and the step to the next. */
  #first = 0;
  #step = 0;

  start(access: Access, endian: Endian): void {
    this.#before = 0;
    this.#endian = endian;
    this.#place(access, firstPieceSize(access.address, access.size));
  }

  /** Moves on to the second piece, if there is one. */
  advance(access: Access): boolean {
    this.#before += this.size;
    if (this.#before >= access.size) return false;
    this.#place(access, access.size - this.#before);
    return true;
  }

  /** From the line into the operand. */
  read(access: Access, line: Readonly<Line>): void {
    for (let offset = 0, byte = this.#first; offset < this.size; offset++, byte += this.#step) {
      const bits = getByte(line, this.address + offset) << (8 * (byte & 3));
      if (byte < 4) access.low |= bits;
      else access.high |= bits;
    }
  }

  /** From the operand into the line. */
  write(access: Access, line: Line): void {
    for (let offset = 0, byte = this.#first; offset < this.size; offset++, byte += this.#step) {
      setByte(line, this.address + offset, (byte < 4 ? access.low : access.high) >>> (8 * (byte & 3)));
    }
  }

  #place(access: Access, size: number): void {
    const before = this.#before;
    const address = access.address + before;
    this.size = size;
    this.address = modifiedAddress(address, size, this.#endian);
    this.#step = -1;
    switch (this.#endian) {
      case Endian.Big:
        this.#first = access.size - 1 - before;
        break;
      case Endian.ModifiedLittle:
        this.#first = before + size - 1;
        break;
      case Endian.TrueLittle:
        this.#first = before;
        this.#step = 1;
        break;
    }
  }
}
