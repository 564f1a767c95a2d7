import { describe, expect, it } from 'vitest';
import { CE, EE, ILE, IP, LOW_BATS, ME, POW, PR, RI, run, START, setMsr, TGPR } from '../test-support/program.js';

const ALL = 0xffffffff;
const G2 = { core: { variant: 'G2' } } as const;
const range = (from: number, count: number) => Array.from({ length: count }, (_, n) => from + n);
const bats = (from: number, onlyLE: boolean) =>
  range(from, 16).map((spr): Row => [spr, spr & 1 ? 0xfffe007b : 0xfffe1fff, onlyLE]);

type Row = [spr: number, writable: number, onlyLE: boolean];
const WRITABLE: Row[] = [
  ...[8, 9, 18, 19, 26, 27, 272, 273, 274, 275, 977, 981, 1010].map((spr): Row => [spr, ALL, false]),
  ...[58, 59, 276, 277, 278, 279, 311, 317, 1013, 1018].map((spr): Row => [spr, ALL, true]),
  [1, 0xe000007f, false],
  [25, 0xffff01ff, false],
  [282, 0x8000000f, false],
  [982, 0xfffff1fb, false],
  [1008, 0xbbf0fc99, false],
  ...bats(528, false),
  ...bats(560, true),
];
const roundTrip = (spr: number) => `mfspr 6,${spr}; mtspr ${spr},3; mfspr 4,${spr}; mtspr ${spr},0; mfspr 5,${spr}`;
const BEFORE = { r0: 0, r3: ALL, r4: 7, r5: 7, r6: 7 };

describe('the special-purpose registers', () => {
  it.each(WRITABLE)('SPR %i starts at 0 and keeps its writable bits', async (spr, writable, onlyLE) => {
    expect((await run(roundTrip(spr), BEFORE)).read('r6', 'r4', 'r5')).toEqual([0, writable, 0]);
    const g2 = await run(roundTrip(spr), BEFORE, G2);
    expect([g2.read('r6', 'r4', 'r5'), g2.vectors]).toEqual([onlyLE ? [7, 7, 7] : [0, writable, 0], []]);
  });

  it('are all separate', async () => {
    const sprs = WRITABLE.filter(([spr]) => spr !== 1008);
    const value = (spr: number) => spr * 0x20000 + 8;
    const writes = sprs.map(([spr]) => `set 3,${value(spr)}; mtspr ${spr},3`);
    const reads = sprs.map(([spr]) => `mfspr 3,${spr}; stwu 3,4(4)`);
    const { bench } = await run([...writes, ...reads].join(';'), { r4: 0x7ffc });
    expect(sprs.map((_, n) => bench.memory.peek(0x8000 + 4 * n, 4))).toEqual(
      sprs.map(([spr, mask]) => (value(spr) & mask) >>> 0),
    );
  });

  it('HID2 has LET and HBE on the G2_LE only', async () => {
    expect((await run(roundTrip(1011), BEFORE)).read('r6', 'r4', 'r5')).toEqual([0, 0x0804e0e0, 0]);
    expect((await run(roundTrip(1011), BEFORE, G2)).read('r6', 'r4', 'r5')).toEqual([0, 0xe0e0, 0]);
  });

  it.each([309, 310])('SPR %i keeps the breakpoint controls, on the G2_LE only', async (spr) => {
    const before = { ...BEFORE, r3: 0x00f30000 };
    expect((await run(roundTrip(spr), before)).read('r6', 'r4', 'r5')).toEqual([0, 0x00f30000, 0]);
    expect((await run(roundTrip(spr), before, G2)).read('r4')).toEqual([7]);
  });

  it.each([
    [287, {}, 0x80822014],
    [287, { variant: 'G2' }, 0x80811014],
    [287, { pvr: 0x00810101 }, 0x00810101],
    [286, { svr: 0x80110022 }, 0x80110022],
    [286, { variant: 'G2' }, 7],
    [1009, { pllCfg: 0x0a }, 0x50000000],
    ...[976, 978, 979, 980].map((spr) => [spr, {}, 0]),
  ] as [number, object, number][])('SPR %i with %j is read-only', async (spr, core, value) => {
    const program = await run(roundTrip(spr), BEFORE, { core });
    expect([program.read('r6', 'r4', 'r5'), program.vectors]).toEqual([[value, value, value], []]);
  });

  it('the time base is written at 284 and 285, and read at 268 and 269 by either opcode', async () => {
    const source =
      'mtspr 285,3; mtspr 284,4; mtspr 269,4; mftb 5,269; mfspr 6,269; mftb 7,268; mfspr 8,284; mftb 9,287';
    const program = await run(source, { r3: 0x55, r4: 0x1000, r8: 7 });
    expect(program.read('r5', 'r6', 'r8', 'r9')).toEqual([0x55, 0x55, 7, 0x80822014]);
    expect(program.cpu.read('r7') >>> 4).toBe(0x100);
  });

  it.each([1, 8, 9, 268, 269])('user code may read SPR %i', async (spr) => {
    expect((await run(`mfspr 3,${spr}`, { MSR: PR })).vectors).toEqual([]);
  });

  it.each([...WRITABLE.map(([spr]) => spr).filter((spr) => spr > 9 && spr < 528), 22, 284, 287, 528, 976, 1008, 1023])(
    'user code may not touch SPR %i',
    async (spr) => {
      for (const source of [`mfspr 3,${spr}`, `mtspr ${spr},3`, `mftb 3,${spr}`]) {
        const { exceptions } = await run(source, { MSR: PR }, G2);
        expect(exceptions).toMatchObject([{ vector: 0x700, srr0: START, srr1: 0x40000 | PR }]);
      }
    },
  );

  it.each([
    ['mfspr 3,1016', 0],
    ['mtspr 1016,3', 0],
    ['mfspr 3,260', PR],
    ['mfspr 3,284', 0],
    ['mtspr 287,3', 0],
    ['mtspr 268,3', PR],
  ])('%s only warns, unless undefinedSprTraps', async (source, MSR) => {
    const quiet = await run(source, { MSR, r3: 7 });
    expect([quiet.vectors, quiet.read('r3'), quiet.misuses]).toMatchObject([[], [7], [{ pc: START }]]);
    const { exceptions } = await run(source, { MSR }, { core: { undefinedSprTraps: true } });
    expect(exceptions).toMatchObject([{ vector: 0x700, srr0: START, srr1: 0x80000 | MSR }]);
  });

  it('the segment registers are reached by number and by address', async () => {
    const program = await run('mtsr 5,3; mfsrin 6,4; mtsrin 7,8; mfsr 9,15', {
      r3: 0x60123456,
      r4: 0x5fffffff,
      r7: 0x10abcdef,
      r8: 0xf0000000,
    });
    expect(program.read('r6', 'r9', 'SR5', 'SR15')).toEqual([0x60123456, 0x10abcdef, 0x60123456, 0x10abcdef]);
  });
});

