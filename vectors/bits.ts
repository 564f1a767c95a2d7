import { TRANSFER_NAMES, TRANSFER_TYPES } from '../model/protocol/transfer-type.js';
import { WaveError, type WaveValue } from '../waves/diagram/wave.js';
import { didYouMean } from '../waves/files/suggest.js';

/** One of `01xz` for each bit of a signal, PowerPC bit 0 first. */
export type Bits = string;

/** What the labels of a diagram stand for. */
export type NamedValues = Readonly<Record<string, string | number>>;

const hexDigitBits = (digit: string): Bits =>
  /[xz]/.test(digit) ? digit.repeat(4) : Number.parseInt(digit, 16).toString(2).padStart(4, '0');

function literalBits(text: string, width: number): Bits | undefined {
  const literal = text.toLowerCase().replaceAll('_', '');
  if (/^0x[\da-fxz]+$/.test(literal)) return [...literal.slice(2)].map(hexDigitBits).join('');
  if (/^0b[01xz]+$/.test(literal)) return literal.slice(2);
  if (literal.length === width && /^[01xz]+$/.test(literal)) return literal;
  return /^(0|[1-9]\d*)$/.test(literal) ? BigInt(literal).toString(2) : undefined;
}

function fit(bits: Bits, width: number, label: string): Bits {
  if (bits.slice(0, -width).includes('1')) throw new WaveError(`"${label}" does not fit in ${width} bits`);
  return bits.slice(-width).padStart(width, '0');
}

/** A level fills every bit. A label is a named value, a number, or on a TT row the name of a transfer type. */
export function bitsOf(value: WaveValue, width: number, named: NamedValues, isTransferType: boolean): Bits {
  if (typeof value === 'string') return value.repeat(width);
  const meaning = Object.hasOwn(named, value.label) ? named[value.label]! : value.label;
  const type = isTransferType ? TRANSFER_TYPES.find(({ name }) => name === meaning) : undefined;
  const bits = type ? type.code.toString(2) : literalBits(String(meaning), width);
  if (bits !== undefined) return fit(bits, width, value.label);
  const hint = didYouMean(String(meaning), [...Object.keys(named), ...(isTransferType ? TRANSFER_NAMES : [])]);
  throw new WaveError(`"${meaning}" is no value${hint || '; write 0x1f or 0b101, or define it under g2bus.values'}`);
}

/** An expected `x` matches anything. */
export function bitsMatch(expected: Bits, actual: Bits): boolean {
  return [...expected].every((bit, index) => bit === 'x' || bit === actual[index]);
}

/** How a diagram shows the bits: a level if it can, else binary for a code and hex for anything wider. */
export function waveValueOf(bits: Bits): WaveValue {
  if (/^(x+|z+|.)$/.test(bits)) return bits[0] as WaveValue;
  if (bits.length < 8) return { label: bits };
  const digit = (four: Bits): string =>
    /^[01]+$/.test(four) ? Number.parseInt(four, 2).toString(16) : four === 'zzzz' ? 'z' : 'x';
  return { label: bits.replace(/.{4}/g, digit) };
}
