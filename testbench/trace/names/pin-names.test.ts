import { describe, expect, it } from 'vitest';
import { PINS } from '../../../model/signals/pin-table.js';
import { findClocks, findResets } from './clock-reset-names.js';
import { findBusPins, findCorePins } from './pin-names.js';

const wires = (text) =>
  text.split(' ').map((word) => ({ name: word.split(':')[0], width: Number(word.split(':')[1] ?? 1) }));
const read = (text) => findBusPins(wires(text)).find(({ pattern }) => pattern === '*')?.pins[0];

describe('bus pin names', () => {
  it.each('ts_n TS_ TS_B nTS ts_l /TS TSn tsn n_ts TS* TS# !TS ~TS \\ts_n tsN Ts_N'.split(' '))(
    'reads %s as TS, active low',
    (name) => {
      expect(read(name)).toMatchObject({ stem: 'ts', level: 'low', role: 'wire', master: undefined });
    },
  );

  it.each([
    ['TS', { stem: 'ts', level: undefined }],
    ['br0_n', { stem: 'br', master: 0, level: 'low' }],
    ['BR1_', { stem: 'br', master: 1, level: 'low' }],
    ['dbg_n_2', { stem: 'dbg', master: 2 }],
    ['bg_n[3]', { stem: 'bg', master: 3 }],
    ['bg_n:4', { stem: 'bg', master: undefined }],
    ['TT1:5', { stem: 'tt', master: 1, bit: undefined }],
    ['TT1', { stem: 'tt', master: undefined, bit: 1 }],
    ['addr[31]', { stem: 'a', bit: 31 }],
    ['D63', { stem: 'd', bit: 63 }],
    ['dl:32', { stem: 'dl' }],
    ['data:32', { stem: 'd' }],
    ['d_in:64', { stem: 'd', role: 'in' }],
    ['dout:64', { stem: 'd', role: 'out' }],
    ['d_oe', { stem: 'd', role: 'oe', level: undefined }],
    ['data_oe_n', { stem: 'd', role: 'oe', level: 'low' }],
    ['d_oen', { stem: 'd', role: 'oe', level: 'low' }],
    ['o_ta_n', { stem: 'ta', role: 'out', level: 'low' }],
    ['ta_no', { stem: 'ta', role: 'out', level: 'low' }],
    ['ts_n_i', { stem: 'ts', role: 'in', level: 'low' }],
    ['ABB_B', { stem: 'abb', level: 'low' }],
  ])('reads %s', (name, reading) => {
    expect(read(name)).toMatchObject(reading);
  });

  it.each('a d:8 tt:4 addr_oe:2 table ta_n:2 a32 a_n:32 tab SHD_'.split(' '))('takes %s for no pin', (name) => {
    expect(read(name)).toBeUndefined();
  });

  it('groups by prefix and suffix, the fullest first', () => {
    const groups = findBusPins(wires('ts_n_q ta_n_q ppc_ts_n ppcAackN PPC_A:32 ppc_ta_n'));
    expect(groups.map(({ pattern, pins }) => [pattern, pins.length])).toEqual([
      ['ppc_*', 4],
      ['*_q', 2],
    ]);
  });

  it("takes a master's number from its prefix", () => {
    const [bus, ...others] = findBusPins(wires('ts_n aack_n cpu0_br_n cpu1_br_n'));
    expect(bus.pins.slice(2).map(({ stem, master }) => stem + master)).toEqual(['br0', 'br1']);
    expect(others).toEqual([]);
  });
});

describe('core pin names', () => {
  it('knows every pin of the table', () => {
    expect(findCorePins(PINS)[0].pins.map(({ pin }) => pin)).toEqual(PINS.map(({ name }) => name));
  });

  it('tells cores apart, and a core from a bus with its prefix', () => {
    const groups = findCorePins(wires('core0_ts_out_b CORE1_TS_OUT core_ts_n core_aack_n'));
    expect(groups.map(({ prefix, pins }) => [prefix, pins[0].level])).toEqual([
      ['core0_', 'low'],
      ['core1_', undefined],
    ]);
  });
});

describe('clock and reset names', () => {
  it.each([
    ['pci_clk clk clk_en', 'clk'],
    ['core_clk_out core_sysclk core_tck', 'core_sysclk'],
    ['clk_i clk:8', 'clk_i'],
    ['clk_66 clk_en', 'clk_66'],
    ['clk SYSCLK', 'clk SYSCLK'],
  ])('finds the clock among %s', (names, clocks) => {
    expect(findClocks(wires(names))).toEqual(wires(clocks));
  });

  it.each([
    ['rst_n sreset_n trst_n', 'rst_n', 'low'],
    ['rst HRESET_', 'HRESET_', 'low'],
    ['reset pci_rst_n', 'reset', 'high'],
    ['core_hreset core_sreset', 'core_hreset', undefined],
    ['rst_ni', 'rst_ni', 'low'],
    ['nRST', 'nRST', 'low'],
    ['aresetn', 'aresetn', 'low'],
  ])('finds the reset among %s', (names, name, level) => {
    expect(findResets(wires(names))).toEqual([{ wire: { name, width: 1 }, level }]);
  });
});
