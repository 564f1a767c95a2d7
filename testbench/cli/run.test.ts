import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { scratchFolder } from '../../waves/test-support/environment.js';
import { g2bus, MAIN, startG2bus } from './test-support/command.js';

const json = (args, cwd) => JSON.parse(g2bus([...args, '--json'], { cwd }).stdout);

describe('g2bus run', () => {
  it('with no argument lists the demo, writes its waves and passes', () => {
    const cwd = scratchFolder();
    const { status, stdout, stderr } = g2bus(['run'], { cwd });
    expect([status, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(/core0 +write-with-flush +0x00001000 .*deadbeef[\s\S]*push[\s\S]*PASS/);
    expect(['demo.vcd', 'demo.gtkw'].map((name) => existsSync(join(cwd, 'out', name)))).toEqual([true, true]);
  });

  it.each([
    ['--bus', '32'],
    ['--bus', 'reduced', '--no-drtry'],
    ['--cores', '4'],
  ])('plays the demo with %s %s', (...flags) => {
    expect(json(['run', ...flags], scratchFolder())).toMatchObject({ ok: true, violations: [] });
  });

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

  it('exits with 1 for a scenario that fails, and 2 for one that cannot be used', () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'fails.json5'), "{ steps: [{ op: 'load', address: 0, size: 4, expect: 1 }] }");
    writeFileSync(join(cwd, 'drtry.json5'), "{ steps: [\n{ op: 'respond', drtry: 1 }] }");
    expect(g2bus(['run', 'fails.json5'], { cwd }).status).toBe(1);
    expect(g2bus(['run', 'drtry.json5', '--no-drtry'], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/drtry.json5:2:1.*no-DRTRY/),
    });
    expect(g2bus(['run', 'none.json5'], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('none.json5'),
    });
    expect(g2bus(['run', 'fails.json5', '--vcd', 'fails.json5'], { cwd }).status).toBe(2);
  });

  it('stops a long list when its pipe closes, with no verdict', async () => {
    const child = startG2bus(['run', '--random', '1G', '--list']);
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await once(child, 'exit')).toEqual([141, null]);
  });

  it('obeys --limit', () => {
    expect(json(['run', '--random', '300', '--limit', 'aack=2']).tallies).toMatchObject([{ rule: 'aack-timeout' }]);
  });

  it("warns of a scenario's software errors", () => {
    const cwd = scratchFolder();
    const steps = [
      { op: 'mtspr', register: 'HID0', value: ['DCE'] },
      ...['M', 'WM', 'IM'].map((wimg) => ({ op: 'store', address: 0, size: 1, value: 1, wimg })),
      { op: 'mtspr', register: 'HID2', value: 0x80 },
    ];
    writeFileSync(join(cwd, 'a.json5'), JSON.stringify({ steps }));
    const { ok, notes } = json(['run', 'a.json5'], cwd);
    expect(ok).toBe(true);
    expect(notes.join('\n')).toMatch(
      /write-through store hit.*\n.*caching-inhibited access hit.*\n.*more than three ways/,
    );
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

  it('lists the seeds that fail, each with a command that fails the same way', () => {
    const cwd = scratchFolder();
    writeFileSync(
      join(cwd, 'my luck.json5'),
      "{ memory: { chances: { tea: 0.5 } }, steps: [{ op: 'load', address: 0, size: 4 }] }",
    );
    const { ok, seeds, tests } = json(['run', 'my luck.json5', '--seeds', '1..12'], cwd);
    expect(ok).toBe(false);
    expect(seeds.failed.length).toBeGreaterThan(0);
    expect(seeds.failed.length).toBeLessThan(12);
    expect(tests[0].repeat).toBe(`g2bus run 'my luck.json5' --seed ${seeds.failed[0]}`);
    expect(g2bus(['run', 'my luck.json5', '--seed', `${seeds.failed[0]}`], { cwd }).status).toBe(1);
  });

  it('leaves a whole waveform after Ctrl-C', async () => {
    const cwd = scratchFolder();
    const child = startG2bus(['run', '--random', '1G', '--vcd', 'a.vcd'], { cwd });
    await vi.waitFor(() => expect(statSync(join(cwd, 'a.vcd')).size).toBeGreaterThan(500_000), { timeout: 60_000 });
    child.kill('SIGINT');
    expect((await once(child, 'exit'))[0]).toBe(130);
    expect(readFileSync(join(cwd, 'a.vcd'), 'latin1').at(-1)).toBe('\n');
    expect(json(['check', 'a.vcd'], cwd)).toMatchObject({ ok: true, errors: 0 });
  }, 120_000);
});
