import { describe, expect, it } from 'vitest';
import { HID0, MSR } from '../../testbench/index.js';
import { benchWith, briefsOf, CACHES_ON, finish, LINE, putLine, trafficOf, UNCACHED } from '../test-support/rig.js';
import { eventsOf, HIGH, manual, pulse, type Request } from '../test-support/sideband.js';

const ENABLED = MSR.ME | MSR.EE | MSR.CE | MSR.RI;
const kinds = (events: { kind: string }[]) => events.map(({ kind }) => kind);

describe('an exception from a pin', () => {
  const SOURCES: [Request, string, number, number][] = [
    ['core_int', 'external', 0x500, MSR.ME | MSR.CE],
    ['core_smi', 'system-management', 0x1400, MSR.ME | MSR.CE],
    ['core_cint', 'critical', 0xa00, MSR.ME],
    ['core_mcp', 'machine-check', 0x200, 0],
    ['core_sreset', 'soft-reset', 0x100, MSR.ME],
  ];

  describe.each([true, false])('with core_msrip %s', (msrip) => {
    it.each(SOURCES)('%s is %s, fetches offset %d, saves state and changes MSR', async (pin, kind, offset, kept) => {
      const others = MSR.ILE | MSR.TGPR | MSR.PR | MSR.FP | MSR.FE0 | MSR.FE1 | MSR.IR | MSR.DR;
      const bench = manual(ENABLED | others, HID0.EMCP, { msrip });
      const { core } = bench;
      const ip = msrip ? MSR.IP : 0;
      const vector = (msrip ? HIGH : 0) + offset;
      const saved = ((ENABLED | others | ip) & 0xffff) | (pin === 'core_mcp' ? 0x80000 : 0);
      const events = eventsOf(bench, 'exception');
      await core.fetch(0x4440);
      const traffic = await trafficOf(bench, () => pulse(bench, pin));
      expect(events).toEqual([{ kind, vector, srr0: 0x4444, srr1: saved }]);
      expect(traffic).toMatchObject([{ address: vector, size: 8, tc: 2, global: false }]);
      const registers = (['SRR0', 'SRR1', 'CSRR0', 'CSRR1'] as const).map((name) => core.register(name));
      expect(registers).toEqual(pin === 'core_cint' ? [0, 0, 0x4444, saved] : [0x4444, saved, 0, 0]);
      expect(core.register('MSR')).toBe(kept | ip | MSR.ILE | MSR.LE);
      await (pin === 'core_cint' ? core.rfci() : core.rfi());
      expect(core.register('MSR') & 0xffff).toBe(saved & 0xffff);
      await finish(bench);
    });
  });

  it.each<[Request, number]>([
    ['core_int', MSR.EE],
    ['core_smi', MSR.EE],
    ['core_cint', MSR.CE],
  ])('%s is a level, masked by MSR bit %d and not remembered', async (pin, mask) => {
    const bench = manual(ENABLED & ~mask);
    const events = eventsOf(bench, 'exception');
    await pulse(bench, pin);
    await bench.core.mtmsr(ENABLED);
    await bench.cycles(20);
    expect(events).toEqual([]);
    bench.core.pins[pin].assert();
    await bench.cycles(40);
    expect(events).toHaveLength(1);
    await bench.core.mtmsr(ENABLED);
    await bench.cycles(40);
    expect(events).toHaveLength(2);
    await finish(bench);
  });

  it('core_mcp is an edge, forgotten while HID0[EMCP] is clear', async () => {
    const bench = benchWith();
    const events = eventsOf(bench, 'exception');
    bench.core.pins.core_mcp.assert();
    await bench.cycles(10);
    await bench.core.mtspr('HID0', HID0.EMCP);
    await pulse(bench, 'core_mcp');
    expect(events).toEqual([]);
    await pulse(bench, 'core_mcp', 100);
    await pulse(bench, 'core_mcp', 2);
    expect(kinds(events)).toEqual(['machine-check', 'machine-check']);
    await finish(bench);
  });

  it('core_sreset has no mask, waits for negation, and turns off the instruction cache alone', async () => {
    const bench = manual(0, CACHES_ON);
    await putLine(bench, 'M');
    await bench.core.mtmsr(0);
    bench.core.pins.core_sreset.assert();
    expect(
      await briefsOf(bench, () =>
        bench
          .cycles(30)
          .then(() => bench.core.pins.core_sreset.negate())
          .then(() => bench.cycles(30)),
      ),
    ).toEqual(['read 100/8']);
    expect(bench.transactions.at(-1)!.start).toBeGreaterThan(bench.cycle - 34);
    expect([bench.core.register('HID0'), bench.core.lineState(LINE)]).toEqual([HID0.DCE, 'M']);
    await finish(bench);
  });

  it('the plain G2 ignores core_cint', async () => {
    const bench = manual(ENABLED, 0, { variant: 'G2' });
    expect(await briefsOf(bench, () => pulse(bench, 'core_cint'))).toEqual([]);
    await finish(bench);
  });

  it('takes pending requests in order of priority', async () => {
    const bench = manual(MSR.ME);
    const { core } = bench;
    const { pins } = core;
    const events = eventsOf(bench, 'exception');
    await core.mtspr('DEC', 0);
    await bench.cycles(8);
    for (const pin of [pins.core_int, pins.core_smi, pins.core_cint]) pin.assert();
    await bench.cycles(4);
    for (const pin of [pins.core_cint, pins.core_smi, pins.core_int, pins.core_int]) {
      await core.mtmsr(ENABLED);
      await bench.cycles(20);
      pin.negate();
      await bench.cycles(4);
    }
    expect(kinds(events)).toEqual(['critical', 'system-management', 'external', 'decrementer']);
    await finish(bench);
  });

  it('takes a machine check before a soft reset, and that before a critical interrupt', async () => {
    const bench = benchWith({ registers: { MSR: ENABLED, HID0: HID0.EMCP } });
    const { pins } = bench.core;
    const events = eventsOf(bench, 'exception');
    pins.core_sreset.assert();
    await bench.cycles(4);
    pins.core_sreset.negate();
    pins.core_mcp.assert();
    await pulse(bench, 'core_cint', 60);
    expect(kinds(events).slice(0, 3)).toEqual(['machine-check', 'soft-reset', 'critical']);
    await finish(bench);
  });

  it.each<Request>(['core_int', 'core_smi', 'core_sreset'])('%s lets queued stores complete first', async (pin) => {
    const bench = manual(ENABLED);
    bench.memory.next({ aackDelay: 20 });
    const traffic = await briefsOf(bench, () =>
      Promise.all([bench.core.store(LINE + 2, 4, 1, UNCACHED), pulse(bench, pin, pin === 'core_sreset' ? 3 : 50)]),
    );
    expect(traffic.slice(0, 2)).toEqual(['write-with-flush 1002/2', 'write-with-flush 1004/2']);
    expect(traffic).toHaveLength(3);
    await finish(bench);
  });

  it('shows nothing on the bus when its handler is cached', async () => {
    const bench = benchWith({ registers: { MSR: ENABLED } });
    const events = eventsOf(bench, 'exception');
    await briefsOf(bench, () => bench.core.fetch(HIGH + 0x500));
    expect(await briefsOf(bench, () => pulse(bench, 'core_int'))).toEqual([]);
    expect(events[0].kind).toBe('external');
    await finish(bench);
  });
});

