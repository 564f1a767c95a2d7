import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { InputError } from '../../waves/files/input-error.js';
import { builtModule } from '../../waves/files/package-path.js';
import { figure } from '../../waves/text/layout.js';
import { refuseOverlaps } from '../check/memory/ranges.js';
import { chooseTests } from '../cosim/compliance/catalogue.js';
import type { Failure } from '../cosim/compliance/suite-options.js';
import { readFileLists } from '../cosim/file-list.js';
import { TempFolder } from '../cosim/simulators/tools.js';
import type { Findings, TestResult } from '../report/findings.js';
import { type CosimCommandOptions, type CosimJob, type Prepared, prepare, runJob, testsOf } from './cosim-job.js';
import { writeOutput } from './output-paths.js';
import { Reporter } from './reporter.js';
import type { SeedRange } from './seeds/options.js';
import { type FlagValue, shellCommand, verdictFlags } from './shell.js';
import { showStatus } from './streams.js';
import { systemFlags } from './system-options.js';

const SHRUNK_FOLDER = 'out';
const NOT_SHRUNK = 'It could not be shrunk: its last steps do not fail on a design fresh from reset.';
const STATUS_MS = 250;
const SIMULATOR_NAMES = { icarus: 'Icarus Verilog', verilator: 'Verilator' } as const;

/** `g2bus cosim`. */
export async function cosim(paths: readonly string[], options: CosimCommandOptions): Promise<void> {
  const job = jobOf(paths, options);
  const listed = readFileLists(options.fileList ?? []);
  const inputs = [...paths, options.map, ...listed.lists, ...listed.files, ...listed.libraries.files];
  const reporter = new Reporter(options, { inputs, outputs: { '--vcd': options.vcd } });
  showStatus(`compiling ${options.top}`);
  const prepared = await prepare(job).finally(() => showStatus(''));
  const { rtl, scenario } = prepared;
  const title = `${rtl.top} on ${SIMULATOR_NAMES[options.sim]}${scenario ? `: ${scenario.title}` : ''}`;
  const findings = await (options.seeds ? runEachSeed(job, options.seeds) : runOnce(job, prepared, reporter));
  const notes = [...rtl.notes, ...(findings.notes ?? [])];
  await reporter.emit({ ...findings, title, notes, matched: rtl.matched });
}

function jobOf(paths: readonly string[], options: CosimCommandOptions): CosimJob {
  const [scenario, second] = paths.filter((path) => /\.json5?$/i.test(path));
  const files = paths.filter((path) => path !== scenario);
  if (second)
    throw new InputError(`${scenario} and ${second} are both taken for scenarios. A port map goes after --map.`);
  if (files.length === 0 && !options.fileList)
    throw new InputError('Name the Verilog files too, or a list of them with -f.');
  if (scenario && (testsOf(options) || options.skip || options.effort)) {
    throw new InputError(
      `${scenario} is run in place of the suite, so leave out --test, --skip, --effort and --random.`,
    );
  }
  refuseOverlaps({ ...options, ram: options.memory });
  chooseTests({ tests: options.test, skip: options.skip });
  return { files, scenario, options };
}

/** The command line of this job with other stimulus, and none of its reports. */
function commandOf(
  { files, options }: CosimJob,
  scenario: string | undefined,
  stimulus: Record<string, FlagValue>,
): string {
  const { top, sim, param, include, define, map, tie, bus, timeout, period } = options;
  return shellCommand(['cosim', ...files, scenario], {
    ...{ 'file-list': options.fileList, clock: options.clock?.map((pair) => pair.join('=')) },
    ...{ top, sim, param, include, define, 'sim-arg': options.simArg, map, tie, bus, 'no-drtry': !options.drtry },
    ...systemFlags(options),
    ...{ timeout, period },
    'hang-seconds': options.hangSeconds,
    ...verdictFlags(options),
    ...stimulus,
  });
}

function sameStimulus(job: CosimJob, seed: number | undefined): string {
  const { test, skip, random, effort } = job.options;
  return commandOf(job, job.scenario, { test, skip, random, effort, seed });
}

function repeatOf(given: CosimJob, { test, alone, shrunk, rerun }: Failure): Pick<TestResult, 'detail' | 'repeat'> {
  const job = { ...given, options: { ...given.options, ...rerun } };
  const { seed = 1, random, effort, top } = job.options;
  const only = test === 'random' && random !== undefined ? { random } : { test, effort };
  const repeat = alone ? commandOf(job, undefined, { ...only, seed }) : sameStimulus(job, seed);
  if (!shrunk) return test === 'random' ? { repeat, detail: NOT_SHRUNK } : { repeat };
  // Named for its contents, so that it never replaces an earlier one.
  const path = join(
    SHRUNK_FOLDER,
    `${top}-${createHash('sha256').update(shrunk.text).digest('hex').slice(0, 8)}.json5`,
  );
  try {
    writeOutput(path, shrunk.text);
    return { detail: `${shrunk.headline} in ${path}.\nAll of it:  ${repeat}`, repeat: commandOf(job, path, {}) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { detail: `${shrunk.headline}, but ${path} cannot be written:\n${shrunk.text}`, repeat };
  }
}

async function runOnce(job: CosimJob, prepared: Prepared, reporter: Reporter): Promise<Findings> {
  const { onTransaction, onViolation } = reporter.checkOptions;
  let status = (): string => '';
  const timer = setInterval(() => showStatus(status()), STATUS_MS);
  const started = (test: string, cycle: () => number): void => {
    status = () => `${test}: cycle ${figure(cycle())}`;
  };
  try {
    const failed = (failure: Failure): ReturnType<typeof repeatOf> => repeatOf(job, failure);
    return await runJob(prepared, job.options, { onTransaction, onViolation }, { started, failed });
  } finally {
    clearInterval(timer);
    showStatus('');
  }
}

async function runEachSeed(job: CosimJob, seeds: SeedRange): Promise<Findings> {
  const { runSeeds } = await import('./seeds/pool.js');
  const module = builtModule('cosim-job').href;
  const repeat = (seed: number): string => sameStimulus(job, seed);
  return TempFolder.use((folder) => {
    // Ctrl-C ends a worker with no chance to tidy up, so its temporary files go where this thread will remove them.
    process.env.TMPDIR = folder.path();
    return runSeeds({ module, data: job, title: '', seeds, jobs: job.options.jobs, repeat });
  });
}
