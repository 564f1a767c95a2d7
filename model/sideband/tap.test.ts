import { describe, expect, it } from 'vitest';
import { G2Core, JtagDriver } from '../../testbench/index.js';
import { benchWith, finish, LINE, wordAt } from '../test-support/rig.js';

/** From IEEE 1149.1: each state, a TMS sequence that reaches it from reset, and its successors for TMS 0 and 1. */
const STATES = [
  ['Test-Logic-Reset', '', 'Run-Test/Idle', 'Test-Logic-Reset'],
  ['Run-Test/Idle', '0', 'Run-Test/Idle', 'Select-DR-Scan'],
  ['Select-DR-Scan', '01', 'Capture-DR', 'Select-IR-Scan'],
  ['Select-IR-Scan', '011', 'Capture-IR', 'Test-Logic-Reset'],
  ...[
    ['DR', '01'],
    ['IR', '011'],
  ].flatMap(([register, select]) => [
    [`Capture-${register}`, `${select}0`, `Shift-${register}`, `Exit1-${register}`],
    [`Shift-${register}`, `${select}00`, `Shift-${register}`, `Exit1-${register}`],
    [`Exit1-${register}`, `${select}01`, `Pause-${register}`, `Update-${register}`],
    [`Pause-${register}`, `${select}010`, `Pause-${register}`, `Exit2-${register}`],
    [`Exit2-${register}`, `${select}0101`, `Shift-${register}`, `Update-${register}`],
    [`Update-${register}`, `${select}011`, 'Run-Test/Idle', 'Select-DR-Scan'],
  ]),
];

function walk(tms: string, core = new G2Core()): G2Core {
  for (const level of tms) {
    core.pins.core_tms.set(level);
    core.pins.core_tck.set(1);
    core.pins.core_tck.set(0);
  }
  return core;
}

async function driven(core = new G2Core()) {
  const jtag = new JtagDriver(core);
  await jtag.reset();
  return { core, jtag };
}

describe('the TAP controller', () => {
  it.each(STATES)('in %s follows TMS, enables TDO only to shift, and can be reset', (state, path, onZero, onOne) => {
    const core = walk(path);
    expect([core.tap.state, core.pins.core_tdo_oe.asserted]).toEqual([state, state.startsWith('Shift')]);
    expect(['0', '1', '11111'].map((tms) => walk(path + tms).tap.state)).toEqual([onZero, onOne, 'Test-Logic-Reset']);
    core.pins.core_trst.assert();
    expect([core.tap.state, core.pins.core_tdo_oe.asserted]).toEqual(['Test-Logic-Reset', false]);
    expect(walk('01', core).tap.state).toBe('Test-Logic-Reset');
  });

  it('changes TDO and its enable on falling TCK only', () => {
    const { pins } = walk('0110');
    const seen = [];
    pins.core_tms.set(0);
    for (const level of [1, 0, 1, 0]) {
      pins.core_tck.set(level);
      seen.push(pins.core_tdo_oe.asserted ? pins.core_tdo.value : 'off');
    }
    expect(seen).toEqual(['off', 1, 1, 0]);
  });

  it('is parked in Run-Test/Idle while core_tap_en is negated', () => {
    const core = walk('0');
    core.pins.core_tap_en.negate();
    expect(walk('100', core).tap.state).toBe('Run-Test/Idle');
    core.pins.core_tap_en.assert();
    expect(walk('100', core).tap.state).toBe('Shift-DR');
  });

  it('is not touched by hard reset', () => {
    const core = walk('0100');
    core.pins.core_hreset.assert();
    core.tick();
    expect([core.tap.state, core.pins.core_tdo_oe.asserted]).toEqual(['Shift-DR', true]);
  });
});

describe('the JTAG driver', () => {
  it.each([0xff, 0x00, 0x5a])(
    'captures 01 in the instruction register, and instruction %d is a one-bit bypass',
    async (code) => {
      const { core, jtag } = await driven();
      expect((await jtag.instruction(code)) & 3).toBe(0b01);
      expect([core.tap.instruction, await jtag.data(9, 0xb5), core.tap.state]).toEqual([code, 0x16an, 'Run-Test/Idle']);
    },
  );

  it("captures and updates a user's register while its instruction stands", async () => {
    const { core, jtag } = await driven();
    const updates: bigint[] = [];
    core.tap.addRegister(0x21, {
      length: 70,
      capture: () => 0x20_12345678_9abcdef1n,
      update: (value) => updates.push(value),
    });
    await jtag.instruction(0x21);
    expect(await jtag.data(70, 2n ** 69n + 5n)).toBe(0x20_12345678_9abcdef1n);
    await jtag.reset();
    expect([await jtag.data(4, 0b0011), updates]).toEqual([0b0110n, [2n ** 69n + 5n]]);
  });

  it.each([undefined, 0x42])(
    'asserts core_tlmsel for the linking instruction, with tlmInstruction %s',
    async (tlmInstruction) => {
      const { core, jtag } = await driven(new G2Core({ tlmInstruction }));
      const selected = [];
      for (const code of [0xfe, 0x42, 0xff, tlmInstruction ?? 0xfe]) {
        await jtag.instruction(code);
        selected.push(core.pins.core_tlmsel.asserted);
      }
      core.pins.core_trst.assert();
      expect([...selected, core.pins.core_tlmsel.asserted]).toEqual([
        !tlmInstruction,
        !!tlmInstruction,
        false,
        true,
        false,
      ]);
    },
  );

  it('refuses a value that does not fit', async () => {
    const { jtag } = await driven();
    await expect(jtag.instruction(0x100)).rejects.toThrow(RangeError);
    await expect(jtag.data(4, 16)).rejects.toThrow('16 does not fit in 4 bits');
  });

  it('scans beside bus traffic when given a bench', async () => {
    const bench = benchWith();
    const jtag = new JtagDriver(bench.core, bench);
    const from = bench.cycle;
    const scanned = jtag.reset().then(() => jtag.data(8, 0x41));
    expect(await Promise.all([scanned, bench.core.load(LINE, 4)])).toEqual([0x82n, wordAt(LINE)]);
    expect(bench.cycle - from).toBe(2 * (6 + 3 + 8 + 2));
    await finish(bench);
  });
});
