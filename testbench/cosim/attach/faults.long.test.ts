import { describe, expect, it } from 'vitest';
import { passed } from '../../report/findings.js';
import { runSuite } from '../compliance/suite.js';
import { EXAMPLE_FAULTS, filesWithFault } from '../compliance/test-support/fault-library.js';
import { PLAIN_FAULTS } from '../compliance/test-support/plain-faults.js';
import { EXAMPLE, NO_ICARUS, patched } from '../test-support/designs.js';
import { AttachedDesign } from './attached-design.js';
import { BOARD_FILE, onIcarus } from './test-support/simulations.js';

const RANGES = { ram: EXAMPLE.ram, unmapped: [{ base: 0x10000, size: 0x10000 }] };

/** The faults that take more traffic to find are left to the tests of `cosim`. */
const MOST_EFFORT = 0.02;
/** These need g2bus to drive the reset, or a master that is no G2. */
const NOT_UNDER_ATTACH = ['reset', 'other-masters'];

const FAULTS = EXAMPLE_FAULTS.filter(({ test, effort }) => effort <= MOST_EFFORT && !NOT_UNDER_ATTACH.includes(test));

describe.skipIf(NO_ICARUS)('the fault library, on a board with two g2_cpu', () => {
  it.each(FAULTS)('$name is found by $test', async (fault) => {
    const { test, effort, mode: { bus = 64, drtry = true } = {}, severity } = fault;
    const straps = `narrow = ${+(bus !== 64)}, reduced = ${+(bus === 'reduced')}, uses_drtry = ${+drtry}`;
    const compiled = onIcarus(
      [BOARD_FILE, ...filesWithFault(fault)],
      [['narrow = 0, reduced = 0, uses_drtry = 1', straps]],
    );
    const design = await AttachedDesign.connect({ ...compiled, onOutput: () => {} }, {});
    const timeout = severity === 'error' ? 400 : 2000;
    const findings = await runSuite(design, { ...RANGES, tests: [test], effort, timeout }, { investigate: false });
    await design.exit();
    const first = findings.report.violations.find((violation) => violation.severity === severity);
    expect([passed(findings), first?.rule]).toEqual([severity === 'warning', fault.rule]);
  });
});

describe.skipIf(NO_ICARUS)('the plain faults, on the same board', () => {
  const faults = PLAIN_FAULTS.filter(([, , test]) => !NOT_UNDER_ATTACH.includes(test));

  it.each(faults)('%s is blamed on the %s', async (_, side, test, _rule, ...patches) => {
    const compiled = onIcarus([BOARD_FILE, ...patched(EXAMPLE.files, patches)]);
    const design = await AttachedDesign.connect({ ...compiled, onOutput: () => {} }, {});
    const options = { ...RANGES, tests: [test], effort: 0.125, timeout: 200 };
    const { report } = await runSuite(design, options, { investigate: false });
    await design.exit();
    expect(report.violations.find(({ severity }) => severity === 'error')?.side).toBe(side);
  });
});
