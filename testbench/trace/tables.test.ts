import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../waves/test-support/environment.js';
import { checkTrace } from './check-trace.js';

const PINS = ['a[31:0]', 'tt[4:0]', 'tsiz[2:0]', 'tbst_n', 'ts_n', 'aack_n', 'ta_n'];
const [TS, AACK, TA] = [4, 5, 6];

/** Four reads of a word, a row for each clock. AACK may last only one. */
function reads(aackClocks = 1, address = '01000004', tt = '0a') {
  const row = (pin?) => [address, tt, '4', '1', '1', '1', '1'].map((cell, n) => (n === pin ? '0' : cell));
  const one = [row(), row(), row(), row(TS), row(), row(AACK), row(aackClocks > 1 ? AACK : undefined), row(), row(TA)];
  return [row(), ...one, ...one, ...one, ...one, row(), row()];
}

const [LEGAL, FAULTY] = [reads(), reads(2)];
const PASS = '4 transactions';
const FAIL = '4 transactions, 4 aack-too-long';
const text = (...rows) => `${rows.map((row) => [row].flat().join(',')).join('\n')}\n`;
const numbered = (rows, label = (n) => n) => rows.map((row, n) => [label(n), ...row].flat());
const changes = (rows, label?) => numbered(rows, label).filter((_, n) => `${rows[n]}` !== `${rows[n - 1]}`);
const doubled = (rows) => rows.flatMap((row) => [row, row]);

function check(content, options = {}) {
  const path = join(scratchFolder(), 'a.csv');
  writeFileSync(path, content);
  return checkTrace(path, options);
}

async function verdict(content, options = {}) {
  const { transactions, tallies } = await check(content, options);
  const errors = tallies.filter(({ severity }) => severity === 'error').map(({ count, rule }) => `${count} ${rule}`);
  return [`${transactions.total} transactions`, ...errors].join(', ');
}

async function expectBothVerdicts(table, options = {}) {
  expect([await verdict(table(LEGAL), options), await verdict(table(FAULTY), options)]).toEqual([PASS, FAIL]);
}

async function firstAddress(content, options = {}) {
  const addresses = [];
  const { notes } = await check(content, { ...options, onTransaction: ({ address }) => addresses.push(address) });
  return { address: addresses[0], warnings: notes.filter((note) => note.startsWith('Warning: read')) };
}

function ila(rows, probes = [], radixes = probes.map(() => 'HEX')) {
  return text(
    ['Sample in Buffer', 'Sample in Window', 'TRIGGER', ...[...probes, ...PINS].map((pin) => `top/u/${pin}`)],
    ['Radix - UNSIGNED', 'UNSIGNED', 'UNSIGNED', ...radixes, ...PINS.map(() => 'HEX')],
    ...numbered(rows, (n) => [n, n, 0]),
  );
}

