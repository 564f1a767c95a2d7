import { describe, expect, it } from 'vitest';
import { type Bench, HID0, type LineState, type TransactionRequest } from '../../testbench/index.js';
import {
  benchWith,
  brief,
  briefsOf,
  CACHES_ON,
  cyclesWhere,
  DIRTY,
  finish,
  LINE,
  putLine,
  SET_STRIDE,
  trafficOf,
  UNCACHED,
  watch,
  wordAt,
} from '../test-support/rig.js';
import { idleCore, snoop } from '../test-support/wire-by-wire.js';

const CODES = Array.from({ length: 32 }, (_, code) => code.toString(2).padStart(5, '0'));
const CANCELS_RESERVATION = ['00010', '10010', '00110', '01100'];

function classOf(tt: string, tbst: boolean): string {
  if (['01010', '11010'].includes(tt)) return tbst ? 'flush' : 'clean';
  if (tt === '01011') return 'clean';
  if (['01110', '11110', '00010', '10010'].includes(tt)) return 'flush';
  return ['00110', '01100'].includes(tt) ? 'kill' : 'ignored';
}

// biome-ignore format: a table
const NEXT_STATE = {
  flush: { M: 'I', E: 'I', I: 'I' },
  clean: { M: 'E', E: 'E', I: 'I' },
  kill: { M: 'I', E: 'I', I: 'I' },
  ignored: { M: 'M', E: 'E', I: 'I' },
};
const BOTH = [true, false];

describe('the response to each snooped transfer type (4.7.7)', () => {
  it.each(CODES)('TT %s, for each line state, GBL and TBST', async (tt) => {
    for (const state of ['M', 'E', 'I'] as LineState[]) {
      for (const [gbl, tbst] of BOTH.flatMap((gbl) => BOTH.map((tbst) => [gbl, tbst]))) {
        const core = await idleCore(state);
        const kind = gbl ? classOf(tt, tbst) : 'ignored';
        const pushes = state === 'M' && (kind === 'flush' || kind === 'clean');
        const seen = snoop(core, { tt, address: LINE + 8, gbl, tbst });
        expect({ ...seen, state: core.lineState(LINE) }, `${state}, GBL ${gbl}, TBST ${tbst}`).toEqual({
          artry: pushes,
          requestsInWindow: pushes,
          state: NEXT_STATE[kind][state],
        });
      }
    }
  });

  it.each(CODES)('TT %s and the reservation, global or not, in the granule and beside it', async (tt) => {
    for (const [gbl, offset] of BOTH.flatMap((gbl) => [0, 0x18, 0x20, -8].map((offset) => [gbl, offset] as const))) {
      const core = await idleCore('reserved');
      snoop(core, { tt, address: LINE + offset, gbl, tbst: false });
      const cancelled = CANCELS_RESERVATION.includes(tt) && offset >= 0 && offset < 0x20;
      expect(core.pins.core_rsrv.asserted, `GBL ${gbl}, offset ${offset}`).toBe(!cancelled);
    }
  });

  it('keeps an exclusive line and the reservation when another device retries the snoop', async () => {
    const core = await idleCore('reserved');
    snoop(core, { tt: '00010', address: LINE, gbl: true, tbst: false, retriedByAnother: true });
    expect([core.lineState(LINE), core.pins.core_rsrv.asserted]).toEqual(['E', true]);
  });
});

function request(type: TransactionRequest['type'], size: number, address = LINE): TransactionRequest {
  const data = `${type}`.startsWith('write') ? new Array(size).fill(0x77) : undefined;
  return { type, address, size, data, global: true };
}

const PUSH = 'write-with-kill 1000/32';

