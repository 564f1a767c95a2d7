import { describe, expect, it } from 'vitest';
import { Bench } from '../env/bench.js';

describe('a part that settles', () => {
  it("sees the others' new outputs on the bus, and the old cycle on a core's inputs", async () => {
    const seen = { clocked: [], settling: [], coming: [] };
    let bench: Bench | undefined;
    const ta = () => bench.core.pins.core_ta.value;
    const part = {
      name: 'mine',
      clock: () => bench && seen.clocked.push(ta()),
      settle: ({ bus }) => bench && seen.settling.push(ta()) && seen.coming.push(bus.ta_n.asserted ? 0 : 1),
    };
    bench = new Bench({ parts: [part] });
    await bench.core.load(0, 4);
    await bench.finish();
    expect(seen.clocked).toContain(0);
    expect(seen.settling).toEqual(seen.clocked);
    expect(seen.coming.slice(0, -1)).toEqual(seen.clocked.slice(1));
  });
});

describe('ARTRY from two parts', () => {
  it.each([
    [[0, 0], 0, []],
    [[1, 1], 1, []],
    [[0, 1], 'x', ['one and two drive artry_n at once']],
    [['x', 'x'], 'x', ['one and two drive artry_n at once']],
  ])('driven %j is %j', (levels, resolved, clashes) => {
    let on = false;
    const parts = ['one', 'two'].map((name, n) => ({ name, clock: ({ drive }) => on && drive.artry_n.set(levels[n]) }));
    const bench = new Bench({ parts });
    on = true;
    bench.tick();
    expect(bench.bus.artry_n.value).toBe(resolved);
    bench.tick();
    const found = bench.close().violations.filter(({ rule }) => rule === 'contention');
    expect(found.map(({ message }) => message.split(';')[0])).toEqual(clashes);
  });
});
