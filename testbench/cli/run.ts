import { clockRatio } from '../../model/protocol/mode.js';
import { InputError } from '../../waves/files/input-error.js';
import { builtModule, packagePath } from '../../waves/files/package-path.js';
import type { Bench } from '../env/bench.js';
import { suitsThread, ThreadObserver } from '../env/thread/thread-observer.js';
import type { Findings } from '../report/findings.js';
import { saveFileBeside } from '../report/gtkw.js';
import { transactionWriter } from '../report/transactions.js';
import { EXIT } from './exit-status.js';
import type { FirmwareConsole } from './firmware-console.js';
import { type FirmwareJob, filesOf, firmwareJob, namesImage, withConsole } from './firmware-job.js';
import { type FirmwareFlags, firmwareFlags } from './firmware-options.js';
import type { BusOptions, ReportOptions } from './options.js';
import { Progress } from './progress.js';
import { Reporter } from './reporter.js';
import { type RunJob, runSeed, scenarioOf, titleOf } from './run-job.js';
import type { SeedRange, SeedsOptions } from './seeds/options.js';
import { shellCommand, verdictFlags } from './shell.js';
import { outputClosed, print } from './streams.js';
import { systemFlags } from './system-options.js';
import { type WindowFlags, windowOf } from './window-options.js';

const DEMO_VCD = 'out/demo.vcd';
const PROGRESS_MS = 100;
/** A run with no more operations left than this reaches its verdict in a moment, even if nobody reads its list. */
const FEW_OPERATIONS_LEFT = 10_000;

export interface RunCommandOptions extends BusOptions, ReportOptions, SeedsOptions, FirmwareFlags, WindowFlags {
  readonly random?: number;
  readonly seed?: number;
  readonly cores?: number;
  readonly pllCfg?: number;
  readonly inject?: string;
  readonly list?: boolean;
}

function checkFitsTogether({ random, pllCfg, seeds, inject, memory, rom }: RunCommandOptions, job: RunJob): void {
  if (job.demo && seeds)
    throw new InputError('--seeds needs something left to chance: add --random N, or name a scenario or firmware.');
  if (inject !== undefined && random === undefined)
    throw new InputError("--inject needs --random N. In a scenario, use the step { op: 'inject', rule }.");
  if (pllCfg !== undefined && clockRatio(pllCfg) === 0) {
    throw new InputError(`--pll-cfg ${pllCfg} turns the core's clock off, so nothing would run. The default is 4.`);
  }
  if (job.firmware && random !== undefined)
    throw new InputError('A core runs either firmware or --random operations. For random waits, use --random-timing.');
  if (!job.firmware && (memory ?? rom)) throw new InputError('--memory and --rom are for firmware. Name an image.');
}

async function jobOf(file: string | undefined, options: RunCommandOptions): Promise<RunJob> {
  const { random, bus, cores, pllCfg, inject, memory, rom, vcd } = options;
  const image = file !== undefined && namesImage(file) ? file : undefined;
  const job: RunJob = {
    ...{ scenario: image === undefined ? file : undefined, demo: false, random, pllCfg, inject, memory, rom },
    options: { bus, drtry: options.drtry ? undefined : false, cores, vcd, vcdWindow: windowOf(options) },
  };
  const firmware = firmwareJob(image, options, await scenarioOf(job));
  if (firmware || file !== undefined || random !== undefined) return { ...job, firmware };
  const scenario = packagePath('testbench', 'examples', 'demo.json5');
  return { ...job, scenario, demo: true, options: { ...job.options, vcd: vcd ?? DEMO_VCD } };
}

/** `g2bus run`. */
export async function run(file: string | undefined, options: RunCommandOptions): Promise<void> {
  const given = await jobOf(file, options);
  checkFitsTogether(options, given);
  const { firmware } = given;
  const reporter = new Reporter(options, {
    inputs: [file, ...filesOf(firmware)],
    outputs: { '--vcd': given.options.vcd, '--instruction-trace': options.instructionTrace },
  });
  const { grades, limits } = reporter.checkOptions;
  const runAll = (firmware?: FirmwareJob, console?: FirmwareConsole): Promise<Findings> => {
    const job = { ...given, firmware, options: { ...given.options, grades, limits } };
    return options.seeds ? runEachSeed(job, file, options, options.seeds) : runOnce(job, options, reporter, console);
  };
  await reporter.emit(await (firmware ? withConsole(firmware, options.json, runAll) : runAll()));
}

async function runEachSeed(
  job: RunJob,
  file: string | undefined,
  options: RunCommandOptions,
  seeds: SeedRange,
): Promise<Findings> {
  const { random, bus, cores, pllCfg, inject } = options;
  const { runSeeds } = await import('./seeds/pool.js');
  const title = titleOf(job, await scenarioOf(job));
  const module = builtModule('run-job').href;
  const repeat = (seed: number): string =>
    shellCommand(['run', file], {
      ...{ random, cores, bus, 'no-drtry': !options.drtry, 'pll-cfg': pllCfg, inject },
      ...systemFlags(options),
      ...firmwareFlags(options),
      ...verdictFlags(options),
      seed,
    });
  return runSeeds({ module, data: job, title, seeds, jobs: options.jobs, repeat });
}

async function runOnce(
  job: RunJob,
  options: RunCommandOptions,
  reporter: Reporter,
  console: FirmwareConsole | undefined,
): Promise<Findings> {
  const { onTransaction, onViolation } = reporter.checkOptions;
  const lists = !options.json && (options.list ?? (job.random === undefined && !job.firmware));
  const progress = new Progress('operations', job.random);
  let operations = 0;
  const timer =
    job.random !== undefined && !lists ? setInterval(() => void progress.update(operations), PROGRESS_MS) : undefined;
  const wantsFiles = [options.vcd, options.junit, options.html, options.coverage].some(Boolean);
  const mayStop = (): boolean => !wantsFiles && (job.random ?? 0) - operations > FEW_OPERATIONS_LEFT;
  const started = lists ? (bench: Bench) => listTransactions(bench, job.firmware !== undefined, mayStop) : undefined;
  const listens = lists || onTransaction !== undefined;
  try {
    const findings = await runSeed(job, options.seed, {
      onTransaction,
      onViolation,
      observer: !listens && !job.options.vcdWindow && suitsThread(job.random) ? ThreadObserver : undefined,
      started,
      console,
      stepped: () => operations++,
    });
    if (lists) print('\n');
    const { vcd } = job.options;
    if (vcd === undefined) return findings;
    return {
      ...findings,
      notes: [...(findings.notes ?? []), `Waves: ${shellCommand([vcd, saveFileBeside(vcd)], {}, 'gtkwave')}`],
    };
  } finally {
    clearInterval(timer);
    progress.end();
  }
}

function listTransactions(bench: Bench, withCauses: boolean, mayStop: () => boolean): void {
  const writer = transactionWriter('text', bench.env.setup, withCauses);
  print(writer.header);
  bench.on('transaction', (transaction) => {
    if (!outputClosed()) print(writer.line(transaction));
    else if (mayStop())
      process.exit(bench.violations.some(({ severity }) => severity === 'error') ? EXIT.failed : EXIT.pipeClosed);
  });
}
