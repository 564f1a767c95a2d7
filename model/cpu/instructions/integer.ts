import type { Context } from '../context.js';
import { PROGRAM } from '../trap.js';
import { type Definition, extended, type Fields, primary, rowsOf } from './definition.js';
import { blocking, pipelined, Unit } from './timing.js';

const LEAST = 1 << 31;
const row = rowsOf(pipelined(Unit.Integer, 1));
const EITHER_UNIT = pipelined(Unit.IntegerOrSystem, 1);
/** A multiply takes a clock more for each significant byte of its multiplier. */
const MULTIPLY = blocking(Unit.Integer, 1);
const DIVIDE = blocking(Unit.Integer, 20);
const TRAP = blocking(Unit.Integer, 2);

type Source = (c: Context, i: Fields) => number;

const rA: Source = (c, i) => c.gpr[i.a]!;
const rB: Source = (c, i) => c.gpr[i.b]!;
const rS: Source = (c, i) => c.gpr[i.d]!;

function setD(c: Context, i: Fields, value: number, overflows = false): void {
  c.gpr[i.d] = value;
  if (i.oe) c.setOverflow(overflows);
  if (i.rc) c.record(value | 0);
}

function setA(c: Context, i: Fields, value: number): void {
  c.gpr[i.a] = value;
  if (i.rc) c.record(value | 0);
}

function add(c: Context, i: Fields, a: number, b: number, carry: number): void {
  const sum = a + b + carry;
  setD(c, i, sum | 0, sum !== (sum | 0));
}

function addCarrying(c: Context, i: Fields, a: number, b: number, carry: number): void {
  c.ca = (a >>> 0) + (b >>> 0) + carry > 0xffffffff ? 1 : 0;
  add(c, i, a, b, carry);
}

/** The high word of an unsigned product. Each partial product is exact in a double. */
function highProduct(a: number, b: number): number {
  const middle = (a >>> 16) * (b >>> 0) + Math.floor(((a & 0xffff) * (b >>> 0)) / 0x10000);
  return Math.floor(middle / 0x10000) | 0;
}

function signedHighProduct(a: number, b: number): number {
  return (highProduct(a, b) - (a < 0 ? b : 0) - (b < 0 ? a : 0)) | 0;
}

function multiplier(c: Context, value: number): number {
  c.extraCycles = 1 + ((32 - Math.clz32(value < 0 ? ~value : value)) >> 3);
  return value;
}

function multiply(c: Context, i: Fields, a: number, b: number): void {
  const low = Math.imul(a, multiplier(c, b));
  setD(c, i, low, i.oe && signedHighProduct(a, b) !== low >> 31);
}

/** The architecture leaves the result open where a division overflows. */
function divide(c: Context, i: Fields, a: number, b: number): void {
  const overflows = b === 0 || (a === LEAST && b === -1);
  setD(c, i, overflows ? (a < 0 ? -1 : 0) : (a / b) | 0, overflows);
}

function shiftAlgebraic(c: Context, i: Fields, count: number): void {
  const value = rS(c, i);
  const result = value >> Math.min(count, 31);
  c.ca = value < 0 && (count > 31 || result << count !== value) ? 1 : 0;
  setA(c, i, result);
}

function rotated(c: Context, i: Fields, count: number): number {
  return (rS(c, i) << count) | (rS(c, i) >>> -count);
}

/** Ones from bit MB to bit ME, round the end if need be. */
function maskOf({ c: begin, word }: Fields): number {
  const end = (word >>> 1) & 31;
  return begin <= end ? (-1 >>> begin) & (LEAST >> end) : (-1 >>> begin) | (LEAST >> end);
}

function trapIf(c: Context, { d: conditions }: Fields, a: number, b: number): void {
  const signed = a < b ? 0x10 : a > b ? 8 : 4;
  const unsigned = a >>> 0 < b >>> 0 ? 2 : a === b ? 0 : 1;
  if (conditions & (signed | unsigned)) c.raise('program', PROGRAM.trap);
}

function andImmediate(c: Context, i: Fields, mask: number): void {
  setA(c, i, rS(c, i) & mask);
  c.record(c.gpr[i.a]!);
}

