import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { scratchFolder } from '../../../../waves/test-support/environment.js';
import { PLAIN, terminalReport } from '../../../report/terminal.js';
import { Bench } from '../../bench.js';
import { LocalObserver } from '../../observer.js';
import { ThreadObserver } from '../thread-observer.js';

/** Runs the same test under both observers, and holds all that a user sees of them alike. */
export async function expectAlike(options, test) {
  const vcd = join(scratchFolder(), 'a.vcd');
  const runs = [];
  for (const observer of [LocalObserver, ThreadObserver]) {
    const bench = new Bench({ ...options, vcd, observer });
    await test(bench);
    const report = await bench.end();
    const findings = bench.findings('');
    const excerpts = report.violations.map(findings.excerptOf).map(({ cycles, cores }) => [cycles, ...cores].flat());
    runs.push({
      report,
      text: terminalReport(findings, PLAIN),
      excerpts: excerpts.map((all) => all.map((wires) => wires?.words)),
      files: [vcd, vcd.replace(/vcd$/, 'gtkw')].map((file) => readFileSync(file, 'latin1')),
    });
  }
  expect(runs[1]).toEqual(runs[0]);
  return runs[0].report;
}
