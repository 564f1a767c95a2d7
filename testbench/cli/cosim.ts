import { InputError } from '../../waves/files/input-error.js';
import { builtModule } from '../../waves/files/package-path.js';
import { readFileLists } from '../cosim/file-list.js';
import { SIMULATOR_NAMES } from '../cosim/simulators/simulator.js';
import { TempFolder } from '../cosim/simulators/tools.js';
import type { Findings } from '../report/findings.js';
import { type CosimCommandOptions, type CosimJob, prepare, scenarioOf } from './cosim-job.js';
import { checkStimulus, type Repeatable, runOnce, sameStimulus } from './cosim-run.js';
import type { FirmwareConsole } from './firmware-console.js';
import { runOnDesign } from './firmware-design.js';
import { type FirmwareJob, filesOf, firmwareJob, firmwareTitle, onlyImage, withConsole } from './firmware-job.js';
import { firmwareFlags } from './firmware-options.js';
import { Reporter } from './reporter.js';
import type { SeedRange } from './seeds/options.js';
import { shellCommand } from './shell.js';
import { showStatus } from './streams.js';

/** These are ELF files too, but for the simulator. */
const HOST_CODE = /\.(o|a|so|vpi)$/;

/** `g2bus cosim`. */
export async function cosim(paths: readonly string[], options: CosimCommandOptions): Promise<void> {
  const given = jobOf(paths, options);
  const listed = readFileLists(options.fileList ?? []);
  const inputs = [
    ...paths,
    options.map,
    ...filesOf(given.firmware),
    ...listed.lists,
    ...listed.files,
    ...listed.libraries.files,
  ];
  const reporter = new Reporter(options, {
    inputs,
    outputs: { '--vcd': options.vcd, '--instruction-trace': options.instructionTrace },
  });
  showStatus(`compiling ${options.top}`);
  const prepared = await prepare(given).finally(() => showStatus(''));
  const { rtl, scenario } = prepared;
  const job = { ...given, options: { ...options, sim: rtl.sim } };
  const stimulus = scenario?.title ?? (job.firmware && firmwareTitle(job.firmware));
  const title = `${rtl.top} on ${SIMULATOR_NAMES[rtl.sim]}${stimulus ? `: ${stimulus}` : ''}`;
  const { onTransaction, onViolation } = reporter.checkOptions;
  const runAll = (firmware?: FirmwareJob, console?: FirmwareConsole): Promise<Findings> => {
    if (options.seeds) return runEachSeed({ ...job, firmware }, options.seeds);
    if (!firmware) return runOnce(repeatable(job), prepared, reporter);
    return runOnDesign(prepared, firmware, options, { onTransaction, onViolation }, console);
  };
  const findings = await (job.firmware ? withConsole(job.firmware, options.json, runAll) : runAll());
  const notes = [...rtl.notes, ...(findings.notes ?? [])];
  await reporter.emit({ ...findings, title, notes, matched: rtl.matched });
}

function jobOf(paths: readonly string[], options: CosimCommandOptions): CosimJob {
  const [scenario, second] = paths.filter((path) => /\.json5?$/i.test(path));
  const image = onlyImage(paths.filter((path) => !HOST_CODE.test(path)));
  const files = paths.filter((path) => path !== scenario && path !== image);
  if (second)
    throw new InputError(`${scenario} and ${second} are both taken for scenarios. A port map goes after --map.`);
  if (files.length === 0 && !options.fileList)
    throw new InputError('Name the Verilog or VHDL files too, or a list of them with -f.');
  const firmware = firmwareJob(image, options, scenarioOf({ files, scenario, options }));
  if (options.cores && !firmware && !scenario) throw new InputError('--cores is for firmware or a scenario.');
  checkStimulus(scenario ?? (firmware && firmwareTitle(firmware)), options);
  return { files, scenario, image, firmware, options };
}

function repeatable({ files, scenario, image, options }: CosimJob): Repeatable {
  const { top, sim, param, include, define, map, tie, period } = options;
  const design = {
    ...{ 'file-list': options.fileList, clock: options.clock?.map((pair) => pair.join('=')) },
    ...{ top, sim, param, include, define, 'sim-arg': options.simArg, map, tie, period },
    ...{ cores: options.cores, ...firmwareFlags(options) },
  };
  const commandOf: Repeatable['commandOf'] = (stimulus, flags) =>
    shellCommand(['cosim', ...files, stimulus], { ...design, ...flags });
  return { top, scenario: scenario ?? image, options, commandOf };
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
