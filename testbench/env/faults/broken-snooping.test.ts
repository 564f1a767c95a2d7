import { afterEach, describe, expect, it, vi } from 'vitest';
import { CacheSnooper } from '../../../model/cache/cache-snooper.js';
import { HID0 } from '../../../model/registers.js';
import { BUSY_SYSTEM } from '../../stimulus/random/options.js';
import { runRandom } from '../../stimulus/random/random-steps.js';
import { Bench } from '../bench.js';

const COHERENT = { wimg: 'M' };
const twoCaches = () => new Bench({ cores: 2, core: { registers: { HID0: HID0.DCE } } });
const rulesOf = async (bench) => (await bench.end()).violations.map(({ rule }) => rule);

const neverPushes = () => vi.spyOn(CacheSnooper.prototype, 'lookUp').mockReturnValue(false);
const neverInvalidates = () => vi.spyOn(CacheSnooper.prototype, 'end').mockReturnValue(undefined);
afterEach(() => vi.restoreAllMocks());

const STORIES = {
  async 'the DMA master reads a modified line'(bench) {
    await bench.core.store(0x1000, 4, 0x11223344, COHERENT);
    await bench.idle();
    await bench.dma.read(0x1000, 4);
  },
  async 'a core loads again what the DMA master has written'(bench) {
    await bench.core.load(0x1000, 4, COHERENT);
    await bench.dma.write(0x1000, [1, 2, 3, 4]);
    await bench.core.load(0x1000, 4, COHERENT);
  },
  async 'two cores load one line'(bench) {
    for (const core of bench.cores) await core.load(0x1000, 4, COHERENT);
  },
};

describe('a core whose snooping is broken', () => {
  it.each([
    ['the DMA master reads a modified line', 'coherent-load', neverPushes],
    ['a core loads again what the DMA master has written', 'coherent-load', neverInvalidates],
    ['two cores load one line', 'line-in-two-caches', neverInvalidates],
  ])('is found out when %s, by %s', async (story, rule, breakSnooping) => {
    const sound = twoCaches();
    await STORIES[story](sound);
    expect(await rulesOf(sound)).toEqual([]);

    breakSnooping();
    const broken = twoCaches();
    await STORIES[story](broken);
    expect(await rulesOf(broken)).toEqual([rule]);
  });

  it.each([
    ['pushes', neverPushes, ['coherent-load']],
    ['invalidates', neverInvalidates, ['coherent-load', 'line-in-two-caches']],
  ])('is found out by random traffic if it never %s', async (_, breakSnooping, rules) => {
    breakSnooping();
    for (const seed of [1, 2]) {
      const bench = new Bench({ ...BUSY_SYSTEM, cores: 2, seed });
      await runRandom(bench, 600, { sideband: false });
      expect(await rulesOf(bench)).toEqual(expect.arrayContaining(rules));
    }
  });
});
