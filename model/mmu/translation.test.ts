import { describe, expect, it } from 'vitest';
import {
  C,
  FRAME,
  G,
  I,
  KP,
  KS,
  LOAD,
  M,
  MAPPED,
  N,
  onPage,
  PAGE,
  RW,
  SAVE,
  T,
  VSID,
  W,
} from '../test-support/pages.js';
import { DATA, DR, FP, IR, LOW_BATS, loadTlb, PR, run, START, setMsr } from '../test-support/program.js';
import { bigEndian, bytesAt, CACHES_ON, wordAt } from '../test-support/rig.js';

const [PROTECTION, DIRECT_STORE, STORE] = [0x08000000, 0x04000000, 0x02000000];
const attributes = ({ writeThrough, cacheInhibited, global }) =>
  (writeThrough ? W : 0) | (cacheInhibited ? I : 0) | (global ? M : 0);

/** Jumps to `PAGE`, where there is a system call. */
const intoPage = (bits: number, registers = {}, msr = IR) =>
  run(
    `${loadTlb('tlbli', PAGE, VSID, FRAME | bits)}; ${setMsr(msr)}; bctr`,
    { ...MAPPED, CTR: PAGE + 3, ...registers },
    { code: { [FRAME]: 'sc' } },
  );

describe('real mode', () => {
  it('is cacheable, global and guarded', async () => {
    const program = await run('dcbt 0,5; lwz 3,0(4)', { HID0: CACHES_ON | 0x80, r4: DATA, r5: 0x9000 });
    expect([program.traffic, program.accesses.map(attributes)]).toEqual([['rwitm 8000/32'], [M]]);
    expect(attributes(program.fetches[0])).toBe(M);
  });

  it('ignores BATs and segments', async () => {
    const program = await run(LOAD, { r4: DATA, SR0: T | N, DBAT0U: 3, DBAT0L: 0x100000, IBAT0U: 3, IBAT0L: 0 });
    expect(program.read('r3')).toEqual([wordAt(DATA + 8)]);
  });
});

