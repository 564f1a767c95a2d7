// An instruction whose access must wait is run again from its start, so each changes registers only at its end.
import { swapBytes } from '../../protocol/line.js';
import { MSR } from '../../registers.js';
import type { Context } from '../context.js';
import { narrow, widen } from '../float/format.js';
import { type Definition, type Encoding, extended, type Fields, Needs, primary, rowsOf } from './definition.js';
import { blocking, pipelined, Serialization, serialized, type Timing, Unit } from './timing.js';

const USUAL = pipelined(Unit.LoadStore, 2);
const row = rowsOf(USUAL);
const floatRow = rowsOf(USUAL, Needs.Fpu);

/** Each word that is moved adds a clock. */
function ofManyWords(loads: boolean): Timing {
  return loads ? serialized(Unit.LoadStore, 2, Serialization.Dispatch) : serialized(Unit.LoadStore, 1);
}

/** Moves the data for an effective address, and returns whether that is done. */
type Transfer = (c: Context, i: Fields, address: number) => boolean;

export const indexed = (c: Context, i: Fields): number => (c.base(i.a) + c.gpr[i.b]!) | 0;
const displaced = (c: Context, i: Fields): number => (c.base(i.a) + i.simm) | 0;

/** The plain, update, indexed and indexed update forms, whose opcodes follow from the first's. */
function fourForms(name: string, opcode: number, register: string, transfer: Transfer): Definition[] {
  const make = register.startsWith('f') ? floatRow : row;
  const updating = (c: Context, i: Fields, address: number): void => {
    if (!transfer(c, i, address)) return;
    const loadsBase = register === 'rD' && i.a === i.d;
    if (i.a === 0 || loadsBase) c.warn(`${name} with update is an invalid form with rA = ${loadsBase ? 'rD' : 0}`);
    if (!loadsBase) c.gpr[i.a] = address;
  };
  const code = 32 * (opcode - 32) + 23;
  return [
    make(name, primary(opcode), `${register},d(rA)`, (c, i) => void transfer(c, i, displaced(c, i))),
    make(`${name}u`, primary(opcode + 1), `${register},d(rA)`, (c, i) => updating(c, i, displaced(c, i))),
    make(`${name}x`, extended(31, code), `${register},rA,rB`, (c, i) => void transfer(c, i, indexed(c, i))),
    make(`${name}ux`, extended(31, code + 32), `${register},rA,rB`, (c, i) => updating(c, i, indexed(c, i))),
  ];
}

function indexedForm(name: string, code: number, register: string, transfer: Transfer): Definition {
  const make = register.startsWith('f') ? floatRow : row;
  return make(name, extended(31, code), `${register},rA,rB`, (c, i) => void transfer(c, i, indexed(c, i)));
}

function load(size: number, convert = (value: number): number => value): Transfer {
  return (c, i, address) => {
    if (!c.data.load(address, size)) return false;
    c.gpr[i.d] = convert(c.data.low);
    return true;
  };
}

function store(size: number, convert = (value: number): number => value): Transfer {
  return (c, i, address) => c.data.store(address, size, convert(c.gpr[i.d]!), 0);
}

function loadFloat(size: 4 | 8): Transfer {
  return ({ data, fpu }, i, address) => {
    if (!data.isFitForFloat(address, size) || !data.load(address, size)) return false;
    fpu.fpr[i.d] = size === 4 ? widen(data.low) : (BigInt(data.high) << 32n) | BigInt(data.low >>> 0);
    return true;
  };
}

function storeFloat(size: 4 | 8, low = (bits: bigint): number => Number(BigInt.asIntN(32, bits))): Transfer {
  return ({ data, fpu }, i, address) => {
    const bits = fpu.fpr[i.d]!;
    return data.isFitForFloat(address, size) && data.store(address, size, low(bits), Number(bits >> 32n) | 0);
  };
}

function loadWord(kind: 'lwarx' | 'eciwx'): Transfer {
  return (c, i, address) => {
    if (!c.data.special(kind, address, 0)) return false;
    c.gpr[i.d] = c.data.low;
    return true;
  };
}

const storeConditional: Transfer = (c, i, address) => {
  if (!c.data.special('stwcx', address, c.gpr[i.d]!)) return false;
  c.setField(0, (c.data.low << 1) | c.so);
  return true;
};

