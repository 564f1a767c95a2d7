import { describe, expect, it } from 'vitest';
import { type Bench, CheckstopError, HID0, MSR, TransferError } from '../../testbench/index.js';
import {
  benchWith,
  briefsOf,
  CACHES_ON,
  DIRTY,
  finish,
  LINE,
  lineOfSet,
  putLine,
  settle,
  UNCACHED,
  wordAt,
} from '../test-support/rig.js';
import { eventsOf, pulse, type Request } from '../test-support/sideband.js';

const AWAKE = MSR.ME | MSR.EE | MSR.CE | MSR.IP;
const delays = (count: number) => Array.from({ length: count }, (_, delay) => delay);

async function fullSet(hid0 = 0): Promise<Bench> {
  const bench = benchWith({ registers: { MSR: AWAKE, HID0: CACHES_ON | HID0.EMCP | hid0 } });
  await Promise.all([0, 1, 2, 3].map((tag) => bench.core.store(lineOfSet(tag), 4, DIRTY)));
  await settle(bench);
  return bench;
}

/** A fill with its cast-out, a split store and a snoop with its push, all at once. */
function busy({ core, dma }: Bench) {
  return Promise.allSettled([
    core.load(lineOfSet(4), 4),
    core.store(0x8022, 4, 1, UNCACHED),
    dma.read(lineOfSet(2), 32),
  ]);
}

describe('in every cycle of a fill, a cast-out, a store and a push', () => {
  it.each<Request>(['core_int', 'core_mcp', 'core_sreset'])(
    '%s is taken, and no modified line is lost',
    async (pin) => {
      for (const delay of delays(36)) {
        const bench = await fullSet();
        const events = eventsOf(bench, 'exception');
        const [results] = await Promise.all([busy(bench), bench.cycles(delay).then(() => pulse(bench, pin, 50))]);
        expect(events.length, `delay ${delay}`).toBeGreaterThan(0);
        if (pin !== 'core_mcp') expect(results.filter(({ status }) => status === 'rejected')).toEqual([]);
        for (const tag of [0, 1, 2, 3]) expect(await bench.core.load(lineOfSet(tag), 4)).toBe(DIRTY);
        await finish(bench);
      }
    },
  );

  it('checkstop settles every operation, and after hard reset the bus works and has broken no rule', async () => {
    for (const delay of delays(36)) {
      const bench = await fullSet();
      const { core } = bench;
      const results = busy(bench);
      await bench.cycles(delay);
      core.pins.core_ckstp_in.assert();
      await bench.cycles(10);
      await Promise.all([bench.hardReset(), bench.cycles(3).then(() => core.pins.core_ckstp_in.negate())]);
      for (const result of (await results).slice(0, 2))
        if (result.status === 'rejected') expect(result.reason).toBeInstanceOf(CheckstopError);
      expect(await core.load(0x9040, 4)).toBe(wordAt(0x9040));
      await finish(bench);
    }
  });
});

describe('a snoop in every cycle', () => {
  it.each<[string, (bench: Bench) => Promise<unknown>]>([
    ['dcbf', ({ core }) => core.dcbf(LINE)],
    ['dcbst', ({ core }) => core.dcbst(LINE)],
    ['a cast-out', ({ core }) => core.load(lineOfSet(4), 4)],
    ['the cast-out of a dcbz', ({ core }) => core.dcbz(lineOfSet(4))],
    [
      'the cast-out of a touched line',
      ({ core }) => Promise.all([core.dcbt(lineOfSet(4)), core.load(lineOfSet(4), 4)]),
    ],
    ['an uncached hit', ({ core }) => core.load(LINE + 8, 4, UNCACHED)],
    ['a write-through hit', ({ core }) => core.store(LINE + 8, 4, 1, { wimg: 'WM' })],
    ['a stwcx.', ({ core }) => Promise.all([core.lwarx(LINE + 8), core.stwcx(LINE + 8, 1)])],
    ['the way into doze', ({ core }) => core.mtmsr(AWAKE | MSR.POW)],
  ])('of %s reads the modified word, and its own write lasts', async (_, action) => {
    for (const delay of delays(20)) {
      const bench = await fullSet(HID0.DOZE);
      const snoops = async () => {
        const bytes = await bench.dma.read(LINE, 4);
        await bench.dma.write(LINE + 4, [1, 2, 3, 4]);
        return Buffer.from(bytes).readUInt32BE();
      };
      const [read] = await Promise.all([bench.cycles(delay).then(snoops), bench.cycles(4).then(() => action(bench))]);
      await settle(bench);
      expect([read, bench.memory.peek(LINE + 4, 4)], `delay ${delay}`).toEqual([DIRTY, 0x01020304]);
      await finish(bench);
    }
  });
});

describe('TEA', () => {
  it.each<[string, (bench: Bench) => Promise<unknown>]>([
    ['a fetch', ({ core }) => core.fetch(0x8020)],
    ['a touch', ({ core }) => core.dcbt(0x8020)],
    ['a store miss', ({ core }) => core.store(0x8020, 4, 1)],
    ['a write-back', ({ core }) => core.dcbf(LINE)],
    ['an ecowx', ({ core }) => core.ecowx(0x9040, 1)],
  ])('in %s is a machine check, and leaves no bad line behind', async (_, action) => {
    const bench = benchWith();
    const events = eventsOf(bench, 'exception');
    await putLine(bench, 'M');
    bench.memory.next({ tea: true });
    await expect(action(bench)).rejects.toThrow(TransferError);
    await settle(bench);
    expect(events).toMatchObject([{ kind: 'machine-check' }]);
    expect([await bench.core.load(0x8020, 4), await bench.core.fetch(0x8020)]).toEqual([
      wordAt(0x8020),
      wordAt(0x8020),
    ]);
    await finish(bench);
  });
});

describe('a retried dcbz', () => {
  it('owns its line only once its kill is accepted', async () => {
    const bench = benchWith();
    bench.memory.next({ artry: true });
    const traffic = briefsOf(bench, () => bench.core.dcbz(LINE));
    await bench.once('transaction');
    expect(bench.core.lineState(LINE)).toBe('I');
    expect([await traffic, bench.core.lineState(LINE)]).toEqual([['kill 1000 retried', 'kill 1000'], 'M']);
    await finish(bench);
  });
});

describe('no-DRTRY mode', () => {
  it('brings read data to the core one clock sooner', async () => {
    const waits = [];
    for (const drtry of [true, false]) {
      const bench = benchWith({}, { drtry, memory: { waitStates: 4 } });
      const loaded = bench.core.load(LINE, 4, UNCACHED);
      await bench.until(() => bench.bus.ta_n.asserted);
      const ta = bench.cycle;
      waits.push(await loaded.then(() => bench.cycle - ta));
    }
    expect(waits[0] - waits[1]).toBe(1);
  });
});