describe("a Vivado ILA's table", () => {
  it.each(['clk_div2', 'sysclk', 'time', 'cycle'])('has a row for each clock, though a probe is called %s', (probe) =>
    expectBothVerdicts((rows) =>
      ila(
        numbered(rows, (n) => n % 2),
        [probe],
      ),
    ),
  );

  it('is refused if it ran faster than the bus, until the bus clock is named', async () => {
    const table = (rows) =>
      ila(
        numbered(doubled(rows), (n) => n % 2),
        ['bus_clk'],
      );
    await expectBothVerdicts(table, { clock: 'bus_clk' });
    await expect(check(table(LEGAL))).rejects.toThrow('Name the bus clock with --clock');
  });

  it('has a gap where GAP is set, whose radix the file leaves out', async () => {
    const lost = (n) => n === 6 || n === 7;
    const table = (rows) =>
      text(
        ['Sample in Buffer', 'Sample in Window', 'TRIGGER', 'GAP', ...PINS],
        'Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,BINARY,HEX,HEX,HEX,HEX,HEX',
        ...rows.map((row, n) => [n, n, 0, +lost(n), ...(lost(n) ? row.map(() => '0') : row.with(1, '01010'))]),
      );
    expect(await verdict(table(LEGAL))).toMatch(/^\d transactions$/);
    expect(await verdict(table(FAULTY))).toMatch(/, 3 aack-too-long$/);
  });

  it('has ASCII probes with commas, quotes and line ends in them', async () => {
    const words = ['IDLE', 'a,b,', '"x,y', ',,,,', '1,0"', 'a\nb,', '\0\0OK', '; \r\n'];
    const probes = (n) => [words[n % 8], n % 2, ',"\n#'[n % 4]];
    await expectBothVerdicts((rows) =>
      ila(numbered(rows, probes), ['state[31:0]', 'busy', 'tx[7:0]'], ['ASCII', 'HEX', 'ASCII']),
    );
  });

  it('is refused if a pin is shown as ASCII', async () => {
    const table = ila(reads(1, 'ab.c')).replace('UNSIGNED,HEX', 'UNSIGNED,ASCII');
    await expect(check(table)).rejects.toThrow('the column "a" has the radix "ascii"');
  });

  it("is read in ChipScope's form, with tabs and no radix row", () =>
    expectBothVerdicts((rows) =>
      text(
        ['Sample in Buffer', 'Sample in Window', '/clk', ...PINS.map((pin) => `/${pin}`)],
        ...numbered(rows, (n) => [n, n, n % 2]),
      ).replaceAll(',', '\t'),
    ));
});

describe("SignalTap's table", () => {
  const WIDTHS = { a: 32, tt: 5, tsiz: 3 };
  function signalTap(rows, { path = (_) => '', clock, bits = true, halves = false }) {
    const bitNames = (name) =>
      Array.from({ length: WIDTHS[name] }, (_, n) => `${path(name)}${name}[${WIDTHS[name] - 1 - n}]`);
    const bus = (name) => `${path(name)}${name}[${WIDTHS[name] - 1}..0]`;
    const buses = Object.keys(WIDTHS);
    const names = [
      ...buses.flatMap((name) => [bus(name), ...(bits ? bitNames(name) : [])]),
      ...PINS.slice(3).map((pin) => path(pin) + pin),
    ];
    const cells = (row) =>
      row.flatMap((cell, n) => {
        const value = Number.parseInt(cell, 16);
        return n < 3 ? [value, ...(bits ? value.toString(2).padStart(WIDTHS[buses[n]], '0') : [])] : cell;
      });
    const samples = [names.map(() => 'X'), ...rows.map(cells)];
    const lines = [
      ['time unit: ns', ...(clock ? [clock] : []), ...names],
      ...numbered(halves ? doubled(samples) : samples, (n) => (clock ? [5 * n, n % 2] : n)),
    ];
    const groups = buses.map((name) => `${bus(name)} =, ${bitNames(name).join(', ')},  unsigned dec`);
    return text('Groups:', ...groups, '', 'Data:', ...lines.map((line) => `${line.join(', ')}, `));
  }

  it.each([
    ['no hierarchy', {}],
    ['hierarchy', { path: () => 'soc:top|bridge:u0|' }],
    ['pins in several instances', { path: (name) => (name === 'ta_n' ? 'ram:u1|' : 'bridge:u0|') }],
    ['buses without their bits', { bits: false }],
    ['a probe that is a slower clock', { clock: 'clk_div2' }],
    ['its own clock, and two rows for each sample', { clock: 'pll:u2|outclk_0', halves: true }],
  ])('is read with %s', async (_, form) => {
    await expectBothVerdicts((rows) => signalTap(rows, form));
    expect(await firstAddress(signalTap(LEGAL, form))).toEqual({ address: 0x01000004, warnings: [] });
  });

  it("takes the order of a bus's bits from its group, and not from the columns", async () => {
    const [groups, data] = signalTap(LEGAL, {}).split('Data:\n');
    const rows = data
      .trim()
      .split('\n')
      .map((line) => line.split(',').slice(0, -1));
    const reversed = text(...rows.map(([time, ...cells]) => [time, ...cells.reverse()]));
    expect((await firstAddress(`${groups}Data:\n${reversed}`)).address).toBe(0x01000004);
  });

  it('does not hide pulses of two clocks behind a divided clock', async () => {
    await expect(check(signalTap(doubled(LEGAL), { clock: 'clk_div2' }))).rejects.toThrow(
      'TS lasts longer than one row',
    );
  });
});

