import { describe, expect, it } from 'vitest';
import { passed } from '../../report/findings.js';
import { compileRtl } from '../rtl.js';
import { EXAMPLE, NO_ICARUS } from '../test-support/designs.js';
import { runSuite } from './suite.js';
import { EXAMPLE_FAULTS, filesWithFault } from './test-support/fault-library.js';

const RANGES = { ram: EXAMPLE.ram, unmapped: [{ base: 0x10000, size: 0x10000 }] };

describe.skipIf(NO_ICARUS)('the fault library', { timeout: 240_000 }, () => {
  it.each(EXAMPLE_FAULTS)('$name is found by $test', async (fault) => {
    const { test, effort, mode, severity, rule } = fault;
    const rtl = await compileRtl({ files: filesWithFault(fault), top: EXAMPLE.top }, { bus: 64, ...mode });
    const timeout = severity === 'error' ? 400 : 2000;
    const findings = await runSuite(rtl, { ...RANGES, tests: [test], effort, timeout }, { investigate: false });
    const first = findings.report.violations.find((violation) => violation.severity === severity);
    expect([passed(findings), first?.rule]).toEqual([severity === 'warning', rule]);
  });
});
