import type { Context } from '../context.js';
import { DOUBLE, isNan, ONE, type Precision, rank, SIGN, SINGLE } from '../float/format.js';
import { EXCEPTION_BITS, FPSCR, withSummaries } from '../float/fpscr.js';
import { type Fpu, INTEGER_HIGH_WORD } from '../float/fpu.js';
import { fieldMask } from './branch.js';
import { aForm, type Definition, type Encoding, extended, type Fields, Needs, rowsOf } from './definition.js';
import { blocking, pipelined, serialized, type Timing, Unit } from './timing.js';

const USUAL = pipelined(Unit.FloatingPoint, 3);
const SINGLE_DIVIDE = blocking(Unit.FloatingPoint, 18);
const FPSCR_MOVE = serialized(Unit.FloatingPoint, 3);
const row = rowsOf(USUAL, Needs.Fpu);

type Arithmetic = (fpu: Fpu, i: Fields, a: bigint, b: bigint, c: bigint) => void;

/** Every such instruction may copy the FPSCR's top bits to CR1, and may leave an enabled exception. */
function float(mnemonic: string, encoding: Encoding, operands: string, work: Arithmetic, timing = USUAL): Definition {
  const run = (c: Context, i: Fields): void => {
    const { fpu } = c;
    work(fpu, i, fpu.fpr[i.a]!, fpu.fpr[i.b]!, fpu.fpr[i.c]!);
    if (i.rc) c.setField(1, fpu.fpscr >>> 28);
    c.checkFloatingPoint();
  };
  return row(mnemonic, encoding, operands, run, timing);
}

function move(
  mnemonic: string,
  encoding: Encoding,
  operands: string,
  pick: (a: bigint, b: bigint, c: bigint) => bigint,
): Definition {
  return float(mnemonic, encoding, operands, (fpu, i, a, b, c) => {
    fpu.fpr[i.d] = pick(a, b, c);
  });
}

function arithmetic(s: '' | 's', opcode: number, precision: Precision, multiply: Timing, divide: Timing): Definition[] {
  const fused = (name: string, code: number, subtracts: boolean, negates: boolean): Definition =>
    float(
      name + s,
      aForm(opcode, code),
      'frD,frA,frC,frB',
      (fpu, i, a, b, c) => fpu.multiplyAdd(i.d, a, c, b, subtracts, negates, precision),
      multiply,
    );
  return [
    float(`fadd${s}`, aForm(opcode, 21), 'frD,frA,frB', (fpu, i, a, b) => fpu.add(i.d, a, b, false, precision)),
    float(`fsub${s}`, aForm(opcode, 20), 'frD,frA,frB', (fpu, i, a, b) => fpu.add(i.d, a, b, true, precision)),
    float(
      `fmul${s}`,
      aForm(opcode, 25),
      'frD,frA,frC',
      (fpu, i, a, _, c) => fpu.multiply(i.d, a, c, precision),
      multiply,
    ),
    float(`fdiv${s}`, aForm(opcode, 18), 'frD,frA,frB', (fpu, i, a, b) => fpu.divide(i.d, a, b, precision), divide),
    fused('fmadd', 29, false, false),
    fused('fmsub', 28, true, false),
    fused('fnmadd', 31, false, true),
    fused('fnmsub', 30, true, true),
  ];
}

function compare(mnemonic: string, code: number, ordered: boolean): Definition {
  return row(mnemonic, extended(63, code), 'crfD,frA,frB', (c, i) => {
    c.setField(i.d >> 2, c.fpu.compare(c.fpu.fpr[i.a]!, c.fpu.fpr[i.b]!, ordered));
    c.checkFloatingPoint();
  });
}

function writeFpscr(fpu: Fpu, mask: number, value: number): void {
  fpu.fpscr = withSummaries((fpu.fpscr & ~mask) | (value & mask));
}

const x = (code: number): Encoding => extended(63, code, '.');

// biome-ignore format: a table
export const FLOATING_POINT: readonly Definition[] = [
  ...arithmetic('', 63, DOUBLE, pipelined(Unit.FloatingPoint, 4, 2), blocking(Unit.FloatingPoint, 33)),
  ...arithmetic('s', 59, SINGLE, USUAL, SINGLE_DIVIDE),
  float('fres', aForm(59, 24), 'frD,frB', (fpu, i, _, b) => fpu.divide(i.d, ONE, b, SINGLE, true), SINGLE_DIVIDE),
  float('frsqrte', aForm(63, 26), 'frD,frB', (fpu, i, _, b) => fpu.estimateReciprocalRoot(i.d, b)),
  float('frsp', x(12), 'frD,frB', (fpu, i, _, b) => fpu.roundToSingle(i.d, b)),
  float('fctiw', x(14), 'frD,frB', (fpu, i, _, b) => fpu.convertToWord(i.d, b, false)),
  float('fctiwz', x(15), 'frD,frB', (fpu, i, _, b) => fpu.convertToWord(i.d, b, true)),
  compare('fcmpu', 0, false),
  compare('fcmpo', 32, true),

  move('fsel', aForm(63, 23), 'frD,frA,frC,frB', (a, b, c) => (isNan(a) || rank(a) < 0n ? b : c)),
  move('fmr', x(72), 'frD,frB', (_, b) => b),
  move('fneg', x(40), 'frD,frB', (_, b) => b ^ SIGN),
  move('fabs', x(264), 'frD,frB', (_, b) => b & ~SIGN),
  move('fnabs', x(136), 'frD,frB', (_, b) => b | SIGN),

  float('mffs', x(583), 'frD', (fpu, i) => { fpu.fpr[i.d] = INTEGER_HIGH_WORD | BigInt(fpu.fpscr >>> 0); }, FPSCR_MOVE),
  float('mtfsf', x(711), 'FM,frB', (fpu, i, _, b) => writeFpscr(fpu, fieldMask(i.word >>> 17), Number(BigInt.asIntN(32, b))), FPSCR_MOVE),
  float('mtfsfi', x(134), 'BF,IMM', (fpu, i) => writeFpscr(fpu, 0xf0000000 >>> (i.d & ~3), (i.b >> 1) * 0x11111111), FPSCR_MOVE),
  float('mtfsb0', x(70), 'crbD', (fpu, i) => writeFpscr(fpu, FPSCR.FX >>> i.d, 0), FPSCR_MOVE),
  float('mtfsb1', x(38), 'crbD', (fpu, i) => fpu.raise(FPSCR.FX >>> i.d), FPSCR_MOVE),
  row('mcrfs', extended(63, 64), 'crfD,crfS', (c, i) => {
    c.setField(i.d >> 2, (c.fpu.fpscr << (i.a & ~3)) >>> 28);
    writeFpscr(c.fpu, (0xf0000000 >>> (i.a & ~3)) & (FPSCR.FX | EXCEPTION_BITS), 0);
  }, FPSCR_MOVE),
];
