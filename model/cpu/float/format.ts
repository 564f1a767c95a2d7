// The IEEE 754 formats. A double is handled as its 64 bits, since a JavaScript number may not keep a NaN's payload.

/** A finite number, exactly: `significand` times 2 to the power `exponent`. */
export interface Exact {
  readonly negative: boolean;
  readonly significand: bigint;
  readonly exponent: number;
}

export interface Precision {
  readonly bits: number;
  /** The exponents of the leading bit of the least and the greatest normal number. */
  readonly least: number;
  readonly greatest: number;
  /** What an enabled overflow or underflow takes from the exponent, or adds to it. */
  readonly adjustment: number;
}

export const DOUBLE: Precision = { bits: 53, least: -1022, greatest: 1023, adjustment: 1536 };
export const SINGLE: Precision = { bits: 24, least: -126, greatest: 127, adjustment: 192 };

export const SIGN: bigint = 1n << 63n;
export const INFINITY: bigint = 0x7ffn << 52n;
export const QUIET: bigint = 1n << 51n;
export const DEFAULT_NAN: bigint = INFINITY | QUIET;
export const ONE: bigint = 0x3ffn << 52n;

const MAGNITUDE = SIGN - 1n;
const HIDDEN_BIT = 1n << 52n;
const FRACTION = HIDDEN_BIT - 1n;
/** The biased exponent of a double whose significand is a whole number. */
const BIAS = 1075;

export const isNegative = (bits: bigint): boolean => bits >= SIGN;
export const isZero = (bits: bigint): boolean => (bits & MAGNITUDE) === 0n;
export const isInfinite = (bits: bigint): boolean => (bits & MAGNITUDE) === INFINITY;
export const isNan = (bits: bigint): boolean => (bits & MAGNITUDE) > INFINITY;
export const isSignalling = (bits: bigint): boolean => isNan(bits) && (bits & QUIET) === 0n;
export const signed = (negative: boolean, bits: bigint): bigint => (negative ? bits | SIGN : bits);

/** Orders all doubles but the NaNs, with both zeros equal. */
export function rank(bits: bigint): bigint {
  return isNegative(bits) ? -(bits & MAGNITUDE) : bits;
}

export function bitLength(value: bigint): number {
  const digits = value.toString(16);
  return 4 * (digits.length - 1) + 32 - Math.clz32(Number.parseInt(digits[0]!, 16));
}

/** The value of a finite double. */
export function unpack(bits: bigint): Exact {
  const biased = Number((bits & MAGNITUDE) >> 52n);
  const significand = biased === 0 ? bits & FRACTION : (bits & FRACTION) | HIDDEN_BIT;
  return { negative: isNegative(bits), significand, exponent: Math.max(biased, 1) - BIAS };
}

/** The double of a value that needs no rounding. */
export function pack({ negative, significand, exponent }: Exact): bigint {
  if (significand === 0n) return signed(negative, 0n);
  const biased = Math.max(exponent + bitLength(significand) - DOUBLE.bits + BIAS, 1);
  // The hidden bit, where there is one, carries into the exponent field.
  const magnitude = (BigInt(biased - 1) << 52n) + (significand << BigInt(exponent + BIAS - biased));
  return signed(negative, magnitude & MAGNITUDE);
}

/** What lfs makes of a word. It is exact, and a signalling NaN stays so. */
export function widen(word: number): bigint {
  const biased = (word >>> 23) & 0xff;
  const fraction = word & 0x7fffff;
  if (biased === 0xff) return signed(word < 0, INFINITY | (BigInt(fraction) << 29n));
  const significand = BigInt(biased === 0 ? fraction : fraction | 0x800000);
  return pack({ negative: word < 0, significand, exponent: Math.max(biased, 1) - 150 });
}

/** What stfs stores. It drops bits and never rounds. */
export function narrow(bits: bigint): number {
  const biased = Number((bits & MAGNITUDE) >> 52n);
  if (biased > 896) return (Number(bits >> 62n) << 30) | Number((bits >> 29n) & 0x3fffffffn);
  return (Number(bits >> 63n) << 31) | Number(unpack(bits).significand >> BigInt(926 - biased));
}