describe('a table that leaves out unchanged rows', () => {
  const iso = (n) =>
    n < 10
      ? `2024-12-31T23:59:59.999999${900 + 10 * n}+00:00`
      : `2025-01-01T00:00:00.${`${10 * n - 100}`.padStart(9, '0')}+00:00`;
  it.each([
    ...['cycle', 'Cycle #', 'clk_count', 'CycleNo', 'sample', 'Sample Number', 'index', 'tick', 't', '', 'Takt'].map(
      (name) => [name, (n) => n + 7],
    ),
    ['cycle[7:0]', (n) => n.toString(16).padStart(2, '0')],
    ['tick', (n) => 10 * n],
    ['Time [s]', (n) => (n * 15e-9).toFixed(9)],
    ['time(ns)', (n) => Math.round(n * 7.5)],
    ['time_us', (n) => n / 100],
    ['Time', (n) => (n < 20 ? `${50 * n} ns` : `${n / 20} µs`)],
    ['Zeit', (n) => `${15 * n}ns`],
    ['timestamp', (n) => 1_700_000_000_000_000_000n + 10n * BigInt(n)],
    ['timestamp', (n) => `1700000000.${`${10 * n}`.padStart(9, '0')}`],
    ['Time [s]', iso],
    ['at', (n) => `@${15 * n}`],
    ['Time', (n) => `0:00.000.000.${`${15 * n}`.padStart(3, '0')}`],
    ['Date', (n) => `12/31/2024 10:00:00.${`${15 * n}`.padStart(9, '0')}`],
    ['Time', (n) => iso(n).slice(11, -6)],
  ])('is filled in by its column %j (%#)', (name, label) =>
    expectBothVerdicts((rows) => text([name, ...PINS], ...changes(rows, label))),
  );

  it('goes by its time, where an index only counts the rows', () =>
    expectBothVerdicts((rows) => text(['index', 'time', ...PINS], ...numbered(changes(rows, (n) => 10 * n)))));

  it('goes by a counter in its last column', () =>
    expectBothVerdicts((rows) => text([...PINS, 'stamp'], ...changes(rows).map(([n, ...row]) => [...row, n]))));

  const since = (rows, show) => changes(rows).map(([n, ...row], k, all) => [show(n - (all[k - 1]?.[0] ?? n)), ...row]);
  const lasting = (rows, show) =>
    changes(rows).map(([n, ...row], k, all) => [show((all[k + 1]?.[0] ?? rows.length) - n), ...row]);
  it.each([
    ['Delta Time', since, (n) => `${15 * n} ns`],
    ['Δt [s]', since, (n) => (n * 15e-9).toFixed(9)],
    ['Timestamp', since, (n) => `${(7.5 * n).toFixed(3)} ns`],
    ['delta', since, (n) => n],
    ['Duration (ns)', lasting, (n) => 10 * n],
    ['count', lasting, (n) => n],
    ['cycles', lasting, (n) => n],
    ['Repeat', lasting, (n) => n - 1],
  ])('is filled in by its column of intervals %j', async (name, intervals, show) => {
    await expectBothVerdicts((rows) => text([name, ...PINS], ...intervals(rows, show)));
    await expectBothVerdicts((rows) =>
      text(['Sample', ...PINS, name], ...intervals(rows, show).map(([cell, ...row], n) => [n, ...row, cell])).trimEnd(),
    );
  });

  it('is refused if a narrow counter keeps wrapping', async () => {
    const content = text(['cnt', ...PINS], ...changes(FAULTY, (n) => n % 16));
    await expect(check(content)).rejects.toThrow('the column "cnt" goes back');
  });

  it('holds its last row for as long as that lasts', async () => {
    const rows = [...LEGAL, ...LEGAL.slice(0, 8), ...Array(300).fill(LEGAL[0])];
    const { cycles, notes } = await check(text(['repeat', ...PINS], ...lasting(rows, (n) => n)));
    expect([cycles, notes.join()]).toEqual([rows.length, expect.stringContaining('may have hung')]);
  });

  it('shortens a huge jump, and keeps the times', async () => {
    const report = await check(text(['cycle', ...PINS], ...changes(FAULTY, (n) => (n > 11 ? n + 1e15 : n))));
    expect(report.violations.map(({ time }) => time)).toEqual([7, 1e15 + 16, 1e15 + 25, 1e15 + 34]);
    expect(report.notes.join()).toContain('were shortened');
  });

  it('is refused if nothing shows how long a clock is', async () => {
    const skewed = changes(LEGAL, (n) => 10 * n + (LEGAL[n][AACK] === '0' ? 5 : 0));
    await expect(check(text(['time', ...PINS], ...skewed))).rejects.toThrow('nothing shows how long a clock is');
  });
});