describe('BATs', () => {
  const bat = (n: number, upper: number, lower: number, kind = 'D') => ({
    [`${kind}BAT${n}U`]: upper,
    [`${kind}BAT${n}L`]: lower,
  });

  it.each(Array.from({ length: 12 }, (_, n) => 0x20000 << n))('map a block of %i bytes, and no more', async (size) => {
    const registers = {
      MSR: DR,
      r4: 0x40000000 + size,
      ...bat(1, 0x40000003 | ((size / 0x20000 - 1) << 2), 0x90000002),
    };
    const program = await run('lwz 3,-4(4); lwz 3,0(4)', registers);
    expect([program.accesses.map(({ address }) => address), program.vectors]).toEqual([
      [0x90000000 + size - 4],
      [0x1100],
    ]);
  });

  it.each([0, 1, 2, 3, 4, 5, 6, 7])('pair %i translates, the upper four only with HID2[HBE]', async (n) => {
    for (const HID2 of [0, 0x40000]) {
      const works = n < 4 || HID2 > 0;
      expect((await run(LOAD, { MSR: DR, HID2, r4: DATA, ...bat(n, 3, 2) })).vectors).toEqual(works ? [] : [0x1100]);
      expect((await run('nop', { MSR: IR, HID2, ...bat(n, 3, 2, 'I') })).vectors).toEqual(works ? [] : [0x1000]);
    }
  });

  it.each([
    [2, 0, []],
    [2, PR, [0x1100]],
    [1, 0, [0x1100]],
    [1, PR, []],
  ])('with valid bits %i and MSR %i lead to %j', async (valid, msr, vectors) => {
    expect((await run(LOAD, { MSR: DR | msr, r4: DATA, ...bat(0, valid, 2) })).vectors).toEqual(vectors);
  });

  it.each([
    [0, false, false],
    [1, true, false],
    [2, true, true],
    [3, true, false],
  ])('with PP = %i permit loads: %s, and stores: %s', async (pp, reads, writes) => {
    const registers = { MSR: DR, r4: DATA, SR0: T, ...bat(0, 3, pp) };
    const outcome = async (source: string) => (await run(source, registers)).read('DSISR', 'DAR');
    expect(await outcome(LOAD)).toEqual(reads ? [0, 0] : [PROTECTION, DATA + 8]);
    expect(await outcome(SAVE)).toEqual(writes ? [0, 0] : [PROTECTION | STORE, DATA + 8]);
    const fetch = await run('nop', { MSR: IR, SR0: N, ...bat(0, 3, pp | G, 'I') });
    expect(fetch.exceptions).toEqual(reads ? [] : [{ kind: 'isi', vector: 0x400, srr0: START, srr1: PROTECTION | IR }]);
  });

  it('win over the TLB, and the lowest of two wins with a warning', async () => {
    const program = await onPage(LOAD, RW, { ...bat(2, 0x5a5a0003, 0x200002), ...bat(3, 0x5a5a0003, 0x300002) });
    expect(program.traffic).toEqual(['read 205008/4']);
    expect(program.misuses.map(({ what }) => what)).toContainEqual(expect.stringMatching(/BAT2.*BAT3/));
  });

  it('rank their protection above EAR and the alignment of dcbz', async () => {
    for (const source of ['ecowx 3,0,4', 'dcbz 0,4'])
      expect((await run(source, { MSR: DR, r4: DATA, ...bat(0, 3, I | 1) })).read('DSISR')).toEqual([
        PROTECTION | STORE,
      ]);
  });

  it('warn when translation starts with some never written', async () => {
    const warnings = async (registers: object) =>
      (await run(LOAD, { MSR: DR, r4: DATA, ...LOW_BATS, ...registers })).misuses.map(({ what }) => what);
    expect(await warnings({})).toEqual([expect.stringContaining('DBAT1')]);
    expect(await warnings({ DBAT1U: 0, DBAT2U: 0, DBAT3U: 0 })).toEqual([]);
    const { misuses } = await run(LOAD, { MSR: DR, r4: DATA, DBAT0U: 0, DBAT1U: 0, DBAT2U: 3, DBAT3U: 0 });
    expect(misuses).toMatchObject([{ what: expect.stringContaining('DBAT2L') }]);
  });

  it('take effect as soon as they, PR or a segment change', async () => {
    const moved = await run(`${LOAD}; mtspr 537,5; isync; ${LOAD}; ${setMsr(DR | PR)}; ${LOAD}`, {
      MSR: DR,
      r4: DATA,
      r5: 0x200002,
      ...bat(0, 2, 2),
    });
    expect([moved.traffic, moved.vectors]).toEqual([['read 8008/4', 'read 208008/4'], [0x1100]]);
    expect((await onPage(`${LOAD}; mtsr 5,0; isync; ${LOAD}`, RW)).vectors).toEqual([0x1100]);
  });
});

describe('WIMG on the bus', () => {
  it.each([0, M, I, I | M, W, W | M, G, I | G])('is %i, from a BAT or a page', async (wimg) => {
    const registers = { HID0: CACHES_ON | 0x80, r4: DATA };
    const block = await run(SAVE, {
      ...registers,
      MSR: DR | IR,
      DBAT0U: 3,
      DBAT0L: wimg | RW,
      IBAT0U: 3,
      IBAT0L: (wimg & ~W) | RW,
    });
    const page = await onPage(SAVE, wimg | C | RW, { HID0: CACHES_ON });
    const expected = [wimg & ~G, wimg & (W | I) ? 4 : 32];
    for (const { accesses } of [block, page])
      expect(accesses.map((each) => [attributes(each), each.size])).toEqual([expected]);
    expect([attributes(block.fetches[0]), block.fetches[0].size]).toEqual([wimg & (I | M), wimg & I ? 8 : 32]);
  });
});

