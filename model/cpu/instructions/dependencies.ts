import { BO } from './branch.js';
import type { Definition, Fields } from './definition.js';
import { sprOf } from './system.js';
import { Unit } from './timing.js';

/** The pipeline numbers the GPRs from 0, and the other registers that it tracks from these. */
export const REGISTER = { fpr: 32, cr: 64, lr: 72, ctr: 73, neverWritten: 74, neverRead: 75, count: 76 } as const;

/** The registers that branches depend on, as bits counted from `REGISTER.cr`: the eight CR fields, LR and CTR. */
export const CONTROL = {
  cr: 0xff,
  lr: 1 << (REGISTER.lr - REGISTER.cr),
  ctr: 1 << (REGISTER.ctr - REGISTER.cr),
} as const;

const [LR_SPR, CTR_SPR] = [8, 9];

/** The registers that an instruction reads and writes, as its operands show them. */
export interface Dependencies {
  readonly sources: readonly number[];
  readonly targets: readonly number[];
  readonly controlWrites: number;
}

function ofBranch({ mnemonic }: Definition, i: Fields): Dependencies {
  const counts = mnemonic !== 'b' && (i.d & BO.keepsCount) === 0;
  const tests = mnemonic !== 'b' && (i.d & BO.anyCondition) === 0;
  return {
    sources: [
      ...(tests ? [REGISTER.cr + (i.a >> 2)] : []),
      ...(counts || mnemonic === 'bcctr' ? [REGISTER.ctr] : []),
      ...(mnemonic === 'bclr' ? [REGISTER.lr] : []),
    ],
    targets: [],
    controlWrites: (i.rc ? CONTROL.lr : 0) | (counts ? CONTROL.ctr : 0),
  };
}

function controlWritesOf({ mnemonic, operands, timing }: Definition, i: Fields): number {
  if (mnemonic === 'mtspr') return sprOf(i) === LR_SPR ? CONTROL.lr : sprOf(i) === CTR_SPR ? CONTROL.ctr : 0;
  if (mnemonic === 'mtcrf') return CONTROL.cr;
  if (timing.unit === Unit.FloatingPoint && i.rc) return 1 << 1;
  if (/^cr[fb]D/.test(operands) && !mnemonic.startsWith('mtfs')) return 1 << (i.d >> 2);
  return i.rc || mnemonic.endsWith('.') ? 1 : 0;
}

export function dependenciesOf(definition: Definition, i: Fields): Dependencies {
  const { mnemonic, operands, timing } = definition;
  if (timing.unit === Unit.Branch) return ofBranch(definition, i);
  const has = (operand: string): boolean => operands.split(/[,()]/).includes(operand);
  const computesA = operands.startsWith('rA,rS');
  const updatesA = timing.unit === Unit.LoadStore && /ux?$/.test(mnemonic);
  const zeroForR0 = i.a === 0 && (timing.unit === Unit.LoadStore || /^addis?$/.test(mnemonic));
  const listed = (...entries: readonly [when: boolean, register: number][]): number[] =>
    entries.flatMap(([when, register]) => (when ? [register] : []));
  return {
    sources: listed(
      [has('rA') && !zeroForR0 && (!computesA || mnemonic === 'rlwimi'), i.a],
      [has('rB'), i.b],
      [has('rS'), i.d],
      [has('frA'), REGISTER.fpr + i.a],
      [has('frB'), REGISTER.fpr + i.b],
      [has('frC'), REGISTER.fpr + i.c],
      [has('frS'), REGISTER.fpr + i.d],
    ),
    targets: listed([has('rD'), i.d], [has('frD'), REGISTER.fpr + i.d], [computesA || updatesA, i.a]),
    controlWrites: controlWritesOf(definition, i),
  };
}