describe('a push', () => {
  it.each([
    ['read', 32, 'I'],
    ['read', 4, 'E'],
    ['read-atomic', 32, 'I'],
    ['read-atomic', 4, 'E'],
    ['rwnitc', 32, 'E'],
    ['rwnitc', 4, 'E'],
    ['rwitm', 32, 'I'],
    ['rwitm-atomic', 32, 'I'],
    ['write-with-flush', 4, 'I'],
    ['write-with-flush-atomic', 4, 'I'],
  ] as const)('answers a %s of %d bytes, from the line base and not global, leaving %s', async (type, size, state) => {
    const bench = benchWith();
    await putLine(bench, 'M');
    const traffic = await trafficOf(bench, () => bench.dma.transact(request(type, size, LINE + 16)));
    expect(traffic.map(brief)).toEqual([`${type} 1010/${size} retried`, PUSH, `${type} 1010/${size}`]);
    expect(traffic[1]).toMatchObject({ master: 0, push: true, global: false, writeThrough: false, tc: 0 });
    expect([bench.core.lineState(LINE), bench.memory.peek(LINE, 4)]).toEqual([state, DIRTY]);
    await finish(bench);
  });

  it('does not answer a kill, whose modified data is lost', async () => {
    const bench = benchWith();
    await putLine(bench, 'M');
    const kill = () => bench.dma.transact({ type: 'kill', address: LINE, global: true });
    expect(await briefsOf(bench, kill)).toEqual(['kill 1000']);
    expect(await bench.core.load(LINE, 4)).toBe(wordAt(LINE));
    await finish(bench);
  });

  it('goes ahead of a queued store and a queued load', async () => {
    const bench = benchWith({}, { arbiter: { grantDelay: 6 } });
    await putLine(bench, 'M');
    const traffic = await briefsOf(bench, async () => {
      const snooped = bench.dma.read(LINE, 4);
      await bench.cycles(4);
      await Promise.all([snooped, bench.core.store(0x8000, 4, 1, UNCACHED), bench.core.load(0x9020, 4)]);
    });
    expect(traffic.slice(0, 2)).toEqual(['read 1000/4 retried', PUSH]);
    await finish(bench);
  });

  it.each([true, false])('is enveloped in an older read only if DBWO is used: %s', async (envelop) => {
    const bench = benchWith();
    await putLine(bench, 'M');
    bench.arbiter.next(envelop ? { envelop } : { delay: 20 });
    const traffic = await trafficOf(bench, async () => {
      const loaded = bench.core.load(0x8020, 4);
      await bench.until(() => bench.bus.aack_n.asserted);
      expect([...(await bench.dma.read(LINE, 4))]).toEqual([0xd1, 0xd2, 0xd3, 0xd4]);
      expect(await loaded).toBe(wordAt(0x8020));
    });
    const [read, , push] = traffic;
    expect(traffic.slice(0, 3).map(brief)).toEqual(['rwitm 8020/32', 'read 1000/4 retried', PUSH]);
    expect([push.enveloped, push.end < read.end]).toEqual([envelop, envelop]);
    await finish(bench);
  });

  it.each([
    [0x01, 3],
    [0x03, 3],
    [0x00, 3],
    [0x0c, 3],
    [0x04, 2],
    [0x1c, 2],
  ])('with core_pll_cfg %d, begins with ARTRY %d cycles after TS, held until after AACK', async (pllCfg, delay) => {
    const bench = benchWith({ pllCfg });
    const { bus } = bench;
    await putLine(bench, 'M');
    bench.memory.next({ aackDelay: 4 });
    const probe = () => ({ ts: bus.ts_n.asserted, aack: bus.aack_n.asserted, artry: bus.artry_n.asserted });
    const cycles = await watch(bench, probe, () => bench.dma.read(LINE, 4));
    const artry = cyclesWhere(cycles, (each) => each.artry);
    const [ts, aack] = [cycles.findIndex((each) => each.ts), cycles.findIndex((each) => each.aack)];
    expect([artry[0], artry.at(-1), artry.length]).toEqual([ts + delay, aack + 1, aack + 2 - ts - delay]);
    await finish(bench);
  });

  it.each([
    [0, true],
    [HID0.PAR, false],
  ])('with HID0 + %d, precharges ARTRY: %s', async (hid0, precharges) => {
    const bench = benchWith({ registers: { HID0: CACHES_ON | hid0 } });
    await putLine(bench, 'M');
    const levels = await watch(
      bench,
      () => bench.core.pins.core_artry_out.value,
      () => bench.dma.read(LINE, 4),
    );
    expect(levels.join('')).toMatch(precharges ? /^z+01z+$/ : /^z+0z+$/);
    await finish(bench);
  });
});

