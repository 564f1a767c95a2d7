import { Access, type AccessKind, BLOCK_ACCESSES, describeBytes } from '../access.js';
import { checkUnsigned, shown } from '../arguments.js';
import { hex } from '../protocol/hex.js';
import { WIMG, type Wimg, wimgBits } from '../protocol/wimg.js';
import type { RegisterName } from '../registers.js';

export const BLOCK_OPERATIONS = [...BLOCK_ACCESSES, 'icbi'] as const;
export const PLAIN_OPERATIONS = ['sync', 'isync', 'eieio', 'tlbsync', 'tlbie', 'rfi', 'rfci'] as const;

export type OperationKind = AccessKind | (typeof PLAIN_OPERATIONS)[number] | 'icbi' | 'mtspr' | 'mfspr';

/** Write-back and coherent. */
const DEFAULT_WIMG: number = WIMG.M;

const VALUE_OF_SIZE = Array.from({ length: 8 }, (_, size) => `A value of ${describeBytes(size)}`);

/** One thing that a test has the core do: an access, or an instruction that orders accesses or moves a register. */
export class Operation extends Access<OperationKind> {
  register: RegisterName = 'MSR';
  done: ((operation: Operation) => void) | undefined = undefined;

  /** Throws a RangeError for an address, size or WIMG that no instruction has. */
  constructor(kind: OperationKind, address = 0, size = 0, wimg: Wimg = DEFAULT_WIMG) {
    super(kind, checkUnsigned('The address', address, 32), size, wimgBits(wimg));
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

  override toString(): string {
    if (this.kind === 'mtspr' || this.kind === 'mfspr') return `${this.kind} ${this.register}`;
    return PLAIN_OPERATIONS.some((kind) => kind === this.kind) ? this.kind : super.toString();
  }

  protected override completed(): void {
    this.done?.(this);
  }
}
