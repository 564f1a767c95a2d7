import { hex, hexBytes } from '../../../model/protocol/hex.js';
import { bytesOf, type Line, lineBase } from '../../../model/protocol/line.js';
import { lowestBit } from '../../../model/signals/wires.js';
import type { DataMismatch } from '../results.js';

const BYTES_NAMED = 4;

/** `bytes` is a mask of neighbouring bytes in the line of `address`. */
export function lineMismatch(address: number, bytes: number, seen: Readonly<Line>, due: Readonly<Line>): DataMismatch {
  return {
    address: lineBase(address) + lowestBit(bytes),
    seen: hexBytes(bytesOf(seen, bytes)),
    due: hexBytes(bytesOf(due, bytes)),
  };
}

/** Each byte as it was read and as it was due, lowest address first. */
export function bytePairs({ seen, due }: DataMismatch): { seen: string; due: string; differs: boolean }[] {
  return Array.from({ length: Math.max(seen.length, due.length) >> 1 }, (_, n) => {
    const [one, other] = [seen, due].map((digits) => digits.slice(2 * n, 2 * n + 2)) as [string, string];
    return { seen: one, due: other, differs: one !== other };
  });
}

export function firstWrongAddress(mismatch: DataMismatch): number {
  return mismatch.address + bytePairs(mismatch).findIndex(({ differs }) => differs);
}

/** `The bytes at 0x00001001 and 0x00001003 differ.` */
export function differenceSentence(mismatch: DataMismatch): string {
  const pairs = bytePairs(mismatch);
  const places = pairs.flatMap(({ differs }, n) => (differs ? [hex(mismatch.address + n)] : []));
  if (places.length === 1) return `The byte at ${places[0]} differs.`;
  if (places.length === pairs.length) return `All ${pairs.length} bytes differ.`;
  if (places.length > BYTES_NAMED) return `${places.length} bytes differ, from ${places[0]} to ${places.at(-1)}.`;
  return `The bytes at ${places.slice(0, -1).join(', ')} and ${places.at(-1)} differ.`;
}
