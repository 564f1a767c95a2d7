import { describe, expect, it } from 'vitest';
import { compliance, cosim } from '../index.js';
import { Trial } from './compliance/trial.js';
import { compileRtl } from './rtl.js';
import { design, EXAMPLE, NO_ICARUS, type Patch, patched, slaveWith } from './test-support/designs.js';

const SLOW = { timeout: 240_000 };
const RAM = [{ base: 0, size: 4096 }];
const DESIGNS = {
  master: design('counter_master.v'),
  arbiter: { files: [EXAMPLE.files[0]!], top: 'g2_arbiter' },
  slave: design('packaged_slave.v'),
};
const random = (rtl: { files: string[]; top: string }, more = {}) =>
  compliance({ ...rtl, ram: RAM, tests: ['random'], random: 600, timeout: 300, ...more });

describe.skipIf(NO_ICARUS)('the first error of a broken design', () => {
  it.each<[keyof typeof DESIGNS, string, string, Patch]>([
    ['master', 'ts-without-grant', 'single-writes', ['!bg_n && abb_n', 'abb_n']],
    ['master', 'dbg-not-taken', 'rtl-master', ['pending && !data_granted', 'state == GRANT_WAIT && !data_granted']],
    ['master', 'dbb-without-grant', 'single-writes', ['!dbg_n && dbb_n', 'dbb_n']],
    ['master', 'dbb-after-artry', 'single-writes', ['OBEYS_ARTRY = 1', 'OBEYS_ARTRY = 0']],
    ['master', 'dbb-after-tea', 'single-writes', ['data_busy && (!ta_n || !tea_n)', 'data_busy && !ta_n']],
    ['master', 'abb-dropped', 'single-writes', ['ADDRESS_WAIT: if (!aack_n)', 'ADDRESS_WAIT:']],
    ['master', 'bg-timeout', 'single-writes', ['abb_n = addressing ?', 'abb_n = addressing || rounds == 2 ?']],
    ['arbiter', 'bg-multiple', 'single-writes', ["running && owner == 1'b1", 'running']],
    ['arbiter', 'dbg-timeout', 'contention', ['granting && dbb_n && drtry_n', 'granting && dbb_n']],
    ['arbiter', 'control-unknown', 'single-writes', ["      put <= 3'd0;\n", '']],
    ['slave', 'memory-data', 'single-writes', ['n < A[2:0] + size', 'n <= A[2:0] + size']],
    ['slave', 'aack-with-ts', 'address-only', ['left == 1 || address_only', 'left == 1 || !TS_ && !TT[1]']],
  ])("is the %s's own: %s", SLOW, async (side, rule, test, patch) => {
    const { files, top } = DESIGNS[side];
    const options = { files: patched(files, [patch]), top, ram: RAM, timeout: 300, tests: [test], bail: true };
    const errors = (await compliance(options)).report.violations.filter(({ severity }) => severity === 'error');
    expect(errors[0]).toMatchObject({ rule, side });
    expect(errors[0]!.message).toContain(`The ${side} is at fault (the design ${top})`);
    for (const error of errors) expect([error.side, error.message]).toEqual([side, expect.stringContaining(top)]);
    expect(errors.slice(1).filter(({ rule }) => /-(timeout|missing)$/.test(rule))).toEqual([]);
  });

  it('is its assertion, and not the tenure that this cut off', SLOW, async () => {
    const rtl = { ...slaveWith('always @(posedge CLK) if (!TS_) $fatal(1, "at TS");'), onOutput: () => {} };
    await expect(compliance({ ...rtl, ram: RAM, tests: ['single-reads'] })).rejects.toThrow(/in cycle \d+ .*at TS/);
  });

  it('is not hidden by an assertion that fails after it', SLOW, async () => {
    const { files, top } = slaveWith('always @(posedge CLK) if (!TS_ && TT[3]) $error("late");');
    const early = patched(files, [['left == 1 || address_only', 'left == 1 || !TS_ && !TT[1]']]);
    const trial = new Trial(await compileRtl({ files: early, top, onOutput: () => {} }, {}), {});
    await trial.run(
      [
        { op: 'transact', type: 'flush', address: 0, wait: false },
        { op: 'transact', type: 'read', address: 0, size: 4 },
      ],
      String,
    );
    expect((await trial.end()).report.violations[0]?.rule).toBe('aack-with-ts');
  });
});

describe.skipIf(NO_ICARUS)('a legal design', () => {
  it("may let data pass between masters, if no read passes a write's", SLOW, async () => {
    const { report } = await random(design('reordering_arbiter.v'), { parameters: { GUARD: 1 }, random: 3000 });
    expect(report.violations).toEqual([]);
  });

  it('may keep the grants of its own master inside', SLOW, async () => {
    const bench = await cosim(design('arbiter_and_master.v'));
    await bench.until(() => bench.transactions.length === 3, { timeout: 1000 });
    await bench.core.store(0, 4, 1);
    expect(bench.close().violations.filter(({ rule }) => !rule.endsWith('-missing'))).toEqual([]);
    expect(bench.transactions[0]).toMatchObject({ master: 1, outcome: 'ok' });
  });

  it('is not blamed for what the test does', SLOW, async () => {
    const misdeeds = [
      (bench) => bench.inject('aack-too-long'),
      (bench) => bench.memory.next({ badParityBeat: 0 }),
      async (bench) => {
        bench.drive.ta_n.assert();
        await bench.cycles(1);
        bench.drive.ta_n.release();
      },
    ];
    for (const [index, misdeed] of misdeeds.entries()) {
      const bench = await cosim(index === 0 ? { ...DESIGNS.master, dma: true, tie: { halt: 1 } } : DESIGNS.arbiter);
      await misdeed(bench);
      await bench.dma.read(0, 8);
      expect((await bench.end()).violations[0]?.message).toMatch(/The slave is at fault\.$/);
    }
  });
});

describe.skipIf(NO_ICARUS)('an arbiter that lets a read pass an older write', () => {
  it('has the error put down to its grant, and shrunk', SLOW, async () => {
    const { report, tests } = await random(design('reordering_arbiter.v'), { random: 3000 });
    expect(report.violations).toMatchObject([{ rule: 'read-passes-write-back', severity: 'error', side: 'arbiter' }]);
    expect(tests[0]!.detail!.match(/op: /g)!.length).toBeLessThanOrEqual(8);
  });

  it('is found out by a plain write too', SLOW, async () => {
    const bench = await cosim(design('reordering_arbiter.v'));
    for (let round = 0; round < 200 && bench.violations.length === 0; round++) {
      const other = bench.dma.transact({ type: 'read', address: 64, size: 32 });
      const write = bench.core.transact({ type: 'write-with-flush', address: 0, data: [round] });
      await Promise.all([other, write, bench.dma.read(0, 1)]);
    }
    expect((await bench.end()).violations).toMatchObject([{ rule: 'read-passes-write-back', side: 'arbiter' }]);
  });
});
