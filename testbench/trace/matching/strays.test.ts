import { describe, expect, it } from 'vitest';
import {
  bitsOf,
  columns,
  columnsWithout,
  inverted,
  NAMES,
  readRows,
  saved,
  traffic,
  vcdText,
} from '../test-support/traffic.js';
import { DoubtfulPinError } from './missing-pins.js';

const ROWS = traffic();
const read = (all, options = {}) => readRows(saved(vcdText(all)), options);
const moved = (name, ...paths) => [...columnsWithout(name), ...paths.map((path) => [path, bitsOf(name)])];
const idle = (text) => text.split(' ').map((path) => [path, () => '0']);

describe('a pin that is nearly named', () => {
  it.each([
    ['aack_n', 'tb.slv_aack_n'],
    ['ta_n', 'tb.memTAn'],
    ['artry_n', 'tb.dut.artry_n'],
    ['tea_n', 'tea_n'],
    ['drtry_n', 'other.DRTRY_'],
    ['dbb_n', 'tb.dut.u_if.dbb_n_i'],
    ['tbst_n', 'tb.cpu_tbst_n'],
    ['tt', 'tb.m_tt'],
    ['bg0_n', 'tb.arbiter.bg0_n'],
  ])('is taken, with a note, if it can be nothing else: %s as %s', async (name, path) => {
    const { rows, notes } = await read(moved(name, path));
    expect([rows, notes]).toEqual([ROWS, [expect.stringContaining(`${path.replace('tb.', '')} for `)]]);
  });

  it('is taken from the outermost of its copies', async () => {
    const { map } = await read(moved('artry_n', 'tb.dut.sub.artry_n', 'tb.dut.artry_n', 'tb.dut.artry_n_q'));
    expect(map.signals.artry_n).toBe('dut.artry_n');
  });

  it.each([
    ['aack_n', 'tb.addr_ack'],
    ['aack_n', 'tb.aack_n_q'],
    ['aack_n', 'tb.next_aack_n'],
    ['aack_n', 'tb.slvaack'],
    ['aack_n', 'tb.aack0_n'],
    ['aack_n', 'tb.dut.AddrAck_n'],
    ['ta_n', 'tb.xfer_ack'],
    ['ta_n', 'tb.ack_n'],
    ['ta_n', 'tb.dtack_n'],
    ['ta_n', 'tb.psdval_n'],
    ['ta_n', 'tb.XACK_'],
    ['ta_n', 'tb.dut.ta'],
    ['ta_n', 'tb.ta_reg_n'],
    ['tea_n', 'tb.transfer_error_n'],
    ['artry_n', 'tb.artyr_n'],
    ['artry_n', 'far.away.inside.x_artry'],
    ['drtry_n', 'tb.data_retry'],
    ['abb_n', 'tb.addr_bus_busy'],
    ['dbb_n', 'tb.dbb_n_sync'],
    ['br0_n', 'tb.bus_req_n'],
    ['bg0_n', 'tb.bus_grant'],
    ['dbg0_n', 'tb.foo_dbg_n'],
  ])('is refused by name if it is in doubt: %s as %s', async (name, path) => {
    await expect(read(moved(name, path))).rejects.toThrow(`the map needs ${name}: '${path.replace('tb.', '')}'`);
  });

  it.each([
    [['tb.mem_ta_n', 'tb.rom_ta_n'], 'mem_ta_n or rom_ta_n'],
    [['tb.ram.ta_n', 'tb.rom.ta_n'], 'ram.ta_n or rom.ta_n'],
  ])('is refused if it has a rival: %j', async (paths, names) => {
    await expect(read(moved('ta_n', ...paths))).rejects.toThrow(`TA may be ${names}`);
  });

  it('comes with a map that settles the doubt either way', async () => {
    const all = [...columnsWithout('aack_n'), ['tb.addr_ack', inverted('aack_n')]];
    const error = await read(all).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(DoubtfulPinError);
    expect((await read(all, { map: error.map })).setup.signals).not.toContain('aack_n');
    const map = { ...error.map, signals: { ...error.map.signals, aack_n: '!addr_ack' } };
    expect((await read(all, { map })).rows).toEqual(ROWS);
  });

  it('draws only a warning if it is no handshake pin', async () => {
    const { notes } = await read(moved('tsiz', 'tb.xfer_size'));
    expect(notes).toEqual([expect.stringMatching(/^Warning: TSIZ is left out, though it may be xfer_size/)]);
  });

  it("is not seen in an SoC's other signals", async () => {
    const others = idle(
      'tb.wb_ack tb.wb_ack_o tb.wb_err_i tb.data_valid tb.ack tb.err tb.busy tb.req_n tb.gnt_n tb.dbg_en tb.dbg_rst_n tb.jtag_dbg ' +
        'tb.br_taken tb.vga_bg tb.meta_n tb.steady tb.i2c_addr_ack tb.i2c.addr_ack tb.i2c.ack_n tb.opb_xfer_ack tb.drtry_mode ' +
        'tb.cpu.dbg tb.cpu.decode.br tb.dma_bus_req tb.uart.data_ack tb.rdata_busy tb.pci_retry_n tb.abbrev',
    );
    const { setup, notes } = await read([
      ...columns((name) => (/^(ts_n|a|tt|hreset_n)$/.test(name) ? `tb.${name}` : undefined)),
      ...others,
    ]);
    expect([[...setup.signals].sort(), notes]).toEqual([['a', 'hreset_n', 'ts_n', 'tt'], []]);
  });

  it.each([
    ['tb.one.', 'tb.two.', 'tb.one'],
    ['tb.one_', 'tb.two_', 'tb.one_*'],
  ])("is not sought among another bus's signals: %s and %s", async (one, two, scope) => {
    const all = [
      ...columns((name) => (name === 'artry_n' ? undefined : one + name)),
      ...columns((name) => two + name),
      ...idle(`${two}slv.artry_n`.replace('_slv.', '_slv_')),
    ];
    const { setup, notes } = await read(all, { scope });
    expect([setup.signals.has('artry_n'), notes]).toEqual([false, []]);
  });
});

