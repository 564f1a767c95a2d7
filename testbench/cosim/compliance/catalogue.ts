import { InputError } from '../../../waves/files/input-error.js';
import { didYouMean } from '../../../waves/files/suggest.js';
import { ARBITRATION_TESTS } from './arbitration-tests.js';
import { DATA_TESTS, PATTERNS_TEST } from './data-tests.js';
import { DECODER_TESTS } from './decoder-tests.js';
import { EXTERNAL_CONTROL_TEST } from './external-control.js';
import { LONG_TESTS } from './long-tests.js';
import { MIRRORS_TEST } from './mirrors.js';
import { OTHER_MASTERS_TEST } from './other-masters-test.js';
import { OTHER_SLAVE_TESTS } from './other-slave-tests.js';
import { RANDOM_TEST } from './random-test.js';
import { RESET_TEST } from './reset-test.js';
import { ROM_TESTS } from './rom-tests.js';
import type { ComplianceTest } from './stimulus.js';
import { TRAFFIC_TESTS } from './traffic-tests.js';

/** The short tests come first, so that a plain fault is reported by one that is easy to follow. */
export const TESTS: readonly ComplianceTest[] = [
  ...DATA_TESTS,
  ...TRAFFIC_TESTS,
  ...ARBITRATION_TESTS,
  PATTERNS_TEST,
  ...DECODER_TESTS,
  ...ROM_TESTS,
  ...OTHER_SLAVE_TESTS,
  MIRRORS_TEST,
  EXTERNAL_CONTROL_TEST,
  RANDOM_TEST,
  RESET_TEST,
  ...LONG_TESTS,
  OTHER_MASTERS_TEST,
];

interface Choice {
  readonly tests?: readonly string[] | undefined;
  readonly skip?: readonly string[] | undefined;
}

export function chooseTests({ tests, skip = [] }: Choice): ComplianceTest[] {
  const names = TESTS.map(({ name }) => name);
  const unknown = [...(tests ?? []), ...skip].find((name) => !names.includes(name));
  if (unknown === undefined) return TESTS.filter(({ name }) => tests?.includes(name) ?? true);
  throw new InputError(
    `There is no test "${unknown}"${didYouMean(unknown, names) || `. The tests are ${names.join(', ')}.`}`,
  );
}
