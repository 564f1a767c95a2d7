import { product, quotient, Rounding, reciprocalRoot, roundAt, roundsAway, sum } from './exact.js';
import {
  bitLength,
  DEFAULT_NAN,
  DOUBLE,
  type Exact,
  INFINITY,
  isInfinite,
  isNan,
  isNegative,
  isSignalling,
  isZero,
  ONE,
  type Precision,
  pack,
  QUIET,
  rank,
  SIGN,
  SINGLE,
  signed,
  unpack,
} from './format.js';
import { EXCEPTION_BITS, FPRF_SHIFT, FPSCR, INVALID_BITS, withSummaries } from './fpscr.js';

/** No source gives the high word after fctiw or mffs. This is the 750's. */
export const INTEGER_HIGH_WORD: bigint = 0xfff80000n << 32n;

const BELOW_SINGLE = (1n << 29n) - 1n;
/** frsqrte gives the precision of a single in the range of a double. */
const ROOT_ESTIMATE: Precision = { ...DOUBLE, bits: SINGLE.bits };
const [LESS, GREATER, EQUAL, UNORDERED] = [8, 4, 2, 1];
const CLASS_BIT = 0x10;

/** FPSCR[FPRF] for a result. */
function classOf(bits: bigint, { least }: Precision): number {
  const side = isNegative(bits) ? LESS : GREATER;
  if (isNan(bits)) return CLASS_BIT | UNORDERED;
  if (isInfinite(bits)) return side | UNORDERED;
  if (isZero(bits)) return isNegative(bits) ? CLASS_BIT | EQUAL : EQUAL;
  const { significand, exponent } = unpack(bits);
  return exponent + bitLength(significand) - 1 < least ? CLASS_BIT | side : side;
}

/** The floating-point registers and their arithmetic. Each operation writes register `d` and the FPSCR. */
export class Fpu {
  readonly fpr = new BigUint64Array(32);
  fpscr = 0;

