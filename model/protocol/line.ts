export const LINE_BYTES = 32;
export const LINE_WORDS = 8;

/**
 * The 32 bytes of an aligned block, as eight big-endian signed 32-bit words. Every transfer is some bytes of one line,
 * so a line and a byte mask (bit n for offset n) carry any of them without BigInt.
 */
export type Line = number[];

export const WHOLE_LINE = -1;

export function newLine(word = 0): Line {
  return [word, word, word, word, word, word, word, word];
}

export const NO_LINE = -1;

/** A small integer that names the line of an address. */
export function lineNumber(address: number): number {
  return address >>> 5;
}

export function lineBase(address: number): number {
  return (address & ~31) >>> 0;
}

/** The bytes of its line that a transfer covers. A burst covers all, wherever it starts. */
export function byteMask(address: number, size: number): number {
  return size === LINE_BYTES ? WHOLE_LINE : ((1 << size) - 1) << (address & 31);
}

const BITS_OF_BYTES = Int32Array.from({ length: 16 }, (_, bytes) =>
  [0, 1, 2, 3].reduce((bits, byte) => (bytes & (1 << byte) ? bits | (0xff000000 >>> (8 * byte)) : bits), 0),
);

/** The bits of one word of a line that a byte mask selects. */
export function wordMask(bytes: number, word: number): number {
  return BITS_OF_BYTES[(bytes >>> (4 * word)) & 15]!;
}

/** Copies the selected bytes. */
export function mergeLine(to: Line, from: Readonly<Line>, bytes: number): void {
  for (let word = 0, left = bytes; left !== 0; word++, left >>>= 4) {
    const mask = BITS_OF_BYTES[left & 15]!;
    to[word] = (to[word]! & ~mask) | (from[word]! & mask);
  }
}

/** Of the selected bytes, the mask of those that differ. */
export function differingBytes(a: Readonly<Line>, b: Readonly<Line>, bytes: number): number {
  let differing = 0;
  for (let word = 0, left = bytes; left !== 0; word++, left >>>= 4) {
    const bits = (a[word]! ^ b[word]!) & BITS_OF_BYTES[left & 15]!;
    if (bits === 0) continue;
    for (let byte = 0; byte < 4; byte++) if (bits & (0xff000000 >>> (8 * byte))) differing |= 1 << (4 * word + byte);
  }
  return differing;
}

export function swapBytes(word: number): number {
  return (word << 24) | ((word & 0xff00) << 8) | ((word >>> 8) & 0xff00) | (word >>> 24);
}

/** Only the low five bits of the address count. */
export function getByte(line: Readonly<Line>, address: number): number {
  return (line[(address >>> 2) & 7]! >>> (24 - 8 * (address & 3))) & 0xff;
}

export function setByte(line: Line, address: number, byte: number): void {
  const word = (address >>> 2) & 7;
  const shift = 24 - 8 * (address & 3);
  line[word] = (line[word]! & ~(0xff << shift)) | ((byte & 0xff) << shift);
}

/** The selected bytes, lowest address first. */
export function bytesOf(line: Readonly<Line>, bytes: number): Uint8Array {
  const selected: number[] = [];
  for (let offset = 0; offset < LINE_BYTES; offset++) if (bytes & (1 << offset)) selected.push(getByte(line, offset));
  return Uint8Array.from(selected);
}
