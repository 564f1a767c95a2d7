// What the architecture says each floating-point instruction does. The host's arithmetic settles only the infinities and
// the signs of zeros; all else is exact. The FPSCR is a set of the names of its bits.
import {
  bitsOf,
  choose,
  doubleOf,
  floats,
  INTEGERS,
  inverse,
  less,
  magnitude,
  negated,
  numberOf,
  plus,
  type Rational,
  rationalOf,
  times,
  twoTo,
} from './rationals.js';

/** From bit 0 to bit 31. */
export const BITS =
  'FX FEX VX OX UX ZX XX VXSNAN VXISI VXIDI VXZDZ VXIMZ VXVC FR FI C FL FG FE FU reserved VXSOFT VXSQRT VXCVI VE OE UE ZE XE NI RN0 RN1'.split(
    ' ',
  );
export const isException = (name: string): boolean => /^([OUZX]X|VX.+)$/.test(name);

export class Status extends Set<string> {
  static of(word: number): Status {
    return new Status(BITS.filter((_, n) => (word >>> (31 - n)) & 1));
  }

  get mode(): number {
    return 2 * Number(this.has('RN0')) + Number(this.has('RN1'));
  }

  get word(): number {
    this.put('reserved', false);
    this.put(
      'VX',
      [...this].some((name) => /^VX./.test(name)),
    );
    this.put(
      'FEX',
      [...'VOUZX'].some((kind) => this.has(`${kind}X`) && this.has(`${kind}E`)),
    );
    return BITS.reduce((word, name) => 2 * word + Number(this.has(name)), 0);
  }

  put(name: string, set: boolean): void {
    if (set) this.add(name);
    else this.delete(name);
  }

  raise(...names: string[]): void {
    for (const name of names) if (!this.has(name)) this.add(name).add('FX');
  }

  rounded(inexact: boolean, grew: boolean): void {
    this.put('FI', inexact);
    this.put('FR', grew);
    if (inexact) this.raise('XX');
  }

  classify(value: number, leastNormal: number): void {
    const [nan, zero] = [Number.isNaN(value), value === 0];
    this.put('C', nan || Object.is(value, -0) || (!zero && Math.abs(value) < leastNormal));
    this.put('FL', value < 0);
    this.put('FG', value > 0);
    this.put('FE', zero);
    this.put('FU', !Number.isFinite(value));
  }
}

const FORMATS = {
  single: { bits: 24, least: -126, limit: 128, wrap: 192, normal: 2 ** -126, largest: 2 ** 128 - 2 ** 104 },
  double: {
    bits: 53,
    least: -1022,
    limit: 1024,
    wrap: 1536,
    normal: 2.2250738585072014e-308,
    largest: Number.MAX_VALUE,
  },
};
type Format = typeof FORMATS.single;

const QUIET_BIT = 2n ** 51n;
const isNan = (bits: bigint): boolean => Number.isNaN(numberOf(bits));
const signals = (bits: bigint): boolean => isNan(bits) && (bits / QUIET_BIT) % 2n === 0n;

/** Rounds a value that is not zero. Returns the result, and whether its exponent was wrapped. */
function round(exact: Rational, format: Format, status: Status): [number, boolean] {
  const sign = exact[0] < 0n ? -1 : 1;
  const tiny = less(magnitude(exact), twoTo(format.least));
  const wrapsUp = tiny && status.has('UE');
  const choice = choose(exact, floats(format.bits, wrapsUp ? -2300 : format.least), status.mode);
  const huge = !less(choice.size, twoTo(format.limit));
  status.rounded(choice.inexact, choice.grew);
  if (wrapsUp || (tiny && choice.inexact)) status.raise('UX');
  if (huge) status.raise('OX');
  if (wrapsUp || (huge && status.has('OE'))) return [sign * doubleOf(choice, tiny ? format.wrap : -format.wrap), true];
  if (!huge) return [sign * (status.has('NI') && doubleOf(choice) < format.normal ? 0 : doubleOf(choice)), false];
  status.rounded(true, choice.grew);
  return [sign * ([true, false, sign > 0, sign < 0][status.mode] ? Infinity : format.largest), false];
}

interface Operation {
  /** The same sum on the host, given operands that are each 0, 1 or infinity with a sign. */
  host(a: number, b: number, c: number): number;
  exact(a: Rational, b: Rational, c: Rational): Rational;
  /** In the order in which a NaN is passed on. */
  readonly uses: string;
}