describe('a table with a row for every clock', () => {
  const table = (rows, label) => text(['cycle', ...PINS], ...numbered(rows, label));

  it('is refused where rows are missing while a pin is asserted, until it is told what that means', async () => {
    const content = table(LEGAL, (n) => (n > 6 ? n + 1 : n));
    await expect(check(content)).rejects.toThrow('line 9: the column "cycle" jumps from "6" to "8"');
    expect(await verdict(content, { missingRows: 'held' })).toBe('4 transactions, 1 aack-too-long');
    expect(await verdict(content, { missingRows: 'gap' })).toMatch(/^\d transactions$/);
  });

  it('notices rows missing far from its start', async () => {
    const rows = [...Array(2100).fill(LEGAL[0]), ...LEGAL];
    const content = text(['time', ...PINS], ...numbered(rows, (n) => 10 * (n > 2106 ? n + 1 : n)));
    await expect(check(content)).rejects.toThrow('--missing-rows held');
  });

  it('may leave out idle clocks, and its counter may wrap', async () => {
    await expectBothVerdicts((rows) => table(rows, (n) => (n > 11 ? n + 20 : n)));
    await expectBothVerdicts((rows) => table(rows, (n) => (n + 250) % 256));
  });

  it('is refused if its count goes back or repeats', async () => {
    const restarts = table(LEGAL, (n) => n % 20);
    await expect(check(restarts)).rejects.toThrow('line 22: the column "cycle" goes back from "19" to "0"');
    expect(await verdict(restarts, { missingRows: 'gap' })).toBe(PASS);
    await expect(check(table(LEGAL, (n) => (n > 9 ? n - 1 : n)))).rejects.toThrow(
      'from "9" to "9", which is less than a clock',
    );
  });

  it('is not misled by a probe that is a slower clock, or by a signal that counts', async () => {
    await expectBothVerdicts((rows) => text(['cycle', 'clk_div2', ...PINS], ...numbered(rows, (n) => [n, n % 2])));
    await expectBothVerdicts((rows) => text(['state', ...PINS], ...numbered(rows, (n) => n % 9)));
    await expectBothVerdicts((rows) => text(['index', ...PINS], ...numbered(rows, (n) => (n >> 3) % 3)));
    await expectBothVerdicts((rows) => text(['count', ...PINS], ...numbered(rows, (n) => 1 + (n % 9 === 4) * 3)));
    await expectBothVerdicts((rows) =>
      text(['clk', 'count', ...PINS], ...numbered(doubled(rows), (n) => [n % 2, (n >> 1) % 3])),
    );
  });

  it('may have rounded times under any heading', () =>
    expectBothVerdicts((rows) => text(['Zeit', ...PINS], ...numbered(rows, (n) => Math.round(15.15 * n)))));

  it.each([
    ['(us),,,,,,,', 7000],
    ['[ms],[hex],[-],[-],[-],[-],[-],[-]', 7_000_000],
    ['us,hex,hex,hex,bit,bit,bit,bit', 7000],
    ['---,---,---,---,---,---,---,---', 7],
  ])('may have the row %s under its headings', async (units, time) => {
    const timed = (rows) => text(['Time', ...PINS], units, ...numbered(rows));
    await expectBothVerdicts(timed);
    expect((await check(timed(FAULTY))).violations[0].time).toBe(time);
  });
});

