import { describe, expect, it } from 'vitest';
import { Bench } from '../env/bench.js';
import type { TestResult } from './findings.js';
import { jsonReport } from './json.js';
import { PLAIN, terminalReport } from './terminal.js';
import { AWKWARD_NAME, findingsWith, setupWith, violation } from './test-support/findings.js';

describe('the terminal report', () => {
  it('draws the first violation of a rule, folds the repeats, and ends with the verdict', () => {
    const findings = findingsWith([violation(270), violation(300), violation(310)], {
      errors: 1000,
      waived: 4,
      tallies: [
        { rule: 'ta-outside-tenure', severity: 'error', count: 1000 },
        { rule: 'noisy', severity: 'waived', count: 4 },
      ],
      skipped: [
        { rule: 'data-parity', why: 'no DP pins' },
        { rule: 'dpe', why: 'no DP pins' },
      ],
    });
    expect(terminalReport(findings, PLAIN)).toBe(`dump.vcd (64-bit bus)

error ta-outside-tenure at cycle 270, time 2705 (slave)
  TA is asserted with no data tenure

  cycle    268  269  270 271
  ts_n    _____/‾‾‾‾‾‾‾‾‾‾‾‾
  a       <00001004>--------
  tt      <read====>--------
  aack_n  ‾‾‾‾‾\\____/‾‾‾‾‾‾‾
  ta_n    ‾‾‾‾‾‾‾‾‾‾\\___/‾‾‾
                    ^^^^
  999 more times, at cycles 300, 310 and later

Skipped 2 rules (--list-skipped names them). To check them, add DP.
Waived: noisy, 4 times

Checked: 2,001 cycles, 144 transactions (144 completed)
Left out: 4 cycles in reset
Coverage: 2 of 3 bins (66%)
FAIL: 1,000 errors, 4 waived, 2 rules skipped
`);
  });

  it('folds the skipped rules into what to add, and lists them on request', () => {
    const skipped = [
      { rule: 'one', why: 'no master with the g2 profile, no TC pins' },
      { rule: 'two', why: 'no ARTRY pin' },
      { rule: 'three', why: 'no ARTRY pin, no DBB pin or DBB pin of a single master' },
      { rule: 'four', why: 'no memory region' },
      { rule: 'five', why: 'not applied to some reads (2)' },
    ];
    const findings = findingsWith([], { skipped });
    expect(terminalReport(findings, PLAIN)).toContain(
      'Skipped 4 rules (--list-skipped names them). To check them, add ARTRY, TC, DBB, --profile g2, --memory.\n' +
        'Skipped (not applied to some reads (2)): five\n',
    );
    expect(terminalReport(findings, { ...PLAIN, listSkipped: true })).toContain('Skipped (no ARTRY pin): two, three\n');
  });

  it('marks the bytes that differ', () => {
    const data = { address: 0x1004, seen: 'deadbeef', due: 'de00be01' };
    expect(terminalReport(findingsWith([violation(5, { data })]), PLAIN)).toContain(
      ['  0x00001004  read  de ad be ef', '              due   de 00 be 01', '                       ^^    ^^\n'].join(
        '\n',
      ),
    );
  });

  it('adds the pins that a message names', () => {
    const text = terminalReport(findingsWith([violation(5, { message: 'TSIZ moved before TEA' })]), PLAIN);
    expect(text).toMatch(/tsiz +<100=+>/);
    expect(text).toContain('tea_n');
  });

  it("says whose wire a row is, where the master's name has another number", () => {
    const setup = { ...setupWith('cpu0', 'cpu2'), signals: new Set(['bg0_n', 'bg1_n']) };
    const text = terminalReport(findingsWith([violation(5, { message: 'cpu2 lacks BG' })], {}, { setup }), PLAIN);
    expect(text).toMatch(/bg0_n +‾+\n {2}bg1_n \(cpu2\) +‾+/);
  });

  it('draws the pin that a sideband rule is about, for the core at fault alone', async () => {
    const bench = new Bench({ cores: 2 });
    bench.cores[1].pins.core_l1_tstclk.set(bench.cores[1].pins.core_l1_tstclk.toNumber() ^ 1);
    await bench.cycles(6);
    const text = terminalReport(bench.findings('bench'), PLAIN);
    expect(text.match(/^ {2}core_\w+ \(core\d\)(?= +\.*[_‾]+$)/gm)).toEqual(['  core_l1_tstclk (core1)']);
  });

  it('passes with warnings, and puts errors before them', () => {
    const warning = violation(5, { rule: 'short-reset', severity: 'warning' });
    expect(terminalReport(findingsWith([warning]), PLAIN)).toMatch(/PASS: no errors, 1 warning\n$/);
    expect(terminalReport(findingsWith([warning, violation(9)]), PLAIN)).toMatch(/^error .*^warning /ms);
  });

  it('fails for a failed test even if no rule was broken, as the JSON does', () => {
    const tests: TestResult[] = [
      { name: 'sizes', status: 'passed' },
      { name: 'bursts', status: 'failed', detail: 'The burst did not wrap', repeat: 'g2bus cosim a.v' },
      { name: 'snoops', status: 'not-applicable', detail: 'the RTL is no master' },
    ];
    const findings = findingsWith([], {}, { tests });
    const text = terminalReport(findings, PLAIN);
    expect(text).toContain(`passed  sizes
FAILED  bursts
        The burst did not wrap
        Repeat it: g2bus cosim a.v
n/a     snoops: the RTL is no master
Tests: 1 passed, 1 failed, 1 not applicable`);
    expect(text).toMatch(/FAIL: 1 of 3 tests failed\n$/);
    expect(jsonReport(findings)).toMatchObject({ format: 1, ok: false, tests });
  });

  it('lets no name from a trace steer the terminal', () => {
    const name = AWKWARD_NAME;
    const findings = findingsWith(
      [violation(5, { message: name })],
      { skipped: [{ rule: 'a', why: name }] },
      {
        title: name,
        notes: [name],
        matched: { ts_n: name },
        tests: [{ name, status: 'failed', detail: name, repeat: name }],
      },
    );
    expect(terminalReport(findings, PLAIN, [name])).not.toContain('\x1b');
  });
});