  get #mode(): Rounding {
    return this.fpscr & FPSCR.RN;
  }

  /** Sets exception bits. */
  raise(bits: number): void {
    this.fpscr = withSummaries(this.fpscr | bits | (bits & ~this.fpscr & EXCEPTION_BITS ? FPSCR.FX : 0));
  }

  add(d: number, a: bigint, b: bigint, subtracts: boolean, precision: Precision): void {
    this.multiplyAdd(d, a, ONE, b, subtracts, false, precision);
  }

  multiply(d: number, a: bigint, c: bigint, precision: Precision): void {
    // Adding a zero of the product's own sign changes nothing.
    this.multiplyAdd(d, a, c, (a ^ c) & SIGN, false, false, precision);
  }

  /** a times c, plus or minus b, rounded once, and then perhaps negated. */
  multiplyAdd(
    d: number,
    a: bigint,
    c: bigint,
    b: bigint,
    subtracts: boolean,
    negates: boolean,
    precision: Precision,
  ): void {
    const infinite = isInfinite(a) || isInfinite(c);
    const invalid = infinite && (isZero(a) || isZero(c)) ? FPSCR.VXIMZ : 0;
    if (this.#gaveNan(d, [a, b, c], invalid, precision)) return;
    const addend = subtracts ? b ^ SIGN : b;
    const negative = isNegative(a ^ c);
    const flip = negates ? SIGN : 0n;
    if (infinite && isInfinite(addend) && isNegative(addend) !== negative) this.#gaveNan(d, [], FPSCR.VXISI, precision);
    else if (infinite) this.#deliver(d, signed(negative, INFINITY) ^ flip, 0, precision);
    else if (isInfinite(addend)) this.#deliver(d, addend ^ flip, 0, precision);
    else {
      const total = sum(product(unpack(a), unpack(c)), unpack(addend), this.#mode === Rounding.Down);
      const [bits, status] = this.#round(total, precision);
      this.#deliver(d, bits ^ flip, status, precision);
    }
  }

  /** An estimate, which is fres, is never reported as inexact. */
  divide(d: number, a: bigint, b: bigint, precision: Precision, estimates = false): void {
    const invalid = isInfinite(a) && isInfinite(b) ? FPSCR.VXIDI : isZero(a) && isZero(b) ? FPSCR.VXZDZ : 0;
    if (this.#gaveNan(d, [a, b], invalid, precision)) return;
    const sign = (a ^ b) & SIGN;
    if (isInfinite(a)) this.#deliver(d, sign | INFINITY, 0, precision);
    else if (isInfinite(b)) this.#deliver(d, sign, 0, precision);
    else if (isZero(b)) this.#deliver(d, sign | INFINITY, FPSCR.ZX, precision);
    else {
      const [bits, status] = this.#round(quotient(unpack(a), unpack(b)), precision);
      this.#deliver(d, bits, estimates ? status & ~FPSCR.XX : status, precision);
    }
  }

  estimateReciprocalRoot(d: number, b: bigint): void {
    if (this.#gaveNan(d, [b], !isNan(b) && rank(b) < 0n ? FPSCR.VXSQRT : 0, DOUBLE)) return;
    if (isZero(b)) this.#deliver(d, b | INFINITY, FPSCR.ZX, DOUBLE);
    else this.#deliver(d, isInfinite(b) ? 0n : this.#round(reciprocalRoot(unpack(b)), ROOT_ESTIMATE)[0], 0, DOUBLE);
  }

  roundToSingle(d: number, b: bigint): void {
    this.multiply(d, b, ONE, SINGLE);
  }

  convertToWord(d: number, b: bigint, truncates: boolean): void {
    const rounded = roundAt(unpack(b), 0, truncates ? Rounding.TowardZero : this.#mode);
    const value = rounded.negative ? -rounded.significand : rounded.significand;
    const fits = BigInt.asIntN(32, value) === value;
    const limit = isNan(b) || isNegative(b) ? 0x80000000n : 0x7fffffffn;
    const inexact = (rounded.inexact ? FPSCR.XX | FPSCR.FI : 0) | (rounded.incremented ? FPSCR.FR : 0);
    if (!this.#report(fits ? inexact : FPSCR.VXCVI | (isSignalling(b) ? FPSCR.VXSNAN : 0))) return;
    this.fpr[d] = INTEGER_HIGH_WORD | (fits ? BigInt.asUintN(32, value) : limit);
  }

  /** Returns the condition field. */
  compare(a: bigint, b: bigint, ordered: boolean): number {
    const unordered = isNan(a) || isNan(b);
    const field = unordered ? UNORDERED : rank(a) < rank(b) ? LESS : rank(a) > rank(b) ? GREATER : EQUAL;
    const signals = isSignalling(a) || isSignalling(b);
    const invalid = ordered && unordered && !(signals && this.fpscr & FPSCR.VE);
    this.fpscr = (this.fpscr & ~FPSCR.FPCC) | (field << FPRF_SHIFT);
    this.raise((signals ? FPSCR.VXSNAN : 0) | (invalid ? FPSCR.VXVC : 0));
    return field;
  }

  /** Deals with NaN operands, the first of which is the result, and with invalid operations. */
  #gaveNan(d: number, operands: readonly bigint[], invalid: number, precision: Precision): boolean {
    const nan = operands.find(isNan);
    if (nan === undefined && invalid === 0) return false;
    const bits = (nan ?? DEFAULT_NAN) | QUIET;
    const status = invalid | (operands.some(isSignalling) ? FPSCR.VXSNAN : 0);
    this.#deliver(d, precision === SINGLE ? bits & ~BELOW_SINGLE : bits, status, precision);
    return true;
  }

  /** The result, and the FPSCR bits that it sets. A number is tiny if it is so before rounding. */
  #round(value: Exact, { bits, least, greatest, adjustment }: Precision): [result: bigint, status: number] {
    const { negative } = value;
    if (value.significand === 0n) return [signed(negative, 0n), 0];
    const leading = value.exponent + bitLength(value.significand) - 1;
    const tiny = leading < least;
    const scalesUp = tiny && (this.fpscr & FPSCR.UE) !== 0;
    const rounded = roundAt(value, (tiny && !scalesUp ? least : leading) - bits + 1, this.#mode);
    const { exponent, inexact } = rounded;
    const status = (inexact ? FPSCR.XX | FPSCR.FI : 0) | (rounded.incremented ? FPSCR.FR : 0);
    const roundedLeading = exponent + bitLength(rounded.significand) - 1;
    if (scalesUp) return [pack({ ...rounded, exponent: exponent + adjustment }), status | FPSCR.UX];
    if (tiny) {
      const flushed = this.fpscr & FPSCR.NI && roundedLeading < least;
      return [flushed ? signed(negative, 0n) : pack(rounded), inexact ? status | FPSCR.UX : status];
    }
    if (roundedLeading <= greatest) return [pack(rounded), status];
    if (this.fpscr & FPSCR.OE) return [pack({ ...rounded, exponent: exponent - adjustment }), status | FPSCR.OX];
    const largest = pack({ negative, significand: (1n << BigInt(bits)) - 1n, exponent: greatest - bits + 1 });
    const infinite = this.#mode === Rounding.Nearest || roundsAway(this.#mode, negative);
    // The architecture leaves FR open here. A 750 keeps what the rounding gave.
    return [infinite ? signed(negative, INFINITY) : largest, status | FPSCR.OX | FPSCR.XX | FPSCR.FI];
  }

  /** Returns false if an enabled invalid operation or division by zero leaves the target as it was. */
  #report(status: number): boolean {
    this.fpscr &= ~(FPSCR.FR | FPSCR.FI);
    this.raise(status);
    return !((status & INVALID_BITS && this.fpscr & FPSCR.VE) || (status & FPSCR.ZX && this.fpscr & FPSCR.ZE));
  }

  #deliver(d: number, bits: bigint, status: number, precision: Precision): void {
    if (!this.#report(status)) return;
    this.fpr[d] = bits;
    // An enabled underflow gives a normal number, even where frsp leaves it below the range of a single.
    const scaledUp = status & FPSCR.UX && this.fpscr & FPSCR.UE;
    this.fpscr = (this.fpscr & ~FPSCR.FPRF) | (classOf(bits, scaledUp ? DOUBLE : precision) << FPRF_SHIFT);
  }
}