const MADD: Operation = { uses: 'abc', host: (a, b, c) => a * c + b, exact: (a, b, c) => plus(times(a, c), b) };
const MSUB: Operation = {
  uses: 'abc',
  host: (a, b, c) => a * c - b,
  exact: (a, b, c) => plus(times(a, c), negated(b)),
};
const OPERATIONS: Record<string, Operation> = {
  fadd: { uses: 'ab', host: (a, b) => a + b, exact: plus },
  fsub: { uses: 'ab', host: (a, b) => a - b, exact: (a, b) => plus(a, negated(b)) },
  fmul: { uses: 'ac', host: (a, _, c) => a * c, exact: (a, _, c) => times(a, c) },
  fdiv: { uses: 'ab', host: (a, b) => a / b, exact: (a, b) => times(a, inverse(b)) },
  fmadd: MADD,
  fnmadd: MADD,
  fmsub: MSUB,
  fnmsub: MSUB,
  frsp: { uses: 'b', host: (_, b) => b, exact: (_, b) => b },
  fre: { uses: 'b', host: (_, b) => 1 / b, exact: (_, b) => inverse(b) },
};

function invalidOperations(name: string, used: bigint[], host: number, a: number, c: number): string[] {
  const causes = used.some(signals) ? ['VXSNAN'] : [];
  if (/mul|madd|msub/.test(name) && [a, c].some((x) => x === 0) && [a, c].some((x) => Math.abs(x) === Infinity))
    return [...causes, 'VXIMZ'];
  if (used.some(isNan) || !Number.isNaN(host)) return causes;
  return [name !== 'fdiv' ? 'VXISI' : a === 0 ? 'VXZDZ' : 'VXIDI'];
}

/** Changes `status`, and returns frD, or undefined if that keeps its value. */
export function arithmetic(mnemonic: string, operands: Record<string, bigint>, status: Status): bigint | undefined {
  const name = mnemonic.replace(/s$/, '');
  const format = name !== mnemonic || name === 'frsp' ? FORMATS.single : FORMATS.double;
  const { uses, host, exact } = OPERATIONS[name]!;
  const used = [...uses].map((letter) => operands[letter]!);
  const values = [...'abc'].map((letter) => (uses.includes(letter) ? numberOf(operands[letter]!) : 1));
  const [a, b, c] = values.map((value) => (Number.isFinite(value) ? Math.sign(value) : value));
  let [result, wrapped] = [host(a, b, c), false];
  const invalid = invalidOperations(name, used, result, a, c);
  status.rounded(false, false);
  status.raise(...invalid);
  if (invalid.length > 0 && status.has('VE')) return undefined;
  if (Number.isNaN(result)) {
    status.classify(result, 0);
    const nan = (used.find(isNan) ?? 0x7ff0000000000000n) | QUIET_BIT;
    return nan - (nan % 2n ** BigInt(53 - format.bits));
  }
  if (values.every(Number.isFinite)) {
    if (Number.isFinite(result)) {
      const value = exact(...values.map(rationalOf));
      if (value[0] !== 0n) [result, wrapped] = round(value, format, status);
      // Rounding down is the mirror image of the host's rule for the sign of a sum that is zero.
      else if (/add|sub/.test(name) && status.mode === 3) result = -host(-a, -b, c);
    } else {
      status.raise('ZX');
      if (status.has('ZE')) return undefined;
    }
  }
  if (name.startsWith('fn')) result = -result;
  status.classify(result, wrapped ? 0 : format.normal);
  return bitsOf(result);
}

/** The low word of frD, or undefined if that keeps its value. */
export function conversion(bits: bigint, mode: number, status: Status): number | undefined {
  const value = numberOf(bits);
  const choice = Math.abs(value) < 2 ** 33 ? choose(rationalOf(value), INTEGERS, mode) : undefined;
  const whole = choice ? Math.sign(value) * Number(choice.whole) : value;
  if (choice && whole >= -(2 ** 31) && whole < 2 ** 31) {
    status.rounded(choice.inexact, choice.grew);
    return whole >>> 0;
  }
  status.rounded(false, false);
  status.raise('VXCVI', ...(signals(bits) ? ['VXSNAN'] : []));
  return status.has('VE') ? undefined : value > 0 ? 0x7fffffff : 0x80000000;
}

/** The field of CR. */
export function comparison(first: bigint, second: bigint, ordered: boolean, status: Status): number {
  const [a, b] = [numberOf(first), numberOf(second)];
  const relation = [a < b, a > b, a === b, isNan(first) || isNan(second)];
  for (const [n, name] of ['FL', 'FG', 'FE', 'FU'].entries()) status.put(name, relation[n]!);
  if (signals(first) || signals(second)) {
    status.raise('VXSNAN');
    if (ordered && !status.has('VE')) status.raise('VXVC');
  } else if (ordered && relation[3]) status.raise('VXVC');
  return 8 >> relation.indexOf(true);
}