describe('the MSR', () => {
  // These would change how the next instruction runs: PR, SE, BE and LE.
  const ACTIVE = 0x4601;

  it.each([
    ['G2_LE', 0x7fff3],
    ['G2', 0x7ff73],
  ] as const)('of the %s keeps its writable bits', async (variant, writable) => {
    const program = await run('mtmsr 4; mfmsr 5', { r4: ALL - ACTIVE, ...LOW_BATS }, { core: { variant } });
    expect(program.read('r5')).toEqual([writable & ~ACTIVE]);
  });

  it('TGPR names four other registers, which keep their values', async () => {
    const source = `${setMsr(TGPR)}; li 0,10; li 3,13; li 4,14; ${setMsr(0)}; addi 5,3,0; ${setMsr(TGPR)}; addi 6,3,0
      set 31,0; mtmsr 31; addi 7,3,0`;
    const program = await run(source, { r0: 1, r3: 3 });
    expect(program.read('r0', 'r3', 'r4', 'r5', 'r6', 'r7')).toEqual([1, 3, 14, 3, 13, 3]);
  });

  it.each([
    ['rfi', 'SRR'],
    ['rfci', 'CSRR'],
  ])('%s restores bits 16 to 31, clears TGPR, and leaves ILE and POW', async (source, saved) => {
    const bits = EE | PR | ME | CE | IP | RI;
    const registers = { MSR: TGPR | ILE, [`${saved}0`]: START + 11, [`${saved}1`]: 0xfff80000 | POW | TGPR | bits };
    const program = await run(`${source}; trap`, registers);
    expect([program.vectors, program.read('MSR', 'PC')]).toEqual([[], [ILE | bits, START + 8]]);
  });
});
