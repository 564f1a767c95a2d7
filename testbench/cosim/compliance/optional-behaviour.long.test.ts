import { describe, expect, it } from 'vitest';
import { passed } from '../../report/findings.js';
import { compileRtl } from '../rtl.js';
import { EXAMPLE, NO_ICARUS, type Patch, patched } from '../test-support/designs.js';
import { runSuite } from './suite.js';

const NEXT_64K = [{ base: 0x10000, size: 0x10000 }];
const FOUR_BYTES_AT_MOST: Patch = ["{3'd0, tsiz};", "tsiz > 4 ? 6'd4 : {3'd0, tsiz};"];
const alsoInRange = (condition: string): Patch => ['in_range = a >>', `in_range = ${condition} || a >>`];

async function run(top: string, patch: Patch, options: object) {
  const rtl = await compileRtl({ files: patched(EXAMPLE.files, [patch]), top }, { bus: 64 });
  const findings = await runSuite(rtl, { ram: EXAMPLE.ram, effort: 0.02, timeout: 400, ...options });
  return { ...findings, ok: passed(findings) };
}

describe.skipIf(NO_ICARUS)('transfers that a G2 never issues', { timeout: 240_000 }, () => {
  const tests = ['burst-reads', 'other-masters'];

  it('fail a design with grants for a second master, and say how to skip them', async () => {
    const found = await run('g2_system', FOUR_BYTES_AT_MOST, { tests });
    expect(found.tests[1]).toMatchObject({ status: 'failed', detail: expect.stringMatching('--skip other-masters') });
  });

  it('only draw a warning from any other design', async () => {
    const found = await run('g2_sram', FOUR_BYTES_AT_MOST, { tests });
    expect([found.ok, found.tests[1].status]).toEqual([true, 'not-applicable']);
    expect(found.notes).toContainEqual(expect.stringMatching(/^Warning: g2_sram does not pass other-masters/));
  });

  it('include three outstanding from one master', async () => {
    const own = [];
    const onTransaction = (transaction) => transaction.master === 1 && transaction.size > 0 && own.push(transaction);
    await run('g2_system', ['WAIT_STATES = 1,\n', 'WAIT_STATES = 3,\n'], { tests: ['other-masters'], onTransaction });
    expect(own.some(({ start }, index) => index > 1 && start < own[index - 2].end)).toBe(true);
  });
});

describe.skipIf(NO_ICARUS)('a mirror that differs from the RAM in several bits', { timeout: 240_000 }, () => {
  it.each([
    ["a[0:15] == 16'h4020", NEXT_64K, false],
    ["a[0:15] == 16'h4020", [], true],
    ["a[0:11] == 12'hfff", NEXT_64K, true],
  ])('at %s, with %j unmapped, passes: %s', async (condition, unmapped, ok) => {
    const found = await run('g2_system', alsoInRange(condition), { tests: ['mirrors'], unmapped, effort: 0.3 });
    expect([found.ok, ok ? found.notes.join() : found.tests[0].detail]).toEqual([
      ok,
      expect.stringMatching('also answers at'),
    ]);
  });

  it('fails address-decoder where it was declared unmapped', async () => {
    const options = { tests: ['address-decoder'], unmapped: [{ base: 0x10000, size: 0xffff0000 }], effort: 1 };
    expect((await run('g2_system', alsoInRange("a[0:15] == 16'h4020"), options)).ok).toBe(false);
  });
});
