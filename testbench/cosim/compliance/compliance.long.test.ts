import { describe, expect, it } from 'vitest';
import type { Transaction } from '../../check/results.js';
import { compileRtl } from '../rtl.js';
import { design, EXAMPLE, NO_ICARUS, NO_VERILATOR, patched, SIMULATORS } from '../test-support/designs.js';
import { TESTS } from './catalogue.js';
import { compliance } from './compliance.js';
import { runSuite } from './suite.js';
import { passes, SHORT, SMALL_RAM } from './test-support/passes.js';

describe.skipIf(NO_ICARUS)('the example', () => {
  it.skipIf(NO_VERILATOR)('passes the whole suite on both simulators, with identical transactions', async () => {
    const seen = { icarus: [] as Transaction[], verilator: [] as Transaction[] };
    for (const { sim } of SIMULATORS) {
      const unmapped = [{ base: 0x10000, size: 0x1000 }];
      const result = await passes({ ...EXAMPLE, sim, bus: 64, unmapped, onTransaction: (t) => seen[sim].push(t) });
      const left = TESTS.map(({ name }) => name).filter((name) => !result.passed.includes(name));
      expect(left).toEqual([
        'terminations',
        'rtl-master',
        'rom-reads',
        'rom-traffic',
        'rom-sweep',
        'other-slave',
        'other-slave-traffic',
      ]);
      expect(result.skipped).toEqual([]);
      for (const count of [result.transactions.pushes, ...Object.values(result.counts)])
        expect(count).toBeGreaterThan(0);
    }
    expect(JSON.stringify(seen.verilator) === JSON.stringify(seen.icarus)).toBe(true);
  });

  it.each([
    [{ bus: 32 }, { WAIT_STATES: 0 }],
    [{ bus: 'reduced', drtry: false }, { WAIT_STATES: 2 }],
  ] as const)('passes in the mode %j', async (mode, parameters) => {
    await passes({ ...EXAMPLE, ...SHORT, ...mode, parameters });
  });

  it('has random traffic move on to new lines, with none left unchecked', async () => {
    const lines = new Set<number>();
    const rtl = await compileRtl({ files: EXAMPLE.files, top: EXAMPLE.top }, {});
    const onTransaction = ({ address = 0 }: Transaction) => lines.add(address >>> 5);
    const { report, notes } = await runSuite(rtl, { ram: EXAMPLE.ram, tests: ['random'], random: 2500, onTransaction });
    expect([report.ok, notes]).toEqual([true, []]);
    expect(lines.size).toBeGreaterThan(150);
  });

  it.each(['g2_sram', 'g2_arbiter'])(
    'passes with %s alone, and the reference system for the rest',

    async (top) => {
      expect((await passes({ ...EXAMPLE, ...SHORT, bus: 64, top })).passed).toContain('snoops');
    },
  );
});

describe.each(SIMULATORS)('designs in other styles, on $sim', ({ sim, missing }) => {
  it.skipIf(missing).each([
    ['packaged_slave.v', 'burst-reads', SMALL_RAM],
    ['core_glue.sv', 'burst-reads', SMALL_RAM],
    ['vector_arbiter.v', 'snoops', undefined],
    ['counter_master.v', 'rtl-master', undefined],
  ])('passes %s, and %s applies', async (file, test, ram) => {
    expect((await passes({ ...design(file), ...SHORT, sim, ram })).passed).toContain(test);
  });

  it.skipIf(missing)('sees a slave drive an inout against the core', async () => {
    const { files, top } = design('packaged_slave.v');
    const broken = patched(files, [['left != 0 && TT[3] ?', 'left != 0 ?']]);
    const { report } = await compliance({ files: broken, top, sim, ram: SMALL_RAM, tests: ['single-writes'] });
    expect(report.ok).toBe(false);
    expect(report.violations[0]?.side).toBe('slave');
  });
});

describe.skipIf(NO_ICARUS)('a design that says little', () => {
  const slave = design('packaged_slave.v');

  it('finds the RAM at address 0 when none is given, and checks its data', async () => {
    await passes({ ...slave, tests: ['walking-address'] });
    const files = patched(slave.files, [['A[4:3] + beat', "beat + (TBST_ ? A[4:3] : 2'd0)"]]);
    expect((await compliance({ ...slave, files, tests: ['burst-reads'] })).ok).toBe(false);
  });

  it('tries every size in every region', async () => {
    const files = patched(slave.files, [['TSIZ == 0 ||', 'TSIZ == 0 || A[11] ||']]);
    const ram = [0, 0x800].map((base) => ({ base, size: 0x800 }));
    expect((await compliance({ ...slave, files, ram, tests: ['single-writes'] })).ok).toBe(false);
  });
});