describe('direct-store segments', () => {
  it.each([
    [LOAD, 0x300, DIRECT_STORE],
    [SAVE, 0x300, DIRECT_STORE | STORE],
    ['lwarx 3,4,5', 0x300, DIRECT_STORE],
    ['lfd 3,8(4)', 0x600, (0b1001 << 10) | (3 << 5) | 4],
  ])('make %s an exception', async (source, vector, dsisr) => {
    const program = await run(source, { MSR: DR | FP, SR5: T, r4: PAGE, r5: 8 });
    expect([program.read('PC', 'DSISR', 'DAR'), program.traffic]).toEqual([[vector, dsisr, PAGE + 8], []]);
  });

  it.each(['dcbz', 'dcbi', 'dcbf', 'dcbst'])('make %s do nothing', async (name) => {
    const program = await run(`${name} 0,4`, { MSR: DR, SR5: T, r4: PAGE, HID0: CACHES_ON | 8 });
    expect([program.vectors, program.traffic]).toEqual([[], []]);
  });

  it.each(['SR4', 'SR5'])('make a crossing an alignment exception, with T set in %s', async (segment) => {
    const program = await run('lwz 3,-2(4)', { MSR: DR, [segment]: T, r4: 0x50000000 });
    expect(program.read('PC', 'DAR')).toEqual([0x600, 0x4ffffffe]);
  });
});

describe('a multiple or a string that may not cross', () => {
  const BLOCK = { DBAT0U: 0x4ffe0003, DBAT0L: RW, MSR: DR, r4: 0x4ffffff8, r5: 0x4ffffff9 };

  it.each([
    ['stmw 28,0(4)', T, false, 0x4ffffffc],
    ['stswi 6,4,12', T, false, 0x4ffffff8],
    ['lswi 6,5,12', T, false, 0x4ffffff9],
    ['stswi 6,5,12', 0, true, 0x4ffffff9],
  ])('is refused before any of %s is done, with SR5 = %i', async (source, SR5, pageCrossingTraps, address) => {
    const program = await run(source, { ...BLOCK, SR5 }, { core: { pageCrossingTraps } });
    expect([program.read('PC', 'DAR'), program.traffic]).toEqual([[0x600, address], []]);
  });
});

