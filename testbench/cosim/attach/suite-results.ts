// The suite speaks of a design's ports and may power it up as often as it likes. Under attach neither holds.

import type { Findings, TestResult } from '../../report/findings.js';
import { chooseTests } from '../compliance/catalogue.js';
import { EXTERNAL_CONTROL_TEST } from '../compliance/external-control.js';
import { MIRRORS_TEST } from '../compliance/mirrors.js';
import { RANDOM_TEST } from '../compliance/random-test.js';
import { RESET_TEST } from '../compliance/reset-test.js';

/** These try what may hang the bus, so they need simulations of their own. */
export const NEED_OWN_RUN: readonly string[] = [MIRRORS_TEST.name, EXTERNAL_CONTROL_TEST.name];

function reword(test: TestResult, cores: number): TestResult {
  const { name, status, detail = '' } = test;
  if (status !== 'not-applicable' || detail.includes('on request')) return test;
  if (name === RESET_TEST.name) return { ...test, detail: 'your testbench owns the reset' };
  if (!detail.includes('ports')) return test;
  return { ...test, detail: cores > 1 ? 'it needs the DMA master of cosim' : 'it needs a second master' };
}

/** Says in attach's terms why tests do not apply. */
export function reworded(findings: Findings): Findings {
  const { tests, setup } = findings;
  return { ...findings, tests: tests?.map((test) => reword(test, setup.masters.length)) };
}

/** The same for a suite that had one simulation, and so has stopped at its first failure. */
export function inOneRun(findings: Findings, choice: Parameters<typeof chooseTests>[0], repeat: string): Findings {
  const { tests = [], notes = [] } = reworded(findings);
  const results = tests.map((test): TestResult => {
    const { name, status, detail } = test;
    if (NEED_OWN_RUN.includes(name) && !choice.skip?.includes(name) && !choice.tests?.includes(name))
      return { ...test, detail: 'it needs a simulation of its own, which --rerun allows' };
    if (status !== 'failed') return test;
    const unshrunk = name === RANDOM_TEST.name ? '\nShrinking it takes many simulations, which --rerun allows.' : '';
    return { ...test, detail: `${detail}${unshrunk}`, repeat };
  });
  const stopped = tests.length < chooseTests(choice).length;
  const note = 'The tests after the failure were not run. With --rerun, each gets a new simulation.';
  return { ...findings, tests: results, notes: stopped ? [...notes, note] : notes };
}
