import { checkUnsigned, shown } from '../arguments.js';
import type { OperationError } from '../errors.js';
import { hex } from '../protocol/hex.js';
import { WIMG, type Wimg, wimgBits } from '../protocol/wimg.js';
import type { RegisterName } from '../registers.js';

export const LOADS = ['load', 'lwarx', 'eciwx'] as const;
export const STORES = ['store', 'stwcx', 'ecowx'] as const;
export const BLOCK_OPERATIONS = ['dcbz', 'dcbf', 'dcbst', 'dcbi', 'dcbt', 'dcbtst', 'icbi'] as const;
export const PLAIN_OPERATIONS = ['sync', 'isync', 'eieio', 'tlbsync', 'tlbie', 'rfi', 'rfci'] as const;

export type OperationKind =
  | (typeof LOADS | typeof STORES | typeof BLOCK_OPERATIONS | typeof PLAIN_OPERATIONS)[number]
  | 'fetch'
  | 'mtspr'
  | 'mfspr';

/** Write-back and coherent. */
const DEFAULT_WIMG: number = WIMG.M;

const VALUE_OF_SIZE = Array.from({ length: 8 }, (_, size) => `A value of ${bytes(size)}`);

/** One thing that a program does, as far as the pins can tell: the narrow interface between a program and the core. */
export class Operation {
  readonly kind: OperationKind;
  /** Physical. */
  readonly address: number;
  readonly size: number;
  readonly wimg: number;
  /** The operand going in, or the result coming out; for stwcx., 1 if it stored. Signed 32-bit halves. */
  high = 0;
  low = 0;
  register: RegisterName = 'MSR';
  error: OperationError | undefined;
  done: ((operation: Operation) => void) | undefined;
  /** Its unit, and each of its bus transactions, hold it open. */
  #holds = 1;

  /** Throws a RangeError for an address, size or WIMG that no instruction has. */
  constructor(kind: OperationKind, address = 0, size = 0, wimg: Wimg = DEFAULT_WIMG) {
    this.kind = kind;
    this.address = checkUnsigned('The address', address, 32);
    this.size = size;
    this.wimg = wimgBits(wimg);
    if ((kind === 'load' || kind === 'store') && size !== 8 && !(Number.isInteger(size) && size >= 1 && size <= 4)) {
      throw new RangeError(`A ${kind} moves 1, 2, 3, 4 or 8 bytes, not ${shown(size)}`);
    }
    if (kind === 'fetch' && address & 3)
      throw new RangeError(`Instructions are word-aligned, and ${hex(address)} is not`);
  }

  /** Throws a RangeError if the value is wider than the operand. */
  withValue(value: number | bigint): this {
    if (typeof value === 'number' && this.size < 8) {
      this.low = checkUnsigned(VALUE_OF_SIZE[this.size]!, value, 8 * this.size) | 0;
      return this;
    }
    if (typeof value !== 'bigint' && typeof value !== 'number')
      throw new RangeError(`The value of a ${this.kind} must be a number or a bigint, not ${shown(value)}`);
    if (typeof value !== 'bigint' && !Number.isSafeInteger(value)) {
      throw new RangeError(`${value} is no exact whole number; give a 64-bit value as a bigint`);
    }
    const wide = BigInt(value);
    if (BigInt.asUintN(8 * this.size, wide) !== wide)
      throw new RangeError(`${wide} does not fit in ${this.size} unsigned bytes`);
    this.high = Number(BigInt.asIntN(32, wide >> 32n));
    this.low = Number(BigInt.asIntN(32, wide));
    return this;
  }

  get value(): number | bigint {
    return this.size === 8 ? (BigInt(this.high >>> 0) << 32n) | BigInt(this.low >>> 0) : this.low >>> 0;
  }

  get complete(): boolean {
    return this.#holds <= 0;
  }

  hold(): void {
    this.#holds++;
  }

  /** The last release completes it, with the first error. */
  release(error?: OperationError): void {
    this.error ??= error;
    if (--this.#holds === 0) this.done?.(this);
  }

  /** Completes it now, whoever holds it. */
  abandon(error: OperationError): void {
    if (this.complete) return;
    this.#holds = 0;
    this.error = error;
    this.done?.(this);
  }

  toString(): string {
    if (this.kind === 'mtspr' || this.kind === 'mfspr') return `${this.kind} ${this.register}`;
    if (PLAIN_OPERATIONS.some((kind) => kind === this.kind)) return this.kind;
    return `${this.kind} ${this.size ? `of ${bytes(this.size)} ` : ''}at ${hex(this.address)}`;
  }
}

function bytes(count: number): string {
  return count > 1 ? `${count} bytes` : `${count} byte`;
}
