import type { AddressRange } from '../../../model/protocol/address-space.js';
import { LINE_BYTES, LINE_WORDS, type Line, wordMask } from '../../../model/protocol/line.js';
import { overlaps } from './ranges.js';

const PAGE_SHIFT = 12;
const LINES_PER_PAGE = 1 << (PAGE_SHIFT - 5);
/** A line's words, then the mask of its bytes that are known. */
const STRIDE = LINE_WORDS + 1;

/** A sparse copy of memory in which each byte is known or not. It grows with the range touched, not with time. */
export class Shadow {
  private readonly pages = new Map<number, Int32Array>();
  #lastNumber = -1;
  #lastPage: Int32Array | undefined = undefined;

  /** Copies the line of an address, and returns the mask of its known bytes. */
  read(address: number, into: Line): number {
    const page = this.#page(address);
    if (!page) return 0;
    const start = offsetOf(address);
    for (let word = 0; word < LINE_WORDS; word++) into[word] = page[start + word]!;
    return page[start + LINE_WORDS]!;
  }

  write(address: number, from: Readonly<Line>, bytes: number): void {
    if (bytes === 0) return;
    const page = this.#page(address) ?? this.#newPage(address);
    const start = offsetOf(address);
    for (let word = 0; word < LINE_WORDS; word++) {
      const mask = wordMask(bytes, word);
      page[start + word] = (page[start + word]! & ~mask) | (from[word]! & mask);
    }
    page[start + LINE_WORDS]! |= bytes;
  }

  forgetBytes(address: number, bytes: number): void {
    const page = this.#page(address);
    if (page) page[offsetOf(address) + LINE_WORDS]! &= ~bytes;
  }

  forget(address: number, size: number): void {
    const end = address + size;
    for (let base = address - (address % LINE_BYTES); base < end; base += LINE_BYTES) {
      if (this.#page(base)) this.forgetBytes(base, bytesInRange(base, address, end));
      else base += (1 << PAGE_SHIFT) - (base % (1 << PAGE_SHIFT)) - LINE_BYTES;
    }
  }

  forgetAll(except: readonly AddressRange[] = []): void {
    for (const [number, page] of this.pages) {
      const base = number * 2 ** PAGE_SHIFT;
      if (!except.some((range) => overlaps(range, { base, size: 2 ** PAGE_SHIFT }))) this.pages.delete(number);
      else
        for (let line = 0; line < LINES_PER_PAGE; line++)
          page[line * STRIDE + LINE_WORDS]! &= bytesInRanges(base + line * LINE_BYTES, except);
    }
    this.#lastNumber = -1;
  }

  #page(address: number): Int32Array | undefined {
    const number = address >>> PAGE_SHIFT;
    if (number !== this.#lastNumber) {
      this.#lastNumber = number;
      this.#lastPage = this.pages.get(number);
    }
    return this.#lastPage;
  }

  #newPage(address: number): Int32Array {
    this.#lastPage = new Int32Array(LINES_PER_PAGE * STRIDE);
    this.pages.set(address >>> PAGE_SHIFT, this.#lastPage);
    return this.#lastPage;
  }
}

function offsetOf(address: number): number {
  return ((address >>> 5) & (LINES_PER_PAGE - 1)) * STRIDE;
}

/** The bytes of the line at `base` that lie from `start` up to `end`. */
export function bytesInRange(base: number, start: number, end: number): number {
  const from = Math.max(start - base, 0);
  const to = Math.min(end - base, LINE_BYTES);
  return to > from ? (-1 >>> (32 - (to - from))) << from : 0;
}

export function bytesInRanges(base: number, ranges: readonly AddressRange[]): number {
  let bytes = 0;
  for (let index = 0; index < ranges.length; index++) {
    const range = ranges[index]!;
    bytes |= bytesInRange(base, range.base, range.base + range.size);
  }
  return bytes;
}
