import { describe, expect, it } from 'vitest';
import { mapText } from './map/map-text.js';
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
} from './test-support/traffic.js';

const ROWS = traffic();
const named = (rename) => columns((name) => `tb.${rename(name)}`);
const blasted = (name, width, label) =>
  Array.from({ length: width }, (_, n) => [label(n), (row) => bitsOf(name)(row)[n]]);
const withoutNumber = (name) => name.replace('0', '');

/** Reads a dump by its names, and again by the map that would be printed for it. */
async function read(all, { rows = ROWS, clocks, names, ...options } = {}) {
  const path = saved(vcdText(all, rows, clocks));
  const found = await readRows(path, options, names);
  const again = await readRows(path, { map: saved(mapText(found.map, found.notes), 'map.json5') }, names);
  expect([again.rows, again.setup, again.map]).toEqual([found.rows, found.setup, found.map]);
  return found;
}

const CORE_OUT = {
  ts: 'ts_n',
  abb: 'abb_n',
  a: 'a',
  tt: 'tt',
  tbst: 'tbst_n',
  gbl: 'gbl_n',
  dbb: 'dbb_n',
  dh: 'dh',
  dl: 'dl',
};
const CORE_PLAIN = {
  hreset: 'hreset_n',
  br: 'br0_n',
  bg: 'bg0_n',
  dbg: 'dbg0_n',
  tsiz: 'tsiz',
  aack: 'aack_n',
  artry_in: 'artry_n',
  ta: 'ta_n',
  drtry: 'drtry_n',
  tea: 'tea_n',
};

/** A core's ports. An output that is not enabled is wrong on purpose, as is an input that does not echo. */
function corePorts(scope, { echo = true, straps = {} } = {}) {
  const writing = (row, cycle) =>
    row.dbb_n === 0 && (ROWS.slice(0, cycle).findLast(({ ts_n }) => ts_n === 0).tt & 8) === 0;
  const enables = {
    a: (row) => row.abb_n === 0,
    abb: (row) => row.abb_n === 0,
    dbb: (row) => row.dbb_n === 0,
    d: writing,
  };
  const split = Object.entries(CORE_OUT).flatMap(([stem, name]) => {
    const enabled = enables[stem] ?? (/^d[hl]/.test(stem) ? enables.d : enables.a);
    const filled = (bit) => (row) => bitsOf(name)(row).replace(/./g, bit);
    return [
      [
        `${scope}.core_${stem}_out`,
        (row, cycle) => (enabled(row, cycle) ? bitsOf(name) : filled(name.endsWith('_n') ? '0' : 'x'))(row),
      ],
      [`${scope}.core_${stem}_in`, (row, cycle) => (echo || !enabled(row, cycle) ? bitsOf(name) : filled('1'))(row)],
    ];
  });
  return [
    ...split,
    ...Object.entries(enables).map(([stem, enabled]) => [
      `${scope}.core_${stem}_oe`,
      (row, cycle) => `${+enabled(row, cycle)}`,
    ]),
    ...Object.entries(CORE_PLAIN).map(([pin, name]) => [`${scope}.core_${pin}`, bitsOf(name)]),
    ...Object.entries(straps).map(([pin, level]) => [
      `${scope}.core_${pin}`,
      (_, cycle) => `${cycle < 2 ? level : 1 - level}`,
    ]),
  ];
}