describe('pages', () => {
  it.each([
    [0, 0, 'rw'],
    [0, 1, 'rw'],
    [0, 2, 'rw'],
    [0, 3, 'r'],
    [1, 0, ''],
    [1, 1, 'r'],
    [1, 2, 'rw'],
    [1, 3, 'r'],
  ])('with key %i and PP = %i permit "%s"', async (key, pp, permitted) => {
    for (const [msr, own, other] of [
      [0, KS, KP],
      [PR, KP, KS],
    ]) {
      const registers = { SR5: VSID | (key ? own : other) };
      const load = await onPage(LOAD, C | pp, registers, DR | msr);
      expect(load.read('DSISR', 'r3')).toEqual(permitted ? [0, wordAt(FRAME + 8)] : [PROTECTION, 0]);
      const store = await onPage(SAVE, C | pp, registers, DR | msr);
      const refused = [{ kind: 'dsi', vector: 0x300, srr0: store.labels.here, srr1: DR | msr }];
      expect([store.exceptions, store.read('DSISR', 'DAR')]).toEqual(
        permitted === 'rw' ? [[], [0, 0]] : [refused, [PROTECTION | STORE, PAGE + 8]],
      );
      const fetch = await intoPage(pp, registers, IR | msr);
      expect(fetch.read('PC', 'SRR1')).toEqual(permitted ? [0xc00, IR | msr] : [0x400, PROTECTION | IR | msr]);
    }
  });

  it.each([
    ['guarded', G, VSID],
    ['no-execute', 0, N | VSID],
    ['direct-store', 0, T],
  ])('cannot be fetched if %s', async (_, bits, SR5) => {
    const program = await intoPage(bits | RW, { SR5 });
    expect(program.exceptions).toEqual([{ kind: 'isi', vector: 0x400, srr0: PAGE, srr1: 0x10000000 | IR }]);
    expect(program.fetches.filter(({ address }) => address >= FRAME)).toEqual([]);
  });

  it.each([
    ['dcbz 0,4', 0x1200, PROTECTION | STORE],
    ['dcbi 0,4', 0x1200, PROTECTION | STORE],
    ['dcbst 0,4', 0x1100, PROTECTION],
    ['dcbf 0,4', 0x1100, PROTECTION],
    ['stwcx. 3,0,4', 0x1200, PROTECTION | STORE],
    ['lwarx 3,0,4', 0x1100, PROTECTION],
  ])('%s can miss or be refused', async (source, vector, dsisr) => {
    expect((await run(source, { ...MAPPED, MSR: DR })).read('PC', 'DMISS')).toEqual([vector, PAGE]);
    expect((await onPage(source, C, { SR5: VSID | KS })).read('PC', 'DSISR', 'DAR')).toEqual([0x300, dsisr, PAGE]);
  });

  it.each(['dcbt 0,4', 'dcbtst 0,4', 'icbi 0,4', 'lswx 3,0,4', 'stswx 3,0,4'])(
    '%s never faults, with a count of 0',
    async (source) => {
      for (const SR5 of [VSID | KS, 0, T]) {
        const program = await onPage(source, 0, { SR5, HID0: CACHES_ON });
        expect([program.vectors, program.traffic]).toEqual([[], []]);
      }
    },
  );

  it.each([
    [0, [1]],
    [G, []],
  ])('with the bits %i are touched with TC %j', async (bits, codes) => {
    expect((await onPage('dcbt 0,4', bits | RW, { HID0: CACHES_ON })).accesses.map(({ tc }) => tc)).toEqual(codes);
  });

  it('rank the alignment of dcbz, protection, DABR and C = 0 in that order', async () => {
    const watched = { DABR: PAGE | 7 };
    expect((await onPage('dcbz 0,4', I | 3)).vectors).toEqual([0x600]);
    expect((await onPage('stw 3,0(4)', 3, watched)).read('PC', 'DSISR')).toEqual([0x300, PROTECTION | STORE]);
    expect((await onPage('stw 3,0(4)', RW, watched)).read('PC', 'DSISR')).toEqual([0x300, 0x00400000 | STORE]);
    expect((await run('stw 3,0(4)', { ...MAPPED, ...watched, MSR: DR })).vectors).toEqual([0x1200]);
  });

  it('are translated one by one when an operand crosses', async () => {
    const second = loadTlb('tlbld', PAGE + 0x1000, VSID, 0x77000 | RW);
    const program = await onPage(`${second}; lwz 3,0xffd(4)`, RW);
    expect(program.read('r3')).toEqual([Number(bigEndian([...bytesAt(FRAME + 0xffd, 3), ...bytesAt(0x77000, 1)]))]);
  });

  it.each([
    'lwzu 3,0xffe(4)',
    'stwu 3,0xffe(4)',
    'lmw 28,0xff8(4)',
    'stmw 28,0xff8(4)',
    'lfdu 1,0xffc(4)',
    'stswi 6,5,9',
  ])('%s reports a fault on its second page in the first word there', async (source) => {
    const registers = { r3: 7, r5: PAGE + 0xffb };
    const miss = await onPage(source, C | RW, registers, DR | FP);
    miss.cpu.write('MSR', 0);
    expect([miss.cpu.read('DMISS') >>> 2, ...miss.read('r3', 'r4', 'SRR0')]).toEqual([
      (PAGE + 0x1000) / 4,
      7,
      PAGE,
      miss.labels.here,
    ]);
    const closed = loadTlb('tlbld', PAGE + 0x1000, VSID, 0x77000);
    const refused = await onPage(`${closed}; ${source}`, C | RW, { ...registers, SR5: VSID | KS }, DR | FP);
    expect([refused.cpu.read('DAR') >>> 2, refused.cpu.read('r4')]).toEqual([(PAGE + 0x1000) / 4, PAGE]);
    expect(refused.accesses.filter(({ address }) => address >>> 12 !== FRAME >>> 12)).toEqual([]);
  });
});
