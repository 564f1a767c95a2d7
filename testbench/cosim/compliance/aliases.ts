import { ADDRESS_SPACE, type AddressRange } from '../../../model/protocol/address-space.js';
import { LINE_BYTES } from '../../../model/protocol/line.js';
import type { Random } from '../../agents/random.js';

const RANDOM_ALIASES = 64;

/** The weight of each address bit that tells lines apart, A0 first. */
export const LINE_BITS: readonly number[] = Array.from({ length: 27 }, (_, pin) => 2 ** (31 - pin));

export function isInside(ranges: readonly AddressRange[], address: number): boolean {
  return ranges.some(({ base, size }) => address >= base && address < base + size);
}

export function flipped(address: number, bit: number): number {
  return (address ^ bit) >>> 0;
}

/** Addresses that differ from `line` in several of these bits: in each pair, in each run of them, and at random. */
export function multiBitAliases(line: number, bits: readonly number[], random: Random): number[] {
  const pairs = bits.flatMap((bit, first) => bits.slice(first + 1).map((other) => [bit, other]));
  const runs = bits.flatMap((_, first) => bits.map((_, last) => bits.slice(first, last + 1)));
  const drawn = Array.from({ length: RANDOM_ALIASES }, () => bits.filter(() => random.chance(0.5)));
  const several = [...pairs, ...runs, ...drawn].filter(({ length }) => length > 1);
  return [...new Set(several.map((some) => some.reduce(flipped, line)))];
}

/** Lines of `from` that become lines of `to` when this one address bit flips. It is empty only if there are none. */
export function linesAliasing(from: readonly AddressRange[], to: readonly AddressRange[], bit: number): number[] {
  // A stretch of such lines starts at the edge of a range, or where the bit changes.
  const edges = [...from, ...to].flatMap(({ base, size }) => {
    const change = Math.ceil(base / bit) * bit;
    return [base, base + size - LINE_BYTES, change, change + bit].filter((line) => line < ADDRESS_SPACE);
  });
  const lines = new Set(edges.flatMap((line) => [line, flipped(line, bit)]));
  return [...lines].filter((line) => isInside(from, line) && isInside(to, flipped(line, bit)));
}

/** The bits whose flipping takes no line of RAM to a declared address, so that no verdict on them is possible. */
export function untestableBits(ram: readonly AddressRange[], declared: readonly AddressRange[]): number[] {
  return LINE_BITS.filter((bit) => linesAliasing(ram, [...ram, ...declared], bit).length === 0);
}

/** The lines of RAM that a decoder would take `line` for if it looked at the low address bits only. */
export function imagesInRam(ram: readonly AddressRange[], line: number): number[] {
  const images = ram.flatMap(({ base, size }) => [
    base + ((((line - base) % size) + size) % size),
    ...LINE_BITS.map((bit) => base - (base % bit) + (line % bit)),
  ]);
  return [...new Set(images)].filter((image) => isInside(ram, image));
}

/** Such as `A0-A3, A7`, as the manual numbers them. */
export function nameBits(bits: readonly number[]): string {
  const pins = bits.map((bit) => LINE_BITS.indexOf(bit)).sort((a, b) => a - b);
  const firsts = pins.filter((pin) => !pins.includes(pin - 1));
  const lasts = pins.filter((pin) => !pins.includes(pin + 1));
  return firsts.map((first, n) => (first === lasts[n] ? `A${first}` : `A${first}-A${lasts[n]}`)).join(', ');
}
