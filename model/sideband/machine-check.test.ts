import { describe, expect, it } from 'vitest';
import { type Bench, CheckstopError, HID0, MachineCheckError, MSR, TransferError } from '../../testbench/index.js';
import {
  benchWith,
  brief,
  briefsOf,
  cyclesWhere,
  finish,
  LINE,
  putLine,
  trafficOf,
  UNCACHED,
  watch,
  wordAt,
} from '../test-support/rig.js';
import { eventsOf, HIGH, manual, pulse, snoopWithBadParity } from '../test-support/sideband.js';

describe('a machine check', () => {
  const quietly = (promise: Promise<unknown>) => promise.catch(() => undefined);
  const load = (bench: Bench, response: object) => {
    bench.memory.next(response);
    return quietly(bench.core.load(LINE, 8, UNCACHED));
  };
  const CAUSES: [string, number, number, (bench: Bench) => Promise<unknown>][] = [
    ['mcp', HID0.EMCP, 0x80000, (bench) => pulse(bench, 'core_mcp')],
    ['tea', 0, 0x40000, (bench) => load(bench, { tea: true })],
    ['data-parity', HID0.EBD, 0x20000, (bench) => load(bench, { badParityBeat: 0 })],
    ['address-parity', HID0.EBA, 0x10000, snoopWithBadParity],
  ];

  // The test's own TS has no grant, and the checker does not judge what such a TS carries.
  const rulesBrokenBy = (cause: string) =>
    cause === 'address-parity' ? ['ts-without-grant'] : cause === 'data-parity' ? [cause] : [];

  it.each(CAUSES)('from %s sets its SRR1 bit, and a second one is a checkstop', async (cause, enable, bit, provoke) => {
    const bench = manual(MSR.ME | MSR.RI, enable);
    const [exceptions, checkstops] = [eventsOf(bench, 'exception'), eventsOf(bench, 'checkstop')];
    await provoke(bench);
    await bench.cycles(30);
    expect(exceptions).toMatchObject([{ kind: 'machine-check', vector: HIGH + 0x200 }]);
    expect([exceptions[0].srr1 & 0xffff0000, checkstops]).toEqual([bit, []]);
    await provoke(bench);
    await bench.cycles(30);
    expect([exceptions.length, checkstops, bench.core.pins.core_ckstp_out.asserted]).toEqual([1, [{ cause }], true]);
    await finish(bench, ...rulesBrokenBy(cause));
  });

  it.each(CAUSES.filter(([cause]) => cause !== 'tea'))(
    'from %s needs its HID0 bit',
    async (cause, enable, _, provoke) => {
      const bench = manual(0, (HID0.EMCP | HID0.EBA | HID0.EBD) & ~enable);
      const { pins } = bench.core;
      const flags = await watch(
        bench,
        () => pins.core_ape.asserted || pins.core_dpe.asserted,
        () => provoke(bench),
      );
      expect([bench.core.state, flags.includes(true)]).toEqual(['running', false]);
      await finish(bench, ...rulesBrokenBy(cause));
    },
  );

  it.each(CAUSES.slice(1))('from %s is left out if machineChecks is false', async (cause, enable, _, provoke) => {
    const bench = manual(0, enable, { machineChecks: false });
    await provoke(bench);
    await bench.cycles(20);
    expect([bench.core.state, bench.core.register('SRR1')]).toEqual(['running', 0]);
    await finish(bench, ...rulesBrokenBy(cause));
  });

  it.each([
    ['core_dpe', 'ta_n', CAUSES[2]],
    ['core_ape', 'ts_n', CAUSES[3]],
  ] as const)('shows on %s for one cycle, two after %s', async (pin, wire, [cause, enable, , provoke]) => {
    const bench = manual(MSR.ME, enable);
    const { pins } = bench.core;
    const probe = () => [bench.bus[wire].asserted, pins[pin].asserted, pins[`${pin}_oe`].asserted];
    const cycles = await watch(bench, probe, () => provoke(bench));
    const due = [cycles.findIndex(([asserted]) => asserted) + 2];
    expect([cyclesWhere(cycles, (each) => each[1]), cyclesWhere(cycles, (each) => each[2])]).toEqual([due, due]);
    await finish(bench, ...rulesBrokenBy(cause));
  });

  it('never comes from parity with reduced pinout', async () => {
    const bench = benchWith({ registers: { MSR: 0, HID0: HID0.EBA | HID0.EBD } }, { bus: 'reduced' });
    await load(bench, { badParityBeat: 0 });
    await snoopWithBadParity(bench);
    await bench.cycles(20);
    expect(bench.core.state).toBe('running');
    await finish(bench, 'ts-without-grant');
  });

  it.each<[string, (bench: Bench) => Promise<unknown>, number]>([
    ['an empty store queue', async () => {}, MSR.RI],
    ['a load that waits for the bus', ({ core }) => core.load(LINE, 4, UNCACHED), MSR.RI],
    ['a store that waits for the bus', ({ core }) => core.store(LINE, 4, 1, UNCACHED), 0],
    ['a store that waits for its line', ({ core }) => core.store(LINE, 4, 1), 0],
  ])('with %s saves RI only if the state is recoverable', async (_, work, saved) => {
    const registers = { MSR: MSR.ME | MSR.RI, HID0: HID0.EMCP | HID0.DCE };
    const bench = benchWith({ handlers: 'manual', registers }, { arbiter: { grantDelay: 30 } });
    const exceptions = eventsOf(bench, 'exception');
    await Promise.all([quietly(work(bench)), bench.cycles(3).then(() => pulse(bench, 'core_mcp'))]);
    await finish(bench);
    expect(exceptions).toMatchObject([{ srr1: 0x80000 | MSR.ME | MSR.IP | saved }]);
  });

  it('from a probe between two syncs is recoverable', async () => {
    const bench = manual(MSR.ME | MSR.RI, 0);
    await bench.core.store(LINE, 4, 1, UNCACHED);
    await bench.core.sync();
    await load(bench, { tea: true });
    await finish(bench);
    expect(bench.core.register('SRR1') & MSR.RI).toBe(MSR.RI);
  });

  it('rejects the access that TEA ended, and leaves no line', async () => {
    const bench = benchWith();
    bench.memory.next({ tea: true });
    await expect(bench.core.load(LINE, 4)).rejects.toThrow(TransferError);
    expect(bench.core.lineState(LINE)).toBe('I');
    expect(await bench.core.load(LINE, 4)).toBe(wordAt(LINE));
    await finish(bench);
  });

  it('discards a store that has not reached the bus', async () => {
    const bench = benchWith({ registers: { HID0: HID0.EMCP } }, { arbiter: { grantDelay: 20 } });
    const stored = expect(bench.core.store(LINE, 4, 1, UNCACHED)).rejects.toThrow(MachineCheckError);
    const traffic = await trafficOf(bench, () => Promise.all([stored, pulse(bench, 'core_mcp')]));
    expect(traffic.map(brief)).toEqual(['read fff00200/8']);
    await finish(bench);
  });
});

describe('checkstop', () => {
  it('is latched from core_ckstp_in, stops snooping and the timers, and ends only with hard reset', async () => {
    const bench = benchWith();
    const { core } = bench;
    const { core_ckstp_in, core_ckstp_out, core_ckstp_oe, core_outputs_oe } = core.pins;
    const shown = () => [core_ckstp_out.value, core_ckstp_oe.asserted, core_outputs_oe.asserted];
    await putLine(bench, 'M');
    expect(shown()).toEqual(['z', false, true]);
    core_ckstp_in.assert();
    expect(await core.once('checkstop')).toEqual({ cause: 'ckstp_in' });
    core_ckstp_in.negate();
    const time = core.register('TBL');
    await expect(core.load(0x8020, 4)).rejects.toThrow(CheckstopError);
    await pulse(bench, 'core_sreset');
    expect(await briefsOf(bench, () => bench.dma.read(LINE, 4))).toEqual(['read 1000/4']);
    expect([shown(), core.register('TBL')]).toEqual([[0, true, false], time]);
    await bench.hardReset();
    expect([shown(), await core.load(0x8020, 4)]).toEqual([['z', false, true], wordAt(0x8020)]);
    expect((await bench.finish()).errors).toBe(0);
  });
});
