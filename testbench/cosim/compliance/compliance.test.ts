import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../../waves/files/package-path.js';
import type { Transaction } from '../../check/results.js';
import { compileRtl } from '../rtl.js';
import { design, EXAMPLE, NO_ICARUS, NO_VERILATOR, patched, SIMULATORS } from '../test-support/designs.js';
import { TESTS } from './catalogue.js';
import { type ComplianceOptions, compliance } from './compliance.js';
import { runSuite } from './suite.js';

const SLOW = { timeout: 240_000 };
const SHORT = { tests: ['misaligned', 'burst-reads', 'back-to-back', 'snoops', 'rtl-master', 'random'], random: 400 };
const SMALL_RAM = [{ base: 0, size: 0x1000 }];

async function passes(options: ComplianceOptions) {
  const result = await compliance({ bail: true, effort: options.sim === 'verilator' ? 0.005 : 0.02, ...options });
  expect(result.report.violations).toEqual([]);
  expect(result.ok).toBe(true);
  const passed = result.tests.filter(({ status }) => status === 'passed').map(({ name }) => name);
  return { passed, ...result.report };
}

it('has every test in the guide', () => {
  const guide = readFileSync(packagePath('docs', 'compliance.md'), 'utf8');
  expect(TESTS.filter(({ name }) => !guide.includes(`\`${name}\``))).toEqual([]);
});

it.each([
  [{ bail: 'no' }, /bail is one of true, false/],
  [{ effort: 0 }, /effort is a number above 0/],
  [{ effort: '2' }, /effort is a number above 0.*not "2"/],
  [{ random: 1.5 }, /random is a whole number/],
  [{ tests: 'march' }, /tests is a list of names/],
  [{ unmapped: { base: 0, size: 64 } }, /unmapped is a list of/],
  [{ unmapped: [{ base: 0x10000, length: 64 }] }, /range of unmapped/],
  [{ drtry: 0 }, /drtry/],
])('refuses the option %j', async (option, message) => {
  await expect(compliance({ ...EXAMPLE, ...option } as ComplianceOptions)).rejects.toThrow(message);
});

describe.skipIf(NO_ICARUS)('the example', () => {
  it.skipIf(NO_VERILATOR)('passes the whole suite on both simulators, with identical transactions', SLOW, async () => {
    const seen = { icarus: [] as Transaction[], verilator: [] as Transaction[] };
    for (const { sim } of SIMULATORS) {
      const unmapped = [{ base: 0x10000, size: 0x1000 }];
      const result = await passes({ ...EXAMPLE, sim, bus: 64, unmapped, onTransaction: (t) => seen[sim].push(t) });
      expect(result.passed).toHaveLength(TESTS.length - 2);
      expect(result.skipped).toEqual([]);
      for (const count of [result.transactions.pushes, ...Object.values(result.counts)])
        expect(count).toBeGreaterThan(0);
    }
    expect(JSON.stringify(seen.verilator) === JSON.stringify(seen.icarus)).toBe(true);
  });

  it.each([
    [{ bus: 32 }, { WAIT_STATES: 0 }],
    [{ bus: 'reduced', drtry: false }, { WAIT_STATES: 2 }],
  ] as const)('passes in the mode %j', SLOW, async (mode, parameters) => {
    await passes({ ...EXAMPLE, ...SHORT, ...mode, parameters });
  });

  it('passes at the top of the address space, in a region that is not aligned', SLOW, async () => {
    const ram = [{ base: 0xffff0010, size: 0xfff0 }];
    await passes({
      ...EXAMPLE,
      ram,
      parameters: { BASE: 0xffff0000 },
      tests: ['walking-address', 'random'],
      random: 200,
    });
  });

  it('has random traffic move on to new lines, with none left unchecked', SLOW, async () => {
    const lines = new Set<number>();
    const rtl = await compileRtl({ files: EXAMPLE.files, top: EXAMPLE.top }, {});
    const onTransaction = ({ address = 0 }: Transaction) => lines.add(address >>> 5);
    const { report, notes } = await runSuite(rtl, { ram: EXAMPLE.ram, tests: ['random'], random: 2500, onTransaction });
    expect([report.ok, notes]).toEqual([true, []]);
    expect(lines.size).toBeGreaterThan(150);
  });

  it.each(['g2_sram', 'g2_arbiter'])(
    'passes with %s alone, and the reference system for the rest',
    SLOW,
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
  ])('passes %s, and %s applies', SLOW, async (file, test, ram) => {
    expect((await passes({ ...design(file), ...SHORT, sim, ram })).passed).toContain(test);
  });

  it.skipIf(missing)('sees a slave drive an inout against the core', SLOW, async () => {
    const { files, top } = design('packaged_slave.v');
    const broken = patched(files, [['left != 0 && TT[3] ?', 'left != 0 ?']]);
    const { report } = await compliance({ files: broken, top, sim, ram: SMALL_RAM, tests: ['single-writes'] });
    expect(report.ok).toBe(false);
    expect(report.violations[0]?.side).toBe('slave');
  });
});

describe.skipIf(NO_ICARUS)('a design that says little', () => {
  const slave = design('packaged_slave.v');

  it('leaves time for a reset synchronizer', SLOW, async () => {
    const files = patched(slave.files, [
      ['or posedge RST)\n    if (RST)', ')\n    if (held[2])'],
      ['  integer n;', '  integer n; reg [2:0] held; always @(posedge CLK) held <= {held, RST};'],
    ]);
    await passes({ ...slave, files, ram: SMALL_RAM, tests: ['burst-reads', 'reset'] });
  });

  it('finds the RAM at address 0 when none is given, and checks its data', SLOW, async () => {
    await passes({ ...slave, tests: ['walking-address'] });
    const files = patched(slave.files, [['A[4:3] + beat', "beat + (TBST_ ? A[4:3] : 2'd0)"]]);
    expect((await compliance({ ...slave, files, tests: ['burst-reads'] })).ok).toBe(false);
  });

  it('tries every size in every region', SLOW, async () => {
    const files = patched(slave.files, [['TSIZ == 0 ||', 'TSIZ == 0 || A[11] ||']]);
    const ram = [0, 0x800].map((base) => ({ base, size: 0x800 }));
    expect((await compliance({ ...slave, files, ram, tests: ['single-writes'] })).ok).toBe(false);
  });

  it('asks where the RAM is when there is none at address 0', SLOW, async () => {
    const moved = { ...slave, parameters: { BASE: 0x8000 }, timeout: 100 };
    await expect(compliance(moved)).rejects.toThrow(/Say where its RAM is with --memory/);
  });

  it('does not pass a master that never moves', SLOW, async () => {
    const halted = { ...design('counter_master.v'), tie: { halt: 1 }, tests: ['rtl-master'] };
    await expect(compliance(halted)).rejects.toThrow(/started no transaction.*--tie/);
  });

  it('does not pass when no test applies', async () => {
    await expect(compliance({ ...slave, ram: SMALL_RAM, tests: ['snoops'] })).rejects.toThrow(/No test applies/);
  });
});
