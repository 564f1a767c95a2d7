import { describe, expect, it } from 'vitest';
import { AlignmentError, type Bench, type BenchCore, HID0, HID2 } from '../../testbench/index.js';
import {
  benchWith,
  briefsOf,
  CACHES_ON,
  DIRTY,
  finish,
  LINE,
  lineOfSet,
  putLine,
  trafficOf,
  UNCACHED,
  wordAt,
} from '../test-support/rig.js';

const CACHES = [
  {
    cache: 'data',
    read: (core: BenchCore, address: number) => core.load(address, 4),
    single: 4,
    on: HID0.DCE,
    lock: HID0.DLOCK,
    flash: HID0.DCFI,
    oneWay: HID2.DWLCK1,
  },
  {
    cache: 'instruction',
    read: (core: BenchCore, address: number) => core.fetch(address),
    single: 8,
    on: HID0.ICE,
    lock: HID0.ILOCK,
    flash: HID0.ICFI,
    oneWay: HID2.IWLCK1,
  },
];

describe.each(CACHES)('the $cache cache', ({ read, single, on, lock, flash, oneWay }) => {
  /** Reads lines of one set. For each: `-` for a hit, the way on CSE for a fill, or `s` for a single beat with CI. */
  async function outcomes(bench: Bench, ...tags: number[]): Promise<string> {
    let text = '';
    for (const address of tags.map(lineOfSet)) {
      const traffic = await trafficOf(bench, async () => expect(await read(bench.core, address)).toBe(wordAt(address)));
      for (const { size, cse, cacheInhibited } of traffic) text += size === 32 ? cse : cacheInhibited ? 's' : '?';
      if (traffic.length === 0) text += '-';
    }
    return text;
  }

  it('fills invalid ways from 0, then replaces the least recently used, naming each on CSE', async () => {
    const bench = benchWith();
    expect(await outcomes(bench, 0, 1, 2, 3, 2, 0, 3, 1)).toBe('0123----');
    expect(await outcomes(bench, 4, 5, 6, 7, 4, 0)).toBe('2031-0');
    await finish(bench);
  });

  it('holds 16 KB', async () => {
    const bench = benchWith();
    const readAll = () => Promise.all(Array.from({ length: 512 }, (_, line) => read(bench.core, 32 * line)));
    expect(await trafficOf(bench, readAll)).toHaveLength(512);
    expect(await trafficOf(bench, readAll)).toHaveLength(0);
    await finish(bench);
  });

  it('ignores its tags while disabled, and keeps them', async () => {
    const bench = benchWith();
    await outcomes(bench, 0);
    await bench.core.mtspr('HID0', CACHES_ON & ~on);
    expect(await outcomes(bench, 0, 1, 1)).toBe('sss');
    await bench.core.mtspr('HID0', CACHES_ON);
    expect(await outcomes(bench, 0, 1)).toBe('-1');
    await finish(bench);
  });

  it('leaves CI to the I bit while disabled, if ciWhenDisabled is false', async () => {
    const bench = benchWith({ ciWhenDisabled: false, registers: { HID0: 0 } });
    expect(await trafficOf(bench, () => read(bench.core, LINE))).toMatchObject([
      { size: single, cacheInhibited: false },
    ]);
    await finish(bench);
  });

  it('serves hits while locked, and fills not even an invalid way', async () => {
    const bench = benchWith({ ciWhenDisabled: false });
    await outcomes(bench, 0);
    await bench.core.mtspr('HID0', CACHES_ON | lock);
    expect(await outcomes(bench, 0, 1, 1)).toBe('-ss');
    await finish(bench);
  });

  it.each([
    [1, '123123', '-1'],
    [2, '232323', '--'],
    [3, '333333', '--'],
    [6, '333333', '--'],
  ])('with way-lock field %d, fills invalid locked ways and then replaces ways %s', async (ways, victims, kept) => {
    const bench = benchWith({ registers: { HID2: ways * oneWay } });
    expect(await outcomes(bench, 0, 1, 2, 3)).toBe('0123');
    expect(await outcomes(bench, 4, 5, 6, 7, 8, 9)).toBe(victims);
    expect(await outcomes(bench, 0, 1)).toBe(kept);
    await finish(bench);
  });

  it.each([false, true])('is emptied by flash invalidation, when locked too: %s', async (locked) => {
    const bench = benchWith();
    await outcomes(bench, 0, 1);
    await bench.core.mtspr('HID0', CACHES_ON | flash | (locked ? lock : 0));
    await bench.core.mtspr('HID0', CACHES_ON);
    expect(await outcomes(bench, 1, 0)).toBe('01');
    await finish(bench);
  });
});