describe('finding the pins by name', () => {
  it.each([
    ['our own names', columns()],
    ['a trailing underscore', named((name) => name.replace('_n', '_').replace('0', '1').toUpperCase())],
    ['_B', named((name) => withoutNumber(name).replace('_n', '_b').toUpperCase())],
    ['a leading n', named((name) => name.replace(/(.*)_n/, (_, stem) => `n${stem.toUpperCase()}`))],
    ['a slash', named((name) => name.replace(/(.*)_n/, '/$1'))],
    ['an exclamation mark', named((name) => name.replace(/(.*)_n/, '!$1'))],
    ['a prefix', named((name) => `ppc_${name.replace('_n', '_l')}`)],
    ['a suffix', named((name) => `${name}_pad`)],
    ["the manual's bare names", named((name) => name.replace('_n', ''))],
    ['no scope', [...columns((name) => name)]],
    [
      'addr, data and rst',
      [
        ...columnsWithout('a', 'dh', 'dl', 'hreset_n'),
        ['tb.addr [0:31]', bitsOf('a')],
        ['tb.data[0:63]', (row) => bitsOf('dh')(row) + bitsOf('dl')(row)],
        ['rst', inverted('hreset_n')],
      ],
    ],
    [
      'a vector in halves',
      [...columnsWithout('dh', 'dl'), ['tb.d [31:0]', bitsOf('dl')], ['tb.d [63:32]', bitsOf('dh')]],
    ],
    [
      'bit-blasted vectors',
      [
        ...columnsWithout('a', 'tt'),
        ...blasted('a', 32, (n) => `tb.a [${31 - n}]`),
        ...blasted('tt', 5, (n) => `tb.tt[${n}]`),
      ],
    ],
    [
      'a wire for each bit',
      [
        ...columnsWithout('a', 'tt'),
        ...blasted('a', 32, (n) => `tb.A${n}`).reverse(),
        ...blasted('tt', 5, (n) => `tb.TT${n}`),
      ],
    ],
    ['an active-high pin among active-low ones', [...columnsWithout('ta_n'), ['tb.ta', inverted('ta_n')]]],
    [
      'inner signals and delayed copies',
      [['tb.ts', () => '1'], ...columns(), ...named((name) => `${name}_q`).map(([path]) => [path, () => '0'])],
    ],
    ['the ports of a module inside', [...columns((name) => `tb.dut.${name}`), ...columns()]],
  ])('reads %s, with nothing to remark', async (name, all) => {
    const { rows, notes, setup } = await read(all, { clocks: { [name === 'no scope' ? 'clk' : 'tb.clk']: 1 } });
    expect(rows).toEqual(ROWS);
    expect(notes).toEqual([]);
    expect(setup).toMatchObject({
      mode: { bus: 64, drtry: true },
      hiddenMasters: false,
      masters: [{ profile: '60x' }],
    });
  });

  it('takes bare names for active high if TS idles low, and says so', async () => {
    const { rows, notes } = await read(
      NAMES.map((name) => [`tb.${name.replace('_n', '')}`, (name.endsWith('_n') ? inverted : bitsOf)(name)]),
    );
    expect(rows).toEqual(ROWS);
    expect(notes).toEqual([expect.stringContaining('reset seemed inverted'), expect.stringContaining('TS idles low')]);
  });

  it.each(['ts_n', 'aack_n', 'artry_n', 'ta_n', 'drtry_n', 'tea_n', 'abb_n', 'dbb_n', 'bg0_n', 'tbst_n', 'hreset_n'])(
    'notices that %s is inverted, and leaves it so',
    async (name) => {
      const { rows, notes } = await read([...columnsWithout(name), [`tb.${name}`, inverted(name)]]);
      expect(notes).toEqual([expect.stringMatching(`^Warning: ${name} seems inverted`)]);
      expect(rows[0][name]).toBe(1 - ROWS[0][name]);
    },
  );

  it('notices a vector in reverse bit order', async () => {
    const rows = ROWS.map((row) => ({ ...row, a: row.a && row.a + 0xe0000000 }));
    const { notes } = await read(
      [...columnsWithout('a'), ['tb.a', (row) => [...bitsOf('a')(row)].reverse().join('')]],
      { rows },
    );
    expect(notes).toEqual([expect.stringContaining('a seems to be in reverse bit order')]);
  });

  it.each(['addr [15:0]', 'a [16:31]'])('fills up the narrow address %s', async (name) => {
    const { rows, notes } = await read([...columnsWithout('a'), [`tb.${name}`, (row) => bitsOf('a')(row).slice(16)]]);
    expect([rows, notes]).toEqual([ROWS, [expect.stringContaining('the upper 16 are taken as 0')]]);
  });

  it('leaves out an address without its low bits', async () => {
    const { setup, notes } = await read([
      ...columnsWithout('a'),
      ['tb.a [0:28]', (row) => bitsOf('a')(row).slice(0, 29)],
    ]);
    expect([setup.signals.has('a'), notes]).toEqual([false, [expect.stringContaining('lowest bits are missing')]]);
  });

  it('joins a split data bus by its enable', async () => {
    const data = (row) => bitsOf('dh')(row) + bitsOf('dl')(row);
    const half = (parity) => (row, cycle) => (cycle % 2 === parity ? data(row) : 'x'.repeat(64));
    const split = [
      ['tb.d_in', half(1)],
      ['tb.d_out', half(0)],
      ['tb.d_oe_n', (_, cycle) => `${cycle % 2}`],
    ];
    expect((await read([...columnsWithout('dh', 'dl'), ...split])).rows).toEqual(ROWS);
  });
});

