import { InputError } from '../../waves/files/input-error.js';
import { builtModule } from '../../waves/files/package-path.js';
import { readFileLists } from '../cosim/file-list.js';
import { SIMULATOR_NAMES } from '../cosim/simulators/simulator.js';
import { TempFolder } from '../cosim/simulators/tools.js';
import type { Findings } from '../report/findings.js';
import { type CosimCommandOptions, type CosimJob, prepare } from './cosim-job.js';
import { checkStimulus, type Repeatable, runOnce, sameStimulus } from './cosim-run.js';
import { Reporter } from './reporter.js';
import type { SeedRange } from './seeds/options.js';
import { shellCommand } from './shell.js';
import { showStatus } from './streams.js';

/** `g2bus cosim`. */
export async function cosim(paths: readonly string[], options: CosimCommandOptions): Promise<void> {
  const given = jobOf(paths, options);
  const listed = readFileLists(options.fileList ?? []);
  const inputs = [...paths, options.map, ...listed.lists, ...listed.files, ...listed.libraries.files];
  const reporter = new Reporter(options, { inputs, outputs: { '--vcd': options.vcd } });
  showStatus(`compiling ${options.top}`);
  const prepared = await prepare(given).finally(() => showStatus(''));
  const { rtl, scenario } = prepared;
  const title = `${rtl.top} on ${SIMULATOR_NAMES[rtl.sim]}${scenario ? `: ${scenario.title}` : ''}`;
  const job = { ...given, options: { ...options, sim: rtl.sim } };
  const findings = await (options.seeds
    ? runEachSeed(job, options.seeds)
    : runOnce(repeatable(job), prepared, reporter));
  const notes = [...rtl.notes, ...(findings.notes ?? [])];
  await reporter.emit({ ...findings, title, notes, matched: rtl.matched });
}

function jobOf(paths: readonly string[], options: CosimCommandOptions): CosimJob {
  const [scenario, second] = paths.filter((path) => /\.json5?$/i.test(path));
  const files = paths.filter((path) => path !== scenario);
  if (second)
    throw new InputError(`${scenario} and ${second} are both taken for scenarios. A port map goes after --map.`);
  if (files.length === 0 && !options.fileList)
    throw new InputError('Name the Verilog or VHDL files too, or a list of them with -f.');
  checkStimulus(scenario, options);
  return { files, scenario, options };
}

function repeatable({ files, scenario, options }: CosimJob): Repeatable {
  const { top, sim, param, include, define, map, tie, period } = options;
  const design = {
    ...{ 'file-list': options.fileList, clock: options.clock?.map((pair) => pair.join('=')) },
    ...{ top, sim, param, include, define, 'sim-arg': options.simArg, map, tie, period },
  };
  const commandOf: Repeatable['commandOf'] = (stimulus, flags) =>
    shellCommand(['cosim', ...files, stimulus], { ...design, ...flags });
  return { top, scenario, options, commandOf };
}

async function runEachSeed(job: CosimJob, seeds: SeedRange): Promise<Findings> {
  const { runSeeds } = await import('./seeds/pool.js');
  const module = builtModule('cosim-job').href;
  const repeat = (seed: number): string => sameStimulus(repeatable(job), seed);
  return TempFolder.use((folder) => {
    // Ctrl-C ends a worker with no chance to tidy up, so its temporary files go where this thread will remove them.
    process.env.TMPDIR = folder.path();
    return runSeeds({ module, data: job, title: '', seeds, jobs: job.options.jobs, repeat });
  });
}