describe('the time base and the decrementer', () => {
  it.each([0x01, 0x04, 0x1c])('count once in four bus clocks with core_pll_cfg %d', async (pllCfg) => {
    const bench = benchWith({ pllCfg, registers: { TBL: 0xfffffff0, DEC: 500 } });
    await bench.cycles(400);
    expect((['TBU', 'TBL', 'DEC'] as const).map((name) => bench.core.register(name))).toEqual([1, 100 - 16, 400]);
  });

  it.each([true, false])('stop while core_tben is negated; with tbenStopsDecrementer %s', async (stops) => {
    const bench = benchWith({ tbenStopsDecrementer: stops });
    const { core } = bench;
    core.pins.core_tben.negate();
    await bench.cycles(4);
    const [time, count] = [core.register('TBL'), core.register('DEC')];
    await bench.cycles(40);
    expect([core.register('TBL'), core.register('DEC')]).toEqual([time, stops ? count : count - 10]);
  });

  it('interrupts on passing 0, not on reaching it, and not for the value that reset leaves', async () => {
    const bench = manual(ENABLED);
    const events = eventsOf(bench, 'exception');
    await bench.cycles(40);
    await bench.core.mtspr('DEC', 3);
    await bench.until(() => bench.core.register('DEC') === 0);
    await bench.cycles(3);
    expect(events).toEqual([]);
    await bench.cycles(4);
    expect(events).toMatchObject([{ kind: 'decrementer', vector: HIGH + 0x900 }]);
    await finish(bench);
  });

  it('latches masked requests as one, those that a write makes included', async () => {
    const bench = benchWith();
    const events = eventsOf(bench, 'exception');
    for (const value of [1000, 0x80000100, 1000, 0x80000100]) await bench.core.mtspr('DEC', value);
    await bench.cycles(20);
    expect(events).toEqual([]);
    await bench.core.mtmsr(ENABLED);
    await bench.cycles(100);
    expect(kinds(events)).toEqual(['decrementer']);
    await finish(bench);
  });
});

describe('the plain G2', () => {
  it('refuses rfci, and has no MSR[CE] for mtmsr or rfi to set', async () => {
    const bench = benchWith({ variant: 'G2' });
    const { core } = bench;
    await expect(core.rfci()).rejects.toThrow('Only the G2_LE has rfci');
    expect(core.register('MSR')).toBe(MSR.ME | MSR.IP);
    await core.mtmsr(MSR.CE | MSR.ME);
    expect(core.register('MSR')).toBe(MSR.ME);
    await Promise.all([core.mtspr('SRR1', MSR.CE | MSR.FP), core.rfi()]);
    expect(core.register('MSR')).toBe(MSR.FP);
    await finish(bench);
  });
});
