import { hex } from '../../../model/protocol/hex.js';
import { MAP } from './memory-map.js';
import { edgeWord } from './operands.js';
import { type Case, type Cases, each, type ProgramWriter } from './program-writer.js';

const MARGIN = 160;

/** An address in the data area, often just before the end of a line or a page. */
export function dataAddress({ random }: ProgramWriter, alignment: number): number {
  const anywhere = MAP.data + MARGIN + random.below(MAP.dataEnd - MAP.data - 2 * MARGIN);
  const pageEnd = MAP.data + 0x1000 * (1 + random.below(3));
  const choices = [anywhere, anywhere & ~7, (anywhere & ~31) - random.below(8), pageEnd - random.below(12)];
  return random.pick(choices) & -alignment;
}

/** Sets registers so that `d(rA)` or `rA,rB` is this address. Their sum often wraps. */
function addressed(p: ProgramWriter, address: number, indexed: boolean, base: string, index = p.gpr(base)): string {
  const any = indexed ? edgeWord(p.random) : (edgeWord(p.random) << 16) >> 16;
  const offset = base === 'r0' ? address : any;
  if (base !== 'r0') p.set(base, address - offset);
  if (indexed) p.set(index, offset);
  const shown = base === 'r0' ? 0 : base;
  return indexed ? `${shown},${index}` : `${offset}(${shown})`;
}

const anyBase = (p: ProgramWriter): string => (p.random.chance(0.1) ? 'r0' : p.gpr());

/** Logs the words that hold these bytes, and a byte on each side. */
function logMemory(p: ProgramWriter, address: number, bytes: number): void {
  for (let at = (address - 1) & ~3; at <= address + bytes; at += 4) p.logWord(`the word at ${hex(at)}`, at);
}

function transfers(bytes: number): Case {
  return (p, mnemonic) => {
    const [float, stores, updates] = [/^(l|st)f/.test(mnemonic), mnemonic.startsWith('st'), /ux?$/.test(mnemonic)];
    const register = float ? p.fpr() : p.gpr();
    const base = updates ? p.gpr('r0', stores ? '' : register) : anyBase(p);
    const address = dataAddress(p, float ? 4 : 1);
    if (stores) p.input(register, float ? p.random.pick(['single', 'double']) : 'word');
    else if (float) {
      p.input(p.floatScratch, 'double');
      p.input(p.scratch, 'single');
      p.emit(bytes === 8 ? `stfd ${p.floatScratch},${address}(0)` : `stw ${p.scratch},${address}(0)`);
    }
    p.test(`${mnemonic} ${register},${addressed(p, address, mnemonic.endsWith('x'), base)}`);
    if (stores) logMemory(p, address, bytes);
    else p.log(register);
    p.log(base);
  };
}

function fourForms(names: string, bytes: number): Cases {
  return each(names.replace(/\w+/g, '$& $&u $&x $&ux'), transfers(bytes));
}

/** Multiples and strings. A load may overwrite the program's own registers, which wait in SPRG0 and SPRG1. */
const movesRegisters: Case = (p, mnemonic) => {
  const { random, logPointer, tablePointer, scratch } = p;
  const [loads, multiple, indexed] = [mnemonic.startsWith('l'), mnemonic.endsWith('mw'), mnemonic.endsWith('x')];
  const first = random.below(32);
  const bytes = multiple ? 4 * (32 - first) : indexed ? random.below(random.pick([9, 128])) : 1 + random.below(32);
  const moved = Array.from({ length: Math.max(Math.ceil(bytes / 4), 1) }, (_, n) => (first + n) % 32);
  const usable = p.freeGprs.filter((n) => !(loads && moved.includes(n))).map((n) => `r${n}`);
  const base = random.pick(usable);
  const index = random.pick(usable.filter((name) => name !== base));
  if (index === undefined || (base === 'r0' && !multiple && !indexed)) return movesRegisters(p, mnemonic);
  const address = dataAddress(p, multiple ? 4 : 1);
  if (indexed) p.emit(`li ${scratch},${bytes}`, `mtxer ${scratch}`);
  if (!multiple && !indexed) p.set(base, address);
  const operands = multiple || indexed ? addressed(p, address, indexed, base, index) : `${base},${bytes}`;
  p.emit(`mtsprg 0,${logPointer}`, `mtsprg 1,${tablePointer}`);
  p.test(`${mnemonic} r${first},${operands}`);
  if (!loads) return logMemory(p, address, bytes);
  p.emit(`stmw r0,${MAP.saved}(0)`, `mfsprg ${logPointer},0`, `mfsprg ${tablePointer},1`);
  for (const n of [...moved, (first + moved.length) % 32]) p.logWord(`r${n}`, MAP.saved + 4 * n);
};

function storeConditional(p: ProgramWriter, address: number): void {
  const source = p.gpr();
  p.input(source);
  p.input('XER', 'xer');
  p.test(`stwcx. ${source},${addressed(p, address, true, anyBase(p))}`);
  p.log('CR');
  logMemory(p, address, 4);
}

/** QEMU compares the address and the data, so each reservation is used at once and at its own address. */
const reserves: Case = (p) => {
  const [target, address] = [p.gpr(), dataAddress(p, 4)];
  p.test(`lwarx ${target},${addressed(p, address, true, anyBase(p))}`);
  p.log(target);
  storeConditional(p, address);
  if (p.random.chance(0.5)) storeConditional(p, address);
};

/** The line is modified first. QEMU has no cache from which dcbi could discard that, so it is written back. */
const managesLine: Case = (p, mnemonic) => {
  const address = dataAddress(p, 1);
  p.emit(`stw ${p.gpr()},${address & ~3}(0)`);
  const operands = addressed(p, address, true, anyBase(p));
  if (mnemonic === 'dcbi') p.emit(`dcbst ${operands}`, 'sync');
  p.test(`${mnemonic} ${operands}`);
  if (mnemonic === 'dcbz') logMemory(p, address & ~31, 32);
  else logMemory(p, address & ~3, 4);
};

/** Loads, stores and cache instructions. */
export const MEMORY_CASES: Cases = {
  ...fourForms('lbz stb', 1),
  ...fourForms('lhz lha sth', 2),
  ...fourForms('lwz stw lfs stfs', 4),
  ...fourForms('lfd stfd', 8),
  ...each('lhbrx sthbrx', transfers(2)),
  ...each('lwbrx stwbrx stfiwx', transfers(4)),
  ...each('lmw stmw lswi lswx stswi stswx', movesRegisters),
  lwarx: reserves,
  'stwcx.': (p) => storeConditional(p, dataAddress(p, 4)),
  ...each('dcbt dcbtst dcbst dcbf dcbi dcbz icbi', managesLine),
};
