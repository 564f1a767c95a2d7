import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../waves/test-support/environment.js';
import { g2bus, json, startG2bus } from './test-support/command.js';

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
});
