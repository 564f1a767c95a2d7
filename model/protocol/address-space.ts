import { checkUnsigned } from '../arguments.js';
import { hex } from './hex.js';

export const ADDRESS_SPACE: number = 2 ** 32;

/** `size` bytes of physical addresses, from `base` up. */
export interface AddressRange {
  readonly base: number;
  readonly size: number;
}

export function checkRange(what: string, base: number, size: number): void {
  checkUnsigned(`The address of ${what}`, base, 32);
  if (!Number.isInteger(size) || size < 0 || base + size > ADDRESS_SPACE) {
    throw new RangeError(`${what} at ${hex(base)} cannot have ${size} bytes in a 4 GB address space`);
  }
}
