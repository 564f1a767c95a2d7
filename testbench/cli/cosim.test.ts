import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../waves/test-support/environment.js';
import { EXAMPLE, NO_ICARUS, patched, SIMULATORS } from '../cosim/test-support/designs.js';
import { g2bus } from './test-support/command.js';
import { argumentsOf, example, workplace } from './test-support/cosim.js';

describe.skipIf(NO_ICARUS)('g2bus cosim', () => {
  it('writes a waveform in which check finds the same traffic', async () => {
    const place = workplace();
    const run = g2bus([...example(), '--random', '300', '--seed', '5', '--vcd', 'run.vcd', '--json'], place);
    const report = JSON.parse(run.stdout);
    expect([run.status, run.stderr, report.tests]).toMatchObject([0, '', [{ name: 'random', status: 'passed' }]]);
    const checked = JSON.parse(g2bus(['check', 'run.vcd', '--memory', '0:64K', '--json'], place).stdout);
    expect(checked).toMatchObject({ ok: true, counts: report.counts, cycles: report.cycles });
    await place.leftNothing();
  });

  it('goes on after a failed test, and prints a command that repeats it', () => {
    const place = workplace();
    const files = patched(EXAMPLE.files, [['address[4:2] + (narrow', 'address[4:2] ^ (narrow']]);
    const run = g2bus(
      [
        ...example(files),
        ...['misaligned', 'burst-reads', 'burst-writes'].flatMap((name) => ['--test', name]),
        '--json',
      ],
      place,
    );
    const { tests } = JSON.parse(run.stdout);
    expect([run.status, tests]).toMatchObject([1, [{ status: 'passed' }, { status: 'failed' }, { status: 'passed' }]]);
    const again = g2bus(argumentsOf(tests[1].repeat), place);
    expect([again.status, again.stdout]).toEqual([
      1,
      expect.stringMatching(/error memory-data[\s\S]*FAILED {2}burst-reads/),
    ]);
  });

  it.each([
    ["memory: { waitStates: 2 }, steps: [{ op: 'sync' }]", /:1:\d+.*this key needs the reference memory/],
    ["arbiter: { park: 0 }, steps: [{ op: 'sync' }]", /:1:\d+.*this key needs the reference arbiter/],
    ["steps: [{ op: 'inject', rule: 'aack-too-long' }]", /:1:\d+.*this step needs the reference memory/],
    ["steps: [{ op: 'cycles', count: 20 }]", /No transaction completed/],
  ])('gives no pass for the scenario { %s }', (text, message) => {
    const place = workplace();
    writeFileSync(join(place.cwd, 'a.json5'), `{ ${text} }`);
    expect(g2bus([...example(), 'a.json5'], place)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });

  it.each([
    [['--test', 'burst-read'], /no test "burst-read"; did you mean "burst-reads"/],
    [['--effort', '0'], /Give a number above 0/],
    [['poke.json5', '--effort', '2'], /leave out .*--effort/],
    [['--param', 'BASE'], /Give NAME=VALUE/],
    [['--memory', '0x20000:16'], /too small/],
    [['--unmapped', '0:1K'], /overlaps the memory/],
    [['--vcd', EXAMPLE.files[0]!], /would overwrite the input/],
    [['poke.json5'], /poke\.json5:1:\d+.*needs the reference memory/],
  ])('refuses %j', (more, message) => {
    const place = workplace();
    writeFileSync(join(place.cwd, 'poke.json5'), "{ steps: [{ op: 'poke', address: 0, data: '00' }] }");
    expect(g2bus([...example(), ...more], place)).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

it.each(SIMULATORS)('says how to install $sim when it is missing', ({ sim }) => {
  const run = g2bus([...example(), '--sim', sim], { env: { PATH: scratchFolder() } });
  expect([run.status, run.stderr]).toEqual([
    2,
    expect.stringMatching(/^g2bus: \w+ is not installed.*apt install \w+\n$/),
  ]);
});
