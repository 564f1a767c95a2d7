import { describe, expect, it } from 'vitest';
import { ALL_MODES } from '../../../model/protocol/mode.js';
import { Bench, BUSY_SYSTEM, runRandom } from '../../index.js';

describe('random stimulus', () => {
  it.each([
    [{ caches: 'false' }, /caches is one of true, false/],
    [{ dma: 'G2' }, /dma is one of/],
    [{ regions: { base: 0, size: 64 } }, /regions is a list of/],
    [{ regions: [{ base: -64, size: 128 }] }, /range of regions/],
  ])('refuses the option %j', async (options, message) => {
    const bench = new Bench();
    await expect(runRandom(bench, 1, options as object)).rejects.toThrow(message);
    bench.close();
  });

  const systems = ALL_MODES.flatMap((mode, index) => [
    { ...mode, cores: 1, pllCfg: 0x04 },
    { ...mode, cores: 2 + (index % 3), pllCfg: [0x01, 0x08, 0x00][index % 3] },
  ]);

  it.each(systems)(
    'is clean, with pushes and enveloped pushes (%j)',
    async ({ pllCfg, ...system }) => {
      const bench = new Bench({ ...BUSY_SYSTEM, ...system, core: { pllCfg }, boot: true, history: 0, seed: 7 });
      await runRandom(bench, 6000);
      const { violations, skipped, transactions } = await bench.end();
      const { notes, extra } = bench.findings('');
      expect(violations).toEqual([]);
      expect(skipped.filter(({ why }) => why.includes('not applied'))).toEqual([]);
      expect(notes).toEqual([]);
      expect(extra.checkedLoads).toBeGreaterThan(2000);
      for (const kind of ['retried', 'error', 'pushes', 'envelopedPushes'])
        expect(transactions[kind], kind).toBeGreaterThan(0);
    },
    60_000,
  );

  it.each([64, 0x200, 0x10000])(
    'stays inside a region of %d bytes, and needs no snoop when told not to share',
    async (size) => {
      const regions = [{ base: 0x8000_0040, size }];
      const bench = new Bench({ memory: { regions }, cores: size > 64 ? 2 : 1 });
      await runRandom(bench, 2000, {
        regions,
        sharing: false,
        sideband: false,
        resets: false,
        errors: false,
        externalControl: false,
      });
      const { counts } = await bench.finish();
      expect(counts.ts).toBeGreaterThan(100);
      expect(counts).toMatchObject({ artry: 0, tea: 0 });
      expect(bench.transactions.filter(({ global, type }) => global || type.form === 'word')).toEqual([]);
    },
  );

  it('reports TEA when the system is not meant to give any', async () => {
    const bench = new Bench({ memory: { chances: { tea: 0.05 } }, core: { machineChecks: false } });
    await runRandom(bench, 300, { sideband: false, resets: false, errors: false });
    expect((await bench.end()).tallies).toMatchObject([{ rule: 'expected-value' }]);
  });
});
