import { describe, expect, it } from 'vitest';
import { type Bench, HID0, MSR } from '../../testbench/index.js';
import { benchWith, briefsOf, CACHES_ON, finish, LINE, putLine, UNCACHED, watch } from '../test-support/rig.js';
import { eventsOf, pulse, type Request } from '../test-support/sideband.js';

const AWAKE = MSR.ME | MSR.EE | MSR.CE | MSR.IP;
const BITS = { doze: HID0.DOZE, nap: HID0.NAP, sleep: HID0.SLEEP };
type Mode = keyof typeof BITS;
const MODES = Object.keys(BITS) as Mode[];

const benchFor = (mode: Mode, more = {}) =>
  benchWith({ handlers: 'manual', registers: { HID0: CACHES_ON | HID0.EMCP | BITS[mode] }, ...more });

/** Sets MSR[POW], and answers QREQ with one cycle of QACK. */
async function enter(bench: Bench, mode: Mode, msr = AWAKE): Promise<void> {
  const { core_qreq, core_qack } = bench.core.pins;
  await bench.core.mtmsr(msr | MSR.POW);
  await bench.cycles(20);
  expect([core_qreq.asserted, bench.core.powerMode]).toEqual(mode === 'doze' ? [false, 'doze'] : [true, 'full']);
  core_qack.assert(core_qreq.asserted);
  await bench.cycles(1);
  core_qack.negate();
  await bench.cycles(20);
  expect([core_qreq.asserted, bench.core.powerMode]).toEqual([mode !== 'doze', mode]);
}

describe.each(MODES)('%s', (mode) => {
  it.each<Request>(['core_int', 'core_smi', 'core_cint', 'core_mcp', 'core_sreset'])(
    'ends on %s, for good',
    async (pin) => {
      const bench = benchFor(mode);
      const { core } = bench;
      const [changes, exceptions] = [eventsOf(bench, 'power'), eventsOf(bench, 'exception')];
      await enter(bench, mode);
      await pulse(bench, pin);
      await (pin === 'core_cint' ? core.rfci() : core.rfi());
      await bench.cycles(20);
      expect(changes).toEqual([{ mode }, { mode: 'full' }]);
      expect([exceptions.length, core.pins.core_qreq.asserted, core.register('MSR')]).toEqual([1, false, AWAKE]);
      await finish(bench);
    },
  );

  it('ends on hard reset', async () => {
    const bench = benchFor(mode);
    await enter(bench, mode);
    await bench.hardReset();
    expect([bench.core.powerMode, bench.core.pins.core_qreq.asserted]).toEqual(['full', false]);
    await finish(bench);
  });

  it('outlasts masked interrupts, and holds operations back', async () => {
    const bench = benchFor(mode);
    await enter(bench, mode, MSR.ME);
    const loaded = bench.core.load(LINE, 4);
    for (const pin of ['core_int', 'core_smi', 'core_cint'] as const) await pulse(bench, pin);
    expect([bench.core.powerMode, bench.transactions]).toEqual([mode, []]);
    await Promise.all([loaded, pulse(bench, 'core_sreset')]);
    await finish(bench);
  });

  it(`${mode === 'sleep' ? 'stops' : 'runs'} the timers`, async () => {
    const bench = benchFor(mode);
    await bench.core.mtspr('DEC', 30);
    await enter(bench, mode);
    const time = bench.core.register('TBL');
    await bench.cycles(200);
    expect([bench.core.register('TBL') - time, bench.core.powerMode]).toEqual(
      mode === 'sleep' ? [0, 'sleep'] : [50, 'full'],
    );
    await finish(bench);
  });

  it(`${mode === 'doze' ? 'snoops' : 'does not snoop'}`, async () => {
    const bench = benchFor(mode);
    await putLine(bench, 'M');
    await enter(bench, mode);
    expect(await briefsOf(bench, () => bench.dma.read(LINE, 32))).toHaveLength(mode === 'doze' ? 3 : 1);
    expect([bench.core.lineState(LINE), bench.core.powerMode]).toEqual([mode === 'doze' ? 'I' : 'M', mode]);
    await finish(bench, ...(mode === 'doze' ? [] : ['snoop-while-quiescent']));
  });
});

