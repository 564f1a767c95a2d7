import { quoted } from '../capture/capture.js';
import { withoutPoint } from './rows.js';

export type Radix = 2 | 8 | 10 | 16;
export const RADIX_WORDS = { 2: 'binary', 8: 'octal', 10: 'decimal', 16: 'hexadecimal' } as const;

/** How a column's values are written. */
export interface Notation {
  readonly radix: Radix;
  /** The column itself does not show its radix: this says how it is read, and why. */
  readonly guess?: string;
  /** Why the column cannot be read. It matters only if it is a pin. */
  readonly refusal?: string;
}

/** A column and its first cells. */
export interface ColumnStart {
  readonly name: string;
  /** By its heading or its name, and not for lack of either. */
  readonly sized: boolean;
  readonly width: number;
  readonly radixWord: string;
  readonly cells: readonly string[];
}

/**
 * What a column's digits say. `any`: they mean the same in both radixes. `full`: all are as long as the width is in
 * hexadecimal, which a decimal address may be too. `open`: they fit both.
 */
type Evidence = 'binary' | 'hex' | 'decimal' | 'any' | 'full' | 'open';

const DECLARED: readonly (readonly [RegExp, Radix])[] = [
  [/^bin/, 2],
  [/^oct/, 8],
  [/^hex/, 16],
  [/^(dec|(un)?signed(?!.*mag))/, 10],
];
const LIKE_THE_REST: Notation = {
  radix: 16,
  guess: "hexadecimal, like the table's other columns. If that is wrong, add a Radix row.",
};
const ROUND_IN_HEX: Notation = {
  radix: 16,
  guess: "hexadecimal, in which the table's values are round numbers. If that is wrong, give --radix decimal.",
};
const NO_SIGN_OF_HEX: Notation = {
  radix: 10,
  guess: 'decimal, since nothing in the table shows hexadecimal. If that is wrong, give --radix hex.',
};
const UNREADABLE = /ascii|mag|real|float|fixed/;
const MARKED_RADIX: Readonly<Record<string, Radix>> = { b: 2, o: 8, d: 10, h: 16 };
/** `0x1f`, `5'h1f` or `1fh`. */
const MARKED = /^(?:0x([\da-fxz]+)|\d*'([bodh])([\da-fxz_]+)|([\da-fxz]+)h)$/;

/** A cell as a character for each bit, or undefined if it is no number of that radix and width. */
export function bitsOf(cell: string, columnRadix: Radix, width: number): string | undefined {
  let digits = withoutPoint(cell.trim().toLowerCase());
  let radix = columnRadix;
  const marked = radix === 2 && digits.length === width && /^[01xz]+$/.test(digits) ? null : MARKED.exec(digits);
  if (marked) {
    digits = (marked[1] ?? marked[3] ?? marked[4]!).replaceAll('_', '');
    radix = MARKED_RADIX[marked[2] ?? 'h']!;
  } else if (radix !== 16 && digits.startsWith('0b')) {
    // In a hexadecimal column, 0b is eleven.
    [digits, radix] = [digits.slice(2), 2];
  }
  if (/^(x+|z+)$/.test(digits) && (radix === 10 || digits.length === 1)) return digits[0];
  if (radix === 10) {
    if (!/^-?\d+$/.test(digits)) return undefined;
    const value = BigInt(digits);
    if (value < 0n && BigInt.asIntN(width, value) !== value) return undefined;
    return fitted((value < 0n ? BigInt.asUintN(width, value) : value).toString(2), width);
  }
  const each = Math.log2(radix);
  let bits = '';
  for (const digit of digits) {
    const value = Number.parseInt(digit, radix);
    if (digit === 'x' || digit === 'z') bits += digit.repeat(each);
    else if (Number.isNaN(value)) return undefined;
    else bits += value.toString(2).padStart(each, '0');
  }
  return fitted(bits, width);
}

function fitted(bits: string, width: number): string | undefined {
  return bits === '' || bits.slice(0, -width).includes('1') ? undefined : bits.slice(-width);
}

function evidenceOf({ cells, width }: ColumnStart): Evidence {
  if (width === 1) return 'binary';
  const known = [...new Set(cells.map((cell) => cell.toLowerCase()))].filter((cell) => !/^[xz]*$/.test(cell));
  const isBits = (cell: string) => cell.length === width && /^[01xz]+$/.test(cell);
  const plain = known.filter((cell) => !MARKED.test(cell));
  if (plain.length > 0 && plain.every(isBits)) return 'binary';
  if (plain.length > 0 && plain.every((cell) => /^0b[01xz]{2}/.test(cell))) return 'binary';
  const fit = (radix: Radix) => plain.every((cell) => bitsOf(cell, radix, width) !== undefined);
  if (plain.some((cell) => /^(?!0b[01]{2})[\da-fxz]*[a-fxz][\da-fxz]*$/.test(cell))) return 'hex';
  if (plain.every((cell) => cell.length === 1)) return 'any';
  if (!fit(16)) return fit(10) || !fit(2) ? 'decimal' : 'binary';
  const digits = Math.ceil(width / 4);
  const full = plain.every((cell) => cell.length === digits);
  if (full && plain.some((cell) => cell[0] === '0')) return 'hex';
  return full && digits > 2 ? 'full' : 'open';
}

/** Addresses are round in binary: 80001000 is one in hexadecimal, and 16777220 is one in decimal. */
function isRoundInHex({ cells, width }: ColumnStart): boolean {
  const values = [...new Set(cells)].filter((cell) => /^\d+$/.test(cell));
  const zeros = (digits: string): number => digits.replace(/[^0]/g, '').length;
  const lead = (cell: string): number => zeros(cell) - zeros(BigInt(cell).toString(16).padStart(cell.length, '0'));
  return width >= 24 && values.length > 0 && values.reduce((sum, cell) => sum + lead(cell), 0) >= 2 * values.length;
}

/** Gives the columns that do not show their radix the one that the rest of the table shows. */
export function chooseNotations(columns: readonly ColumnStart[], given: Radix | undefined): Notation[] {
  const declared = columns.map(({ radixWord }) => DECLARED.find(([form]) => form.test(radixWord))?.[1]);
  const evidence = columns.map((column, n) =>
    declared[n] || UNREADABLE.test(column.radixWord) ? undefined : evidenceOf(column),
  );
  const shows = (kind: Evidence) => evidence.some((one, n) => one === kind && columns[n]!.sized);
  const [hex, decimal] = [shows('hex'), shows('decimal')];
  const round = !hex && evidence.some((one, n) => one === 'full' && columns[n]!.sized && isRoundInHex(columns[n]!));
  const inDoubt = hex ? decimal : !decimal && !shows('open');
  return columns.map(({ name, width, radixWord, cells }, n): Notation => {
    const own = evidence[n];
    if (declared[n] || width === 1) return { radix: declared[n] ?? 2 };
    if (!own) {
      const refusal = `the column ${quoted(name)} has the radix ${quoted(radixWord)}, which may not show every bit. Export it as hexadecimal.`;
      return { radix: 16, refusal };
    }
    if (own === 'binary') return { radix: 2 };
    if (given) return { radix: given };
    if (own === 'hex' || own === 'decimal') return { radix: own === 'hex' ? 16 : 10 };
    if (own === 'any' && width < 4) return { radix: 16 };
    if (round && (own === 'full' || (own === 'any' && inDoubt))) return ROUND_IN_HEX;
    if (own === 'any' || !inDoubt || (own === 'open' && !hex)) return hex ? LIKE_THE_REST : NO_SIGN_OF_HEX;
    const example = quoted(cells.find((cell) => /^\d\d/.test(cell)) ?? '');
    return {
      radix: 16,
      refusal: `the column ${quoted(name)} holds values such as ${example}, which may be decimal or hexadecimal. Say which with --radix hex or --radix decimal, or add a Radix row.`,
    };
  });
}
