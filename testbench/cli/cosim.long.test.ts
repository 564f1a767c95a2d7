import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { EXAMPLE, NO_ICARUS, NO_VERILATOR, patched, SIMULATORS, TROUBLED } from '../cosim/test-support/designs.js';
import { g2bus, startG2bus } from './test-support/command.js';
import { argumentsOf, example, workplace } from './test-support/cosim.js';

describe.skipIf(NO_ICARUS)('g2bus cosim', () => {
  it('repeats a failure in a further mode, and writes the waveform of that mode', () => {
    const place = workplace();
    const files = patched(EXAMPLE.files, [
      ["(word[0] ? 8'h0f : 8'hf0)", "(word[0] ? 8'h0f : core_redpinmode ? 8'he0 : 8'hf0)"],
    ]);
    const run = g2bus(
      [...example(files), '--test', 'burst-writes', '--effort', '2', '--vcd', 'a.vcd', '--json'],
      place,
    );
    const { tests, violations } = JSON.parse(run.stdout);
    expect([run.status, tests[0].repeat]).toEqual([1, expect.stringMatching(/--bus reduced .*--effort 0\.0625/)]);
    const again = JSON.parse(g2bus([...argumentsOf(tests[0].repeat), '--json'], place).stdout);
    expect(again.violations[0]).toEqual(violations[0]);
    const checked = g2bus(['check', 'a.vcd', '--memory', '0:64K', '--bus', 'reduced', '--json'], place);
    expect(JSON.parse(checked.stdout).violations).toContainEqual(
      expect.objectContaining({ cycle: violations[0].cycle }),
    );
  });

  it('shrinks failing random traffic to a short scenario, which the mended design passes', () => {
    const place = workplace();
    const files = patched(EXAMPLE.files, [["~(8'hff >> size)", "~(8'hff >> (size == 3 ? 2 : size))"]]);
    const [test] = JSON.parse(g2bus([...example(files), '--random', '2000', '--json'], place).stdout).tests;
    const scenario = join('out', readdirSync(join(place.cwd, 'out'))[0]!);
    expect(test.repeat).toContain(scenario);
    expect(readFileSync(join(place.cwd, scenario), 'utf8').match(/op: /g)!.length).toBeLessThanOrEqual(6);
    expect(g2bus(argumentsOf(test.repeat), place).status).toBe(1);
    expect(g2bus([...example(), scenario], place).status).toBe(0);
  });

  it.skipIf(NO_VERILATOR)('reports a long run alike on one thread and on two', () => {
    const place = workplace();
    const run = [...example(), '--sim', 'verilator', '--random', '20000', '--json'];
    const [two, one] = [run, [...run, '--html', 'a.html']].map((args) => JSON.parse(g2bus(args, place).stdout));
    expect(two).toEqual({ ...one, ok: true });
  });

  it.each(SIMULATORS.filter(({ missing }) => !missing))(
    'runs seeds on worker threads with $sim',

    async ({ sim }) => {
      const place = workplace();
      const run = g2bus(
        [...example(), '--sim', sim, '--random', '100', '--seeds', '1..4', '--jobs', '2', '--json'],
        place,
      );
      expect([run.status, JSON.parse(run.stdout).seeds]).toEqual([0, { first: 1, last: 4, failed: [] }]);
      await place.leftNothing();
    },
  );

  it.each(['SIGINT', 'SIGKILL'] as const)('leaves nothing behind after %s', async (signal) => {
    const place = workplace();
    const vcd = join(place.cwd, 'run.vcd');
    const child = startG2bus([...example(), '--random', '100M', '--vcd', vcd], place);
    await vi.waitFor(() => expect(readFileSync(vcd, 'utf8')).toMatch(/^#\d{5}/m), 100_000);
    child.kill(signal);
    await once(child, 'close');
    await place.leftNothing();
    if (signal === 'SIGINT') expect(g2bus(['check', vcd]).stdout).toMatch(/^(?![\s\S]*cut short)[\s\S]*PASS/);
  });

  it('ends a hang with one message and a whole waveform, and keeps $display off standard output', async () => {
    const place = workplace();
    writeFileSync(
      join(place.cwd, 'hang.json5'),
      "{ steps: [{ op: 'store', address: 0x400, size: 4, value: 1 }, { op: 'load', address: 0x300, size: 4 }] }",
    );
    const run = g2bus(
      ['cosim', ...TROUBLED.files, 'hang.json5', '--top', 'troubled', '--hang-seconds', '2', '--vcd', 'run.vcd'],
      place,
    );
    expect(run).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(/^Three thousand[\s\S]*\ng2bus: troubled: the simulation hangs.*\n$/),
    });
    expect(JSON.parse(g2bus(['check', 'run.vcd', '--json'], place).stdout).counts.ts).toBeGreaterThan(0);
    await place.leftNothing();
  });
});

it.skipIf(NO_VERILATOR)('leaves nothing behind after Ctrl-C in a Verilator build', async () => {
  const place = workplace();
  const env = { ...place.env, G2BUS_CACHE: join(place.cwd, 'cache') };
  const child = startG2bus([...example(), '--sim', 'verilator'], { ...place, env });
  const compiling = () => readdirSync(place.temporary, { recursive: true }).some((name) => `${name}`.endsWith('.s'));
  await vi.waitFor(() => expect(compiling()).toBe(true), 100_000);
  child.kill('SIGINT');
  await once(child, 'close');
  await place.leftNothing();
});
