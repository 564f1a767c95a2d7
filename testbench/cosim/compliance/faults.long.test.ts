import { describe, expect, it } from 'vitest';
import { compileRtl } from '../rtl.js';
import { design, EXAMPLE, NO_ICARUS, patched } from '../test-support/designs.js';
import { runSuite } from './suite.js';
import { PLAIN_FAULTS } from './test-support/plain-faults.js';

async function firstFailure(files: string[], top: string, options: object) {
  const rtl = await compileRtl({ files, top }, {});
  const { report, tests } = await runSuite(
    rtl,
    { bail: true, timeout: 200, effort: 0.125, ...options },
    { investigate: false },
  );
  const { side, rule } = report.violations.find(({ severity }) => severity === 'error') ?? {};
  return { side, rule, test: tests?.find(({ status }) => status === 'failed')?.name };
}

describe.skipIf(NO_ICARUS)('the default suite', () => {
  it.each(PLAIN_FAULTS)(
    'catches %s, and blames the %s',
    { timeout: 120_000 },
    async (_, side, test, rule, ...patches) => {
      const options = { ram: EXAMPLE.ram, unmapped: [{ base: 0x10000, size: 0x10000 }] };
      expect(await firstFailure(patched(EXAMPLE.files, patches), EXAMPLE.top, options)).toEqual({ side, test, rule });
    },
  );

  it.each([
    ['ignores ARTRY', ['OBEYS_ARTRY = 1', 'OBEYS_ARTRY = 0']],
    ['starts without a grant', ['if (!bg_n && abb_n', 'if (abb_n']],
    ['asks for the bus in the push window', ['state == REQUEST && !push_window)', 'state == REQUEST)']],
  ] as const)('catches a master that %s', { timeout: 120_000 }, async (_, patch) => {
    const { files, top } = design('counter_master.v');
    expect(await firstFailure(patched(files, [patch]), top, {})).toMatchObject({ side: 'master' });
  });
});