describe('an oversampled table', () => {
  it.each([
    ['sample', (n) => n],
    ['cycle', (n) => n],
    ['cycle', (n) => n >> 2],
  ])('is sampled on its clock column, though it has the counter %s (%#)', (name, count) =>
    expectBothVerdicts((rows) =>
      text([name, 'clk', ...PINS], ...numbered(doubled(doubled(rows)), (n) => [count(n), (n >> 1) % 2])),
    ),
  );

  it('is refused if its count of cycles passes edges of the clock', async () => {
    const rows = numbered(doubled(FAULTY), (n) => [n >> 1, n % 2]).filter(([cycle]) => cycle % 9 !== 7);
    await expect(check(text(['cycle', 'clk', ...PINS], ...rows))).rejects.toThrow('past edges of the clock');
  });

  it("has a gap at Saleae's row of X", async () => {
    const rows = numbered(doubled(LEGAL), (n) => [(n * 1e-8 + (n > 11 ? 1e-3 : 0)).toFixed(9), n % 2]);
    rows.splice(11, 8, [rows[11][0], ...Array(8).fill('X')]);
    const report = await check(text(['Time [s]', 'clk', ...PINS], ...rows));
    expect([report.ok, report.notes.join()]).toEqual([true, expect.stringContaining('1 gap')]);
  });
});

describe("a table's radix", () => {
  const table = (address, tt) => text(PINS, ...reads(1, address, tt));

  it.each([
    ['16777220', '10', 0x01000004, '"a", "tt" as decimal'],
    ['16777220', '0a', 0x16777220, '"a" as hexadecimal'],
    ['1000', '0a', 0x1000, '"a" as hexadecimal'],
    ['0x1000', '10', 0x1000, '"tt" as decimal'],
    ['2147487744', '10', 0x80001000, '"tt" as decimal'],
    ['80001000', '01010', 0x80001000, '"a" as hexadecimal'],
    ['10000024', '2', 0x10000024, '"a" as hexadecimal'],
    ['00001000', '0a', 0x1000, undefined],
    ["32'h1000", '01010', 0x1000, undefined],
  ])('is one for %s and %s, and a guess is told', async (a, tt, address, guess) => {
    expect(await firstAddress(table(a, tt))).toEqual({
      address,
      warnings: guess ? [expect.stringContaining(guess)] : [],
    });
  });

  it('keeps a round hexadecimal address beside a decimal type', async () => {
    const { address } = await firstAddress(table('80001000', '10'));
    expect([address, await verdict(table('80001000', '10'))]).toEqual([0x80001000, PASS]);
  });

  it('is asked for where nothing shows it', async () => {
    const content = table('16777220', '01010');
    await expect(check(content)).rejects.toThrow('--radix hex or --radix decimal');
    expect(await firstAddress(content, { radix: 'hex' })).toEqual({ address: 0x16777220, warnings: [] });
    expect(await firstAddress(content, { radix: 'decimal' })).toEqual({ address: 0x01000004, warnings: [] });
  });
});
