// One run of the suite or a scenario, and the commands that repeat a failure, for `cosim` and `attach`.

import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { InputError } from '../../waves/files/input-error.js';
import { figure } from '../../waves/text/layout.js';
import { refuseOverlaps } from '../check/memory/ranges.js';
import { chooseTests } from '../cosim/compliance/catalogue.js';
import type { Failure } from '../cosim/compliance/suite-options.js';
import type { Findings, TestResult } from '../report/findings.js';
import { runJob, type SuiteCommandOptions, testsOf } from './cosim-job.js';
import { writeOutput } from './output-paths.js';
import type { Reporter } from './reporter.js';
import { type FlagValue, verdictFlags } from './shell.js';
import { showStatus } from './streams.js';
import { systemFlags } from './system-options.js';

const SHRUNK_FOLDER = 'out';
const NOT_SHRUNK = 'It could not be shrunk: its last steps do not fail on a design fresh from reset.';
const STATUS_MS = 250;

type Flags = Record<string, FlagValue>;

/** A command that can be given again with other stimulus. */
export interface Repeatable {
  readonly top: string;
  readonly scenario: string | undefined;
  readonly options: SuiteCommandOptions;
  /** The command line for the same design, with these shared options. */
  commandOf(scenario: string | undefined, flags: Flags): string;
}

export function checkStimulus(scenario: string | undefined, options: SuiteCommandOptions): void {
  if (scenario && (testsOf(options) || options.skip || options.effort)) {
    throw new InputError(
      `${scenario} is run in place of the suite, so leave out --test, --skip, --effort and --random.`,
    );
  }
  refuseOverlaps({ ...options, ram: options.memory });
  chooseTests({ tests: options.test, skip: options.skip });
}

/** The command line of this job with other stimulus, and none of its reports. */
function commandOf(job: Repeatable, scenario: string | undefined, stimulus: Flags): string {
  const { options } = job;
  const { bus, timeout } = options;
  return job.commandOf(scenario, {
    ...{ bus, 'no-drtry': !options.drtry },
    ...systemFlags(options),
    timeout,
    'hang-seconds': options.hangSeconds,
    ...verdictFlags(options),
    ...stimulus,
  });
}

export function sameStimulus(job: Repeatable, seed: number | undefined): string {
  const { test, skip, random, effort } = job.options;
  return commandOf(job, job.scenario, { test, skip, random, effort, seed });
}

function repeatOf(given: Repeatable, { test, alone, shrunk, rerun }: Failure): Pick<TestResult, 'detail' | 'repeat'> {
  const job = { ...given, options: { ...given.options, ...rerun } };
  const { seed = 1, random, effort } = job.options;
  const only = test === 'random' && random !== undefined ? { random } : { test, effort };
  const repeat = alone ? commandOf(job, undefined, { ...only, seed }) : sameStimulus(job, seed);
  if (!shrunk) return test === 'random' ? { repeat, detail: NOT_SHRUNK } : { repeat };
  // Named for its contents, so that it never replaces an earlier one.
  const path = join(
    SHRUNK_FOLDER,
    `${job.top}-${createHash('sha256').update(shrunk.text).digest('hex').slice(0, 8)}.json5`,
  );
  try {
    writeOutput(path, shrunk.text);
    return { detail: `${shrunk.headline} in ${path}.\nAll of it:  ${repeat}`, repeat: commandOf(job, path, {}) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { detail: `${shrunk.headline}, but ${path} cannot be written:\n${shrunk.text}`, repeat };
  }
}

/** `investigate` allows the further simulations that find out how to repeat a failure. */
export async function runOnce(
  job: Repeatable,
  prepared: Parameters<typeof runJob>[0],
  reporter: Reporter,
  investigate = true,
): Promise<Findings> {
  const { onTransaction, onViolation } = reporter.checkOptions;
  let status = (): string => '';
  const timer = setInterval(() => showStatus(status()), STATUS_MS);
  const started = (test: string, cycle: () => number): void => {
    status = () => `${test}: cycle ${figure(cycle())}`;
  };
  try {
    const failed = (failure: Failure): ReturnType<typeof repeatOf> => repeatOf(job, failure);
    return await runJob(prepared, job.options, { onTransaction, onViolation }, { started, failed, investigate });
  } finally {
    clearInterval(timer);
    showStatus('');
  }
}
