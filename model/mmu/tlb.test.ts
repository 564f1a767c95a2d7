import { describe, expect, it } from 'vitest';
import { FRAME, KP, KS, LOAD, MAPPED, onPage, PAGE, RW, SAVE, VSID } from '../test-support/pages.js';
import { DR, IR, LE, loadTlb, PR, Program, run, START, setMsr, TGPR } from '../test-support/program.js';

describe('a TLB miss', () => {
  // The hash is 0x3cdef ^ 0xa5a5 = 0x3684a, of which SDR1 lets 13 bits through.
  const REGISTERS = { ...MAPPED, SDR1: 0x00f80007, CR: 0xa1234567, CTR: PAGE + 8, DAR: 1, DSISR: 2, r3: 7 };
  const [COMPARE, HASH1, HASH2] = [0xd5e6f7a9, 0x00fa1280, 0x00fded40];

  it.each([
    [LOAD, 'load-tlb-miss', 0x1100, 0, 'D'],
    [SAVE, 'store-tlb-miss', 0x1200, 0x10000, 'D'],
    ['bctr', 'instruction-tlb-miss', 0x1000, 0x40000, 'I'],
  ])('of %s sets up the table search', async (source, kind, vector, bits, side) => {
    for (const [msr, keys, key] of [
      [0, KP, 0],
      [0, KS, 0x80000],
      [PR, KP, 0x80000],
      [PR, KS, 0],
    ]) {
      const program = await run(source, { ...REGISTERS, MSR: IR | DR | msr, SR5: VSID | keys });
      const srr1 = 0xa0000000 + (bits | key | IR | DR | msr);
      expect(program.exceptions).toEqual([{ kind, vector, srr0: side === 'I' ? PAGE + 8 : START, srr1 }]);
      expect(program.read(`${side}MISS`, `${side}CMP`, 'HASH1', 'HASH2')).toEqual([PAGE + 8, COMPARE, HASH1, HASH2]);
      expect(program.read('MSR', 'r3', 'DAR', 'DSISR', side === 'I' ? 'DMISS' : 'IMISS')).toEqual([TGPR, 0, 1, 2, 0]);
      expect(program.traffic).toEqual([]);
    }
  });

  it('comes before an instruction breakpoint', async () => {
    expect((await run('bctr', { ...REGISTERS, MSR: IR, IABR: PAGE + 8 + 2 })).vectors).toEqual([0x1000]);
  });

  it('gives the modified address in modified little-endian mode', async () => {
    const program = await run('lhz 3,8(4)', { ...REGISTERS, MSR: DR | LE }, { endian: 'modified' });
    expect(program.read('DMISS')).toEqual([PAGE + 14]);
  });

  it.each([0, 1])('is taken by a store that hits way %i with C = 0', async (way) => {
    const program = await run(
      `${loadTlb('tlbld', PAGE, VSID, FRAME | RW, way)}; ${setMsr(DR)}; ${LOAD}; ${SAVE}`,
      REGISTERS,
    );
    expect(program.read('PC', 'SRR1', 'DMISS', 'DCMP', 'HASH1')).toEqual([
      0x1200,
      0xa0010000 + (way << 17) + DR,
      PAGE + 8,
      COMPARE,
      HASH1,
    ]);
    expect(program.traffic).toEqual(['read 123008/4']);
  });
});

describe('the TLBs', () => {
  const RIVAL = PAGE + 0x20000;
  const BOTH = `${loadTlb('tlbld', PAGE, VSID, FRAME | RW, 0)}; ${loadTlb('tlbld', RIVAL, VSID, 0x77000 | RW, 1)}`;
  const loads = (...addresses: number[]) => addresses.map((address) => `set 6,${address}; lwz 3,0(6)`).join(';');

  it.each([
    [[PAGE], 1],
    [[PAGE, RIVAL], 0],
    [[RIVAL, PAGE, RIVAL, PAGE], 1],
    [[], 0],
  ])('after hits on %j offer way %i', async (hits, way) => {
    const program = await run(`${BOTH}; ${setMsr(DR)}; ${loads(...hits, PAGE + 0x40000)}`, MAPPED);
    expect([program.traffic.length, program.cpu.read('SRR1')]).toEqual([hits.length, (way << 17) | DR]);
  });

  it('compare every address bit but the first four', async () => {
    for (let bit = 12; bit < 28; bit++) expect((await onPage(loads(PAGE ^ (1 << bit)), RW)).vectors).toEqual([0x1100]);
    expect((await onPage(loads(PAGE + 0x10000000), RW, { SR6: VSID })).traffic).toEqual(['read 123000/4']);
    expect((await onPage(LOAD, RW, { SR5: VSID ^ 0x800000 })).vectors).toEqual([0x1100]);
  });

  it('are separate for code and data', async () => {
    expect((await onPage('bctr', RW, { CTR: PAGE }, IR)).vectors).toEqual([0x1000]);
  });

  it.each([
    [loads(PAGE), 0x1100],
    [loads(RIVAL), 0x1100],
    ['bctr', 0x1000],
  ])('lose a whole set to tlbie, so that %s misses', async (source, vector) => {
    const after = async (address: number) => {
      const setup = `${BOTH}; ${loadTlb('tlbli', PAGE, VSID, FRAME | RW)}; ${setMsr(IR | DR)}; ${loads(PAGE)}`;
      return run(
        `${setup}; tlbie 5; tlbsync; ${source}; sc`,
        { ...MAPPED, r5: address, CTR: PAGE },
        { code: { [FRAME]: 'sc' } },
      );
    };
    expect((await after(0x5000)).vectors).toEqual([vector]);
    expect((await after(PAGE + 0x1000)).vectors).toEqual([0xc00]);
  });

  it('take way 0 of two that match, with a warning', async () => {
    const program = await onPage(`${loadTlb('tlbld', PAGE, VSID, 0x77000 | RW, 1)}; ${LOAD}`, RW);
    expect(program.traffic).toEqual(['read 123008/4']);
    expect(program.misuses.map(({ what }) => what)).toContainEqual(expect.stringMatching(/both ways/i));
  });

  it('warn of a set that is used before its tlbie', async () => {
    const warnings = async (source: string) =>
      (await run(`${source}; ${LOAD}`, { ...MAPPED, MSR: DR })).misuses.filter(({ what }) => what.includes('tlbie'));
    expect([(await warnings('nop')).length, (await warnings('tlbie 4')).length]).toEqual([1, 0]);
  });

  it('keep their entries through hard reset', async () => {
    const program = new Program(
      `beq on; ${loadTlb('tlbld', PAGE, VSID, FRAME | RW)}; b end; on: ${setMsr(DR)}; ${LOAD}`,
      MAPPED,
    );
    await program.bench.until(() => program.over);
    await program.bench.hardReset();
    program.cpu.write('PC', program.labels.on);
    expect((await program.run()).traffic).toEqual(['read 123008/4']);
  });
});
