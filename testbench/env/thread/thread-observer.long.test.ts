import { describe, expect, it } from 'vitest';
import { BUSY_SYSTEM } from '../../stimulus/random/options.js';
import { runRandom } from '../../stimulus/random/random-steps.js';
import { BATCH_CYCLES, BATCHES } from './cycle-ring.js';
import { expectAlike } from './test-support/expect-alike.js';

describe('a ThreadObserver', () => {
  it.each([
    { cores: 1 },
    { cores: 4, bus: 32, drtry: false, core: { pllCfg: 6, polarity: { core_tlmsel: 'low' } } },
    { cores: 2, bus: 'reduced', dma: false, core: [{ pllCfg: 1 }, { pllCfg: 28 }] },
  ])('gives the same report and waveform over several rounds of its ring: %j', async (options) => {
    const report = await expectAlike({ ...BUSY_SYSTEM, ...options }, (bench) => runRandom(bench, 9000));
    expect(report.ok).toBe(true);
    expect(report.cycles).toBeGreaterThan(2 * BATCHES * BATCH_CYCLES);
  });
});
