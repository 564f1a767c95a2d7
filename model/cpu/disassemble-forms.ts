import { simpleMove } from './disassemble-sprs.js';
import { BO } from './instructions/branch.js';
import { sprOf } from './instructions/system.js';
import type { Instruction } from './instructions/table.js';

/** A mnemonic; its operands, by their fields' names or as numbers; and a prediction, which follows the suffixes. */
export type Form = [mnemonic: string, operands: string, prediction?: string];

const CONDITIONS = [
  ['ge', 'le', 'ne', 'ns'],
  ['lt', 'gt', 'eq', 'so'],
] as const;
// biome-ignore format: a table
const TRAPS: Readonly<Record<number, string>> = {
  1: 'lgt', 2: 'llt', 4: 'eq', 5: 'lge', 6: 'lle', 8: 'gt', 12: 'ge', 16: 'lt', 20: 'le', 24: 'ne', 31: 'u',
};
// biome-ignore format: a table
const WHOLE_WORDS: Readonly<Record<number, string>> = {
  1610612736: 'nop', 1744830464: 'xnop', 2145386504: 'trap', 2080375980: 'hwsync', 2136658808: 'miso',
  2138823544: 'yield', 2143153016: 'mdoio', 2145317752: 'mdoom', 1677656064: 'exser',
};
const ALWAYS = BO.anyCondition | BO.keepsCount;

const operandList = (...operands: (string | false)[]): string => operands.filter(Boolean).join();

/** objdump reads BO as later processors do, where two bits give a hint. The G2's y bit shows only in a branch to a register. */
function branchForm({ d: options, a: bit, definition }: Instruction): Form | undefined {
  const to = definition.mnemonic.slice(2);
  const target = to === '' && 'target';
  const [tests, counts] = [(options & BO.anyCondition) === 0, (options & BO.keepsCount) === 0];
  const general = (prediction: string): Form => [definition.mnemonic, definition.operands, prediction];
  if (!tests && !counts) return options !== ALWAYS ? undefined : bit === 0 && to ? [`b${to}`, ''] : general('');
  const hinted = tests !== counts && (options & (tests ? 2 : 8)) !== 0;
  const prediction = hinted ? '-+'[options & 1]! : to && options & 1 ? '+' : '';
  if (!counts) {
    const condition = CONDITIONS[options & BO.ifTrue ? 1 : 0][bit & 3];
    return [`b${condition}${to}`, operandList(bit > 3 && 'crfS', target), prediction];
  }
  if (to === 'ctr' || (!tests && bit !== 0)) return options & 1 && !hinted ? undefined : general(prediction);
  const condition = tests ? (options & BO.ifTrue ? 't' : 'f') : '';
  return [`bd${options & BO.ifZero ? 'z' : 'nz'}${condition}${to}`, operandList(tests && 'BI', target), prediction];
}

function rotateForm({ b: shift, c: begin, word }: Instruction): Form | undefined {
  const end = (word >>> 1) & 31;
  if (begin === 0 && end === 31) return ['rotlwi', 'rA,rS,SH'];
  if (shift === 0 && end === 31) return ['clrlwi', 'rA,rS,MB'];
  if (shift === 0 && begin === 0) return ['clrrwi', `rA,rS,${31 - end}`];
  if (begin === 0 && shift + end === 31) return ['slwi', 'rA,rS,SH'];
  return end === 31 && shift + begin === 32 ? ['srwi', 'rA,rS,MB'] : undefined;
}

function compareForm({ d, definition: { mnemonic, operands } }: Instruction): Form {
  return [mnemonic.replace(/i?$/, d & 1 ? 'd$&' : 'w$&'), operands.replace(d < 4 ? 'crfD,L,' : 'L,', '')];
}

function simplified(i: Instruction): Form | false | undefined {
  const { mnemonic, operands } = i.definition;
  const { d, a, b } = i;
  // biome-ignore format: a table
  switch (mnemonic) {
    case 'addi': case 'addis': return a === 0 && [`l${mnemonic.slice(3)}`, 'rD,SIMM'];
    case 'cmp': case 'cmpi': case 'cmpl': case 'cmpli': return compareForm(i);
    case 'tw': case 'twi': return d in TRAPS && [`tw${TRAPS[d]}${mnemonic.slice(2)}`, operands.replace('TO,', '')];
    case 'or': return d === b && ['mr', 'rA,rS'];
    case 'nor': return d === b && ['not', 'rA,rS'];
    case 'rlwinm': return rotateForm(i);
    case 'rlwnm': return (i.word & 0x7fe) === 0x3e && ['rotlw', 'rA,rS,rB'];
    case 'crxor': return d === a && a === b && ['crclr', 'crbD'];
    case 'creqv': return d === a && a === b && ['crset', 'crbD'];
    case 'cror': return a === b && ['crmove', 'crbD,crbA'];
    case 'crnor': return a === b && ['crnot', 'crbD,crbA'];
    case 'mtcrf': return (i.word & 0xff000) === 0xff000 && ['mtcr', 'rS'];
    case 'mtfsb0': case 'mtfsb1': return [mnemonic, `${d}`];
    case 'mfspr': case 'mftb': case 'mtspr': return simpleMove(i);
    case 'dcbt': case 'dcbtst': return [`${mnemonic}ct`, operands];
    case 'tlbie': return [mnemonic, 'rB,rS'];
    default: return false;
  }
}

function isInvalid(i: Instruction): boolean {
  const { d, a, b, definition } = i;
  const { mnemonic } = definition;
  if (/^(l|st).*ux?$/.test(mnemonic)) return a === 0 || (a === d && /^l[bhw]/.test(mnemonic));
  if (mnemonic === 'lmw') return a >= d;
  if (mnemonic === 'lswx') return a === d || b === d;
  if (mnemonic === 'lswi') return a === d;
  return mnemonic === 'mftb' && sprOf(i) >> 1 !== 134;
}

/** The form in which objdump shows an instruction. Nothing, for an invalid form. */
export function formOf(i: Instruction): Form | undefined {
  const { mnemonic, operands } = i.definition;
  const whole = WHOLE_WORDS[i.word >>> 0];
  if (whole) return [whole, ''];
  if (mnemonic.startsWith('bc')) return branchForm(i);
  return isInvalid(i) ? undefined : simplified(i) || [mnemonic, operands];
}
