import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { columns, longRows, NAMES, saved, TRANSFERS, traffic, vcdText } from '../trace/test-support/traffic.js';
import { g2bus, startG2bus } from './test-support/command.js';

const ROWS = traffic();
const LEGAL = vcdText(columns());
const FAULTY = vcdText(columns(), ROWS.with(15, { ...ROWS[15], ta_n: 0 }));

describe('g2bus check', () => {
  it('exits with 0, 1 or 2', () => {
    expect(g2bus(['check', saved(LEGAL)])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('Matched: scope=tb'),
      stderr: '',
    });
    expect(g2bus(['check', saved(FAULTY)])).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('ta-outside-tenure'),
    });
    const path = saved(`${LEGAL}oops\n`);
    const line = LEGAL.split('\n').length;
    expect(g2bus(['check', path])).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(`${path}: line ${line}: "oops"`),
    });
  });

  it('reads a long gzipped trace from standard input', () => {
    const input = gzipSync(vcdText(columns(), longRows(100)));
    const { status, stdout } = g2bus(['check', '-', '--json', '--bus', '64', '--no-drtry', '--memory', '0:64K'], {
      input,
    });
    expect([status, JSON.parse(stdout).counts.ts]).toEqual([0, 100 * TRANSFERS.length]);
  });

  it("writes a save file with the trace's own names, and refuses one for a table", () => {
    const gtkw = saved('', 'view.gtkw');
    g2bus(['check', saved(FAULTY), '--gtkw', gtkw]);
    expect(readFileSync(gtkw, 'utf8')).toMatch(/ 155 .*\ntb\.ts_n\n.*\ntb\.a\[31:0\]\n/s);
    const table = saved([NAMES, ...ROWS.map((row) => NAMES.map((name) => row[name]))].join('\n'), 'a.csv');
    expect(g2bus(['check', table, '--gtkw', gtkw])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--gtkw needs a VCD'),
    });
  });
});

describe('g2bus decode', () => {
  it('lists the transactions as text, JSON Lines or CSV, and counts errors apart', () => {
    const lines = (...options) =>
      g2bus(['decode', saved(LEGAL), ...options])
        .stdout.trimEnd()
        .split('\n');
    expect(lines('--json').map((line) => JSON.parse(line).type)).toEqual(TRANSFERS.map(({ type }) => type));
    expect(lines('--csv')[3]).toContain('master0,write-with-flush,0x00002000,4,0xc0de2000');
    expect(lines()).toHaveLength(1 + TRANSFERS.length);
    expect(g2bus(['decode', saved(FAULTY)])).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('1 protocol error,'),
    });
  });

  it('stops quietly when its reader goes', async () => {
    const child = startG2bus(['decode', saved(vcdText(columns(), longRows(400))), '--json']);
    let complaint = '';
    child.stderr.on('data', (text) => {
      complaint += text;
    });
    child.stdout.once('data', () => child.stdout.destroy());
    expect([(await once(child, 'close'))[0], complaint]).toEqual([0, '']);
  });
});

describe('g2bus map', () => {
  it('prints a map that gives the same report, whatever is in the names', () => {
    const path = saved(
      vcdText(
        columns((name) => `t'b\\\u001b.${name}`),
        ROWS,
        { clk: 1 },
      ),
      'a\nb.vcd',
    );
    const report = g2bus(['check', path, '--json']).stdout;
    for (const options of [[], ['--json']]) {
      const map = saved(g2bus(['map', path, ...options]).stdout, 'map.json5');
      expect(g2bus(['check', path, '--json', '--map', map])).toMatchObject({ status: 0, stdout: report });
    }
  });

  it('prints a map to fill in when it recognises nothing', () => {
    const { status, stdout, stderr } = g2bus(['map', saved(vcdText(columns((name) => `tb.p${NAMES.indexOf(name)}`)))]);
    expect([status, stderr]).toEqual([2, expect.stringContaining('found no 60x bus')]);
    expect(stdout).toMatch(/p6\(32 bits\).*scope: 'tb'.*\/\/ ts_n: '',/s);
  });
});
