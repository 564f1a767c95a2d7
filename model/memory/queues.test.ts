import { describe, expect, it } from 'vitest';
import { type Bench, type BenchCore, HID0 } from '../../testbench/index.js';
import {
  benchWith,
  brief,
  briefsOf,
  CACHES_ON,
  finish,
  LINE,
  lineOfSet,
  putLine,
  UNCACHED,
  watch,
  wordAt,
} from '../test-support/rig.js';

describe('the touch buffer', () => {
  it('serves a later load, which only then chooses a victim', async () => {
    const bench = benchWith();
    for (const tag of [1, 2, 3, 4]) await putLine(bench, 'M', lineOfSet(tag));
    expect(await briefsOf(bench, () => bench.core.dcbt(LINE))).toEqual(['rwitm 1000/32']);
    const load = async () => expect(await bench.core.load(LINE + 12, 4)).toBe(wordAt(LINE + 12));
    expect(await briefsOf(bench, load)).toEqual(['write-with-kill 2000/32']);
    expect(bench.core.lineState(LINE)).toBe('E');
    await finish(bench);
  });

  it.each<[string, (bench: Bench) => Promise<unknown>, string[]]>([
    ['a write-through load', ({ core }) => core.load(LINE, 4, { wimg: 'WM' }), ['rwitm 1000/32']],
    ['a caching-inhibited load', ({ core }) => core.load(LINE, 4, UNCACHED), ['read 1000/4']],
    ['a store miss', ({ core }) => core.store(LINE, 4, 1), ['rwitm 1000/32']],
    ['a write-through store', ({ core }) => core.store(LINE, 4, 1, { wimg: 'WM' }), ['write-with-flush 1000/4']],
    ['another touch', ({ core }) => core.dcbt(0x8020), ['rwitm 8020/32']],
    ['a cache instruction', ({ core }) => core.dcbst(0x8020), []],
    ['a flush-class snoop', ({ dma }) => dma.write(LINE, [1]), ['write-with-flush 1000/1']],
    ['a kill-class snoop', ({ dma }) => dma.transact({ type: 'kill', address: LINE, global: true }), ['kill 1000']],
  ])('is emptied by %s', async (_, action, due) => {
    const bench = benchWith();
    await briefsOf(bench, () => bench.core.dcbt(LINE));
    expect(await briefsOf(bench, () => action(bench))).toEqual(due);
    if (bench.core.lineState(LINE) === 'I')
      expect(await briefsOf(bench, () => bench.core.load(LINE, 4))).toEqual(['rwitm 1000/32']);
    await finish(bench);
  });

  it.each([CACHES_ON | HID0.NOOPTI, CACHES_ON | HID0.DLOCK, 0])('is unused with HID0 = %d', async (hid0) => {
    const bench = benchWith({ registers: { HID0: hid0 } });
    expect(await briefsOf(bench, () => Promise.all([bench.core.dcbt(LINE), bench.core.dcbtst(LINE)]))).toEqual([]);
    await finish(bench);
  });
});

describe("the bus interface's queues (4.10)", () => {
  const THROUGH = { wimg: 'WM' };

  it.each<[string, (core: BenchCore) => Promise<unknown>[], string[]]>([
    [
      'a load passes a store',
      (core) => [core.store(0x8020, 4, 1, THROUGH), core.load(LINE, 4)],
      ['rwitm 1000/32', 'write-with-flush 8020/4'],
    ],
    [
      'a fill waits for a store to its line',
      (core) => [core.store(LINE + 8, 4, 1, THROUGH), core.load(LINE, 4)],
      ['write-with-flush 1008/4', 'rwitm 1000/32'],
    ],
    [
      'uncached accesses keep their order',
      (core) => [core.store(0x8020, 4, 1, UNCACHED), core.load(LINE, 4, UNCACHED)],
      ['write-with-flush 8020/4', 'read 1000/4'],
    ],
    [
      'sync holds a load behind a store',
      (core) => [core.store(0x8020, 4, 1, THROUGH), core.sync(), core.load(LINE, 4)],
      ['write-with-flush 8020/4', 'rwitm 1000/32'],
    ],
    [
      'stores are not merged',
      (core) => [core.store(LINE, 2, 1, THROUGH), core.store(LINE + 2, 2, 2, THROUGH)],
      ['write-with-flush 1000/2', 'write-with-flush 1002/2'],
    ],
    [
      'a load goes before a fetch, a touch and a store, in that order',
      (core) => [core.dcbt(0x7040), core.store(0x8020, 4, 1, THROUGH), core.fetch(0x9000), core.load(LINE, 4)],
      ['rwitm 1000/32', 'rwitm 9000/32', 'rwitm 7040/32', 'write-with-flush 8020/4'],
    ],
  ])('%s', async (_, program, due) => {
    const bench = benchWith({}, { arbiter: { grantDelay: 10 } });
    expect(await briefsOf(bench, () => Promise.all(program(bench.core)))).toEqual(due);
    await finish(bench);
  });

  it('has two transactions outstanding at most', async () => {
    const bench = benchWith({}, { arbiter: { dataGrantDelay: 30 } });
    const { core } = bench;
    const started = await watch(
      bench,
      () => (bench.bus.ts_n.asserted ? 'T' : bench.bus.ta_n.asserted ? 'a' : ''),
      () => Promise.all([core.store(0x8020, 4, 1, THROUGH), core.fetch(0x9000), core.load(LINE, 4)]),
    );
    expect(started.join('')).toMatch(/^TTa+Ta+$/);
    expect(bench.transactions.map(brief)).toHaveLength(3);
    await finish(bench);
  });
});
