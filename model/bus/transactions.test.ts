import { describe, expect, it } from 'vitest';
import { AlignmentError, type BenchCore, HID0, type LineState } from '../../testbench/index.js';
import {
  benchWith,
  brief,
  briefsOf,
  CACHES_ON,
  DIRTY,
  finish,
  LINE,
  putLine,
  SET_STRIDE,
  trafficOf,
  watch,
  wordAt,
} from '../test-support/rig.js';

type Action = (core: BenchCore, options: { wimg: string }) => Promise<unknown>;
const STORED = 0x11223344;
const AT = LINE + 0x14;

const load: Action = (core, options) => core.load(AT, 4, options);
const store: Action = (core, options) => core.store(AT, 4, STORED, options);
const lwarx: Action = (core, options) => core.lwarx(AT, options);
const stwcx: Action = (core, options) => core.stwcx(AT, STORED, options);
const ACTIONS = {
  load,
  store,
  lwarx,
  stwcx,
  'stwcx without a reservation': stwcx,
  fetch: (core, options) => core.fetch(AT, options),
  dcbz: (core, options) => core.dcbz(AT, options),
  dcbf: (core, options) => core.dcbf(AT, options),
  dcbst: (core, options) => core.dcbst(AT, options),
  dcbi: (core, options) => core.dcbi(AT, options),
  dcbt: (core, options) => core.dcbt(AT, options),
  dcbtst: (core, options) => core.dcbtst(AT, options),
  icbi: (core) => core.icbi(AT),
  sync: (core) => core.sync(),
  isync: (core) => core.isync(),
  eieio: (core) => core.eieio(),
  tlbie: (core) => core.tlbie(),
  tlbsync: (core) => core.tlbsync(),
  eciwx: (core) => core.eciwx(AT),
  ecowx: (core) => core.ecowx(AT, STORED),
} satisfies Record<string, Action>;
type Name = keyof typeof ACTIONS;

async function run(name: Name, wimg: string, state: LineState, hid0 = 0) {
  const bench = benchWith({ registers: { HID0: CACHES_ON | hid0 } });
  await putLine(bench, state);
  if (name === 'stwcx') await bench.core.lwarx(0x8020);
  let result: unknown;
  const traffic = await trafficOf(bench, async () => {
    result = await ACTIONS[name](bench.core, { wimg });
  });
  return { bench, traffic, result };
}

const FILL = 'rwitm 1010/32';
const WRITE_BACK = 'write-with-kill 1000/32';
const READ = 'read 1014/4';
const WRITE = 'write-with-flush 1014/4';
const ATOMIC_WRITE = 'write-with-flush-atomic 1014/4';

