import { describe, expect, it } from 'vitest';
import { coreLinks, isCoreEnable, strapTies } from '../exchange/core-links.js';
import { ports } from '../test-support/ports.js';
import { matchPorts } from './port-match.js';
import { idlesHigh } from './port-names.js';
import { Roles } from './roles.js';

const match = (text, map = {}) => matchPorts('dut', ports(text), map, []);
const meaning = (text, name, map) => match(text, map).find(({ port }) => port.name === name);

const CONTROL = '<clk <ts_n <tt[0:4] >aack_n >ta_n';
const SPLIT = `${CONTROL} <a[0:31] <d_i[0:63] >d_o[0:63]`;
const MASTER = '<clk >br_n <bg_n <dbg_n =dbb_n =ts_n =a[0:31] =tt[0:4] <aack_n <ta_n =d[0:63]';

describe('the name of an output enable', () => {
  it.each('d_oe_o o_d_oe d_en_o data_enable d_out_en d_o_oe douten d_drive d_t_n'.split(' '))(
    '%s is active high',
    (name) => {
      expect(meaning(`${SPLIT} >${name}`, name)).toMatchObject({ stem: 'd', enable: true, inverted: false });
    },
  );

  it.each('d_oe_n_o d_oe_no d_oen d_oen_o d_oeb d_noe d_n_oe d_t d_t_o d_hiz'.split(' '))(
    '%s is active low',
    (name) => {
      expect(meaning(`${SPLIT} >${name}`, name)).toMatchObject({ stem: 'd', enable: true, inverted: true });
    },
  );

  it.each([
    ['ta_n_oe', false],
    ['ta_n_oe_n', true],
    ['ta_n_t', true],
  ])("does not take the pin's level for that of %s", (name, inverted) => {
    expect(meaning(`${SPLIT} >${name}`, name)).toMatchObject({ stem: 'ta', enable: true, inverted });
  });

  it.each('oe oe_n oe_d bus_oe slv_d_oe rdata_en d_tri d_dir drive_bus slv_ta_oe'.split(' '))(
    '%s is not left open',
    (name) => {
      expect(() => match(`${SPLIT} >${name}`)).toThrow(`has no output enable, and ${name} may be it`);
      expect(meaning(`${SPLIT} >${name}`, name, { ports: { [name]: null } })).toBeUndefined();
    },
  );

  it.each([
    ['>sram_oe_n >sram_addr[17:0]', []],
    ['>oe_n >we_n', []],
    ['>sda_oe <sda_i', []],
    ['>rd_en >irq_en', []],
    ['>d_oe >flash_oe_n', ['d_oe']],
  ])("is not seen in another interface's: %s", (others, enables) => {
    expect(match(`${SPLIT} ${others}`).flatMap(({ enable, port }) => (enable ? [port.name] : []))).toEqual(enables);
  });

  it('must be the only one for its pin', () => {
    expect(() => match(`${SPLIT} >d_oe0 >d_oe1`)).toThrow('d_oe0 and d_oe1 each seem to enable D');
    expect(match(`${SPLIT} >data_en >d_oe`).filter(({ enable }) => enable)).toMatchObject([{ port: { name: 'd_oe' } }]);
  });

  it('is not that of a setting', () => {
    const links = coreLinks(match(`${SPLIT} <ts_oe_i <drtry_en <dp_en`).filter(isCoreEnable), []);
    expect(links.map(({ port }) => port.name)).toEqual(['ts_oe_i']);
  });
});

describe('marks of direction on ports', () => {
  it.each([
    '<clk_i <ts_ni <tt_i[0:4] >aack_no >ta_n_o =d_io[0:63]',
    '<i_clk <i_ts_n <i_tt[0:4] >o_aack_n >o_ta_n =io_d[0:63]',
    '<i_clk <i_ppc_ts_n <i_ppc_tt[0:4] >o_ppc_aack_n >o_ppc_ta_n =io_ppc_d[0:63]',
    '<clk <ts_n_pad_i <tt_pad_i[0:4] >aack_n_pad_o >ta_n_pad_o >d_pad_o[0:63] >d_padoe_o',
  ])('are read in %s', (text) => {
    const matches = match(text);
    expect([matches.length, new Roles(matches).describe()]).toEqual([ports(text).length, 'slave']);
  });

  it('do not change the level at which an input is tied off', () => {
    const high = 'irq_n_i irq_ni i_irq_n irq_n_in cs_n0 cs0_n CS_ irqn nWAIT_i i_nWAIT waitN core_mcp_i'.split(' ');
    const low = 'hold_i hold_in i_hold mode_1 scan_en_i token_i din_i core_tben_i'.split(' ');
    expect([...high, ...low].filter(idlesHigh)).toEqual(high);
    expect(strapTies(ports('<core_drtrymode_i'), { bus: 64, drtry: true })).toEqual({ core_drtrymode_i: 1 });
  });
});

describe('a port that is nearly named for a missing pin', () => {
  it.each([
    ['<snoop_artry_n', "snoop_artry_n: 'artry_n'"],
    ['>xfer_err', "xfer_err: { pin: 'tea_n', invert: true }"],
    ['<dbb_n_q', "dbb_n_q: 'dbb_n'"],
    ['<cpu_tsiz[0:2]', "cpu_tsiz: 'tsiz'"],
    ['>data_parity[0:7]', "data_parity: 'dp'"],
  ])('%s is refused, with the entry for a map', (port, entry) => {
    expect(() => match(`${SPLIT} ${port}`)).toThrow(entry);
    expect(() => match(`${SPLIT} ${port}`, { ports: { [ports(port)[0].name]: null } })).not.toThrow();
  });

  it('is not seen in the ports of another interface', () => {
    const others =
      '<wb_ack_i <wb_err_i >data_valid <dbg_halt <core_drtrymode <use_artry >mem_addr[31:0] >mem_dp[7:0] <pci_gnt_n';
    expect(match(`${SPLIT} ${others}`)).toHaveLength(ports(SPLIT).length);
  });
});

describe('parity', () => {
  it.each([
    [SPLIT, {}, ['dp']],
    [`${SPLIT} <dp_i[0:7]`, {}, ['dp']],
    [`${SPLIT} =dp[0:7]`, {}, []],
    [`${SPLIT} >dp_o[0:7] >data_parity[0:7]`, { parity: false }, ['dp']],
    [MASTER, {}, ['ap', 'dp']],
    [`${MASTER} >ap[0:3] =dp[0:7]`, {}, []],
    ['<clk <br_n >bg_n >dbg_n', {}, []],
  ])('of %s with the map %j lacks %j', (text, map, absent) => {
    expect(new Roles(match(text, map)).absentParity()).toEqual(absent);
  });
});
