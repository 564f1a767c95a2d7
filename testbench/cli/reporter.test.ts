import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../waves/test-support/environment.js';
import { g2bus, MAIN, startG2bus } from './test-support/command.js';

/** An address-only tenure with AACK three cycles after TS, then a stray TA in cycle 12. */
const PINS = {
  hreset_n: '0011111111111111',
  ts_n: '1111011111111111',
  aack_n: '1111111011111111',
  artry_n: '1111111111111111',
  dbb_n: '1111111111111111',
  ta_n: '1111111111110111',
};

function folderWithDump() {
  const cwd = scratchFolder();
  const pins = Object.entries(PINS);
  const head = `$timescale 1ns $end $scope module tb $end $var wire 1 c clk $end $var wire 5 t tt [0:4] $end
${pins.map(([name], n) => `$var wire 1 ${n}p ${name} $end`).join('\n')}
$upscope $end $enddefinitions $end\n`;
  const cycle = (at: number) =>
    `#${10 * at}\n0c\nb01000 t\n${pins.map(([, levels], n) => `${levels[at]}${n}p\n`).join('')}#${10 * at + 5}\n1c\n`;
  const dump = head + Array.from({ length: 16 }, (_, at) => cycle(at)).join('');
  writeFileSync(join(cwd, 'dump.vcd'), dump);
  return {
    cwd,
    dump,
    check: (...args: string[]) => g2bus(['check', 'dump.vcd', ...args], { cwd }),
    read: (name: string) => readFileSync(join(cwd, name), 'utf8'),
  };
}

describe('the report options', { timeout: 60_000 }, () => {
  it('write every form at once, and leave only JSON on standard output', () => {
    const { check, read } = folderWithDump();
    const { status, stdout, stderr } = check(
      ...'--json --html o/r.html --junit o/r.xml --gtkw o/r.gtkw --coverage o/c.json'.split(' '),
    );
    const report = JSON.parse(stdout);
    expect([status, stderr]).toEqual([1, '']);
    expect(report).toMatchObject({
      ok: false,
      violations: [{ rule: 'hreset-short' }, { rule: 'ta-outside-tenure', cycle: 12, time: 125 }],
    });
    expect(read('o/r.html')).toMatch(/Cycle 12, time 125.*<svg.*<td>sync/s);
    expect(read('o/r.xml')).toMatch(/name="ta-outside-tenure" time="0"><failure message="Cycle 12: /);
    expect(read('o/r.xml')).toMatch(/name="data-parity" time="0"><skipped message="no DP pins/);
    expect(read('o/r.gtkw')).toMatch(
      /^\*\S+ 125 125 25 -1.*\[markername\] Ata-outside-tenure.*^-Address transfer start\n@28\ntb\.ts_n$/ms,
    );
    expect(read('o/r.names1.txt')).toContain('8 sync\n');
    expect(JSON.parse(read('o/c.json'))).toEqual({ format: 1, runs: 1, ...report.coverage });
  });

  it('waive and re-grade a rule, and count the waiver', () => {
    const { check } = folderWithDump();
    expect(check('--waive', 'ta-outside-tenure')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/PASS: no errors.*, 1 waived/),
    });
    expect(check('--grade', 'ta-outside-tenure=warning')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^warning ta-outside-tenure.*^PASS/ms),
    });
  });

  it('tighten a limit and make its warning an error', () => {
    const { status, stdout } = folderWithDump().check(
      ...'--waive ta-outside-tenure --limit aack=2 --grade aack-timeout=error'.split(' '),
    );
    expect([status, stdout]).toEqual([1, expect.stringContaining('error aack-timeout')]);
  });

  it.each([
    ['--html dump.vcd', /would overwrite the input dump\.vcd/],
    ['--junit dump.vcd/r.xml', /cannot be written/],
    ['--html --json', /Give a file name/],
    ['--html r.html --waive ta-outside', /mean "ta-outside-tenure"/],
    ['--grade ta-outside-tenure=fatal', /RULE=error or RULE=warning/],
    ['--limit ack=5', /no limit "ack"/],
    ['--bus 16', /64, 32 or reduced/],
  ])('refuse %s in one line and touch nothing', (args, cause) => {
    const { cwd, dump, check, read } = folderWithDump();
    const { status, stdout, stderr } = check(...args.split(' '));
    expect([status, stdout, stderr.split('\n')]).toEqual([2, '', [expect.stringMatching(cause), '']]);
    expect([readdirSync(cwd), read('dump.vcd')]).toEqual([['dump.vcd'], dump]);
  });

  it("guard a run's waveform and the save file beside it", () => {
    const run = (args: string) => g2bus(`run --random 5 ${args}`.split(' '), { cwd: scratchFolder() });
    expect(run('--gtkw a.gtkw')).toMatchObject({ status: 2, stderr: expect.stringContaining('Add --vcd') });
    expect(run('--vcd a.vcd --html a.gtkw')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('would overwrite'),
    });
    expect(run('--vcd a.vcd --gtkw a.gtkw').status).toBe(0);
  });

  it('do not overwrite a trace that comes on standard input', () => {
    const { cwd, dump, read } = folderWithDump();
    const stdin = openSync(join(cwd, 'dump.vcd'), 'r');
    const { status } = spawnSync(process.execPath, [MAIN, 'check', '-', '--html', 'dump.vcd'], { cwd, stdio: [stdin] });
    closeSync(stdin);
    expect([status, read('dump.vcd')]).toEqual([2, dump]);
  });

  it.skipIf(!existsSync('/dev/full'))('still print the verdict when the disk fills', () => {
    const { status, stdout, stderr } = folderWithDump().check('--html', '/dev/full');
    expect([status, stdout, stderr]).toEqual([
      2,
      expect.stringContaining('FAIL: 1 error'),
      expect.stringContaining('the disk is full'),
    ]);
  });

  it('lose no run when parallel jobs share a coverage file', async () => {
    const { cwd, read } = folderWithDump();
    await Promise.all(
      [1, 2, 3, 4].map(() => once(startG2bus(['check', 'dump.vcd', '--coverage', 'c.json'], { cwd }), 'exit')),
    );
    expect(JSON.parse(read('c.json')).runs).toBe(4);
  });
});
