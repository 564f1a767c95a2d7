const SETS = 32;

function setOf(address: number): number {
  return (address >>> 12) & (SETS - 1);
}

/** EA[10-14], the part of the page index that neither the set nor the compare word holds. */
function pageTagOf(address: number): number {
  return (address >>> 17) & 31;
}

/** A translation lookaside buffer of 32 sets and 2 ways (6.4.1), which software loads. Entry 2s + w is way w of set s. */
export class Tlb {
  /** The first word of each entry's PTE, whose top bit says that it is valid. */
  readonly #compare = new Int32Array(2 * SETS);
  readonly #pageTags = new Int32Array(2 * SETS);
  readonly #secondWords = new Int32Array(2 * SETS);
  /** By set, the way that was used less recently. */
  readonly #older = new Uint8Array(SETS);
  /** Bit s is set once tlbie has cleared set s. Reset does not, so until then the chip's holds anything. */
  #cleared = 0;

  /** The ways that hold a page, as a bit each. */
  hits(address: number, compare: number): number {
    const entry = 2 * setOf(address);
    const tag = pageTagOf(address);
    const first = this.#compare[entry] === compare && this.#pageTags[entry] === tag;
    const second = this.#compare[entry + 1] === compare && this.#pageTags[entry + 1] === tag;
    return (first ? 1 : 0) | (second ? 2 : 0);
  }

  /** The second word of a way's PTE. */
  read(address: number, way: number): number {
    return this.#secondWords[2 * setOf(address) + way]!;
  }

  use(address: number, way: number): void {
    this.#older[setOf(address)] = 1 - way;
  }

  olderWay(address: number): number {
    return this.#older[setOf(address)]!;
  }

  wasCleared(address: number): boolean {
    return (this.#cleared & (1 << setOf(address))) !== 0;
  }

  load(address: number, way: number, compare: number, secondWord: number): void {
    const entry = 2 * setOf(address) + way;
    // A handler that found the PTE by the second hash leaves H set, and the tag has no place for it.
    this.#compare[entry] = compare & ~0x40;
    this.#pageTags[entry] = pageTagOf(address);
    this.#secondWords[entry] = secondWord;
    this.use(address, way);
  }

  /** Reset leaves the entries valid, but software must not count on them. */
  reset(): void {
    this.#cleared = 0;
  }

  /** Clears both ways of the set, whatever their tags. */
  invalidate(address: number): void {
    const set = setOf(address);
    this.#compare.fill(0, 2 * set, 2 * set + 2);
    this.#cleared |= 1 << set;
  }
}
