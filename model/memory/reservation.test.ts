import { describe, expect, it } from 'vitest';
import { type Bench, type BenchCore, type BenchOptions, BUSY_SYSTEM } from '../../testbench/index.js';
import { benchWith, briefsOf, finish, LINE, SET_STRIDE, settle, watch, wordAt } from '../test-support/rig.js';

const evict = ({ core }: Bench) => Promise.all([1, 2, 3, 4].map((way) => core.load(LINE + way * SET_STRIDE, 4)));
const dirty = (bench: Bench) => bench.core.store(LINE + 8, 4, 1).then(() => bench);

describe('the reservation (4.7.6)', () => {
  it.each<[string, boolean, (bench: Bench) => Promise<unknown>]>([
    ['its own store', true, dirty],
    ['its own write-through store', true, ({ core }) => core.store(LINE, 4, 1, { wimg: 'WM' })],
    ['the eviction of its line', true, evict],
    ['its own cast-out', true, (bench) => dirty(bench).then(evict)],
    ['its own push', true, (bench) => dirty(bench).then(({ dma }) => dma.read(LINE, 32))],
    ["another core's load", true, ({ cores }) => cores[1].load(LINE, 4)],
    ["another core's store, while that stays in its cache", true, ({ cores }) => cores[1].store(LINE, 4, 1)],
    [
      "the write-back of another core's store",
      false,
      ({ cores }) => cores[1].store(LINE, 4, 1).then(() => cores[1].dcbf(LINE)),
    ],
    ["another core's dcbz", false, ({ cores }) => cores[1].dcbz(LINE)],
    ['its own stwcx. to another address', false, ({ core }) => core.stwcx(0x8020, 1)],
    [
      'a write to the line, after a later lwarx has moved it',
      true,
      ({ core, dma }) => core.lwarx(0x8020).then(() => dma.write(LINE, [1])),
    ],
    [
      'a write to the line of a later lwarx',
      false,
      ({ core, dma }) => core.lwarx(0x8020).then(() => dma.write(0x803f, [1])),
    ],
  ])('after %s, stands: %s', async (_, stands, action) => {
    const bench = benchWith({}, { cores: 2 });
    await bench.core.lwarx(LINE);
    await action(bench);
    await settle(bench);
    expect(bench.core.pins.core_rsrv.asserted).toBe(stands);
    expect(await bench.core.stwcx(0x9040, 7)).toBe(stands);
    await settle(bench);
    expect([bench.memory.peek(0x9040, 4), bench.core.pins.core_rsrv.asserted]).toEqual([
      stands ? 7 : wordAt(0x9040),
      false,
    ]);
    await finish(bench);
  });

  it('is cancelled by a snooped RWITM if rwitmCancelsReservation is set', async () => {
    const bench = benchWith({ rwitmCancelsReservation: true }, { cores: 2 });
    await bench.core.lwarx(LINE);
    await bench.cores[1].load(LINE, 4);
    expect(await bench.core.stwcx(LINE, 1)).toBe(false);
    await finish(bench);
  });

  it('is kept while its stwcx. is retried', async () => {
    const bench = benchWith();
    await bench.core.lwarx(LINE);
    await settle(bench);
    bench.memory.next({ artry: true, times: 2 });
    const atTs = () => (bench.bus.ts_n.asserted ? [bench.core.pins.core_rsrv.asserted] : []);
    const seen = await watch(bench, atTs, async () => expect(await bench.core.stwcx(LINE, 1)).toBe(true));
    expect(seen.flat()).toEqual([true, true, true]);
    await finish(bench);
  });

  it('if lost after a retry, fails the stwcx. with no further tenure', async () => {
    const bench = benchWith();
    await bench.core.lwarx(LINE);
    await settle(bench);
    bench.memory.next({ artry: true });
    const traffic = await briefsOf(bench, async () => {
      const stored = bench.core.stwcx(LINE, 1);
      await bench.until(() => bench.bus.ts_n.asserted);
      await bench.dma.write(LINE + 4, [1]);
      expect(await stored).toBe(false);
    });
    expect(traffic).toEqual(['write-with-flush-atomic 1000/4 retried', 'write-with-flush 1004/1']);
    expect(await bench.core.load(LINE, 4)).toBe(wordAt(LINE));
    await finish(bench);
  });

  it('reads as held all the time with reduced pinout', async () => {
    const bench = benchWith({}, { bus: 'reduced' });
    const { core } = bench;
    const levels = await watch(
      bench,
      () => core.pins.core_rsrv.value,
      () => core.lwarx(LINE).then(() => core.stwcx(LINE, 1)),
    );
    expect(new Set(levels)).toEqual(new Set([0]));
    await finish(bench);
  });
});

describe('four cores that each add 1 to a counter with lwarx and stwcx.', () => {
  const { arbiter, memory } = BUSY_SYSTEM;

  async function count(core: BenchCore, times: number, wimg: string): Promise<number> {
    let failures = 0;
    for (let added = 0; added < times; ) {
      if (await core.stwcx(LINE, (await core.lwarx(LINE, { wimg })) + 1, { wimg })) added++;
      else failures++;
    }
    return failures;
  }

  it.each<[number, number, string, BenchOptions]>([
    [1000, 4000, 'M', { seed: 1 }],
    [100, 400, 'M', { seed: 2, bus: 32, drtry: false }],
    [100, 400, 'IM', { seed: 3, bus: 'reduced' }],
  ])(
    '%d times leave %d, with WIMG %s under random retries and wait states: %j',
    { timeout: 120_000 },
    async (times, total, wimg, options) => {
      const bench = benchWith(
        {},
        { ...options, arbiter, memory: { chances: { ...memory.chances, tea: 0 } }, cores: 4 },
      );
      bench.memory.poke(LINE, 4, 0);
      const failures = await Promise.all(bench.cores.map((core) => count(core, times, wimg)));
      expect(await bench.core.load(LINE, 4, { wimg })).toBe(total);
      expect(Math.min(...failures)).toBeGreaterThan(0);
      expect(bench.transactions.some(({ retries }) => retries > 0)).toBe(true);
      expect(bench.transactions.some(({ waitStates }) => waitStates > 0)).toBe(true);
      await finish(bench);
    },
  );
});
