import type { Line } from '../../model/protocol/line.js';
import { LINE_WORDS, wordMask } from '../../model/protocol/line.js';

const PAGE_SHIFT = 12;
const PAGE_WORDS = 1 << (PAGE_SHIFT - 2);

/** What memory holds before it is written: one byte everywhere, or a byte for each address. */
export type Fill = number | ((address: number) => number);

/** 4 GB of big-endian words, of which only the pages that are used take room. */
export class Storage {
  readonly #pages = new Map<number, Int32Array>();
  readonly #fill: Fill;

  constructor(fill: Fill) {
    this.#fill = fill;
  }

  /** The page that holds an address. */
  page(address: number): Int32Array {
    return this.#pages.get(address >>> PAGE_SHIFT) ?? this.#newPage(address >>> PAGE_SHIFT);
  }

  readLine(address: number): Line {
    const first = lineIndex(address);
    return Array.from(this.page(address).subarray(first, first + LINE_WORDS));
  }

  readByte(address: number): number {
    return (this.page(address)[(address >>> 2) & (PAGE_WORDS - 1)]! >>> (24 - 8 * (address & 3))) & 0xff;
  }

  writeByte(address: number, byte: number): void {
    setPageByte(this.page(address), address, byte);
  }

  #newPage(number: number): Int32Array {
    const page = new Int32Array(PAGE_WORDS);
    const fill = this.#fill;
    const base = number * 2 ** PAGE_SHIFT;
    if (typeof fill === 'number') page.fill(Math.imul(fill, 0x01010101));
    else for (let address = base; address < base + 4 * PAGE_WORDS; address++) setPageByte(page, address, fill(address));
    this.#pages.set(number, page);
    return page;
  }
}

/** Where the first word of an address's line lies in its page. */
export function lineIndex(address: number): number {
  return (address >>> 2) & (PAGE_WORDS - LINE_WORDS);
}

export function writePageLine(page: Int32Array, address: number, line: Readonly<Line>, bytes: number): void {
  const first = lineIndex(address);
  for (let word = 0; word < LINE_WORDS; word++) {
    const mask = wordMask(bytes, word);
    if (mask === 0) continue;
    page[first + word] = (page[first + word]! & ~mask) | (line[word]! & mask);
  }
}

function setPageByte(page: Int32Array, address: number, byte: number): void {
  const index = (address >>> 2) & (PAGE_WORDS - 1);
  const shift = 24 - 8 * (address & 3);
  page[index] = (page[index]! & ~(0xff << shift)) | ((byte & 0xff) << shift);
}
