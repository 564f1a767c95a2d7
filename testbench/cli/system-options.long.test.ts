import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { soc } from '../cosim/compliance/test-support/soc.js';
import { NO_ICARUS, type Patch } from '../cosim/test-support/designs.js';
import { g2bus } from './test-support/command.js';
import { argumentsOf, workplace } from './test-support/cosim.js';

const ROM = ['--rom', '0xfff00000:0x100'];
const SYSTEM = [...ROM, '--io', '0x2000:0x20', '--other', '0x80000000:0x40000000', '--ready', 'init_done'];
const command = (...patches: Patch[]) => ['cosim', ...soc(...patches).files, '--top', 'soc_slave', '--memory', '0:4K'];

describe.skipIf(NO_ICARUS)('the options that describe a system', () => {
  it('are in the command that runs a shrunk scenario, and let check find the same fault', () => {
    const place = workplace();
    const faulty = command(['rom_data = rom[row[4:0]];', 'rom_data = rom[row[4:0]] ^ {64{burst}};']);
    const run = g2bus([...faulty, ...SYSTEM, '-P', 'START=40', '--random', '1000', '--json'], place);
    const [{ repeat }] = JSON.parse(run.stdout).tests;
    const [scenario] = readdirSync(join(place.cwd, 'out'));
    expect(repeat).toContain(scenario);
    expect(readFileSync(join(place.cwd, 'out', scenario), 'utf8')).toContain(SYSTEM.join(' '));

    const again = g2bus([...argumentsOf(repeat), '--vcd', 'run.vcd'], place);
    expect([again.status, again.stdout]).toEqual([1, expect.stringMatching(/earlier\s+read\s+of\s+this\s+ROM/)]);
    const checked = g2bus(['check', 'run.vcd', ...ROM, '--io', '0x2000:32'], place);
    expect(checked.status).toBe(1);
    expect(checked.stdout).toMatch(/ROM 0xfff00000 to 0xfff000ff: \d+ bytes compared\nI\/O 0x00002000 to 0x0000201f/);
    expect(g2bus(['check', 'run.vcd'], place).status).toBe(0);
  });

  it('draw a warning for a clock that is held still, and name the resets', () => {
    const ports = command(['input clk,', 'input clk, input wb_clk, input wb_rst,']);
    const { status, stdout } = g2bus([...ports, '--test', 'burst-reads', '--json'], workplace());
    expect([status, JSON.parse(stdout).notes]).toEqual([
      0,
      expect.arrayContaining([
        'Asserted with hard reset: wb_rst (active high)',
        expect.stringMatching(/^Warning: the input wb_clk/),
      ]),
    ]);
  });

  it.each([
    [['--rom', '0xfc0:1K'], /ROM at 0xfc0:0x400 overlaps the memory at 0x0:0x1000/],
    [['--other', '1M:1M', '--io', '0x1ffffc:8'], /other slave's range .* overlaps the I\/O range/],
    [['--ready', '1.5'], /whole number/],
  ])('refuse %j', (args, message) => {
    expect(g2bus([...command(), ...args])).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });
});
