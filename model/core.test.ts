import { describe, expect, it } from 'vitest';
import { G2Core } from './core.js';
import { HID0, MSR } from './registers.js';

function ticks(core: G2Core, count: number): void {
  for (let cycle = 0; cycle < count; cycle++) core.tick();
}

function hardReset(core: G2Core, meanwhile = () => {}): void {
  core.pins.core_hreset.assert();
  ticks(core, 3);
  meanwhile();
  core.tick();
  core.pins.core_hreset.negate();
  core.tick();
}

describe('the straps', () => {
  it.each([
    ['core_32bitmode', 1, (core: G2Core) => core.mode.bus, 64, 32],
    ['core_redpinmode', 1, (core: G2Core) => core.mode.bus, 64, 'reduced'],
    ['core_drtrymode', 0, (core: G2Core) => core.mode.drtry, true, false],
    ['core_msrip', 0, (core: G2Core) => core.register('MSR'), MSR.IP, 0],
    ['core_tle', 1, (core: G2Core) => core.register('MSR'), 0x40, 0x10041],
    ['core_pll_cfg', 0x1d, (core: G2Core) => core.register('HID1') >>> 27, 0x04, 0x1d],
    ['core_pll_cfg', 0x0f, (core: G2Core) => core.state, 'running', 'stopped'],
    ['core_disable', 1, (core: G2Core) => core.state, 'running', 'stopped'],
  ] as const)('%s at %d counts as hard reset ends, and at no other time', (name, level, observe, before, after) => {
    const core = new G2Core();
    const pin = core.pins[name];
    const first = pin.toNumber();
    pin.set(level);
    ticks(core, 10);
    expect(observe(core)).toBe(before);
    hardReset(core, () => pin.set(first));
    expect(observe(core)).toBe(before);
    hardReset(core, () => pin.set(level));
    pin.set(first);
    ticks(core, 10);
    expect(observe(core)).toBe(after);
  });

  it("do not include the 603e's DRTRY, TLBISYNC and QACK", () => {
    const core = new G2Core();
    for (const name of ['core_drtry', 'core_tlbisync', 'core_qack'] as const) core.pins[name].assert();
    hardReset(core);
    expect(core.mode).toEqual({ bus: 64, drtry: true });
  });

  it('give SVR its value, which software cannot change', async () => {
    const core = new G2Core({ svr: 0x80110022 });
    expect(core.register('SVR')).toBe(0x80110022);
    hardReset(core, () => core.pins.core_svr.set(0xfedcba98));
    expect(core.register('SVR')).toBe(0xfedcba98);
    await expect(core.mtspr('SVR', 0)).rejects.toThrow('read-only');
    expect(() => new G2Core({ variant: 'G2' }).register('SVR')).toThrow('Only the G2_LE');
  });
});

describe('a high-impedance enable', () => {
  const COVERS = {
    a: ['a_out', 'ap_out', 'tt_out', 'tsiz', 'tbst_out', 'tc', 'ci', 'wt', 'gbl_out', 'cse', 'ts_out'],
    abb: ['abb_out'],
    ape: ['ape'],
    artry: ['artry_out'],
    dbb: ['dbb_out'],
    d: ['dh_out', 'dl_out', 'dp_out'],
    dpe: ['dpe'],
    ckstp: ['ckstp_out'],
  };

  it.each(Object.entries(COVERS))('core_%s_tre, when negated, keeps %j driven, and no others', (name, covered) => {
    const core = new G2Core();
    const driven = () =>
      Object.values(COVERS)
        .flat()
        .filter((pin) => core.pins[`core_${pin}`].value !== 'z');
    expect(driven()).toEqual([]);
    core.pins[`core_${name}_tre`].negate();
    core.tick();
    expect([driven(), core.pins[`core_${name}_oe`].asserted]).toEqual([covered, false]);
    for (const pin of covered) expect(core.pins[`core_${pin}`].bits).toMatch(/^[01]+$/);
  });
});