describe('the quiescence handshake', () => {
  it('begins after earlier accesses, and the core snoops until QACK', async () => {
    const bench = benchFor('nap');
    const { core } = bench;
    await putLine(bench, 'M');
    bench.memory.next({ waitStates: 20 });
    await Promise.all([
      core.store(0x8020, 4, 1, UNCACHED),
      core.mtmsr(AWAKE | MSR.POW),
      bench.until(() => core.pins.core_qreq.asserted).then(() => expect(bench.memory.peek(0x8020, 4)).toBe(1)),
    ]);
    expect(await briefsOf(bench, () => bench.dma.read(LINE, 32))).toContain('write-with-kill 1000/32');
    await finish(bench);
  });

  it('is withdrawn by an interrupt that comes before QACK', async () => {
    const bench = benchFor('sleep');
    const changes = eventsOf(bench, 'power');
    await bench.core.mtmsr(AWAKE | MSR.POW);
    await bench.until(() => bench.core.pins.core_qreq.asserted);
    await pulse(bench, 'core_int');
    expect([changes, bench.core.pins.core_qreq.asserted]).toEqual([[], false]);
    await finish(bench);
  });

  it.each([0, HID0.DPM])('does not begin for MSR[POW] with HID0 = %d', async (hid0) => {
    const bench = benchWith({ registers: { HID0: hid0 } });
    await bench.core.mtmsr(AWAKE | MSR.POW);
    const requests = await watch(
      bench,
      () => bench.core.pins.core_qreq.asserted,
      () => bench.core.load(LINE, 4),
    );
    expect([requests.includes(true), bench.core.powerMode]).toEqual([false, 'full']);
    await finish(bench);
  });

  it('lets core_pll_cfg change during sleep', async () => {
    const bench = benchFor('sleep');
    await enter(bench, 'sleep');
    for (const code of [0x03, 0x04]) {
      bench.core.pins.core_pll_cfg.set(code);
      await bench.cycles(10);
    }
    await pulse(bench, 'core_int');
    expect(bench.core.powerMode).toBe('full');
    await finish(bench);
  });
});

describe('core_tlbisync', () => {
  it('holds what follows a tlbsync, and nothing else', async () => {
    const bench = benchWith();
    const { core } = bench;
    core.pins.core_tlbisync.assert();
    await Promise.all([core.load(LINE, 4), core.tlbie(), core.sync()]);
    const held = Promise.all([core.tlbsync(), core.load(0x8020, 4)]);
    await bench.cycles(50);
    expect(bench.transactions).toHaveLength(1);
    core.pins.core_tlbisync.negate();
    expect(await briefsOf(bench, () => held)).toEqual(['rwitm 8020/32']);
    await finish(bench);
  });
});

describe('the latency options', () => {
  const nap = ({ core }: Bench) => {
    core.pins.core_qack.assert();
    return core.mtmsr(AWAKE | MSR.POW);
  };

  it.each<[string, (bench: Bench) => unknown, (bench: Bench) => boolean]>([
    ['synchronizer', ({ core }) => core.pins.core_ckstp_in.assert(), ({ core }) => core.state === 'checkstop'],
    ['bootFetch', (bench) => bench.hardReset({ cycles: 2 }), ({ bus }) => bus.ts_n.asserted],
    ['qreq', nap, ({ core }) => core.pins.core_qreq.asserted],
    ['quiesce', nap, ({ core }) => core.powerMode === 'nap'],
    ['rsrv', ({ core }) => core.lwarx(LINE), ({ core }) => core.pins.core_rsrv.asserted],
  ])('%s delays its effect clock for clock', async (name, cause, effect) => {
    const cycles = [];
    for (const clocks of [1, 2, 7, 40]) {
      const bench = benchFor('nap', { latency: { [name]: clocks } });
      await Promise.all([cause(bench), bench.until(() => effect(bench)).then(() => cycles.push(bench.cycle - clocks))]);
      // The checker allows a checkstop 16 clocks.
      const late = name === 'synchronizer' && clocks === 40;
      expect(bench.violations.filter(({ severity }) => severity === 'error')).toHaveLength(late ? 1 : 0);
    }
    expect(cycles).toEqual(cycles.map(() => cycles[0]));
  });
});