describe('the transactions that the core starts', () => {
  // biome-ignore format: a table
  it.each<[Name, string, LineState, number, string, string, number]>([
    ['load', '', 'I', 0, FILL, '', 0],
    ['load', 'M', 'I', 0, FILL, 'GBL', 0],
    ['load', 'WMG', 'I', 0, FILL, 'WT GBL', 0],
    ['store', '', 'I', 0, FILL, '', 0],
    ['store', 'M', 'I', 0, FILL, 'GBL', 0],
    ['lwarx', 'M', 'I', 0, 'rwitm-atomic 1010/32', 'GBL', 0],
    ['lwarx', 'W', 'I', 0, 'rwitm-atomic 1010/32', 'WT', 0],
    ['dcbt', 'M', 'I', 0, 'rwitm 1000/32', 'GBL', 1],
    ['dcbtst', '', 'I', 0, 'rwitm 1000/32', '', 1],
    ['fetch', 'M', 'I', 0, FILL, '', 2],
    ['fetch', 'W', 'I', HID0.IFEM, FILL, 'WT', 2],
    ['fetch', 'M', 'I', HID0.IFEM, FILL, 'GBL', 2],
    ['fetch', 'IM', 'I', 0, 'read 1010/8', 'CI', 2],
    ['fetch', 'IM', 'I', HID0.IFEM, 'read 1010/8', 'CI GBL', 2],
    ['load', 'I', 'I', 0, READ, 'CI', 0],
    ['load', 'WIM', 'I', 0, READ, 'WT CI GBL', 0],
    ['lwarx', 'IM', 'I', 0, 'read-atomic 1014/4', 'CI GBL', 0],
    ['store', 'IM', 'I', 0, WRITE, 'CI GBL', 0],
    ['store', 'W', 'I', 0, WRITE, 'WT', 0],
    ['stwcx', 'M', 'I', 0, ATOMIC_WRITE, 'GBL', 0],
    ['stwcx', 'W', 'I', 0, ATOMIC_WRITE, 'WT', 0],
    ['stwcx', 'I', 'I', 0, ATOMIC_WRITE, 'CI', 0],
    ['dcbf', 'M', 'M', 0, WRITE_BACK, 'WT', 0],
    ['dcbst', 'M', 'M', 0, WRITE_BACK, 'WT', 0],
    ['dcbz', 'M', 'I', 0, 'kill 1000', 'GBL', 0],
    ['dcbi', 'M', 'I', HID0.ABE, 'kill 1000', 'GBL', 0],
    ['dcbi', 'WI', 'I', HID0.ABE, 'kill 1000', 'WT CI', 0],
    ['dcbst', 'WM', 'I', HID0.ABE, 'clean 1000', 'WT GBL', 0],
    ['dcbf', 'IM', 'I', HID0.ABE, 'flush 1000', 'CI GBL', 0],
    ['eciwx', '', 'I', 0, 'eciwx 1014/4', 'CI', 0],
    ['ecowx', '', 'I', 0, 'ecowx 1014/4', 'CI', 0],
  ])('%s with WIMG "%s" on an %s line and HID0 + %d is %s [%s], TC %d', async (name, wimg, state, hid0, due, pins, tc) => {
    const { bench, traffic } = await run(name, wimg, state, hid0);
    expect(traffic.map(brief)).toEqual([due]);
    const [seen] = traffic;
    const asserted = [seen.writeThrough && 'WT', seen.cacheInhibited && 'CI', seen.global && 'GBL'];
    expect([asserted.filter(Boolean).join(' '), seen.tc]).toEqual([pins, tc]);
    await finish(bench);
  });

  it.each(Array.from({ length: 16 }, (_, id) => id))(
    'shows resource ID %d as the levels of TBST and TSIZ',
    async (id) => {
      const bench = benchWith({ registers: { EAR: 0x80000000 + id } });
      const { core, bus } = bench;
      const shown = await watch(
        bench,
        () => (bus.ts_n.asserted ? [bus.tbst_n.value, bus.tsiz.value] : []),
        async () => {
          expect(await core.eciwx(AT)).toBe(wordAt(AT));
          await core.ecowx(AT, STORED);
        },
      );
      expect(shown.flat()).toEqual([id >> 3, id & 7, id >> 3, id & 7]);
      expect(bench.memory.peek(AT, 4)).toBe(STORED);
      await finish(bench);
    },
  );
});

