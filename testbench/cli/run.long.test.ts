import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { scratchFolder } from '../../waves/test-support/environment.js';
import { json, MAIN, startG2bus } from './test-support/command.js';

describe('g2bus run', () => {
  it.each(
    [[], ['--bus', '32', '--no-drtry', '--cores', '3'], ['--bus', 'reduced', '--pll-cfg', '1']].map((flags) => [flags]),
  )('writes a waveform in which check finds the same run (%j)', (flags) => {
    const cwd = scratchFolder();
    const ran = json(['run', '--random', '3000', '--vcd', 'a.vcd', ...flags], cwd);
    const checked = json(['check', 'a.vcd', '--memory', '0:4G'], cwd);
    expect(ran).toMatchObject({ format: 1, ok: true, violations: [] });
    expect(checked).toMatchObject({ ok: true, cycles: ran.cycles, counts: ran.counts, transactions: ran.transactions });
    expect(checked.violations).toEqual([]);
  });

  it('sums many seeds, whatever the number of jobs', () => {
    const alone = [1, 2, 3].map((seed) => json(['run', '--random', '500', '--seed', `${seed}`]));
    const together = json(['run', '--random', '500', '--seeds', '1..3', '--jobs', '2']);
    expect(together.cycles).toBe(alone.reduce((sum, { cycles }) => sum + cycles, 0));
    expect(together.coverage.missed).toEqual(
      alone[0].coverage.missed.filter((bin) => alone.every(({ coverage }) => coverage.missed.includes(bin))),
    );
    expect(json(['run', '--random', '500', '--seeds', '1..3', '--jobs', '1'])).toEqual(together);
  });

  it.each([[[]], [['--inject', 'dbb-held']]])('reports a long run alike on one thread and on two (%j)', (flags) => {
    const [run, cwd] = [['run', '--random', '20000', ...flags], scratchFolder()];
    // A page needs the transactions, which keeps the checker on the first thread.
    expect(json(run, cwd)).toEqual(json([...run, '--html', 'a.html'], cwd));
  });

  it.skipIf(process.platform !== 'linux')('keeps to one thread where address space is short', () => {
    const limited = ['-c', 'ulimit -v 1500000 && exec "$@"', 'sh', process.execPath, MAIN, 'run', '--random', '20000'];
    expect(execFileSync('sh', limited, { encoding: 'utf8' })).toContain('PASS');
  });

  it('leaves a whole waveform after Ctrl-C', async () => {
    const cwd = scratchFolder();
    const child = startG2bus(['run', '--random', '1G', '--vcd', 'a.vcd'], { cwd });
    await vi.waitFor(() => expect(statSync(join(cwd, 'a.vcd')).size).toBeGreaterThan(500_000), { timeout: 60_000 });
    child.kill('SIGINT');
    expect((await once(child, 'exit'))[0]).toBe(130);
    expect(readFileSync(join(cwd, 'a.vcd'), 'latin1').at(-1)).toBe('\n');
    expect(json(['check', 'a.vcd'], cwd)).toMatchObject({ ok: true, errors: 0 });
  });
});
