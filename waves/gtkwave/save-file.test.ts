import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../test-support/environment.js';
import { writeSaveFile } from './save-file.js';

function saved(changes) {
  const folder = scratchFolder();
  const view = { dumpFile: join(folder, 'a.vcd'), timescale: '100ps', groups: [], markers: [], start: 10, end: 40 };
  writeSaveFile(join(folder, 'a.gtkw'), { ...view, ...changes });
  return { folder, text: readFileSync(join(folder, 'a.gtkw'), 'utf8') };
}

describe('a GTKWave save file', () => {
  it("gives times in the timescale's unit, and has room for 26 markers", () => {
    const { text } = saved({ markers: Array.from({ length: 30 }, (_, n) => ({ time: 20 + n, name: `rule${n}` })) });
    expect(text).toContain('[timestart] 1000\n');
    expect(text).toMatch(/^\*-8\.9\d+ 2000 2000 2100( \d+){24}$/m);
    expect(text.match(/^\[markername\] .*/gm).at(-1)).toBe('[markername] Zrule25');
  });

  it('groups traces, and shares a filter between those with the same names', () => {
    const names = { 10: 'read' };
    const traces = [
      { path: 'bus.tt[0:4]', names },
      { path: 'tt', bits: ['t0', 't1'], names },
    ];
    const { folder, text } = saved({ groups: [{ name: 'Type', closed: true, traces }] });
    const filter = join(folder, 'a.names1.txt');
    expect(text).toContain(
      `@c00200\n-Type\n@2024\n^1 ${filter}\nbus.tt[0:4]\n@2024\n^1 ${filter}\n#{tt} t0 t1\n@1401200\n`,
    );
    expect(readFileSync(filter, 'utf8')).toBe('10 read\n');
  });

  it('lets no name become a line that GTKWave would obey', () => {
    const { text } = saved({ groups: [{ name: 'a\n^>1 x', traces: [{ path: '^>1 x' }] }] });
    expect(text).not.toMatch(/^\^/m);
  });
});