describe('the causes of ARTRY (4.7.8)', () => {
  /** Whether a snoop that starts so many cycles after an action is retried at first, and where its TS fell. */
  async function snoopAfter(bench: Bench, delay: number, address: number, action: () => Promise<unknown>) {
    const traffic = await trafficOf(bench, () =>
      Promise.all([action(), bench.cycles(delay).then(() => bench.dma.transact(request('read', 4, address)))]),
    );
    await finish(bench);
    return { traffic, first: traffic.find(({ master }) => master === 1)! };
  }

  it.each(BOTH)('retries any snoop that meets the tag write of a fill, with DRTRY mode %s', async (drtry) => {
    const retried = [];
    for (let delay = 8; delay < 24; delay++) {
      const bench = benchWith({}, { drtry });
      bench.memory.next({ waitStates: 3 });
      const lastTa = watch(
        bench,
        () => bench.bus.ta_n.asserted && bench.core.pins.core_dbb_out.asserted,
        () => bench.cycles(50),
      );
      const from = bench.cycle;
      const action = () => Promise.all([bench.core.load(LINE, 4), lastTa]);
      const { traffic, first } = await snoopAfter(bench, delay, 0x8020, action);
      const lookup = first.start + 1;
      if (first.outcome === 'retried') retried.push(lookup - from - (await lastTa).lastIndexOf(true));
      expect(traffic.some(({ push }) => push)).toBe(false);
    }
    expect(retried).toEqual([drtry ? 1 : 0]);
  });

  it.each([
    ['before its first TA', { waitStates: [20, 0, 0, 0] }],
    ['after its first TA', { waitStates: [0, 20, 0, 0] }],
  ])('retries a snoop of the line being filled %s until the fill ends, with no push', async (_, response) => {
    const bench = benchWith();
    bench.memory.next(response);
    const { traffic } = await snoopAfter(bench, 6, LINE, () => bench.core.load(LINE, 4));
    const [fill, ...snoops] = traffic;
    expect(snoops.length).toBeGreaterThan(2);
    expect(snoops.map(brief)).toEqual([...snoops.slice(1).map(() => 'read 1000/4 retried'), 'read 1000/4']);
    expect(snoops.at(-1)!.start).toBeGreaterThanOrEqual(fill.end);
  });

  it('retries a snoop of the waiting victim, whose cast-out then goes ahead of the fill', async () => {
    const bench = benchWith({}, { arbiter: { grantDelay: 8 } });
    for (const way of [0, 1, 2, 3]) await putLine(bench, 'M', LINE + way * SET_STRIDE);
    const traffic = await briefsOf(bench, async () => {
      const snooped = bench.dma.read(LINE, 4);
      await bench.cycles(3);
      await Promise.all([snooped, bench.core.load(0x5000, 4)]);
    });
    expect(traffic.slice(0, 2)).toEqual(['read 1000/4 retried', PUSH]);
    expect(traffic.slice(2).sort()).toEqual(['read 1000/4', 'rwitm 5000/32']);
    await finish(bench);
  });

  it.each(['dcbz', 'dcbf', 'dcbst'] as const)(
    'retries any snoop in the one cycle in which %s writes a tag',
    async (name) => {
      let retried = 0;
      for (let delay = 0; delay < 12; delay++) {
        const bench = benchWith({}, { arbiter: { grantDelay: 3 } });
        await putLine(bench, name === 'dcbst' ? 'M' : 'E');
        const { first } = await snoopAfter(bench, 0, 0x8020, () =>
          bench.cycles(delay).then(() => bench.core[name](LINE)),
        );
        if (first.outcome === 'retried') retried++;
      }
      expect(retried).toBe(1);
    },
  );

  it.each([
    ['the line in the push buffer', LINE, 'E'],
    ['another modified line', 0x8020, 'M'],
  ])('retries a snoop of %s while a push is queued', async (_, address, state) => {
    const core = await idleCore('M', [LINE, 0x8020]);
    snoop(core, { tt: '01010', address: LINE, gbl: true, tbst: false });
    const seen = snoop(core, { tt: '01010', address, gbl: true, tbst: false });
    expect([seen, core.lineState(address)]).toEqual([{ artry: true, requestsInWindow: true }, state]);
    core.pins.core_bg.assert();
    core.tick();
    expect([core.pins.core_ts_out.asserted, core.pins.core_a_out.value]).toEqual([true, LINE]);
  });

  it('never retries a snoop that is not global, or whose type it ignores, even during a fill of its line', async () => {
    const bench = benchWith();
    bench.memory.next({ waitStates: 10 });
    const traffic = await briefsOf(bench, async () => {
      const loaded = bench.core.load(LINE, 4);
      await bench.until(() => bench.bus.aack_n.asserted);
      await bench.dma.transact({ type: 'flush', address: LINE, global: true });
      await Promise.all([loaded, bench.dma.read(LINE, 4, { global: false })]);
    });
    expect(traffic).toEqual(['rwitm 1000/32', 'flush 1000', 'read 1000/4']);
    await finish(bench);
  });
});
