import { LINE_BYTES } from './line.js';
import type { BusWidth } from './mode.js';
import type { TransferType } from './transfer-type.js';

export const BURST_TSIZ = 0b010;

/** Bytes that a transfer moves (9.3.2.2.2). External control is one word whatever TBST and TSIZ show. */
export function transferSize(type: TransferType, tbst: boolean, tsiz: number): number {
  if (type.form === 'none') return 0;
  if (type.form === 'word') return 4;
  return tbst ? LINE_BYTES : tsiz || 8;
}

export function tsizOf(size: number): number {
  return size === LINE_BYTES ? BURST_TSIZ : size & 7;
}

export function beatCount(size: number, bus: BusWidth): number {
  return bus === 64 ? (size + 7) >> 3 : (size + 3) >> 2;
}

/**
 * Which word of the line DH carries in a beat; on a 64-bit bus DL carries the next one. A burst starts at the double
 * word that the address names and wraps (9.3.2.3).
 */
export function beatWord(address: number, size: number, beat: number, bus: BusWidth): number {
  const word = address >>> 2;
  if (bus === 64) return (word + 2 * beat) & 6;
  return ((size >= 8 ? word & 6 : word) + beat) & 7;
}

/** How many bytes of an operand the core moves in its first transfer: all but an aligned double split at a word. */
export function firstPieceSize(address: number, size: number): number {
  return size === 8 && (address & 7) === 0 ? 8 : Math.min(size, 4 - (address & 3));
}
