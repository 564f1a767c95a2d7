/** The G2 has four pairs of each kind, and the G2_LE eight. */
export const MOST_BAT_PAIRS = 8;

const BLOCK_OFFSET = 0x1ffff;
const VALID_FOR_SUPERVISOR = 2;
const VALID_FOR_USER = 1;

/** The instruction or the data block address translation registers (6.3). */
export class Bats {
  /** Pair n has its upper register at 2n and its lower at 2n + 1. */
  readonly registers = new Int32Array(2 * MOST_BAT_PAIRS);
  /** Bit n is set until register n has been written, or warned of. Till then the chip's holds anything. */
  unwritten = 0xffff;

  readonly #prefix: string;

  constructor(prefix: 'IBAT' | 'DBAT') {
    this.#prefix = prefix;
  }

  /** The pairs that have a bit in a mask. */
  pairNames(mask: number): string[] {
    return bitsOf(mask).map((pair) => `${this.#prefix}${pair}`);
  }

  /** The unwritten registers among those that have a bit in a mask. Each is named only once. */
  takeUnwritten(mask: number): string[] {
    const found = bitsOf(this.unwritten & mask);
    this.unwritten &= ~mask;
    return found.map((index) => `${this.#prefix}${index >> 1}${'UL'[index & 1]}`);
  }

  write(index: number, value: number): void {
    this.registers[index] = value;
    this.unwritten &= ~(1 << index);
  }

  /** Those of the first `pairs` that map an address, as a bit each. */
  hits(address: number, user: boolean, pairs: number): number {
    const valid = user ? VALID_FOR_USER : VALID_FOR_SUPERVISOR;
    let hits = 0;
    for (let pair = 0; pair < pairs; pair++) {
      const upper = this.registers[2 * pair]!;
      if (upper & valid && ((upper ^ address) & ~offsetMask(upper)) === 0) hits |= 1 << pair;
    }
    return hits;
  }

  lower(pair: number): number {
    return this.registers[2 * pair + 1]!;
  }

  physical(pair: number, address: number): number {
    return ((this.lower(pair) & ~BLOCK_OFFSET) | (address & offsetMask(this.registers[2 * pair]!))) >>> 0;
  }
}

function bitsOf(mask: number): number[] {
  return Array.from({ length: 2 * MOST_BAT_PAIRS }, (_, bit) => bit).filter((bit) => mask & (1 << bit));
}

function offsetMask(upper: number): number {
  return ((upper & 0x1ffc) << 15) | BLOCK_OFFSET;
}
