/** The storage attributes of an access: write-through, caching-inhibited, memory coherence and guarded. */
export const WIMG = { W: 8, I: 4, M: 2, G: 1 } as const;

/** The four bits as a number, or the letters of those that are set: `0b0110` or `'IM'`. */
export type Wimg = number | string;

export function wimgBits(wimg: Wimg): number {
  if (typeof wimg === 'number' && Number.isInteger(wimg) && wimg >= 0 && wimg <= 15) return wimg;
  if (typeof wimg === 'string' && /^[WIMG]*$/i.test(wimg)) {
    return [...wimg.toUpperCase()].reduce((bits, letter) => bits | WIMG[letter as keyof typeof WIMG], 0);
  }
  throw new RangeError(
    `WIMG is a number from 0 to 15 or some of the letters W, I, M and G, not ${JSON.stringify(wimg)}`,
  );
}