/** Strings and multiples move a register at a time. Loaded registers are written together, so a fault can restart it. */
function moveRegisters(c: Context, { d: first }: Fields, address: number, bytes: number, loads: boolean): void {
  const { data, gpr } = c;
  const count = (bytes + 3) >> 2;
  for (; data.wordsDone < count; data.wordsDone++) {
    const n = data.wordsDone;
    const size = Math.min(bytes - 4 * n, 4);
    const [at, shift] = [(address + 4 * n) | 0, 32 - 8 * size];
    if (!(loads ? data.load(at, size) : data.store(at, size, gpr[(first + n) & 31]! >>> shift, 0))) return;
    data.words[n] = data.low << shift;
  }
  if (loads) for (let n = 0; n < count; n++) gpr[(first + n) & 31] = data.words[n]!;
  c.extraCycles = count;
}

/** Alignment is checked for the whole of a string or multiple, before any of it is done. */
function isRefused(c: Context, address: number, bytes: number): boolean {
  return (c.registers.MSR & MSR.LE) !== 0 || c.data.crossesBadly(address, bytes, 4);
}

function multiple(name: string, opcode: number, loads: boolean): Definition {
  return row(
    name,
    primary(opcode),
    `${loads ? 'rD' : 'rS'},d(rA)`,
    (c, i) => {
      const address = displaced(c, i);
      if (loads && i.a >= i.d) c.warn('lmw is an invalid form with rA among the registers that it loads');
      const bytes = 4 * (32 - i.d);
      if (address & 3 || isRefused(c, address, bytes)) c.data.misaligned(address + 4);
      else moveRegisters(c, i, address, bytes, loads);
    },
    ofManyWords(loads),
  );
}

function string(name: string, encoding: Encoding, loads: boolean): Definition {
  const immediate = name.endsWith('i');
  return row(
    name,
    encoding,
    `${loads ? 'rD' : 'rS'},rA,${immediate ? 'NB' : 'rB'}`,
    (c, i) => {
      const address = immediate ? c.base(i.a) : indexed(c, i);
      const bytes = immediate ? i.b || 32 : c.byteCount;
      if (isRefused(c, address, bytes)) c.data.misaligned(address);
      else moveRegisters(c, i, address, bytes, loads);
    },
    ofManyWords(loads),
  );
}

const swapHalf = (value: number): number => swapBytes(value) >>> 16;

export const LOAD_STORE: readonly Definition[] = [
  ...fourForms('lwz', 32, 'rD', load(4)),
  ...fourForms('lbz', 34, 'rD', load(1)),
  ...fourForms('stw', 36, 'rS', store(4)),
  ...fourForms('stb', 38, 'rS', store(1)),
  ...fourForms('lhz', 40, 'rD', load(2)),
  ...fourForms(
    'lha',
    42,
    'rD',
    load(2, (value) => (value << 16) >> 16),
  ),
  ...fourForms('sth', 44, 'rS', store(2)),
  ...fourForms('lfs', 48, 'frD', loadFloat(4)),
  ...fourForms('lfd', 50, 'frD', loadFloat(8)),
  ...fourForms('stfs', 52, 'frS', storeFloat(4, narrow)),
  ...fourForms('stfd', 54, 'frS', storeFloat(8)),
  indexedForm('stfiwx', 983, 'frS', storeFloat(4)),
  indexedForm('lhbrx', 790, 'rD', load(2, swapHalf)),
  indexedForm('lwbrx', 534, 'rD', load(4, swapBytes)),
  indexedForm('sthbrx', 918, 'rS', store(2, swapHalf)),
  indexedForm('stwbrx', 662, 'rS', store(4, swapBytes)),
  indexedForm('lwarx', 20, 'rD', loadWord('lwarx')),
  { ...indexedForm('stwcx.', 150, 'rS', storeConditional), timing: blocking(Unit.LoadStore, 8) },
  indexedForm('eciwx', 310, 'rD', loadWord('eciwx')),
  indexedForm('ecowx', 438, 'rS', (c, i, address) => c.data.special('ecowx', address, c.gpr[i.d]!)),
  multiple('lmw', 46, true),
  multiple('stmw', 47, false),
  string('lswi', extended(31, 597), true),
  string('lswx', extended(31, 533), true),
  string('stswi', extended(31, 725), false),
  string('stswx', extended(31, 661), false),
];
