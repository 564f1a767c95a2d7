import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readBack } from '../../waves/vcd/test-support/read-back.js';
import { EXAMPLE, NO_ICARUS, ofSlaveParts, type Patch, patched, writeTree } from '../cosim/test-support/designs.js';
import { edgeTime } from '../env/timing.js';
import { g2bus } from './test-support/command.js';
import { argumentsOf, example, workplace } from './test-support/cosim.js';

describe.skipIf(NO_ICARUS)('g2bus cosim', () => {
  it('repeats a failure with its list and its clocks, and marks only what the waveform shows', () => {
    const place = workplace();
    const { files, top } = ofSlaveParts('two_clocks.sv');
    writeTree({ 'rtl/all.f': 'slave_parts.v\ntwo_clocks.sv\n' }, place.cwd);
    patched(files, [["address[4:3] + 2'd1", "address[4:3] - 2'd1"]], join(place.cwd, 'rtl'));
    const design = [
      'cosim',
      '-f',
      'rtl/all.f',
      '--top',
      top,
      '--memory',
      '0:4K',
      '--clock',
      'far_clk=41.5',
      '--clock',
      'aux_clk=900ns',
    ];
    const stimulus = ['--test', 'burst-reads', '--test', 'burst-writes', '--effort', '0.02'];
    const { tests, violations } = JSON.parse(
      g2bus([...design, ...stimulus, '--vcd', 'run.vcd', '--json'], place).stdout,
    );
    expect(tests).toMatchObject([{ status: 'failed' }, { status: 'failed' }]);
    expect(tests[0].repeat).toContain('--file-list rtl/all.f --clock far_clk=41.5 --clock aux_clk=900');
    const found = ({ rule, cycle, time }: Record<string, unknown>) => ({ rule, cycle, time });
    const again = JSON.parse(g2bus([...argumentsOf(tests[0].repeat), '--json'], place).stdout);
    const checked = JSON.parse(g2bus(['check', 'run.vcd', '--memory', '0:4K', '--json'], place).stdout);
    for (const report of [again, checked]) expect(found(report.violations[0])).toEqual(found(violations[0]));
    const markers = readFileSync(join(place.cwd, 'run.gtkw'), 'utf8').match(/markername/g);
    expect(markers).toHaveLength(again.violations.length);
    expect(violations.length).toBeGreaterThan(again.violations.length);
  });

  it('shows an assertion that fails only in a later mode', async () => {
    const place = workplace();
    const patch: Patch = [
      'endmodule',
      'always @(posedge clk) if (hreset_n && core_32bitmode && !ta_n) $error("narrow");\nendmodule',
    ];
    const files = [...EXAMPLE.files.slice(0, 2), ...patched(EXAMPLE.files.slice(2), [patch])];
    const run = g2bus([...example(files), '--test', 'burst-reads', '--effort', '0.02', '--vcd', 'run.vcd'], place);
    expect([run.status, run.stderr]).toEqual([2, expect.stringMatching(/in cycle \d+ .*narrow/)]);
    const time = edgeTime(Number(/in cycle (\d+)/.exec(run.stderr)![1]));
    const dump = await readBack(join(place.cwd, 'run.vcd'));
    expect(['g2_system.core_32bitmode', 'g2_system.ta_n', 'bus.ta_n'].map((path) => dump.before(path, time))).toEqual([
      '1',
      '0',
      '0',
    ]);
    expect(readFileSync(join(place.cwd, 'run.gtkw'), 'utf8')).toMatch(
      new RegExp(`^\\*\\S+ ${100 * time} .*\\n.*simulation stopped`, 'm'),
    );
    await place.leftNothing();
  });

  it('shows the mirror for which a design fails', async () => {
    const place = workplace();
    const files = patched(EXAMPLE.files, [['.a(a)', ".a(a & ~32'h100000)"]]);
    const args = ['--test', 'mirrors', '--effort', '0.02', '--vcd', 'run.vcd'];
    const run = g2bus([...example(files), ...args], place);
    expect([run.status, run.stdout]).toEqual([1, expect.stringMatching(/also answers at 0x00100000/)]);
    const dump = await readBack(join(place.cwd, 'run.vcd'));
    expect(dump.variables.get('g2_system.a')!.changes.map(([, bits]) => Number.parseInt(bits, 2))).toContain(0x100000);
  });
});
