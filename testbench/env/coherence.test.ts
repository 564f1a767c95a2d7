import { describe, expect, it } from 'vitest';
import { Bench, HID0 } from '../index.js';

const cached = (options) => new Bench({ cores: 2, core: { registers: { HID0: HID0.DCE } }, ...options });

describe('the coherent scoreboard', () => {
  it('finds a word that a cache lost', async () => {
    const bench = cached();
    await bench.core.store(0x100, 4, 0x11223344);
    bench.core.domain.cache.array.find(0x100 >> 5).data[0] = 0x11223345;
    await bench.cores[1].load(0x100, 4);
    const { violations } = await bench.end();
    expect(violations).toMatchObject([{ rule: 'coherent-load' }]);
    expect(violations[0].message).toContain(
      'core1 read 11223345 from 0x00000100, but the latest value there is 11223344',
    );
  });

  it('says so when a program shares a line that is not coherent, and raises no alarm', async () => {
    const bench = cached();
    await bench.core.store(0x100, 4, 1, { wimg: 0 });
    expect(await bench.cores[1].load(0x100, 4, { wimg: 0 })).toBe(0);
    await bench.finish();
    expect(bench.findings('').notes).toEqual([expect.stringContaining('1 line')]);
  });

  it('follows a write through the back door', async () => {
    const bench = cached();
    await bench.core.store(0x100, 4, 1, { wimg: 'I' });
    bench.memory.poke(0x100, 4, 2);
    expect(await bench.core.load(0x100, 4)).toBe(2);
    await bench.finish();
    expect(bench.findings('').extra.checkedLoads).toBe(1);
  });

  it('raises no alarm for the stale line that a back-door write leaves in a cache', async () => {
    const bench = cached();
    await bench.core.load(0x100, 4);
    await bench.idle();
    bench.memory.poke(0x100, 4, 2);
    expect(await bench.core.load(0x100, 4)).toBe(0);
    await bench.finish();
  });

  it("orders a core's dcbz after the read that it was snooping, whenever it comes", async () => {
    for (let delay = 0; delay < 10; delay++) {
      const bench = cached({ memory: { fill: 0xff, aackDelay: 2 } });
      await bench.core.load(0x100, 4);
      await bench.idle();
      const read = bench.dma.read(0x100, 4);
      await bench.cycles(delay);
      await Promise.all([read, bench.core.dcbz(0x100)]);
      expect((await bench.end()).violations).toEqual([]);
    }
  });
});
