import { hex } from '../protocol/hex.js';
import { BO, targetOf } from './instructions/branch.js';
import { sprOf } from './instructions/system.js';
import { decode, type Instruction } from './instructions/table.js';
import { sprNumbered } from './sprs.js';

type Show = (i: Instruction, address: number) => string | number;

const OPERANDS: Readonly<Record<string, Show>> = {
  rD: (i) => `r${i.d}`,
  rS: (i) => `r${i.d}`,
  rA: (i) => `r${i.a}`,
  rB: (i) => `r${i.b}`,
  frD: (i) => `f${i.d}`,
  frS: (i) => `f${i.d}`,
  frA: (i) => `f${i.a}`,
  frB: (i) => `f${i.b}`,
  frC: (i) => `f${i.c}`,
  crfD: (i) => `cr${i.d >> 2}`,
  crfS: (i) => `cr${i.a >> 2}`,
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

/** The name and the operands of a branch on one condition, on the count alone, or on nothing. */
function simpleBranch({ d: options, a: bit, definition }: Instruction): [string, string] | undefined {
  const to = definition.mnemonic.slice(2);
  const target = to === '' ? 'target' : '';
  const [tests, counts] = [(options & BO.anyCondition) === 0, (options & BO.keepsCount) === 0];
  if (!tests) return counts ? [`bd${options & BO.ifZero ? 'z' : 'nz'}${to}`, target] : to ? [`b${to}`, ''] : undefined;
  if (counts) return undefined;
  return [
    `b${CONDITIONS[options & BO.ifTrue ? 1 : 0][bit & 3]}${to}`,
    [bit > 3 && 'crfS', target].filter(Boolean).join(),
  ];
}

/** The commonest of the architecture's simplified mnemonics. */
function simplified(i: Instruction): [mnemonic: string, operands: string] | undefined {
  const { mnemonic, operands } = i.definition;
  const spr = operands.includes('SPR') ? sprNumbered(sprOf(i))?.name.toLowerCase() : undefined;
  if (spr) return mnemonic === 'mtspr' ? [`mt${spr}`, 'rS'] : [`mf${spr}`, 'rD'];
  if (mnemonic.startsWith('bc')) return simpleBranch(i);
  if (mnemonic.startsWith('cmp'))
    return [mnemonic.replace(/i?$/, 'w$&'), operands.replace(i.d < 4 ? 'crfD,L,' : 'L,', '')];
  if (mnemonic.startsWith('addi') && !mnemonic.includes('c') && i.a === 0) return [`l${mnemonic.slice(3)}`, 'rD,SIMM'];
  if (mnemonic === 'or' && i.d === i.b) return ['mr', 'rA,rS'];
  return i.word === 0x60000000 ? ['nop', ''] : undefined;
}

/** An instruction as assembly language, such as `lwz r3,8(r1)`. */
export function disassemble(word: number, address: number): string {
  const i = decode(word | 0);
  const { suffixes } = i.definition;
  const [mnemonic, operands] = simplified(i) ?? [i.definition.mnemonic, i.definition.operands];
  const suffix = `${i.oe ? 'o' : ''}${i.rc ? (suffixes.includes('l') ? 'l' : '.') : ''}${suffixes === 'la' && word & 2 ? 'a' : ''}`;
  const shown = operands === '' ? [] : operands.split(',').map((operand) => OPERANDS[operand]!(i, address));
  return `${mnemonic}${suffix} ${shown.join(',')}`.trimEnd();
}