const xo = (code: number): ReturnType<typeof extended> => extended(31, code, 'o.');
const x = (code: number): ReturnType<typeof extended> => extended(31, code, '.');

// biome-ignore format: a table
export const INTEGER: readonly Definition[] = [
  row('addi', primary(14), 'rD,rA,SIMM', (c, i) => setD(c, i, c.base(i.a) + i.simm), EITHER_UNIT),
  row('addis', primary(15), 'rD,rA,SIMM', (c, i) => setD(c, i, c.base(i.a) + (i.simm << 16)), EITHER_UNIT),
  row('addic', primary(12), 'rD,rA,SIMM', (c, i) => addCarrying(c, i, rA(c, i), i.simm, 0)),
  row('addic.', primary(13), 'rD,rA,SIMM', (c, i) => { addCarrying(c, i, rA(c, i), i.simm, 0); c.record(c.gpr[i.d]!); }),
  row('subfic', primary(8), 'rD,rA,SIMM', (c, i) => addCarrying(c, i, ~rA(c, i), i.simm, 1)),
  row('add', xo(266), 'rD,rA,rB', (c, i) => add(c, i, rA(c, i), rB(c, i), 0), EITHER_UNIT),
  row('addc', xo(10), 'rD,rA,rB', (c, i) => addCarrying(c, i, rA(c, i), rB(c, i), 0)),
  row('adde', xo(138), 'rD,rA,rB', (c, i) => addCarrying(c, i, rA(c, i), rB(c, i), c.ca)),
  row('addme', xo(234), 'rD,rA', (c, i) => addCarrying(c, i, rA(c, i), -1, c.ca)),
  row('addze', xo(202), 'rD,rA', (c, i) => addCarrying(c, i, rA(c, i), 0, c.ca)),
  row('subf', xo(40), 'rD,rA,rB', (c, i) => add(c, i, ~rA(c, i), rB(c, i), 1)),
  row('subfc', xo(8), 'rD,rA,rB', (c, i) => addCarrying(c, i, ~rA(c, i), rB(c, i), 1)),
  row('subfe', xo(136), 'rD,rA,rB', (c, i) => addCarrying(c, i, ~rA(c, i), rB(c, i), c.ca)),
  row('subfme', xo(232), 'rD,rA', (c, i) => addCarrying(c, i, ~rA(c, i), -1, c.ca)),
  row('subfze', xo(200), 'rD,rA', (c, i) => addCarrying(c, i, ~rA(c, i), 0, c.ca)),
  row('neg', xo(104), 'rD,rA', (c, i) => add(c, i, ~rA(c, i), 0, 1)),

  row('mulli', primary(7), 'rD,rA,SIMM', (c, i) => multiply(c, i, rA(c, i), i.simm), MULTIPLY),
  row('mullw', xo(235), 'rD,rA,rB', (c, i) => multiply(c, i, rA(c, i), rB(c, i)), MULTIPLY),
  row('mulhw', { ...xo(75), suffixes: '.' }, 'rD,rA,rB', (c, i) => setD(c, i, signedHighProduct(rA(c, i), multiplier(c, rB(c, i)))), MULTIPLY),
  row('mulhwu', { ...xo(11), suffixes: '.' }, 'rD,rA,rB', (c, i) => setD(c, i, highProduct(rA(c, i), multiplier(c, rB(c, i) >>> 0))), MULTIPLY),
  row('divw', xo(491), 'rD,rA,rB', (c, i) => divide(c, i, rA(c, i), rB(c, i)), DIVIDE),
  row('divwu', xo(459), 'rD,rA,rB', (c, i) => divide(c, i, rA(c, i) >>> 0, rB(c, i) >>> 0), DIVIDE),

  row('cmpi', primary(11), 'crfD,L,rA,SIMM', (c, i) => c.compare(i.d >> 2, rA(c, i), i.simm), EITHER_UNIT),
  row('cmpli', primary(10), 'crfD,L,rA,UIMM', (c, i) => c.compare(i.d >> 2, rA(c, i) ^ LEAST, i.uimm ^ LEAST), EITHER_UNIT),
  row('cmp', extended(31, 0), 'crfD,L,rA,rB', (c, i) => c.compare(i.d >> 2, rA(c, i), rB(c, i)), EITHER_UNIT),
  row('cmpl', extended(31, 32), 'crfD,L,rA,rB', (c, i) => c.compare(i.d >> 2, rA(c, i) ^ LEAST, rB(c, i) ^ LEAST), EITHER_UNIT),
  row('twi', primary(3), 'TO,rA,SIMM', (c, i) => trapIf(c, i, rA(c, i), i.simm), TRAP),
  row('tw', extended(31, 4), 'TO,rA,rB', (c, i) => trapIf(c, i, rA(c, i), rB(c, i)), TRAP),

  row('andi.', primary(28), 'rA,rS,UIMM', (c, i) => andImmediate(c, i, i.uimm)),
  row('andis.', primary(29), 'rA,rS,UIMM', (c, i) => andImmediate(c, i, i.uimm << 16)),
  row('ori', primary(24), 'rA,rS,UIMM', (c, i) => setA(c, i, rS(c, i) | i.uimm)),
  row('oris', primary(25), 'rA,rS,UIMM', (c, i) => setA(c, i, rS(c, i) | (i.uimm << 16))),
  row('xori', primary(26), 'rA,rS,UIMM', (c, i) => setA(c, i, rS(c, i) ^ i.uimm)),
  row('xoris', primary(27), 'rA,rS,UIMM', (c, i) => setA(c, i, rS(c, i) ^ (i.uimm << 16))),
  row('and', x(28), 'rA,rS,rB', (c, i) => setA(c, i, rS(c, i) & rB(c, i))),
  row('andc', x(60), 'rA,rS,rB', (c, i) => setA(c, i, rS(c, i) & ~rB(c, i))),
  row('nand', x(476), 'rA,rS,rB', (c, i) => setA(c, i, ~(rS(c, i) & rB(c, i)))),
  row('or', x(444), 'rA,rS,rB', (c, i) => setA(c, i, rS(c, i) | rB(c, i))),
  row('orc', x(412), 'rA,rS,rB', (c, i) => setA(c, i, rS(c, i) | ~rB(c, i))),
  row('nor', x(124), 'rA,rS,rB', (c, i) => setA(c, i, ~(rS(c, i) | rB(c, i)))),
  row('xor', x(316), 'rA,rS,rB', (c, i) => setA(c, i, rS(c, i) ^ rB(c, i))),
  row('eqv', x(284), 'rA,rS,rB', (c, i) => setA(c, i, ~(rS(c, i) ^ rB(c, i)))),
  row('extsb', x(954), 'rA,rS', (c, i) => setA(c, i, (rS(c, i) << 24) >> 24)),
  row('extsh', x(922), 'rA,rS', (c, i) => setA(c, i, (rS(c, i) << 16) >> 16)),
  row('cntlzw', x(26), 'rA,rS', (c, i) => setA(c, i, Math.clz32(rS(c, i)))),

  row('rlwinm', primary(21, '.'), 'rA,rS,SH,MB,ME', (c, i) => setA(c, i, rotated(c, i, i.b) & maskOf(i))),
  row('rlwnm', primary(23, '.'), 'rA,rS,rB,MB,ME', (c, i) => setA(c, i, rotated(c, i, rB(c, i)) & maskOf(i))),
  row('rlwimi', primary(20, '.'), 'rA,rS,SH,MB,ME', (c, i) => setA(c, i, (rotated(c, i, i.b) & maskOf(i)) | (rA(c, i) & ~maskOf(i)))),
  row('slw', x(24), 'rA,rS,rB', (c, i) => setA(c, i, rB(c, i) & 32 ? 0 : rS(c, i) << rB(c, i))),
  row('srw', x(536), 'rA,rS,rB', (c, i) => setA(c, i, rB(c, i) & 32 ? 0 : rS(c, i) >>> rB(c, i))),
  row('sraw', x(792), 'rA,rS,rB', (c, i) => shiftAlgebraic(c, i, rB(c, i) & 63)),
  row('srawi', x(824), 'rA,rS,SH', (c, i) => shiftAlgebraic(c, i, i.b)),
];