describe('finding the masters', () => {
  const own = (rename) =>
    ['br0_n', 'bg0_n', 'dbg0_n'].map((name) => [`tb.${rename(withoutNumber(name))}`, bitsOf(name)]);
  const idle = (all) => all.map(([path]) => [path, () => '1']);
  const shared = columnsWithout('br0_n', 'bg0_n', 'dbg0_n');

  it.each([
    [
      ['master1', 'master2'],
      [...own((name) => name.replace('_', '1_')), ...idle(own((name) => name.replace('_', '2_')))],
    ],
    [['master0', 'master1'], own((name) => `${name} [1:0]`).map(([path, bits]) => [path, (row) => `1${bits(row)}`])],
    [
      ['master0', 'master3'],
      [...own((name) => `m0_${name}`), ...idle(own((name) => `m3_${name}`))],
    ],
    [
      ['cpu', 'dma'],
      [...own((name) => `cpu_${name}`), ...idle(own((name) => `dma_${name}`))],
    ],
  ])('finds %j', async (names, pins) => {
    const { rows, setup } = await read([...shared, ...pins]);
    expect([rows, setup.masters.map(({ name }) => name)]).toEqual([ROWS, names]);
    expect(setup.signals).toContain('dbg1_n');
  });

  it("makes a shared wire from the masters' own copies", async () => {
    const copies = [
      ['tb.ts0_n', bitsOf('ts_n')],
      ['tb.ts1_n', (_, cycle) => 'z1'[cycle % 2]],
    ];
    const { rows, setup } = await read([...columnsWithout('ts_n'), ...copies]);
    expect(rows).toEqual(ROWS);
    expect(setup.signals).toContain('ts1_n');
  });

  it('assumes hidden masters without grants, or when told', async () => {
    expect((await read(shared)).setup).toMatchObject({ hiddenMasters: true, masters: [{ name: 'master0' }] });
    const { setup } = await read(columns(), { hiddenMasters: true, profile: 'g2' });
    expect(setup).toMatchObject({ hiddenMasters: true, masters: [{ profile: 'g2' }] });
  });
});

describe("a core's ports", () => {
  const clocks = { 'tb.cpu.core_sysclk': 1 };
  const names = NAMES.filter((name) => name !== 'tsiz');
  const expected = ROWS.map(({ tsiz, ...row }) => row);

  it.each([true, false])('make the bus, if the inputs echo the outputs: %s', async (echo) => {
    const { rows, setup } = await read(corePorts('tb.cpu', { echo }), { clocks, names });
    expect(rows).toEqual(expected);
    expect(setup).toMatchObject({ hiddenMasters: true, masters: [{ name: 'cpu', profile: 'g2' }] });
    expect(setup.signals).toContain('ts0_n');
  });

  it('give the mode by their straps as reset ends, unless an option says otherwise', async () => {
    const ports = corePorts('tb.cpu', { straps: { '32bitmode': 0, redpinmode: 0, drtrymode: 0 } });
    expect((await read(ports, { clocks })).setup.mode).toEqual({ bus: 64, drtry: false });
    const { setup, notes } = await read(corePorts('tb.cpu', { straps: { redpinmode: 1 } }), { clocks, bus: 64 });
    expect([setup.mode, notes]).toEqual([
      { bus: 64, drtry: true },
      [expect.stringContaining('straps say reduced pinout')],
    ]);
  });

  it.each([
    ['bus', 'core0'],
    ['tb', 'tb.cpu'],
  ])('in %s and %s are one bus, and the core is the master whose grant it takes', async (bus, core) => {
    const other = [
      [`${bus}.br1_n`, () => '1'],
      [`${bus}.bg1_n`, () => '1'],
    ];
    const all = [...columns((name) => `${bus}.${name}`), ...other, ...corePorts(core)];
    const { rows, setup } = await read(all, { clocks: { [`${bus}.sysclk`]: 1, [`${core}.core_sysclk`]: 1 } });
    expect(rows).toEqual(ROWS);
    expect(setup.hiddenMasters).toBe(false);
    expect(setup.masters.map(({ profile, pins }) => [profile, pins.has('core_a_oe')])).toEqual([
      ['g2', true],
      ['60x', false],
    ]);
  });
});

