// Arithmetic with no rounding. Where a result has no end, its last bit is set and lies far below any rounding.
import type { Exact } from './format.js';

/** Enough that a quotient or a root has over 55 bits, whatever its operands. */
const EXTRA_BITS = 112;

export function product(a: Exact, b: Exact): Exact {
  return {
    negative: a.negative !== b.negative,
    significand: a.significand * b.significand,
    exponent: a.exponent + b.exponent,
  };
}

/** Opposite values cancel to a zero whose sign the rounding mode gives. */
export function sum(a: Exact, b: Exact, cancelsToMinus: boolean): Exact {
  const exponent = Math.min(a.exponent, b.exponent);
  const aligned = (term: Exact): bigint =>
    (term.negative ? -term.significand : term.significand) << BigInt(term.exponent - exponent);
  const total = aligned(a) + aligned(b);
  if (total !== 0n) return { negative: total < 0n, significand: total < 0n ? -total : total, exponent };
  return { negative: a.negative === b.negative ? a.negative : cancelsToMinus, significand: 0n, exponent };
}

export function quotient(a: Exact, b: Exact): Exact {
  const dividend = a.significand << BigInt(EXTRA_BITS);
  const sticky = dividend % b.significand === 0n ? 0n : 1n;
  return {
    negative: a.negative !== b.negative,
    significand: (dividend / b.significand) | sticky,
    exponent: a.exponent - b.exponent - EXTRA_BITS,
  };
}

/** Of a positive number. */
export function reciprocalRoot({ significand, exponent }: Exact): Exact {
  const odd = exponent & 1;
  const [scaled, divisor] = [1n << BigInt(2 * EXTRA_BITS), significand << BigInt(odd)];
  const square = scaled / divisor;
  let root = 1n << BigInt(EXTRA_BITS);
  while (root * root > square) root = (root + square / root) >> 1n;
  const sticky = root * root * divisor === scaled ? 0n : 1n;
  return { negative: false, significand: root | sticky, exponent: -(exponent - odd) / 2 - EXTRA_BITS };
}

/** The values of FPSCR[RN]. */
export enum Rounding {
  Nearest,
  TowardZero,
  Up,
  Down,
}

export interface Rounded extends Exact {
  readonly inexact: boolean;
  /** Its magnitude grew. */
  readonly incremented: boolean;
}

/** Whether a directed mode rounds numbers of this sign away from zero. */
export function roundsAway(mode: Rounding, negative: boolean): boolean {
  return mode === (negative ? Rounding.Down : Rounding.Up);
}

/** Rounds to a multiple of 2 to the power `exponent`. */
export function roundAt(value: Exact, exponent: number, mode: Rounding): Rounded {
  const { negative } = value;
  const shift = BigInt(exponent - value.exponent);
  const kept = value.significand >> shift;
  const lost = shift > 0n ? value.significand - (kept << shift) : 0n;
  const half = 1n << (shift - 1n);
  const incremented =
    lost !== 0n &&
    (mode === Rounding.Nearest ? lost > half || (lost === half && (kept & 1n) === 1n) : roundsAway(mode, negative));
  return { negative, significand: incremented ? kept + 1n : kept, exponent, inexact: lost !== 0n, incremented };
}
