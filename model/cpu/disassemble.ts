import { hex } from '../protocol/hex.js';
import { BO, targetOf } from './instructions/branch.js';
import { sprOf } from './instructions/system.js';
import { decode, type Instruction } from './instructions/table.js';
import { sprNumbered } from './sprs.js';

type Show = (i: Instruction, address: number) => string | number;

/** The instructions in which rA is the base of an address, so that r0 stands for zero. */
const ADDRESSING = /^(l|st|ec|dcb|icb)/;

const OPERANDS: Readonly<Record<string, Show>> = {
  rD: (i) => `r${i.d}`,
  rS: (i) => `r${i.d}`,
  rA: (i) => (i.a === 0 && ADDRESSING.test(i.definition.mnemonic) ? 0 : `r${i.a}`),
  rB: (i) => `r${i.b}`,
  frD: (i) => `f${i.d}`,
  frS: (i) => `f${i.d}`,
  frA: (i) => `f${i.a}`,
  frB: (i) => `f${i.b}`,
  frC: (i) => `f${i.c}`,
  crfD: (i) => `cr${i.d >> 2}`,
  crfS: (i) => `cr${i.a >> 2}`,
  BF: (i) => i.d >> 2,
  crbD: (i) => i.d,
  crbA: (i) => i.a,
  crbB: (i) => i.b,
  L: (i) => i.d & 1,
  BO: (i) => i.d,
  BI: (i) => i.a,
  TO: (i) => i.d,
  SH: (i) => i.b,
  NB: (i) => i.b || 32,
  MB: (i) => i.c,
  ME: (i) => (i.word >>> 1) & 31,
  SR: (i) => i.a & 15,
  IMM: (i) => i.b >> 1,
  CRM: (i) => (i.word >>> 12) & 0xff,
  FM: (i) => (i.word >>> 17) & 0xff,
  SIMM: (i) => i.simm,
  UIMM: (i) => i.uimm,
  SPR: (i) => sprOf(i),
  'd(rA)': (i) => `${i.simm}(${i.a === 0 ? 0 : `r${i.a}`})`,
  target: (i, address) => hex(targetOf(i.word, address), 1),
  word: (i) => hex(i.word),
};

const CONDITIONS = [
  ['ge', 'le', 'ne', 'ns'],
  ['lt', 'gt', 'eq', 'so'],
] as const;

/** The SPRs whose moves have names that every assembler knows. */
const NAMED_SPRS = /^(XER|LR|CTR|DSISR|DAR|DEC|SDR1|SRR[01]|SPRG[0-3]|EAR|PVR|TB[LU])$/;
/** The bit of BO that reverses the static prediction. */
const REVERSES = 1;
const ALWAYS = BO.anyCondition | BO.keepsCount;

/** A simplified mnemonic, its operands, and the prediction that follows the mnemonic's suffixes. */
type Form = [mnemonic: string, operands: string, prediction?: string];

/** A branch on one condition, on the count alone, or on nothing. */
function simpleBranch({ d: options, a: bit, simm, definition }: Instruction): Form | undefined {
  const to = definition.mnemonic.slice(2);
  const target = to === '' ? 'target' : '';
  const prediction = options & REVERSES ? (to === '' && simm < 0 ? '-' : '+') : '';
  const [tests, counts] = [(options & BO.anyCondition) === 0, (options & BO.keepsCount) === 0];
  if (tests && !counts) {
    const operands = [bit > 3 && 'crfS', target].filter(Boolean).join();
    return [`b${CONDITIONS[options & BO.ifTrue ? 1 : 0][bit & 3]}${to}`, operands, prediction];
  }
  if (tests || bit !== 0) return undefined;
  if (counts && to !== 'ctr') return [`bd${options & BO.ifZero ? 'z' : 'nz'}${to}`, target, prediction];
  return options === ALWAYS && to !== '' ? [`b${to}`, ''] : undefined;
}

function simpleMove(i: Instruction): Form | undefined {
  const { mnemonic } = i.definition;
  const spr = sprNumbered(sprOf(i));
  if (!spr || !NAMED_SPRS.test(spr.name)) return undefined;
  const name = spr.name.toLowerCase();
  if (mnemonic === 'mtspr') return spr.write && [`mt${name}`, 'rS'];
  // To an assembler, mftbl and mftbu mean the opcode of mftb, and the other names that of mfspr.
  return spr.read && (mnemonic === 'mftb') === name.startsWith('tb') ? [`mf${name}`, 'rD'] : undefined;
}

/** The commonest of the architecture's simplified mnemonics. */
function simplified(i: Instruction): Form | undefined {
  const { mnemonic, operands } = i.definition;
  if (operands.includes('SPR')) return simpleMove(i);
  if (mnemonic.startsWith('bc')) return simpleBranch(i);
  if (mnemonic.startsWith('cmp') && (i.d & 1) === 0)
    return [mnemonic.replace(/i?$/, 'w$&'), operands.replace(i.d < 4 ? 'crfD,L,' : 'L,', '')];
  if (mnemonic.startsWith('addi') && !mnemonic.includes('c') && i.a === 0) return [`l${mnemonic.slice(3)}`, 'rD,SIMM'];
  if (mnemonic === 'or' && i.d === i.b) return ['mr', 'rA,rS'];
  return i.word === 0x60000000 ? ['nop', ''] : undefined;
}

/** An instruction as GNU as takes it, such as `lwz r3,8(r1)`. An SPR that goes by number has its name in a comment. */
export function disassemble(word: number, address: number): string {
  const i = decode(word | 0);
  const { suffixes } = i.definition;
  const [mnemonic, operands, prediction = ''] = simplified(i) ?? [i.definition.mnemonic, i.definition.operands];
  const suffix = `${i.oe ? 'o' : ''}${i.rc ? (suffixes.includes('l') ? 'l' : '.') : ''}${suffixes === 'la' && word & 2 ? 'a' : ''}`;
  const shown = operands === '' ? [] : operands.split(',').map((operand) => OPERANDS[operand]!(i, address));
  const spr = operands.includes('SPR') ? sprNumbered(sprOf(i)) : undefined;
  return `${mnemonic}${suffix}${prediction} ${shown.join(',')}${spr ? ` # ${spr.name}` : ''}`.trimEnd();
}
