import { INVALID_DIVIDE } from './known-differences.js';
import { MAP } from './memory-map.js';
import { edgeWord } from './operands.js';
import { type Case, type Cases, each, type ProgramWriter } from './program-writer.js';

type Operand = (p: ProgramWriter) => string | number;

/** A register that holds an edge value, or else what earlier instructions left. */
const source: Operand = (p) => {
  const register = p.gpr();
  if (p.random.chance(0.75)) p.input(register);
  return register;
};
const baseOrZero: Operand = (p) => (p.random.chance(0.1) ? 0 : `${source(p)}`.replace('r0', '0'));
const signed: Operand = (p) => (edgeWord(p.random) << 16) >> 16;
const unsigned: Operand = (p) => edgeWord(p.random) & 0xffff;
const fiveBits: Operand = (p) => p.random.below(32);
const field: Operand = (p) => `cr${p.random.below(8)}`;

function operandsOf(p: ProgramWriter, operands: readonly Operand[]): string {
  if (p.random.chance(0.4)) p.input('XER', 'xer');
  return operands.map((operand) => operand(p)).join();
}

function computes(suffixes: string, ...operands: Operand[]): Case {
  return (p, mnemonic) => {
    const target = p.gpr();
    p.test(`${mnemonic}${[...suffixes].map((each) => p.maybe(each)).join('')} ${target},${operandsOf(p, operands)}`);
    p.log(target, 'CR', 'XER');
  };
}

function setsCr(...operands: Operand[]): Case {
  return (p, mnemonic) => {
    p.input('CR');
    p.test(`${mnemonic} ${operandsOf(p, operands)}`);
    p.log('CR', 'XER');
  };
}

const divides: Case = (p, mnemonic) => {
  const [target, dividend] = [p.gpr(), p.gpr()];
  const divisor = p.gpr(dividend);
  p.input(dividend);
  p.input(divisor);
  p.input('XER', 'xer');
  p.test(`${mnemonic}${p.maybe('o')}${p.maybe('.')} ${target},${dividend},${divisor}`, INVALID_DIVIDE);
  p.log(target, 'CR', 'XER');
  p.load(target);
  p.load('CR');
};

/** The handler leaves SRR0 and SRR1 in the scratch registers. */
function mayTrap(...operands: Operand[]): Case {
  return (p, mnemonic) => {
    const text = `${mnemonic} ${operandsOf(p, operands)}`;
    p.emit(`li ${p.scratch},0`, `li ${p.scratch2},0`);
    p.test(text.trim());
    p.logAs('the address to which a handler returned', p.scratch);
    p.logAs('SRR1 in the handler', p.scratch2);
  };
}

/** The values of BO whose reserved bits are clear. */
const KEEPING_COUNT = [4, 5, 12, 13, 20];
const ALL_OPTIONS = [...KEEPING_COUNT, 0, 1, 2, 3, 8, 9, 10, 11, 16, 17, 18, 19];

/** Jumps over a landing place, so that a branch can go back to it as well as forward. */
const branches: Case = (p, mnemonic) => {
  const { random, scratch, scratch2 } = p;
  const absolute = mnemonic.length <= 2 ? p.maybe('a') : '';
  p.input('CR');
  if (random.chance(0.5)) p.input('CTR');
  else p.emit(`li ${scratch},${random.below(3)}`, `mtctr ${scratch}`);
  const start = p.here;
  const [backward, branch, forward, end] = [start + 4, start + 28, start + 40, start + 44];
  let target = random.pick([backward, forward]);
  if (absolute && mnemonic === 'bc') {
    target = MAP.stubs + 4 * p.stubs.length;
    p.stubs.push(`li ${scratch2},3`, `ba ${end}`);
  }
  p.emit('b .+12', `li ${scratch2},1`, `b .+${end - backward - 4}`);
  p.set(scratch, target + random.below(4));
  p.emit(`${mnemonic === 'bcctr' ? 'mtctr' : 'mtlr'} ${scratch}`, `li ${scratch2},-1`);
  const options = random.pick(mnemonic === 'bcctr' ? KEEPING_COUNT : ALL_OPTIONS);
  const condition = mnemonic === 'b' ? [] : [options, random.below(32)];
  const where = mnemonic.length > 2 ? [] : [absolute ? target : `.+(${target - branch})`];
  p.test(`${mnemonic}${p.maybe('l')}${absolute} ${[...condition, ...where].join()}`);
  p.emit(`li ${scratch2},0`, 'b .+8', `li ${scratch2},2`);
  p.logAs('the path taken', scratch2);
  p.log('LR', 'CTR', 'CR');
};

/** Integer, condition register and branch instructions. */
export const INTEGER_CASES: Cases = {
  ...each('add addc adde subf subfc subfe mullw', computes('o.', source, source)),
  ...each('addme addze subfme subfze neg', computes('o.', source)),
  ...each('addi addis', computes('', baseOrZero, signed)),
  ...each('addic addic. subfic mulli', computes('', source, signed)),
  ...each('mulhw mulhwu and andc nand or orc nor xor eqv slw srw sraw', computes('.', source, source)),
  ...each('andi. andis. ori oris xori xoris', computes('', source, unsigned)),
  ...each('extsb extsh cntlzw', computes('.', source)),
  ...each('rlwinm rlwimi', computes('.', source, fiveBits, fiveBits, fiveBits)),
  rlwnm: computes('.', source, source, fiveBits, fiveBits),
  srawi: computes('.', source, fiveBits),
  ...each('divw divwu', divides),
  ...each(
    'cmp cmpl',
    setsCr(field, () => 0, source, source),
  ),
  cmpi: setsCr(field, () => 0, source, signed),
  cmpli: setsCr(field, () => 0, source, unsigned),
  ...each('crand crandc crnand cror crorc crnor crxor creqv', setsCr(fiveBits, fiveBits, fiveBits)),
  mcrf: setsCr(field, field),
  mcrxr: setsCr(field),
  mtcrf: setsCr((p) => p.random.below(256), source),
  mfcr: (p) => {
    const target = p.gpr();
    p.input('CR');
    p.test(`mfcr ${target}`);
    p.log(target);
  },
  tw: mayTrap(fiveBits, source, source),
  twi: mayTrap(fiveBits, source, signed),
  sc: mayTrap(),
  ...each('b bc bclr bcctr', branches),
};
