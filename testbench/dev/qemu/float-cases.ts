import { FLOAT_DIFFERENCES } from './known-differences.js';
import type { Table } from './memory-map.js';
import { type Case, type Cases, each, type ProgramWriter } from './program-writer.js';

/** Where QEMU is known to differ, the difference must not reach later cases, so all that was written is loaded afresh. */
function testAndLog(p: ProgramWriter, text: string, target?: string): void {
  p.test(text, ...FLOAT_DIFFERENCES);
  p.log('FPSCR', 'CR');
  p.load('CR');
  if (target === undefined) return;
  p.log(target);
  p.load(target, 'double');
}

/** Operands in different registers, so that the inputs of the check are in the order of the text. */
function sources(p: ProgramWriter, count: number, table: Table): string {
  const registers = new Set<string>();
  while (registers.size < count) registers.add(p.fpr());
  for (const register of registers) p.input(register, table);
  return [...registers].join();
}

function computes(count: number, table: Table): Case {
  return (p, mnemonic) => {
    const target = p.fpr();
    p.input('FPSCR', 'quietFpscr');
    testAndLog(p, `${mnemonic}${p.maybe('.')} ${target},${sources(p, count, table)}`, target);
  };
}

function movesFpscr(operands: (p: ProgramWriter) => string): Case {
  return (p, mnemonic) => {
    p.input('FPSCR', 'fpscr');
    testAndLog(p, `${mnemonic}${mnemonic === 'mcrfs' ? '' : p.maybe('.')} ${operands(p)}`);
  };
}

/** Floating-point instructions other than loads and stores. */
export const FLOAT_CASES: Cases = {
  ...each('fadd fsub fmul fdiv', computes(2, 'double')),
  ...each('fadds fsubs fmuls fdivs', computes(2, 'single')),
  ...each('fmadd fmsub fnmadd fnmsub fsel', computes(3, 'double')),
  ...each('fmadds fmsubs fnmadds fnmsubs', computes(3, 'single')),
  ...each('frsp fctiw fctiwz frsqrte fmr fneg fabs fnabs', computes(1, 'double')),
  fres: computes(1, 'single'),
  ...each('fcmpu fcmpo', (p, mnemonic) => {
    p.input('FPSCR', 'quietFpscr');
    testAndLog(p, `${mnemonic} cr${p.random.below(8)},${sources(p, 2, 'double')}`);
  }),
  mffs: (p) => {
    const target = p.fpr();
    p.input('FPSCR', 'fpscr');
    testAndLog(p, `mffs${p.maybe('.')} ${target}`, target);
  },
  mtfsf: movesFpscr((p) => `${p.random.below(256)},${sources(p, 1, 'fpscr')}`),
  mtfsfi: movesFpscr(({ random }) => `${random.below(8)},${random.below(16)}`),
  ...each(
    'mtfsb0 mtfsb1',
    movesFpscr(({ random }) => `${random.below(32)}`),
  ),
  mcrfs: movesFpscr(({ random }) => `cr${random.below(8)},cr${random.below(8)}`),
};
