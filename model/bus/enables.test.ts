import { describe, expect, it } from 'vitest';
import { type Bench, HID0, type PinName } from '../../testbench/index.js';
import { benchWith, CACHES_ON, cyclesWhere, finish, LINE, putLine, UNCACHED, watch } from '../test-support/rig.js';

/** For each pin, the cycles of an action in which it is asserted, counted from TS. */
async function windows(bench: Bench, pins: string[], action: () => unknown): Promise<Record<string, number[]>> {
  const probe = () => ['ts_out', ...pins].map((name) => bench.core.pins[`core_${name}`].asserted);
  const cycles = await watch(bench, probe, action);
  const ts = cycles.findIndex(([started]) => started);
  await finish(bench);
  return Object.fromEntries(
    pins.map((name, index) => [name, cyclesWhere(cycles, (each) => each[index + 1]).map((cycle) => cycle - ts)]),
  );
}

describe('the output enables (8.2.2)', () => {
  it('cover the address tenure from TS through AACK, and write data through the last TA', async () => {
    const bench = benchWith();
    bench.memory.next({ aackDelay: 2, waitStates: 2 });
    const probe = () => [
      bench.bus.aack_n.asserted,
      bench.bus.ta_n.asserted,
      ...(['ts_out', 'a_oe', 'abb_oe', 'dbb_out', 'dbb_oe', 'd_oe', 'dh_ien'] as const).map(
        (name) => bench.core.pins[`core_${name}`].asserted,
      ),
    ];
    const cycles = await watch(bench, probe, () => bench.core.store(LINE, 4, 1, UNCACHED));
    const [[aack], [ta], [ts], a, abb, dbbOut, dbb, d, dh] = cycles[0].map((_, index) =>
      cyclesWhere(cycles, (each) => each[index]),
    );
    expect([aack, a, abb]).toEqual([ts + 3, [ts, ts + 1, ts + 2, aack], a]);
    expect([dbbOut.at(-1), dbb, d, dh]).toEqual([ta, dbbOut, dbbOut, []]);
    await finish(bench);
  });

  it.each(['abb', 'dbb'] as const)('drive %s negated for the first half of the next cycle', async (name) => {
    const bench = benchWith();
    const { firstHalf, pins } = bench.core;
    const halves = await watch(
      bench,
      () => `${firstHalf[`core_${name}_out`].value}${pins[`core_${name}_out`].value}`,
      () => bench.core.load(LINE, 4),
    );
    expect(halves.join('')).toMatch(/^z+0+1z+$/);
    await finish(bench);
  });

  it('float ARTRY for half a cycle before its precharge', async () => {
    const bench = benchWith();
    const { firstHalf, pins } = bench.core;
    await putLine(bench, 'M');
    const halves = await watch(
      bench,
      () => `${firstHalf.core_artry_out.value}${pins.core_artry_out.value}`,
      () => bench.dma.read(LINE, 4),
    );
    expect(halves.join('')).toMatch(/^z+00z11z+$/);
    await finish(bench);
  });
});

describe('the input enables', () => {
  it.each([
    [64, 0, ['dh_ien', 'dl_ien']],
    [64, HID0.EBD, ['dh_ien', 'dl_ien', 'dp_ien']],
    [32, HID0.EBD | HID0.EBA, ['dh_ien', 'dp_ien', 'ap_ien']],
    ['reduced', HID0.EBD | HID0.EBA, ['dh_ien']],
  ] as const)('with bus %s and HID0 + %d, a read uses %j', async (bus, hid0, due) => {
    const bench = benchWith({ registers: { HID0: CACHES_ON | hid0 } }, { bus });
    const pins = ['dh_ien', 'dl_ien', 'dp_ien', 'ap_ien'];
    const seen = await windows(bench, [...pins, 'ta', 'd_oe'], () => bench.core.load(LINE, 4));
    expect(pins.filter((name) => seen[name].length > 0)).toEqual(due);
    for (const name of due) expect(seen[name]).toEqual(expect.arrayContaining(seen.ta));
    expect([seen.dh_ien[0], seen.dh_ien.at(-1), seen.d_oe]).toEqual([1, seen.ta.at(-1)! + 1, []]);
  });
});

describe('the lanes that a mode leaves out', () => {
  it.each<[32 | 'reduced', Partial<Record<PinName, number>>]>([
    [32, { core_dl_out: 0, core_dp_out: 0xf0 }],
    ['reduced', { core_dl_out: 0, core_dp_out: 0 }],
  ])('are driven low in a write with bus %s', async (bus, due) => {
    const bench = benchWith({}, { bus });
    const { pins } = bench.core;
    const atTa = () =>
      pins.core_ta.asserted ? [{ core_dl_out: pins.core_dl_out.value, core_dp_out: pins.core_dp_out.value }] : [];
    expect((await watch(bench, atTa, () => bench.core.store(LINE, 8, 0xffffffffffffffffn, UNCACHED))).flat()).toEqual([
      due,
      due,
    ]);
    await finish(bench);
  });
});
