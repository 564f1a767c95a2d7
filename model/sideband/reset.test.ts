import { describe, expect, it } from 'vitest';
import { type Bench, HardResetError, HID0, HID2, MSR, type RegisterName } from '../../testbench/index.js';
import {
  benchWith,
  briefsOf,
  finish,
  LINE,
  putLine,
  settle,
  trafficOf,
  UNCACHED,
  wordAt,
} from '../test-support/rig.js';
import { eventsOf, HIGH, pulse } from '../test-support/sideband.js';

const SHORT_RESET = { grades: { 'hreset-short': 'off' } } as const;
const ENABLES = ['a', 'abb', 'artry', 'dbb', 'd', 'ape', 'dpe', 'ckstp', 'outputs'] as const;

describe.each([
  { bus: 64, drtry: true },
  { bus: 32, drtry: false },
] as const)('hard reset with bus $bus', (mode) => {
  it.each<[string, (bench: Bench) => Promise<unknown>]>([
    ['a read', ({ core }) => core.load(0x8038, 4)],
    ['an uncached read', ({ core }) => core.load(0x8020, 8, UNCACHED)],
    ['a write', ({ core }) => core.dcbf(LINE)],
    ['an uncached write', ({ core }) => core.store(0x8022, 4, 1, UNCACHED)],
    ['a snoop and its push', ({ dma }) => dma.read(LINE, 32)],
  ])('in every cycle of %s rejects it and leaves everything clean', async (_, start) => {
    const bench = benchWith({}, { ...mode, ...SHORT_RESET });
    const { core } = bench;
    let delay = 0;
    for (let ended = false; !ended; delay++) {
      await putLine(bench, 'M');
      await core.lwarx(LINE);
      bench.memory.next({ aackDelay: 1, waitStates: 1 });
      const outcome = start(bench).then(
        () => 'done',
        (error) => error,
      );
      ended = await bench.cycles(delay).then(() => bench.env.idle);
      const reset = bench.hardReset({ cycles: 8, boot: false });
      await bench.cycles(6);
      expect(ENABLES.filter((name) => core.pins[`core_${name}_oe`].asserted)).toEqual([]);
      await reset;
      const result = await outcome;
      if (delay < 4) expect(result).toBeInstanceOf(HardResetError);
      else expect(result === 'done' || result instanceof HardResetError).toBe(true);
      expect(await briefsOf(bench, () => bench.cycles(10))).toEqual([]);
      expect([core.lineState(LINE), core.lineState(0x8020), core.pins.core_rsrv.asserted]).toEqual(['I', 'I', false]);
      expect(await core.load(LINE, 4)).toBe(bench.memory.peek(LINE, 4));
      expect(await core.load(0x9040, 4)).toBe(wordAt(0x9040));
    }
    expect(delay).toBeGreaterThan(6);
    await finish(bench);
  });
});

