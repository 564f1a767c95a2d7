import type { Context } from '../context.js';
import { type Definition, extended, type Fields, primary, rowsOf } from './definition.js';
import { pipelined, Serialization, serialized, Unit } from './timing.js';

const row = rowsOf(serialized(Unit.System, 1));
const branchRow = rowsOf(pipelined(Unit.Branch, 1));

/** Bits of the BO field. */
export const BO = { anyCondition: 0x10, ifTrue: 8, keepsCount: 4, ifZero: 2, reversesPrediction: 1 } as const;

/** Where b goes, and where bc goes if it is taken. */
export function targetOf(word: number, address: number): number {
  const displacement = word >>> 26 === 18 ? (word << 6) >> 6 : (word << 16) >> 16;
  return ((word & 2 ? 0 : address) + (displacement & ~3)) | 0;
}

function branch(c: Context, i: Fields, target: number, taken: boolean): void {
  if (i.rc) c.lr = c.next;
  if (taken) c.next = target & ~3;
}

/** `count` is CTR after its decrement. */
export function isTaken(options: number, bit: number, cr: number, count: number): boolean {
  const countAllows = (options & BO.keepsCount) !== 0 || (count === 0) === ((options & BO.ifZero) !== 0);
  return countAllows && ((options & BO.anyCondition) !== 0 || cr << bit < 0 === ((options & BO.ifTrue) !== 0));
}

function branchIf(c: Context, i: Fields, target: number): void {
  if ((i.d & BO.keepsCount) === 0) c.ctr = (c.ctr - 1) | 0;
  branch(c, i, target, isTaken(i.d, i.a, c.cr, c.ctr));
}

function crLogic(mnemonic: string, code: number, logic: (a: number, b: number) => number): Definition {
  return row(mnemonic, extended(19, code), 'crbD,crbA,crbB', (c, i) => {
    const bit = 1 << (31 - i.d);
    c.cr = logic(c.cr << i.a, c.cr << i.b) < 0 ? c.cr | bit : c.cr & ~bit;
  });
}

/** Four ones for each set bit of the eight in CRM or FM. */
export function fieldMask(fields: number): number {
  let mask = 0;
  for (let field = 0; field < 8; field++) if (fields & (1 << field)) mask |= 15 << (4 * field);
  return mask;
}

/** Branches, and the instructions that work on the condition register. */
export const BRANCH: readonly Definition[] = [
  branchRow('b', primary(18, 'la'), 'target', (c, i) => branch(c, i, targetOf(i.word, c.pc), true)),
  branchRow('bc', primary(16, 'la'), 'BO,BI,target', (c, i) => branchIf(c, i, targetOf(i.word, c.pc))),
  branchRow('bclr', extended(19, 16, 'l'), 'BO,BI', (c, i) => branchIf(c, i, c.lr)),
  branchRow('bcctr', extended(19, 528, 'l'), 'BO,BI', (c, i) => branchIf(c, i, c.ctr)),

  crLogic('crand', 257, (a, b) => a & b),
  crLogic('crandc', 129, (a, b) => a & ~b),
  crLogic('crnand', 225, (a, b) => ~(a & b)),
  crLogic('cror', 449, (a, b) => a | b),
  crLogic('crorc', 417, (a, b) => a | ~b),
  crLogic('crnor', 33, (a, b) => ~(a | b)),
  crLogic('crxor', 193, (a, b) => a ^ b),
  crLogic('creqv', 289, (a, b) => ~(a ^ b)),
  row('mcrf', extended(19, 0), 'crfD,crfS', (c, i) => c.setField(i.d >> 2, (c.cr << (i.a & ~3)) >>> 28)),
  row(
    'mcrxr',
    extended(31, 512),
    'crfD',
    (c, i) => {
      c.setField(i.d >> 2, c.xer >>> 28);
      c.xer &= 0x0fffffff;
    },
    serialized(Unit.System, 1, Serialization.Dispatch),
  ),
  row('mfcr', extended(31, 19), 'rD', (c, i) => {
    c.gpr[i.d] = c.cr;
  }),
  row('mtcrf', extended(31, 144), 'CRM,rS', (c, i) => {
    const mask = fieldMask(i.word >>> 12);
    c.cr = (c.cr & ~mask) | (c.gpr[i.d]! & mask);
  }),
];