describe('the clocks', () => {
  it('a rising edge of core_sysclk is a tick', () => {
    const core = new G2Core();
    for (let edge = 0; edge < 8; edge++) for (const level of [1, 1, 0, 0]) core.pins.core_sysclk.set(level);
    expect(core.register('TBL')).toBe(2);
  });

  it.each([
    [0, 3],
    [HID0.SBCLK, 1.5],
    [HID0.ECLK, 3],
    [HID0.ECLK | HID0.SBCLK, 1],
  ])('at 3:1 with HID0 = %d, core_clk_out has %d periods in a bus clock', (hid0, periods) => {
    const core = new G2Core({ pllCfg: 0x08, registers: { HID0: hid0 } });
    expect(core.clockOutRate).toBe(periods);
  });

  it('core_clk_out is the core clock during hard reset, whatever HID0 selected', () => {
    const core = new G2Core({ pllCfg: 0x08, registers: { HID0: HID0.SBCLK } });
    core.pins.core_hreset.assert();
    core.tick();
    expect([core.clockOutRate, core.pins.core_outputs_oe.asserted]).toEqual([3, false]);
  });
});

describe('the polarity option', () => {
  it('turns over the level of an input and an output, and keeps their meaning', () => {
    const core = new G2Core({ polarity: { core_32bitmode: 'low', core_outputs_oe: 'low' } });
    const { core_32bitmode, core_outputs_oe } = core.pins;
    expect([core_32bitmode.value, core_outputs_oe.value, core_outputs_oe.asserted, core.mode.bus]).toEqual([
      1,
      0,
      true,
      64,
    ]);
    hardReset(core, () => core_32bitmode.set(0));
    expect([core_32bitmode.asserted, core.mode.bus]).toEqual([true, 32]);
  });
});

describe('bad input', () => {
  it.each<[(core: G2Core) => unknown, string | RegExp]>([
    [({ pins }) => pins.core_tt_in.set(32), 'core_tt_in is 5 bits wide and takes a whole number from 0 to 31, not 32'],
    [({ pins }) => pins.core_a_in.set(2 ** 32), 'core_a_in is 32 bits wide'],
    [({ pins }) => pins.core_bg.set(-1), 'core_bg is 1 bit wide'],
    [({ pins }) => pins.core_ap_in.set('01x'), 'core_ap_in takes 4 of the characters'],
    [({ pins }) => pins.core_br.assert(), 'core_br cannot be driven: it is an output'],
    [({ pins }) => pins.core_a_out.toNumber(), /core_a_out is z+, which is not a number/],
    [(core) => core.store(0, 1, 0x100), /256|0x100/],
    [(core) => core.store(0, 8, 2n ** 64n), /8/],
    [(core) => core.store(0, 4, 1.5), /1\.5/],
    [(core) => core.load(2 ** 32, 4), '0 to 0xffffffff, not 0x100000000'],
    [(core) => core.load(0, 5), /5/],
    [(core) => core.load(0, 4, { wimg: 'X' }), 'WIMG'],
    [(core) => core.load(0, 4, { wigm: 'I' }), 'wigm'],
    [(core) => core.load(0, 4, 'I'), 'wimg'],
    [(core) => core.fetch(2), /word/],
    [(core) => core.mtspr('HID0', HID0.NAP | HID0.DOZE), 'only one of DOZE, NAP and SLEEP'],
    [(core) => core.mtspr('HID9', 0), '"HID9" is no register'],
    [(core) => core.transact({ type: 'sync', address: 0 }), 'The G2 never issues sync'],
    [(core) => core.on('exeption', () => {}), 'exeption'],
    [() => new G2Core({ buss: 32 }), 'no option "buss"'],
    [() => new G2Core({ bus: 16 }), 'bus is one of'],
    [() => new G2Core({ drtry: 'no' }), 'drtry is one of'],
    [() => new G2Core({ latency: { qreq: 0 } }), 'latency.qreq is at least 1 clock'],
    [() => new G2Core({ pllCfg: 32 }), 'pllCfg'],
    [() => new G2Core({ polarity: { core_bg: 'high' } }), 'core_bg is not one'],
  ])('%s is refused clearly', async (action, message) => {
    const core = new G2Core();
    const attempt = async () => await Promise.race([action(core), new Promise(setImmediate)]);
    await expect(attempt()).rejects.toThrow(message);
  });
});