describe('the mode of a trace', () => {
  it.each([
    [
      '32 data bits',
      [...columnsWithout('dh', 'dl'), ['tb.d', bitsOf('dh')]],
      traffic(4).slice(34, 48),
      'only 32 data bits',
    ],
    ['bursts of eight beats', columns(), traffic(4), 'eight beats'],
  ])('is 32-bit with %s', async (_, all, rows, why) => {
    const { setup, notes } = await read(all, { rows });
    expect([setup.mode.bus, notes]).toEqual([32, [expect.stringContaining(why)]]);
  });

  it.each([
    ['an option', traffic(4), { bus: 64 }],
    ['data on DL', traffic(4).map((row) => ({ ...row, dl: 1 })), {}],
  ])('stays 64-bit against eight beats, with a warning, given %s', async (_, rows, options) => {
    const { setup, notes } = await read(columns(), { rows, ...options });
    expect([setup.mode.bus, notes]).toEqual([64, [expect.stringMatching(/^Warning: .* give --bus 32/)]]);
  });

  it('is no-DRTRY if DRTRY is asserted only in reset', async () => {
    const { setup, notes } = await read(columns(), { rows: ROWS.map((row) => ({ ...row, drtry_n: row.hreset_n })) });
    expect([setup.mode.drtry, notes]).toEqual([false, [expect.stringContaining('no-DRTRY')]]);
  });
});

describe('two possible readings', () => {
  it.each([
    ['tb.a.', 'tb.b.', 'tb.a', 'tb.b'],
    ['tb.a_', 'tb.b_', "'tb.a_*'", "'tb.b_*'"],
  ])('are refused for %s and %s, and either can be chosen', async (one, other, first, second) => {
    const all = [...columns((name) => one + name), ...columns((name) => other + name)];
    await expect(read(all)).rejects.toThrow(
      new RegExp(`2 buses.*\\n  --scope ${first.replace('*', '\\*')} .*\\n  --scope ${second.replace('*', '\\*')} `),
    );
    const { rows, map } = await read(all, { scope: second.replaceAll("'", '') });
    expect(rows).toEqual(ROWS);
    expect(`${map.scope}.${map.signals.ts_n}`).toBe(`${other}ts_n`);
  });

  it('are refused for a different bus inside the first', async () => {
    const later = NAMES.map((name) => [`tb.bridge.${name}`, (_, cycle) => bitsOf(name)(ROWS[Math.max(cycle - 1, 0)])]);
    await expect(read([...columns(), ...later])).rejects.toThrow('2 buses');
    expect((await read([...columns(), ...later], { scope: 'tb' })).rows).toEqual(ROWS);
    expect((await read([...columns(), ...later], { scope: '/bridge' })).map.scope).toBe('tb.bridge');
  });

  it('are settled by the pins for two clocks, one of them too slow or standing still', async () => {
    const clocks = { 'tb.clk': 2, 'tb.sysclk': 1 };
    expect((await read(columns(), { clocks })).map.clock).toBe('sysclk');
    expect((await read(columns(), { clocks, clock: 'sysclk' })).rows).toEqual(ROWS);
    expect((await read(columns(), { clocks: { 'tb.clk': 0, 'tb.sysclk': 1, 'tb.bus_clk': 1 } })).map.clock).toBe(
      'sysclk',
    );
  });

  it.each([
    [{ clocks: { 'tb.tick': 0 } }, 'found no clock'],
    [{ clock: 'clc' }, '--clock: the trace has no signal "clc" in "tb"; did you mean "clk"?'],
    [{ scope: 'tbb' }, 'there is no scope "tbb"; did you mean "tb"?'],
    [{ scope: 'tb.x_*' }, 'found no 60x bus in "tb.x_*"'],
  ])('says what is wrong with %j', async (options, message) => {
    await expect(read(columns(), options)).rejects.toThrow(message);
  });
});