describe('the state transitions (4.11)', () => {
  // biome-ignore format: a table
  const ROWS: [Name, string[], LineState, LineState, string[]][] = [
    ['load', ['', 'M', 'W', 'WM'], 'I', 'E', [FILL]],
    ['load', ['', 'M', 'W', 'WM'], 'E', 'E', []],
    ['load', ['', 'M', 'W', 'WM'], 'M', 'M', []],
    ['load', ['I', 'IM', 'WIM'], 'I', 'I', [READ]],
    ['load', ['I', 'IM', 'WIM'], 'E', 'I', [READ]],
    ['load', ['I', 'IM', 'WIM'], 'M', 'I', [WRITE_BACK, READ]],
    ['lwarx', ['M', 'W'], 'I', 'E', ['rwitm-atomic 1010/32']],
    ['lwarx', ['M', 'W'], 'E', 'E', []],
    ['lwarx', ['M', 'W'], 'M', 'M', []],
    ['lwarx', ['IM'], 'I', 'I', ['read-atomic 1014/4']],
    ['lwarx', ['IM'], 'E', 'I', ['read-atomic 1014/4']],
    ['lwarx', ['IM'], 'M', 'I', [WRITE_BACK, 'read-atomic 1014/4']],
    ['store', ['', 'M'], 'I', 'M', [FILL]],
    ['store', ['', 'M'], 'E', 'M', []],
    ['store', ['', 'M'], 'M', 'M', []],
    ['store', ['W', 'WM'], 'I', 'I', [WRITE]],
    ['store', ['W', 'WM'], 'E', 'E', [WRITE]],
    ['store', ['W', 'WM'], 'M', 'M', [WRITE_BACK, WRITE]],
    ['store', ['I', 'IM', 'WIM'], 'I', 'I', [WRITE]],
    ['store', ['I', 'IM', 'WIM'], 'E', 'I', [WRITE]],
    ['store', ['I', 'IM', 'WIM'], 'M', 'I', [WRITE_BACK, WRITE]],
    ['stwcx without a reservation', ['M', 'W', 'IM'], 'I', 'I', []],
    ['stwcx without a reservation', ['M', 'W', 'IM'], 'E', 'E', []],
    ['stwcx without a reservation', ['M', 'W', 'IM'], 'M', 'M', []],
    ['stwcx', ['M', 'W'], 'I', 'I', [ATOMIC_WRITE]],
    ['stwcx', ['M', 'W'], 'E', 'E', [ATOMIC_WRITE]],
    ['stwcx', ['M', 'W'], 'M', 'M', [ATOMIC_WRITE]],
    ['stwcx', ['IM'], 'I', 'I', [ATOMIC_WRITE]],
    ['stwcx', ['IM'], 'E', 'I', [ATOMIC_WRITE]],
    ['stwcx', ['IM'], 'M', 'I', [WRITE_BACK, ATOMIC_WRITE]],
    ['dcbf', ['', 'M', 'W', 'IM'], 'I', 'I', []],
    ['dcbf', ['', 'M', 'W', 'IM'], 'E', 'I', []],
    ['dcbf', ['', 'M', 'W', 'IM'], 'M', 'I', [WRITE_BACK]],
    ['dcbst', ['', 'M', 'W', 'IM'], 'I', 'I', []],
    ['dcbst', ['', 'M', 'W', 'IM'], 'E', 'E', []],
    ['dcbst', ['', 'M', 'W', 'IM'], 'M', 'E', [WRITE_BACK]],
    ['dcbi', ['', 'M', 'W', 'IM'], 'I', 'I', []],
    ['dcbi', ['', 'M', 'W', 'IM'], 'E', 'I', []],
    ['dcbi', ['', 'M', 'W', 'IM'], 'M', 'I', []],
    ['dcbz', ['M'], 'I', 'M', ['kill 1000']],
    ['dcbz', [''], 'I', 'M', []],
    ['dcbz', ['', 'M'], 'E', 'M', []],
    ['dcbz', ['', 'M'], 'M', 'M', []],
    ...(['dcbt', 'dcbtst'] as const).flatMap((name): typeof ROWS => [
      [name, ['', 'M'], 'I', 'I', ['rwitm 1000/32']],
      [name, ['W', 'I', 'MG'], 'I', 'I', []],
      [name, ['M', 'W', 'I'], 'E', 'E', []],
      [name, ['M', 'W', 'I'], 'M', 'M', []],
    ]),
  ];
  const CASES = ROWS.flatMap(([name, pages, ...rest]) => pages.map((wimg) => [name, wimg, ...rest] as const));

  /** The line's first word, and the word that the operation names, as a later load must find them. */
  function contentsAfter(name: Name, from: LineState): number[] {
    if (name === 'dcbz') return [0, 0];
    const first = from === 'M' && name !== 'dcbi' ? DIRTY : wordAt(LINE);
    return [first, name === 'store' || name === 'stwcx' ? STORED : wordAt(AT)];
  }

  it.each(CASES)('%s with WIMG "%s" takes %s to %s by %j', async (name, wimg, from, to, due) => {
    const { bench, traffic, result } = await run(name, wimg, from);
    expect(traffic.map(brief)).toEqual(due);
    expect(bench.core.lineState(LINE)).toBe(to);
    if (name === 'load' || name === 'lwarx') expect(result).toBe(wordAt(AT));
    if (name.startsWith('stwcx')) expect(result).toBe(name === 'stwcx');
    expect([await bench.core.load(LINE, 4), await bench.core.load(AT, 4)]).toEqual(contentsAfter(name, from));
    await finish(bench);
  });

  it.each<[Name, string[]]>([
    ['load', ['rwitm 1010/32', 'write-with-kill 2000/32']],
    ['store', ['rwitm 1010/32', 'write-with-kill 2000/32']],
    ['lwarx', ['rwitm-atomic 1010/32', 'write-with-kill 2000/32']],
    ['dcbz', ['write-with-kill 2000/32', 'kill 1000']],
  ])('%s casts out a modified victim, in the order %j', async (name, due) => {
    const bench = benchWith();
    for (const way of [1, 2, 3, 4]) await putLine(bench, 'M', LINE + way * SET_STRIDE);
    const traffic = await trafficOf(bench, () => ACTIONS[name](bench.core, { wimg: 'M' }));
    expect(traffic.map(brief)).toEqual(due);
    const castOut = traffic.find(({ type }) => type.name === 'write-with-kill');
    expect(castOut).toMatchObject({ global: false, writeThrough: false, cacheInhibited: false, tc: 0, cse: 0 });
    expect(bench.memory.peek(0x2000, 4)).toBe(DIRTY);
    await finish(bench);
  });

  it('leaves a line invalid while its fill is retried', async () => {
    const bench = benchWith();
    bench.memory.next({ artry: true });
    const traffic = briefsOf(bench, () => bench.core.load(AT, 4));
    await bench.once('transaction');
    expect(bench.core.lineState(LINE)).toBe('I');
    expect(await traffic).toEqual([`${FILL} retried`, FILL]);
    expect(bench.core.lineState(LINE)).toBe('E');
    await finish(bench);
  });
});

