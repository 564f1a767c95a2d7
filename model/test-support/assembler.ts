/** Enough of an assembler for tests. It is written from the architecture's opcodes, and shares nothing with the decoder. */

const primary = (opcode: number): number => opcode << 26;
const extended = (code: number, opcode = 31): number => primary(opcode) | (code << 1);

/** D, A and B are the register fields; i is an immediate, s an SPR, m a CR mask, and t or T a branch target. */
const FIELDS: Record<string, (value: number, address: number) => number> = {
  D: (value) => value << 21,
  A: (value) => value << 16,
  B: (value) => value << 11,
  i: (value) => value & 0xffff,
  s: (value) => ((value & 31) << 16) | ((value >> 5) << 11),
  m: (value) => value << 12,
  f: (value) => value << 17,
  b: (value) => value << 6,
  e: (value) => value << 1,
  t: (value, address) => (value - address) & 0xfffc,
  T: (value, address) => (value - address) & 0x3fffffc,
  w: (value) => value,
};

const FORMS = new Map<string, readonly [word: number, fields: string]>();

function define(fields: string, encode: (code: number) => number, codes: Record<string, number>): void {
  for (const [name, code] of Object.entries(codes)) FORMS.set(name, [encode(code), fields]);
}

const whole = (word: number): number => word;
define('DiA', primary, { lwz: 32, lwzu: 33, lbz: 34, lbzu: 35, stw: 36, stwu: 37, stb: 38, stbu: 39, lhz: 40 });
define('DiA', primary, { lhzu: 41, lha: 42, lhau: 43, sth: 44, sthu: 45, lmw: 46, stmw: 47, lfs: 48, lfsu: 49 });
define('DiA', primary, { lfd: 50, lfdu: 51, stfs: 52, stfsu: 53, stfd: 54, stfdu: 55 });
define('DAB', extended, { lwarx: 20, lwzx: 23, lwzux: 55, lbzx: 87, lbzux: 119, stwx: 151, stwux: 183, stbx: 215 });
define('DAB', extended, { stbux: 247, lhzx: 279, lhzux: 311, lhax: 343, lhaux: 375, sthx: 407, sthux: 439 });
define('DAB', extended, { lswx: 533, lwbrx: 534, lswi: 597, stswx: 661, stwbrx: 662, stswi: 725, lhbrx: 790 });
define('DAB', extended, { sthbrx: 918, lfsx: 535, lfsux: 567, lfdx: 599, lfdux: 631, stfsx: 663, stfsux: 695 });
define('DAB', extended, { stfdx: 727, stfdux: 759, stfiwx: 983, eciwx: 310, ecowx: 438, add: 266, tw: 4 });
define('DAB', (code) => extended(code) | 1, { 'stwcx.': 150 });
define('AB', extended, { dcbst: 54, dcbf: 86, dcbtst: 246, dcbt: 278, dcbi: 470, icbi: 982, dcbz: 1014, cmpw: 0 });
define('B', extended, { tlbie: 306, tlbld: 978, tlbli: 1010 });
define('', extended, { sync: 598, eieio: 854, tlbsync: 566, tlbia: 370 });
define('', (code) => extended(code, 19), { rfi: 50, rfci: 51, isync: 150 });
define('', whole, { sc: 0x44000002, nop: 0x60000000, blr: 0x4e800020, bctr: 0x4e800420, trap: 0x7fe00008 });
define('D', extended, { mfmsr: 83, mtmsr: 146, mfcr: 19 });
define('Ds', extended, { mfspr: 339, mftb: 371 });
define('sD', extended, { mtspr: 467 });
define('mD', extended, { mtcrf: 144 });
define('AD', extended, { mtsr: 210 });
define('DA', extended, { mfsr: 595 });
define('DB', extended, { mtsrin: 242, mfsrin: 659 });
define('DAi', primary, { addi: 14, addis: 15, twi: 3 });
define('Di', primary, { li: 14, lis: 15 });
define('ADi', primary, { ori: 24, oris: 25, xori: 26, xoris: 27, 'andi.': 28 });
define('ADBbe', primary, { rlwinm: 21 });
define('T', whole, { b: 0x48000000, bl: 0x48000001 });
define('t', whole, { beq: 0x41820000, bne: 0x40820000, bdnz: 0x42000000 });
define('DAB', (code) => extended(code, 63), { fadd: 21, fdiv: 18 });
define('DB', (code) => extended(code, 63), { fmr: 72, fsqrt: 22, frsqrte: 26 });
define('D', (code) => extended(code, 63), { mffs: 583, mtfsb1: 38 });
define('w', whole, { '.long': 0 });

export interface Assembled {
  readonly words: number[];
  readonly labels: Record<string, number>;
}

/**
 * Statements end in a semicolon or a new line, and registers are bare numbers. `set 3,value` loads any word or label
 * in two instructions, and `.` is the instruction's own address.
 */
export function assemble(source: string, origin: number): Assembled {
  const labels: Record<string, number> = {};
  const statements: string[][] = [];
  for (const text of source.split(/[;\n]/)) {
    const parts = text.split(/[\s,()]+/).filter(Boolean);
    while (parts[0]?.endsWith(':')) labels[parts.shift()!.slice(0, -1)] = origin + 4 * statements.length;
    const [name, register, value] = parts as [string, string, string];
    if (name === 'set') statements.push(['lis', register, `${value}@h`], ['ori', register, register, value]);
    else if (name) statements.push(parts);
  }
  const words = statements.map(([name, ...operands], index) => {
    const address = origin + 4 * index;
    const evaluate = (operand: string): number =>
      operand.endsWith('@h')
        ? evaluate(operand.slice(0, -2)) >>> 16
        : operand === '.'
          ? address
          : (labels[operand] ?? Number(operand));
    const [word, fields] = FORMS.get(name!) ?? [];
    const values = operands.map(evaluate);
    if (fields?.length !== values.length || values.some(Number.isNaN))
      throw new Error(`Cannot assemble ${name} ${operands}`);
    return values.reduce((all, value, n) => all | FIELDS[fields[n]!]!(value, address), word!) >>> 0;
  });
  return { words, labels };
}
