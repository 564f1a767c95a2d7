import { checkSwitch } from '../../../model/arguments.js';
import type { AddressRange } from '../../../model/protocol/address-space.js';
import type { BusMode } from '../../../model/protocol/mode.js';
import { refuseOverlaps } from '../../check/memory/ranges.js';
import { type BenchOptions, benchSettings } from '../../env/options.js';
import type { TestResult } from '../../report/findings.js';
import { checkRanges } from '../../stimulus/random/options.js';
import { checkReady } from '../exchange/start-up.js';
import type { OtherSlaveOptions } from '../other-slave.js';
import type { SystemOptions } from '../rtl.js';
import { chooseTests } from './catalogue.js';
import { MOST_EFFORT } from './effort.js';
import type { Shrunk } from './shrink-failure.js';

export interface SuiteOptions
  extends Pick<
      BenchOptions,
      | 'ram'
      | 'rom'
      | 'io'
      | 'seed'
      | 'vcd'
      | 'vcdWindow'
      | 'timeout'
      | 'grades'
      | 'limits'
      | 'onTransaction'
      | 'onViolation'
    >,
    OtherSlaveOptions {
  /** Ranges in which the slave must answer with TEA. */
  readonly unmapped?: readonly AddressRange[] | undefined;
  /** The names of the tests to run; all unless given. */
  readonly tests?: readonly string[] | undefined;
  readonly skip?: readonly string[] | undefined;
  /** How many operations the random test runs. */
  readonly random?: number | undefined;
  /** How much work the tests do, as a multiple of the default: 0.1 for a quick look. */
  readonly effort?: number | undefined;
  /** Stop at the first test that fails. */
  readonly bail?: boolean | undefined;
}

/** How a failure can be seen again. */
export interface Failure {
  readonly test: string;
  /** It also fails with no test before it. */
  readonly alone: boolean;
  readonly shrunk: Shrunk | undefined;
  /** If it came in a further mode: the options that run that mode alone, with the same stimulus. */
  readonly rerun?: BusMode & { readonly effort: number; readonly random?: number };
}

export interface SuiteHooks {
  /** What to add to a failed test's result. */
  failed?(failure: Failure): Pick<TestResult, 'detail' | 'repeat'>;
  /** Called as each test starts. */
  started?(test: string, cycle: () => number): void;
  /** False spares the runs that find out how to repeat a failure. */
  readonly investigate?: boolean;
}

function refuse(name: string, due: string, value: unknown): never {
  const shown = typeof value === 'string' || typeof value === 'object' ? JSON.stringify(value) : String(value);
  throw new RangeError(`compliance: ${name} is ${due}, not ${shown}`);
}

/** Throws a RangeError for a value that would otherwise be ignored, or fail only after the design is compiled. */
export function checkSuiteOptions(options: SuiteOptions & SystemOptions): void {
  const { other, unmapped, ready, tests, skip, random, effort, bail, ...bench } = options;
  checkRanges('ram', bench.ram ?? []);
  checkRanges('unmapped', unmapped ?? []);
  checkRanges('other', other ?? []);
  checkReady(ready);
  for (const [name, names] of Object.entries({ tests, skip })) {
    if (names === undefined || (Array.isArray(names) && names.every((each) => typeof each === 'string'))) continue;
    refuse(name, 'a list of names', names);
  }
  if (tests?.length === 0) refuse('tests', 'a list of at least one name', tests);
  if (random !== undefined && !(Number.isSafeInteger(random) && random >= 0))
    refuse('random', 'a whole number', random);
  if (effort !== undefined && !(typeof effort === 'number' && effort > 0 && effort <= MOST_EFFORT)) {
    refuse('effort', `a number above 0 and up to ${MOST_EFFORT}`, effort);
  }
  checkSwitch('bail', bail ?? false);
  chooseTests(options);
  benchSettings(bench);
  refuseOverlaps(options);
}
