// Exact arithmetic on fractions. It shares nothing with the model: it rounds by searching for a value's two neighbours.

/** A numerator, and a positive denominator. */
export type Rational = readonly [bigint, bigint];

export const plus = ([a, b]: Rational, [c, d]: Rational): Rational => [a * d + c * b, b * d];
export const times = ([a, b]: Rational, [c, d]: Rational): Rational => [a * c, b * d];
export const inverse = ([a, b]: Rational): Rational => (a < 0n ? [-b, -a] : [b, a]);
export const negated = ([a, b]: Rational): Rational => [-a, b];
export const magnitude = ([a, b]: Rational): Rational => [a < 0n ? -a : a, b];
export const less = ([a, b]: Rational, [c, d]: Rational): boolean => a * d < c * b;
export const twoTo = (power: number): Rational => (power < 0 ? [1n, 1n << BigInt(-power)] : [1n << BigInt(power), 1n]);

const view = new DataView(new ArrayBuffer(8));

export function numberOf(bits: bigint): number {
  view.setBigUint64(0, bits);
  return view.getFloat64(0);
}

export function bitsOf(value: number): bigint {
  view.setFloat64(0, value);
  return view.getBigUint64(0);
}

/** Of a finite number. The host's multiplications by powers of two are exact. */
export function rationalOf(value: number): Rational {
  let [whole, denominator] = [value, 1n];
  while (!Number.isInteger(whole)) [whole, denominator] = [whole * 2 ** 32, denominator << 32n];
  return [BigInt(whole), denominator];
}

/** The values of a format that are not negative, in order: each is a whole number times a power of two. */
export interface Scale {
  readonly count: bigint;
  at(index: bigint): readonly [whole: bigint, power: number];
}

/** Numbers of so many bits, denormal below 2 to the power `least`, and going on far past any overflow. */
export function floats(bits: number, least: number): Scale {
  const perBinade = 2n ** BigInt(bits - 1);
  const at = (index: bigint): [bigint, number] =>
    index < perBinade
      ? [index, least - bits + 1]
      : [perBinade + (index % perBinade), least - bits + Number(index / perBinade)];
  return { count: perBinade * BigInt(2300 - least), at };
}

export const INTEGERS: Scale = { count: 2n ** 40n, at: (index) => [index, 0] };

export interface Choice {
  readonly whole: bigint;
  readonly power: number;
  /** The magnitude that was chosen. */
  readonly size: Rational;
  readonly inexact: boolean;
  readonly grew: boolean;
}

/** Rounds as FPSCR[RN] = `mode` does: to the nearest, towards zero, up or down. */
export function choose(value: Rational, scale: Scale, mode: number): Choice {
  const size = magnitude(value);
  const sizeAt = (index: bigint): Rational => {
    const [whole, power] = scale.at(index);
    return times([whole, 1n], twoTo(power));
  };
  let [below, above] = [0n, scale.count];
  while (above - below > 1n) {
    const middle = (below + above) / 2n;
    if (less(size, sizeAt(middle))) above = middle;
    else below = middle;
  }
  const inexact = less(sizeAt(below), size);
  const halfway = times(plus(sizeAt(below), sizeAt(above)), [1n, 2n]);
  const nearerAbove = less(halfway, size) || (!less(size, halfway) && above % 2n === 0n);
  const grew = inexact && [nearerAbove, false, value[0] > 0n, value[0] < 0n][mode]!;
  const [whole, power] = scale.at(grew ? above : below);
  return { whole, power, size: sizeAt(grew ? above : below), inexact, grew };
}

/** The double of a choice, times 2 to the power `shift`. Two steps keep each factor in range. */
export function doubleOf({ whole, power }: Choice, shift = 0): number {
  const half = (power + shift) >> 1;
  const factor = (exponent: number): number => numberOf(BigInt(1023 + exponent) << 52n);
  return Number(whole) * factor(half) * factor(power + shift - half);
}