describe('marks of direction', () => {
  const isOutput = (name) => /^(aack|ta|tea|drtry|bg0|dbg0)_n$/.test(name);

  it.each([
    ['_i and _o', (name) => `${name}_${isOutput(name) ? 'o' : 'i'}`],
    ['_ni and _no', (name) => `${name}${name.endsWith('_n') ? '' : '_'}${isOutput(name) ? 'o' : 'i'}`],
    ['before a prefix', (name) => `${isOutput(name) ? 'o' : 'i'}_ppc_${name}`],
    ['after a suffix', (name) => `${name}_pad_${isOutput(name) ? 'o' : 'i'}`],
    ['absent, in a suffix that could be an enable', (name) => `${name}_drv`],
  ])('may be %s', async (_, rename) => {
    const all = columns((name) => `tb.${/^(d[hl]|hreset_n)$/.test(name) ? name : rename(name)}`).filter(
      ([path]) => !/\.d[hl]$/.test(path),
    );
    const names = NAMES.filter((name) => !/^d[hl]$/.test(name));
    const { rows, notes } = await readRows(saved(vcdText(all)), {}, names);
    expect([rows, notes]).toEqual([ROWS.map(({ dh, dl, ...row }) => row), []]);
  });

  it.each([
    ['d_oe_o', 1],
    ['d_oe_n_o', 0],
    ['o_d_oen', 0],
    ['d_t', 0],
  ])('leave %s the enable of a split bus', async (name, level) => {
    const half = (parity) => (row, cycle) =>
      cycle % 2 === parity ? bitsOf('dh')(row) + bitsOf('dl')(row) : 'x'.repeat(64);
    const enable = [`tb.${name}`, (_, cycle) => `${cycle % 2 === 0 ? level : 1 - level}`];
    const split = [['tb.d_i', half(1)], ['tb.d_o', half(0)], ['tb.d_oe_i', (_, cycle) => `${cycle % 2}`], enable];
    expect((await read([...columnsWithout('dh', 'dl'), ...split])).rows).toEqual(ROWS);
  });
});

describe("an analyser's names", () => {
  const isAnswer = (name) => /^(aack|ta|tea|drtry)_n$/.test(name);

  it.each([
    ['a path', (name) => `top:inst|sub:u|${name}`],
    ['a path with slashes', (name) => `top_i/bridge/${name}`],
    ['the names of registers', (name) => (isAnswer(name) ? `${name}~reg0` : name)],
    [
      'the path of the module that drives each',
      (name) => (isAnswer(name) ? `top:i|slave:u1|${name}~reg0` : `top:i|cpu:u0|${name}`),
    ],
  ])('may have %s', async (_, rename) => {
    const { rows, map } = await read(columns((name) => `tb.${rename(name)}`));
    expect(rows).toEqual(ROWS);
    expect(
      (
        await read(
          columns((name) => `tb.${rename(name)}`),
          { map },
        )
      ).rows,
    ).toEqual(ROWS);
  });

  it.each([true, false])('may give each bit of a register, with its group: %s', async (hasGroup) => {
    const bits = [4, 3, 2, 1, 0].map((n) => [`tb.tt[${n}]~reg0`, (row) => bitsOf('tt')(row)[4 - n]]);
    expect((await read([...(hasGroup ? columns() : columnsWithout('tt')), ...bits])).rows).toEqual(ROWS);
  });

  it('may be given whole in a map', async () => {
    const signals = Object.fromEntries(NAMES.map((name) => [name, `top/u|${name}`]));
    expect(
      (
        await read(
          columns((name) => `tb.top/u|${name}`),
          { map: { scope: 'tb', signals } },
        )
      ).rows,
    ).toEqual(ROWS);
  });
});
