import { describe, expect, it } from 'vitest';
import { packagePath } from '../../../waves/files/package-path.js';
import { NO_ICARUS, patched } from '../../cosim/test-support/designs.js';
import { compliance } from '../../index.js';

const BRIDGE = {
  files: ['g2_bridged_ram.v', 'g2_wishbone_bridge.v', 'wishbone_ram.v'].map((name) =>
    packagePath('testbench', 'examples', 'bridge', name),
  ),
  top: 'g2_bridged_ram',
  ram: [{ base: 0, size: 0x10000 }],
  unmapped: [{ base: 0x10000, size: 0x10000 }],
  effort: 0.02,
};

describe.skipIf(NO_ICARUS)('the example bridge', () => {
  it.each([
    ['the whole suite on a faster clock', 37, undefined],
    ['pipelined traffic and resets on a slower one', 230, ['pipelined', 'reset']],
  ])('passes %s', async (_, period, tests) => {
    const result = await compliance({ ...BRIDGE, clocks: { wb_clk: period }, tests });
    expect(result.tests.filter(({ status }) => status === 'failed')).toEqual([]);
    expect(result.ok).toBe(true);
  });

  it('fails with a pulse in place of the handshake, once the pulse is shorter than a bus clock', async () => {
    const files = patched(BRIDGE.files, [
      ['done ^ cycle_ends', 'cycle_ends'],
      ['done_sync[2] != done_sync[1]', '!done_sync[2] && done_sync[1]'],
    ]);
    const run = (period: number) =>
      compliance({ ...BRIDGE, files, clocks: { wb_clk: period }, tests: ['burst-reads'], timeout: 200 });
    expect((await run(130)).ok).toBe(true);
    const broken = await run(37);
    expect(broken.ok).toBe(false);
    expect(JSON.stringify(broken.tests)).toContain('ta-timeout');
  });
});
