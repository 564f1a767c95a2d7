import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../waves/test-support/environment.js';
import { HELLO, HELLO_TEXT } from '../stimulus/firmware/test-support/programs.js';
import { g2bus, json, startG2bus } from './test-support/command.js';

const UART = ['--uart', '0xf0000000'];
const EXIT = ['--exit', '0xf0001000'];
/** lis r4,0xf000; then for ever: wait for a byte from the UART, and send the next character in the alphabet. */
const ECHO = '3c80f000 88640005 70630001 4182fff8 88640000 38630001 98640000 4bffffe8';
/** lis r4,0xf000; stw r3,0x1000(r4); b . */
const EXIT_WITH_R3 = '3c80f000 90641000 48000000';

function atResetVector(words) {
  const file = join(scratchFolder(), 'boot.bin');
  writeFileSync(file, Buffer.from(words.replaceAll(' ', ''), 'hex'));
  return ['--load', `${file}@0xfff00100`];
}

describe('g2bus run IMAGE', () => {
  it('prints the console, then the verdict, and puts both in every report', () => {
    const cwd = scratchFolder();
    const { status, stdout } = g2bus(['run', HELLO, ...UART, ...EXIT, '--html', 'a.html', '--junit', 'a.xml'], { cwd });
    expect([status, stdout.slice(0, HELLO_TEXT.length)]).toEqual([0, HELLO_TEXT]);
    expect(stdout).toMatch(/passed +firmware: core0 exited with the code 0[\s\S]*PASS/);
    for (const name of ['a.html', 'a.xml'])
      expect(readFileSync(join(cwd, name), 'utf8')).toMatch(/exited with the code 0[\s\S]*168 primes/);
  });

  it('limits the waveform to a window, which check accepts', () => {
    const cwd = scratchFolder();
    const cyclesIn = (...window) => {
      expect(g2bus(['run', HELLO, ...UART, '--until', 'G2.', '--vcd', 'a.vcd', ...window], { cwd }).status).toBe(0);
      return json(['check', join(cwd, 'a.vcd')]).cycles;
    };
    expect(cyclesIn('--vcd-from', 'main', '--vcd-clocks', '150')).toBe(150);
    expect(cyclesIn('--vcd-from', '100', '--vcd-to', '299')).toBe(200);
  });

  it('keeps the console out of --json, and stops at --until', () => {
    const report = json(['run', HELLO, ...UART, '--until', 'G2.', '--bus', '32', '--no-drtry', '--variant', 'G2']);
    expect(report).toMatchObject({
      ok: true,
      console: expect.stringMatching(/^Hello from the G2.\n?$/),
      exitCode: null,
    });
    expect(report.instructions).toBeGreaterThan(100);
  });

  it.each([
    [[...UART, '--until', 'login:'], /branches to itself[\s\S]*UART to send "login:"[\s\S]*_start\+/],
    [UART, /neither was given/],
    [[...UART, ...EXIT, '--max-cycles', '500'], /still running after 500 cycles/],
    [[...EXIT, '--memory', '0:64K'], /machine check \(TEA ended its read of 0xf0000005\)/],
  ])('fails with %j', (flags, message) => {
    const { status, stdout } = g2bus(['run', HELLO, ...flags]);
    expect([status, stdout]).toEqual([1, expect.stringMatching(message)]);
    expect(stdout).toContain('FAIL: 1 of 1 test failed');
  });

  it('starts a raw image at the reset vector, with the registers that are given, and fails on an exit code', () => {
    const args = ['run', ...atResetVector(EXIT_WITH_R3), ...EXIT, '--cores', '2', '--reg', 'r3=7'];
    expect(json(args)).toMatchObject({ ok: false, exitCode: 7, violations: [] });
    expect(json([...args, '--reg', '0:r3=0', '--reg', '1:r3=0'])).toMatchObject({ ok: true, exitCode: 0 });
  });

  it('feeds standard input to the UART, whenever it comes', async () => {
    const args = ['run', ...atResetVector(ECHO), ...UART, '--until', 'IBM'];
    expect(g2bus([...args, '--max-cycles', '5K'], { input: 'HAL' }).status).toBe(0);
    const child = startG2bus(args);
    child.stdin.write('H');
    expect(`${await once(child.stdout, 'data')}`).toBe('I');
    child.stdin.write('AL');
    expect(await once(child, 'exit')).toEqual([0, null]);
  });

  it('runs many seeds with random timing, and says how to repeat one that fails', () => {
    const args = ['run', HELLO, ...UART, ...EXIT, '--seeds', '1..2', '--jobs', '1'];
    const report = json(args);
    expect(report).toMatchObject({ ok: true, console: HELLO_TEXT, exitCode: 0 });
    expect(report.counts.drtry).toBeGreaterThan(0);
    expect(json([...args, '--max-cycles', '99']).tests[1]).toMatchObject({
      detail: expect.stringContaining('still running'),
      repeat: expect.stringMatching(/hello.elf --uart 0xf0000000 --exit 0xf0001000 --max-cycles 99 --seed 2$/),
    });
  });

  it.each([
    [[HELLO, '--until', 'x'], /--uart ADDRESS/],
    [[HELLO, '--reg', 'r1=stak'], /--reg: .*no symbol "stak"/],
    [[HELLO, '--reg', '2:r1=0'], /--cores/],
    [[HELLO, '--random', '5'], /--random-timing/],
    [[HELLO, '--vcd', HELLO], /overwrite/],
    [EXIT, /no firmware to run/],
  ])('refuses %j', (args, message) => {
    expect(g2bus(['run', ...args])).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });
});
