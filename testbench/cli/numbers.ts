import { InvalidArgumentError } from 'commander';
import type { AddressRange } from '../../model/protocol/address-space.js';
import { ADDRESS_SPACE } from '../../model/protocol/address-space.js';

const NUMBER = /^(0x[\da-f]+|0b[01]+|\d+(?:\.\d+)?(?:e\d+)?)(?:([kmg])(?:i?b)?)?$/;

/** NaN unless it is a whole number. `unit` is what K stands for. */
function toNumber(text: string, unit: number): number {
  const [, digits, suffix] = NUMBER.exec(text.trim().toLowerCase().replaceAll('_', '')) ?? [];
  // Fifteen digits drop the error of 1.1 * 1000.
  const value = Number((Number(digits) * unit ** (suffix ? 'kmg'.indexOf(suffix) + 1 : 0)).toPrecision(15));
  return Number.isSafeInteger(value) ? value : Number.NaN;
}

/** A parser for a count within bounds: `100000`, `100_000`, `0x186a0` or `100K`, where K is 1,000. */
export function countBetween(least: number, most: number = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = toNumber(text, 1000);
    if (value >= least && value <= most) return value;
    const range = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`;
    const forms = most > 100_000 ? ', such as 5000, 5_000, 5K or 0x1388' : '';
    throw new InvalidArgumentError(`Give a whole number ${range}${forms}.`);
  };
}

export const parseCount: (text: string) => number = countBetween(1);
export const parseSeed: (text: string) => number = countBetween(0, 2 ** 32 - 1);

/** A word or an address, where K is 1,024. */
export function parseAddress(text: string): number {
  const value = toNumber(text, 1024);
  if (value < ADDRESS_SPACE) return value;
  throw new InvalidArgumentError('Give a number of up to 32 bits, with 0x before it if it is hex: 0xfff00100.');
}

/** `BASE:SIZE`, where K is 1,024. */
export function parseRegion(text: string): AddressRange {
  const [base = Number.NaN, size = Number.NaN, ...rest] = text.split(':').map((part) => toNumber(part, 1024));
  if (Number.isNaN(base + size) || rest.length > 0) {
    throw new InvalidArgumentError('Give BASE:SIZE, such as 0:0x10000 or 0xfff0_0000:64K.');
  }
  if (size === 0) throw new InvalidArgumentError('The size is 0; give at least one byte.');
  if (base + size > ADDRESS_SPACE) {
    throw new InvalidArgumentError('It runs past the 4 GB address space; the second number is a size, not an end.');
  }
  return { base, size };
}
