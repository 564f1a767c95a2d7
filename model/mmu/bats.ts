/** The G2 has four pairs of each kind, and the G2_LE eight. */
export const MOST_BAT_PAIRS = 8;

const BLOCK_OFFSET = 0x1ffff;
const VALID_FOR_SUPERVISOR = 2;
const VALID_FOR_USER = 1;

/** The instruction or the data block address translation registers (6.3). */
export class Bats {
  /** Pair n has its upper register at 2n and its lower at 2n + 1. */
  readonly registers = new Int32Array(2 * MOST_BAT_PAIRS);
  /** Bit n is set once the upper register of pair n has been written. Until then the chip's holds anything. */
  written = 0;

  write(index: number, value: number): void {
    this.registers[index] = value;
    if (index % 2 === 0) this.written |= 1 << (index / 2);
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

function offsetMask(upper: number): number {
  return ((upper & 0x1ffc) << 15) | BLOCK_OFFSET;
}
