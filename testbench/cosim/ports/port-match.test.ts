import { describe, expect, it } from 'vitest';
import { ports } from '../test-support/ports.js';
import { matchPorts } from './port-match.js';
import { idlesHigh } from './port-names.js';
import { Roles } from './roles.js';

const match = (text: string, map = {}) => matchPorts('dut', ports(text), map, []);
const meaning = (text: string, name: string, map = {}) => match(text, map).find(({ port }) => port.name === name);
const roles = (text: string) => new Roles(match(text));
const check = (text: string, bus: 32 | 64 = 64) => roles(text).check('dut', { bus, drtry: true }, ports('<spare'));

const CONTROL = '<clk <ts_n <tt[0:4] >aack_n >ta_n';
const SLAVE = `${CONTROL} <a[0:31] =d[0:63]`;
const MASTER = '<clk >br_n <bg_n <dbg_n =dbb_n =ts_n =a[0:31] =tt[0:4] <aack_n <ta_n =d[0:63]';

describe('matching ports', () => {
  it.each([
    ['rst', true],
    ['reset', true],
    ['rst_n', false],
    ['resetn', false],
    ['HRESET_B', false],
    ['core_hreset', false],
  ])('takes the level of the reset %s from its name', (name, inverted) => {
    expect(meaning(`${SLAVE} <${name}`, name)).toMatchObject({ stem: 'hreset', inverted });
  });

  it('knows an enable that is active low', () => {
    const split = `${CONTROL} <d_in[0:63] >d_out[0:63] >d_oe_n`;
    expect(meaning(split, 'd_oe_n')).toMatchObject({ stem: 'd', enable: true, inverted: true });
  });

  it('takes a[12:31] for the bits that it names', () => {
    expect(meaning(`${CONTROL} <a[12:31]`, 'a')).toMatchObject({ stem: 'a', first: 12 });
  });

  it.each([
    ['<a[15:0]', /port a has a width of 16, but A has 32 bits.*bits: '16:31'/],
    ['<a[0:32]', /port a has a width of 33/],
    ['<tsiz[1:0]', /port tsiz has a width of 2, but TSIZ has 3 bits/],
    ['=d[0:47]', /port d has a width of 48, but D has 64 bits/],
    ['>tea_n[1:0]', /port tea_n has a width of 2, but TEA has 1 bit\./],
  ])('refuses %s, and gives both widths', (port, message) => {
    expect(() => match(`${CONTROL} ${port}`)).toThrow(message);
  });

  it('leaves alone a port that only sounds like a pin that is already there', () => {
    expect(meaning(`${SLAVE} >data[7:0]`, 'data')).toBeUndefined();
  });

  it('lets a map name, slice, invert and exclude ports', () => {
    const text = `${CONTROL} <offset[15:0] >fault <tc[7:0] <phi`;
    const map = { ports: { offset: { pin: 'a', bits: '16:31' }, fault: { pin: 'tea_n', invert: true }, tc: null } };
    expect(meaning(text, 'offset', map)).toMatchObject({ stem: 'a', first: 16 });
    expect(meaning(text, 'fault', map)).toMatchObject({ stem: 'tea', inverted: true });
    expect(meaning(text, 'tc', map)).toBeUndefined();
  });

  it.each([
    [{ ta: 'ta_n' }, /no port "ta"/],
    [{ ta_n: 'drtyr_n' }, /no pin; did you mean "drtry_n"/],
    [{ a: { pin: 'a', bits: '16:31' } }, /the port has 32 bits/],
  ])('refuses the map %j', (given, message) => {
    expect(() => match(SLAVE, { ports: given })).toThrow(message);
  });

  it('refuses to choose between two clocks, or two buses', () => {
    expect(() => match(`${SLAVE.replace('<clk', '<fast_clk')} <slow_clk`)).toThrow(/clocks fast_clk, slow_clk/);
    expect(() => match('<clk <l_ts_n >l_aack_n >l_ta_n <r_ts_n >r_aack_n >r_ta_n')).toThrow(/two buses/);
  });

  it('ties inputs to the level at which their names say they are idle', () => {
    const names = ['irq_n', 'CS_', 'nWAIT', 'core_mcp', 'scan_en', 'din', 'core_tben'];
    expect(names.filter(idlesHigh)).toEqual(['irq_n', 'CS_', 'nWAIT', 'core_mcp']);
  });
});

describe('roles', () => {
  it.each([
    [SLAVE, 'slave', 0],
    [`${SLAVE} <dbg_n`, 'slave', 1],
    [`${SLAVE} <br_n >bg_n >dbg_n`, 'arbiter and slave', 1],
    ['<clk <br1_n <br2_n >bg1_n >bg2_n >dbg1_n >dbg2_n', 'arbiter', 2],
    ['<clk <br_n <br1_n >bg_n >bg1_n >dbg_n >dbg1_n', 'arbiter', 2],
    ['<clk <br_n[3:0] >bg_n[3:0] >dbg_n[3:0]', 'arbiter', 4],
    [MASTER, 'master', 0],
    [MASTER.replaceAll('g_n', 'g1_n').replace('br_n', 'br1_n'), 'master', 0],
    [MASTER.replace('<aack_n <ta_n', '>aack_n >ta_n'), 'slave and master', 0],
  ])('reads %s as %s', (text, role, served) => {
    expect(() => check(text)).not.toThrow();
    expect([roles(text).describe(), roles(text).servedMasters]).toEqual([role, served]);
  });

  it.each([
    ['<clk <ts_n <aack_n', /plays no part on the bus.*not recognised: spare/],
    [SLAVE.replace(' >ta_n', ''), /a slave, but lacks an output for TA/],
    [`${CONTROL} =d[0:31]`, /use --bus 32/],
    ['<clk <br0_n <br1_n >bg0_n >bg1_n', /no DBG for master 0/],
  ])('refuses %s', (text, message) => {
    expect(() => check(text)).toThrow(message);
  });
});
