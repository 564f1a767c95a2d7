import { describe, expect, it } from 'vitest';
import { columns, longRows, saved, vcdText } from '../trace/test-support/traffic.js';
import { g2bus } from './test-support/command.js';

describe('g2bus check', () => {
  it('gives the same for a large file, which a second thread scans, as for a pipe', () => {
    const rows = longRows(1050);
    const whole = vcdText(columns(), rows.with(40_000, { ...rows[40_000], tea_n: 0, aack_n: 0 }));
    const input = whole.replace(/#110\n.*?#220\n/s, '#110\n$dumpoff $end\n#220\n$dumpon $end\n').slice(0, -2);
    expect(input.length).toBeGreaterThan(2 ** 24);
    const [piped, named] = ['-', saved(input)].map((path) =>
      JSON.parse(g2bus(['check', path, '--json'], { input }).stdout),
    );
    expect(named).toMatchObject({
      ok: false,
      cycles: rows.length - 12,
      notes: [expect.any(String), expect.any(String)],
    });
    for (const key of ['counts', 'violations', 'coverage', 'notes']) expect(named[key]).toEqual(piped[key]);
    const { status, stderr } = g2bus(['check', saved(`${whole}oops\n`)]);
    expect([status, stderr]).toEqual([2, expect.stringContaining(`line ${whole.split('\n').length}: "oops"`)]);
  });

  it('gives no verdict if the clock dies late in a large file, while decode lists what came before', () => {
    const whole = vcdText(columns(), longRows(1050));
    const cut = whole.indexOf('#700000\n');
    const path = saved(whole.slice(0, cut) + whole.slice(cut).replace(/^[01]c0$/gm, 'xc0'));
    const doubt = 'the clock clk is x or z after 699,995 ns';
    expect(g2bus(['check', path])).toMatchObject({ status: 2, stderr: expect.stringContaining(doubt) });
    const small = saved(vcdText(columns()).replace(/(?<=#400\n.*)^[01]c0$/gms, 'xc0'));
    expect(g2bus(['decode', small])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('rwitm'),
      stderr: expect.stringContaining('Warning: the clock clk is x or z'),
    });
  });
});