describe('after hard reset', () => {
  it.each([
    [true, 64, 'read fff00100/8'],
    [false, 64, 'read 100/8'],
    [true, 32, 'read fff00100/4'],
  ] as const)('with core_msrip %s and bus %d, the boot fetch is %s', async (msrip, bus, due) => {
    const bench = benchWith({ msrip, registers: { HID0: 0 } }, { bus });
    const events = eventsOf(bench, 'exception');
    expect(await briefsOf(bench, () => bench.hardReset())).toEqual([due]);
    expect(bench.transactions).toMatchObject([{ tc: 2, cacheInhibited: true, global: false }]);
    expect(events).toMatchObject([{ kind: 'hard-reset', vector: (msrip ? HIGH : 0) + 0x100 }]);
    await finish(bench);
  });

  it('the registers hold their first values, and the instruction cache is empty', async () => {
    const bench = benchWith({ pllCfg: 0x0b, registers: { MSR: 0, HID0: 0 } });
    const { core } = bench;
    const zeroed: RegisterName[] = [
      'HID0',
      'HID2',
      'SRR0',
      'SRR1',
      'CSRR0',
      'CSRR1',
      'DAR',
      'DSISR',
      'TBU',
      'IABR',
      'IABR2',
      'DABR',
      'DABR2',
      'IBCR',
      'DBCR',
    ];
    await Promise.all([...zeroed.map((name) => core.mtspr(name, HID0.ICE)), core.mtmsr(MSR.EE), core.fetch(LINE)]);
    await bench.hardReset({ boot: false });
    expect(zeroed.filter((name) => core.register(name) !== 0)).toEqual([]);
    expect((['MSR', 'DEC', 'TBL', 'HID1'] as const).map((name) => core.register(name))).toEqual([
      0x40, 0xffffffff, 0, 0x58000000,
    ]);
    await core.mtspr('HID0', HID0.ICE);
    expect(await trafficOf(bench, () => core.fetch(LINE))).toHaveLength(1);
    await finish(bench);
  });

  it('no earlier decrementer request or soft reset is remembered', async () => {
    const bench = benchWith();
    const events = eventsOf(bench, 'exception');
    await bench.core.mtspr('DEC', 0);
    await Promise.all([pulse(bench, 'core_sreset', 40), bench.cycles(20).then(() => bench.hardReset())]);
    await bench.core.mtmsr(MSR.EE);
    await bench.cycles(40);
    expect(events.map(({ kind }) => kind)).toEqual(['hard-reset']);
    await finish(bench);
  });

  it.each([
    ['G2_LE', MSR.ILE | MSR.LE, HID2.LET],
    ['G2', 0, 0],
  ] as const)('core_tle on the %s gives MSR bits %d and HID2 %d', async (variant, msr, hid2) => {
    const bench = benchWith({ variant, tle: true });
    expect([await bench.core.mfspr('MSR'), await bench.core.mfspr('HID2')]).toEqual([MSR.ME | MSR.IP | msr, hid2]);
    await finish(bench);
  });

  it('core_disable keeps the core off the bus until a reset without it', async () => {
    const bench = benchWith();
    const { core } = bench;
    const resetWith = (disable: boolean) =>
      briefsOf(bench, () =>
        Promise.all([bench.hardReset(), bench.cycles(10).then(() => core.pins.core_disable.assert(disable))]),
      );
    expect([await resetWith(true), core.state, core.pins.core_outputs_oe.asserted]).toEqual([[], 'stopped', false]);
    expect(await briefsOf(bench, () => pulse(bench, 'core_sreset'))).toEqual([]);
    expect([(await resetWith(false)).length, core.state, core.pins.core_outputs_oe.asserted]).toEqual([
      1,
      'running',
      true,
    ]);
    await settle(bench);
    await finish(bench);
  });
});

describe.each([
  ['core_sreset', 'soft-reset'],
  ['core_mcp', 'machine-check'],
] as const)('a falling edge of %s', (name, kind) => {
  async function takenWithEdgeAt(cyclesAfterReset: number, again = false): Promise<string[]> {
    const bench = benchWith({ registers: { HID0: HID0.EMCP } });
    const pin = bench.core.pins[name];
    const taken: string[] = [];
    bench.core.on('exception', (event) => taken.push(event.kind));
    const reset = bench.hardReset({ cycles: 20 });
    await bench.cycles(21 + cyclesAfterReset);
    expect(bench.bus.hreset_n.asserted).toBe(cyclesAfterReset < 0);
    for (let edges = again ? 2 : 1; edges > 0; edges--) {
      pin.assert();
      await bench.cycles(30);
      pin.negate();
      await bench.cycles(30);
    }
    await reset;
    await finish(bench);
    return taken;
  }

  it.each([-15, -1])('is cleared by hard reset, though the pin stays low (%i cycles)', async (cycles) => {
    expect(await takenWithEdgeAt(cycles)).toEqual(['hard-reset']);
  });

  it('counts from the first cycle out of reset', async () => {
    expect(await takenWithEdgeAt(0)).toEqual(['hard-reset', kind]);
  });

  it('counts once the pin has been high again', async () => {
    expect(await takenWithEdgeAt(-15, true)).toEqual(['hard-reset', kind]);
  });
});
