import type { Access } from '../access.js';
import { lineNumber } from '../protocol/line.js';
import type { Endian } from './piece.js';

/** No source gives it. */
const DEPTH = 2;

/** Whether two operands may share a line. Either may run on into the next. */
export function mayOverlap(a: number, b: number): boolean {
  return Math.abs(lineNumber(a) - lineNumber(b)) <= 1;
}

/** A program's stores that have completed, and wait their turn in the load-store unit. */
export class StoreQueue {
  /** Oldest first, each with the byte order in which it was made. */
  readonly entries: { readonly access: Access; readonly endian: Endian }[] = [];

  get full(): boolean {
    return this.entries.length === DEPTH;
  }

  holdsNear(address: number): boolean {
    return this.entries.some(({ access }) => mayOverlap(access.address, address));
  }
}
