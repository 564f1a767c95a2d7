import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lacksTool, scratchFolder } from '../../waves/test-support/environment.js';
import { assemble, CROSS_GCC, EXAMPLES, HELLO, HELLO_TEXT } from '../stimulus/firmware/test-support/programs.js';
import { g2bus, json } from './test-support/command.js';

const BOOT_TEXT = 'Booted from ROM.\nRAM is good.\nThe timer interrupted 3 times.\n';
const SOC = ['cosim', 'soc.v', '--top', 'soc'];
const MAP = ['--memory', '0:64K', '--rom', '0xfff00000:8K', '--io', '0xf0002000:8'];
const ENDS = ['--uart', '0xf0000000', '--exit', '0xf0001000', '--max-cycles', '100K'];

/** A copy of the examples, with one change. */
function examples(file = 'soc.v', from = '', to = '') {
  const cwd = scratchFolder();
  cpSync(EXAMPLES, cwd, { recursive: true });
  const text = readFileSync(join(cwd, file), 'utf8');
  expect(text).toContain(from);
  writeFileSync(join(cwd, file), text.replace(from, to));
  return cwd;
}

describe.skipIf(lacksTool('iverilog', CROSS_GCC))('g2bus cosim IMAGE', () => {
  it("boots from the SoC's ROM, tests its RAM and takes its timer's interrupt", () => {
    const report = json([...SOC, 'boot.elf', ...MAP, ...ENDS], examples());
    expect(report).toMatchObject({ ok: true, violations: [], console: BOOT_TEXT, exitCode: 0 });
    expect(report.notes.filter((note) => note.startsWith('Warning'))).toEqual([]);
  });

  it('does so when it is built afresh, on the 32-bit bus, with random timing and no image', () => {
    const cwd = examples();
    execFileSync('sh', ['build.sh'], { cwd });
    const report = json([...SOC, ...MAP, ...ENDS, '--bus', '32', '--no-drtry', '--random-timing'], cwd);
    expect(report).toMatchObject({ ok: true, violations: [], console: BOOT_TEXT });
  });

  it("writes an image to the design's RAM through the bus, even if that is not named", () => {
    expect(json([...SOC, 'hello.elf', ...ENDS], examples())).toMatchObject({ ok: true, console: HELLO_TEXT });
  });

  it('puts the UART on the bus where the design stays silent', () => {
    const sram = [
      join(EXAMPLES, '..', 'g2_sram.v'),
      '--top',
      'g2_sram',
      '-P',
      'OTHER_BASE=0xf0000000',
      '-P',
      'OTHER_SIZE=8',
    ];
    const report = json(['cosim', ...sram, HELLO, '--memory', '0:64K', ...ENDS, '--until', 'G2.']);
    expect(report).toMatchObject({ ok: true, violations: [], console: expect.stringContaining('G2.') });
    expect(report.notes.join()).not.toContain('inside the core');
  });

  it('blames the design for RAM that loses a bit', () => {
    const cwd = examples(
      'soc.v',
      '<= write_data[8*lane+:8];',
      "<= write_data[8*lane+:8] & (row == 13'h801 ? 8'h7f : 8'hff);",
    );
    const { ok, violations, tests } = json([...SOC, 'boot.elf', ...MAP, ...ENDS], cwd);
    expect([ok, violations[0].rule, violations[0].side]).toEqual([false, 'memory-data', 'slave']);
    expect(tests[0].detail).toMatch(/stopped at the first error on the bus[\s\S]*test_ram/);
  });

  it.each([
    ['li 3, 0x4000; mtctr 3; bctr', '', /fetched x or z for the instruction at 0x00004000[\s\S]*bctr/],
    ['lis 3, 0x4000; lwz 3, 0(3)', '', /checkstop: TEA ended its read of 0x40000000/],
    ['lis 3, 0x4000; lwz 3, 0(3)', ' || !allowed', /Nothing answered the read of 0x40000000[\s\S]*main\+0x4/],
    ['li 3, 0; mtmsr 3; sc', '', /system call exception[\s\S]*0x00000c00/],
  ])('does not blame the design for %s', (code, silence, message) => {
    const cwd = examples('soc.v', 'state != ACKNOWLEDGE', `state != ACKNOWLEDGE${silence}`);
    if (silence)
      writeFileSync(
        join(cwd, 'soc.v'),
        readFileSync(join(cwd, 'soc.v'), 'utf8').replace('!(state == BEAT && !allowed)', "1'b1"),
      );
    const report = json([...SOC, assemble(code), ...MAP, ...ENDS, '--timeout', '100'], cwd);
    expect(report).toMatchObject({ ok: false, violations: [], tests: [{ detail: expect.stringMatching(message) }] });
  });

  it('warns of a ROM that was filled from another build', () => {
    const cwd = examples('boot.mem', '42 6F', '4C 6F');
    const { notes } = json([...SOC, 'boot.elf', ...MAP, ...ENDS, '--until', 'ooted'], cwd);
    expect(notes.join('\n')).toMatch(/ROM gave 0x4c at .* boot.elf has 0x42/);
  });

  it.each([
    [['--memory', '0:64K'], /no memory/],
    [[], /TEA/],
  ])('refuses an image in a ROM that was not named, with %j', (map, why) => {
    const { status, stderr } = g2bus([...SOC, 'boot.elf', ...map, ...ENDS], { cwd: examples() });
    expect([status, stderr]).toEqual([2, expect.stringMatching(why)]);
    expect(stderr).toContain('--rom');
  });
});

describe.skipIf(lacksTool('iverilog'))('g2bus attach IMAGE', () => {
  it("runs a program in the user's testbench, and tells its failure from the design's", () => {
    const cwd = scratchFolder();
    const names = ['soc/soc.v', 'soc/soc_tb.v', 'g2_system.v', 'g2_arbiter.v', 'g2_sram.v'];
    writeFileSync(join(cwd, 'g2.v'), g2bus(['hdl']).stdout);
    execFileSync('iverilog', ['-g2012', '-o', 'soc.vvp', 'g2.v', ...names.map((name) => join(EXAMPLES, '..', name))], {
      cwd,
    });
    const run = (...flags) =>
      JSON.parse(
        g2bus(['attach', HELLO, '--memory', '0:64K', '--json', ...flags, '--', 'vvp', 'soc.vvp'], { cwd }).stdout,
      );
    expect(run(...ENDS)).toMatchObject({ ok: true, violations: [], console: HELLO_TEXT, exitCode: 0 });
    expect(run('--exit', '0xf0001000')).toMatchObject({
      ok: false,
      violations: [],
      tests: [{ detail: expect.stringContaining('machine check (TEA ended its read of 0xf0000005)') }],
    });
  });
});
