import type { BusWidth } from './mode.js';

/** Odd parity of each byte of a word, the most significant byte's in the highest of four bits: AP[0:3], or half of DP. */
export function wordParity(word: number): number {
  let folded = word ^ (word >>> 4);
  folded ^= folded >>> 2;
  folded = ~(folded ^ (folded >>> 1));
  return ((folded >>> 21) & 8) | ((folded >>> 14) & 4) | ((folded >>> 7) & 2) | (folded & 1);
}

/** DP[0:7]. */
export function dataParity(dh: number, dl: number): number {
  return (wordParity(dh) << 4) | wordParity(dl);
}

/** The bits of DP[0:7] that a bus uses. */
export function dataParityPins(bus: BusWidth): number {
  return bus === 64 ? 0xff : bus === 32 ? 0xf0 : 0;
}