describe('the data cache', () => {
  it('counts a store hit as a use, and a snoop as none', async () => {
    const bench = benchWith();
    for (const tag of [0, 1, 2, 3]) await putLine(bench, 'E', lineOfSet(tag));
    await bench.core.store(lineOfSet(0), 4, 1);
    await bench.dma.read(lineOfSet(1), 4);
    expect(await trafficOf(bench, () => bench.core.load(lineOfSet(4), 4))).toMatchObject([{ cse: 1 }]);
    await finish(bench);
  });

  it('discards modified data on flash invalidation', async () => {
    const bench = benchWith();
    await putLine(bench, 'M');
    expect(await briefsOf(bench, () => bench.core.mtspr('HID0', CACHES_ON | HID0.DCFI))).toEqual([]);
    await bench.core.mtspr('HID0', CACHES_ON);
    expect(await bench.core.load(LINE, 4)).toBe(wordAt(LINE));
    await finish(bench);
  });

  it('is not snooped while disabled, though the reservation is, and dcbf still acts', async () => {
    const bench = benchWith();
    await putLine(bench, 'M');
    await bench.core.lwarx(0x8020);
    await bench.core.mtspr('HID0', 0);
    expect(await briefsOf(bench, () => bench.dma.read(LINE, 32))).toEqual(['read 1000/32']);
    await bench.dma.write(0x8020, [1]);
    expect(await bench.core.stwcx(0x8020, 1)).toBe(false);
    expect(await briefsOf(bench, () => bench.core.dcbf(LINE))).toEqual(['write-with-kill 1000/32']);
    await bench.core.dcbz(LINE);
    expect(bench.core.lineState(LINE)).toBe('M');
    await finish(bench);
  });

  it('takes store hits and snoops while locked, and does not refill a snooped line', async () => {
    const bench = benchWith();
    await putLine(bench, 'E');
    await bench.core.mtspr('HID0', CACHES_ON | HID0.DLOCK);
    const store = () => bench.core.store(LINE, 4, DIRTY);
    expect(await briefsOf(bench, store)).toEqual([]);
    expect(await briefsOf(bench, () => bench.dma.read(LINE, 32))).toContain('write-with-kill 1000/32');
    expect(await trafficOf(bench, store)).toMatchObject([{ size: 4, cacheInhibited: true }]);
    await expect(bench.core.dcbz(LINE)).rejects.toThrow(AlignmentError);
    await finish(bench);
  });

  it('forwards the critical double word, so that a load can go on before its line is whole', async () => {
    const bench = benchWith();
    bench.memory.next({ waitStates: [0, 30, 0, 0] });
    let fetched = 0;
    const [fill] = await trafficOf(bench, async () => {
      expect(await bench.core.load(LINE + 0x18, 4)).toBe(wordAt(LINE + 0x18));
      fetched = bench.cycle;
    });
    expect(fetched).toBeLessThan(fill.end - 20);
    await finish(bench);
  });

  it('allows no other access until a fill ends', async () => {
    const bench = benchWith();
    await putLine(bench, 'E', 0x8020);
    bench.memory.next({ waitStates: [0, 30, 0, 0] });
    let hit = 0;
    const [fill] = await trafficOf(bench, async () => {
      await Promise.all([bench.core.load(LINE, 4), bench.core.load(0x8020, 4)]);
      hit = bench.cycle;
    });
    expect(hit).toBeGreaterThanOrEqual(fill.end);
    await finish(bench);
  });
});

describe('the instruction cache', () => {
  it('is not snooped, and icbi empties all four ways of one set', async () => {
    const bench = benchWith();
    const { core } = bench;
    const addresses = [...[0, 1, 2, 3].map(lineOfSet), LINE + 0x20];
    const fetchAll = () => Promise.all(addresses.map((address) => core.fetch(address)));
    await fetchAll();
    await bench.dma.write(LINE, [1, 2, 3, 4]);
    expect(await core.fetch(LINE)).toBe(wordAt(LINE));
    await core.icbi(lineOfSet(9));
    expect(await briefsOf(bench, fetchAll)).toEqual([1, 2, 3, 4].map((page) => `rwitm ${page}000/32`));
    expect(await core.fetch(LINE)).toBe(0x01020304);
    await finish(bench);
  });

  it('serves other lines once the critical double word of a fill is in', async () => {
    const bench = benchWith();
    await bench.core.fetch(0x8020);
    await bench.idle();
    bench.memory.next({ waitStates: [0, 30, 0, 0] });
    let hit = 0;
    const [fill] = await trafficOf(bench, async () => {
      const words = await Promise.all([LINE, LINE + 4, 0x8020].map((address) => bench.core.fetch(address)));
      expect(words).toEqual([LINE, LINE + 4, 0x8020].map(wordAt));
      hit = bench.cycle;
      expect(await bench.core.fetch(LINE + 0x18)).toBe(wordAt(LINE + 0x18));
    });
    expect(hit).toBeLessThan(fill.end - 20);
    await finish(bench);
  });
});

describe('a caching-inhibited fetch that hits', () => {
  it.each([
    ['an enabled cache', HID0.ICE, 7],
    ['a locked cache', HID0.ICE | HID0.ILOCK, 7],
    ['a disabled cache, whose tags are ignored,', 0, wordAt(LINE)],
  ])('in %s invalidates the line only if it looks', async (_, hid0, next) => {
    const bench = benchWith();
    const { core } = bench;
    const misuses: string[] = [];
    core.on('misuse', ({ what }) => misuses.push(what));
    await Promise.all([core.fetch(LINE), core.fetch(LINE + 32), core.mtspr('HID0', hid0)]);
    await bench.dma.write(LINE, [0, 0, 0, 7]);
    expect(await core.fetch(LINE, UNCACHED)).toBe(7);
    await core.mtspr('HID0', HID0.ICE);
    expect(await core.fetch(LINE)).toBe(next);
    expect(await briefsOf(bench, () => core.fetch(LINE + 32))).toEqual([]);
    expect(misuses).toHaveLength(hid0 ? 1 : 0);
    await finish(bench);
  });
});