describe('the cache and synchronizing instructions with HID0[ABE] (4.9)', () => {
  // biome-ignore format: a table
  it.each<[Name, string, LineState, string[]]>([
    ['dcbi', 'M', 'I', ['kill 1000']], ['dcbi', 'M', 'E', ['kill 1000']], ['dcbi', 'M', 'M', ['kill 1000']],
    ['dcbi', '', 'M', ['kill 1000']],
    ['dcbf', 'M', 'I', ['flush 1000']], ['dcbf', 'M', 'E', ['flush 1000']], ['dcbf', 'M', 'M', [WRITE_BACK]],
    ['dcbf', '', 'I', []], ['dcbf', '', 'E', []],
    ['dcbst', 'M', 'I', ['clean 1000']], ['dcbst', 'M', 'E', ['clean 1000']], ['dcbst', 'M', 'M', [WRITE_BACK]],
    ['dcbst', '', 'I', []], ['dcbst', '', 'E', []],
    ['dcbz', 'M', 'I', ['kill 1000']], ['dcbz', '', 'I', []], ['dcbz', 'M', 'E', []], ['dcbz', 'M', 'M', []],
    ['dcbt', 'M', 'I', ['rwitm 1000/32']], ['dcbtst', 'M', 'I', ['rwitm 1000/32']],
  ])('%s with WIMG "%s" on an %s line gives %j', async (name, wimg, state, due) => {
    const { bench, traffic } = await run(name, wimg, state, HID0.ABE);
    expect(traffic.map(brief)).toEqual(due);
    await finish(bench);
  });

  it.each<Name>(['icbi', 'sync', 'isync', 'eieio', 'tlbie', 'tlbsync'])('%s is never broadcast', async (name) => {
    for (const hid0 of [0, HID0.ABE]) {
      const { bench, traffic } = await run(name, 'M', 'M', hid0);
      expect([traffic, bench.core.lineState(LINE)]).toEqual([[], 'M']);
      await finish(bench);
    }
  });
});

describe('alignment exceptions', () => {
  it.each<[string, (core: BenchCore) => Promise<unknown>]>([
    ['dcbz on a write-through page', (core) => core.dcbz(LINE, { wimg: 'W' })],
    ['dcbz on a caching-inhibited page', (core) => core.dcbz(LINE, { wimg: 'I' })],
    ['lwarx off a word', (core) => core.lwarx(LINE + 2)],
    ['stwcx. off a word', (core) => core.stwcx(LINE + 1, 0)],
    ['eciwx off a word', (core) => core.eciwx(LINE + 3)],
    ['ecowx off a word', (core) => core.ecowx(LINE + 2, 0)],
    ['a double load off a word', (core) => core.load(LINE + 2, 8)],
    ['a double store off a word', (core) => core.store(LINE + 5, 8, 0n)],
  ])('%s is refused, and leaves the bus and the line alone', async (_, action) => {
    const bench = benchWith();
    await putLine(bench, 'E');
    expect(await briefsOf(bench, () => expect(action(bench.core)).rejects.toThrow(AlignmentError))).toEqual([]);
    expect(bench.core.lineState(LINE)).toBe('E');
    await finish(bench);
  });
});