describe('a map file', () => {
  const odd = [
    ...columnsWithout('ta_n', 'a', 'tt', 'dh', 'dl', 'tea_n'),
    ['tb.ack', inverted('ta_n')],
    ['other.low [15:2]', (row) => bitsOf('a')(row).slice(16, 30)],
    ['tb.u.kind [4:0]', (row) => [...bitsOf('tt')(row)].reverse().join('')],
    ['tb.wide [79:0]', (row) => `xxxxx${bitsOf('dl')(row)}${bitsOf('dh')(row)}${'z'.repeat(11)}`],
  ];
  const withMap = (text) => readRows(saved(vcdText(odd)), { map: saved(text, 'map.json5') });

  it('gives polarity, bit order, slices, concatenation, ties, the mode and profiles', async () => {
    const same = NAMES.filter((name) => !/^(ta_n|a|tt|d[hl]|tea_n)$/.test(name)).map((name) => `${name}: '${name}',`);
    const { rows, setup } =
      await withMap(`{ scope: 'tb', drtry: false, masters: [{ name: 'cpu', profile: 'g2' }], signals: { ${same.join('')}
      ta_n: '!ack', a: ['0x0000', 'other.low', '0b00'], tt: 'u.kind[0:4]', dh: 'wide[42:11]', dl: 'wide[74:43]', tea_n: 1 } }`);
    expect(rows).toEqual(ROWS);
    expect(setup).toMatchObject({ mode: { bus: 64, drtry: false }, masters: [{ name: 'cpu', profile: 'g2' }] });
  });

  it.each([
    ["ta_n: 'akc'", '2:1: signals.ta_n: the trace has no signal "akc" in "tb"; did you mean "ack"?'],
    ["ta: 'ack'", 'signals.ta: unknown key; did you mean'],
    ["dh: 'wide'", 'signals.dh: needs 32 bits, but is given 80'],
    ["dh: 'wide[95:64]'", '"wide" has no bit 95; it runs from 79 to 0'],
    ['tt: 32', '32 does not fit in 5 bits'],
  ])('with %s is refused at that place', async (entry, message) => {
    await expect(withMap(`{ scope: 'tb', signals: { ts_n: 'ts_n',\n${entry} } }`)).rejects.toThrow(message);
  });

  it.each([
    ['{ format: 2, signals: {} }', 'newer'],
    ["{ scope: 'tb', signals: {} }", 'ts_n is missing'],
  ])('%s is refused', async (text, message) => {
    await expect(withMap(text)).rejects.toThrow(message);
  });
});

describe('a table from a logic analyser', () => {
  const cells = (row) =>
    NAMES.map((name) => (bitsOf(name)(row).length > 1 ? `0x${row[name].toString(16)}` : row[name]));

  it('has a row for each clock, if no clock runs in it', async () => {
    const text = [['clk', ...NAMES], ...ROWS.map((row) => [1, ...cells(row)])].join('\n');
    const { rows, notes, map } = await readRows(saved(text, 'a.csv'));
    expect([rows, map.clock, notes]).toEqual([ROWS, null, [expect.stringContaining('each row')]]);
  });

  it('is refused if a pin has a value that is no level, rather than checked without that pin', async () => {
    const text = [NAMES, ...ROWS.with(5, { ...ROWS[5], ta_n: 2 }).map(cells)].join('\n');
    await expect(readRows(saved(text, 'a.csv'))).rejects.toThrow('line 7: the column "ta_n" holds "0x2"');
  });

  it('is sampled on its clock column, which it needs if it has a row for each change', async () => {
    const lines = ROWS.flatMap((row, n) => [
      [n * 1e-8, 0, ...cells(row)],
      [n * 1e-8 + 3e-9, 1, ...cells(ROWS[n + 1] ?? row)],
    ]);
    const table = (clock) => saved([['Time [s]', clock, ...NAMES], ...lines].join('\n'), 'a.csv');
    expect((await readRows(table('SYSCLK'))).rows).toEqual(ROWS);
    expect((await readRows(table('Channel 0'))).rows).toEqual(ROWS);
  });
});
