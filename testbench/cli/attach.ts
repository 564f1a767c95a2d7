import { setTimeout } from 'node:timers/promises';
import { InputError } from '../../waves/files/input-error.js';
import { AttachedDesign } from '../cosim/attach/attached-design.js';
import { EndedEarly } from '../cosim/attach/simulation.js';
import { inOneRun, NEED_OWN_RUN, reworded } from '../cosim/attach/suite-results.js';
import { type Findings, passed } from '../report/findings.js';
import { readScenario, type Scenario } from '../stimulus/scenarios/scenario.js';
import { checkScenarioFitsAttach } from './attach-scenario.js';
import { type SuiteCommandOptions, testsOf } from './cosim-job.js';
import { checkStimulus, type Repeatable, runOnce, sameStimulus } from './cosim-run.js';
import { runOnDesign } from './firmware-design.js';
import { type FirmwareJob, filesOf, firmwareJob, firmwareTitle, onlyImage, withConsole } from './firmware-job.js';
import { Reporter } from './reporter.js';
import { shellCommand } from './shell.js';
import { windowOf } from './window-options.js';

export interface AttachCommandOptions extends SuiteCommandOptions {
  readonly ready?: number;
  readonly startSeconds?: number;
  readonly rerun?: boolean;
}

/** One `g2bus attach`, whose simulation has come out of its first reset. */
interface AttachJob {
  readonly design: AttachedDesign;
  readonly command: readonly string[];
  readonly options: AttachCommandOptions;
  readonly reporter: Reporter;
}

/** `g2bus attach`. */
export async function attachCommand(...args: Parameters<typeof serve>): Promise<void> {
  try {
    await serve(...args);
  } catch (error) {
    // A Ctrl-C that came while the simulator hung is heard only now, and is the reason to give.
    await setTimeout(1);
    throw error;
  }
}

async function serve(
  paths: readonly string[],
  command: readonly string[],
  options: AttachCommandOptions,
): Promise<void> {
  const [path, second] = paths;
  if (!command[0])
    throw new InputError('Give the command that runs your simulator, after --: g2bus attach -- vvp soc.vvp');
  if (second) throw new InputError(`Give one scenario or image before --, not ${path} and ${second}.`);
  const asked = { bus: options.bus, drtry: options.drtry ? undefined : false };
  const image = onlyImage(paths);
  const scenario = path === undefined || image !== undefined ? undefined : readScenario(path, asked);
  const firmware = firmwareJob(image, options, scenario);
  const stimulus = path ?? (firmware && firmwareTitle(firmware));
  checkStimulus(stimulus, options);
  if (options.randomTiming) throw new InputError('Under attach the timing is your own, so leave out --random-timing.');
  const reporter = new Reporter(options, {
    inputs: [...paths, ...filesOf(firmware)],
    outputs: { '--vcd': options.vcd, '--instruction-trace': options.instructionTrace },
  });
  if (scenario) checkScenarioFitsAttach(scenario);
  const { ready, hangSeconds, startSeconds, timeout = scenario?.options.timeout } = options;
  const simulator = { command, ready, hangSeconds, startSeconds };
  const design = await AttachedDesign.connect(simulator, { ...(scenario?.options ?? asked), timeout });
  const job = { design, command, options, reporter };
  const findings = await (design.plan.cores === 0
    ? listen(job, stimulus)
    : firmware
      ? boot(job, firmware, scenario)
      : stimulate(job, path, scenario));
  const notes = [...(findings.notes ?? []), ...(await exitNotes(design, findings))];
  const title = [design.top, scenario?.title ?? (firmware && firmwareTitle(firmware))].filter(Boolean).join(': ');
  await reporter.emit({ ...findings, title, notes, matched: design.matched });
}

/** A command that fails at its end takes a pass away, but must not hide a violation. */
async function exitNotes(design: AttachedDesign, findings: Findings): Promise<string[]> {
  try {
    await design.exit();
    return [];
  } catch (error) {
    if (passed(findings) || !(error instanceof InputError)) throw error;
    return [`Warning: ${error.message}`];
  }
}

/** A monitor alone checks the design's own masters, until the testbench ends the simulation. */
async function listen({ design, options, reporter }: AttachJob, path: string | undefined): Promise<Findings> {
  if (path || testsOf(options)) {
    throw new InputError(
      `${design.top} has a g2_monitor but no g2_core or g2_cpu, so nothing can run ${path ?? 'the tests'}.`,
    );
  }
  const { memory, ...checks } = reporter.checkOptions;
  const bench = design.start({
    ...checks,
    ram: memory,
    vcd: options.vcd,
    vcdWindow: windowOf(options),
    history: 0,
    supervised: true,
  });
  await bench.end().catch((error: unknown) => {
    if (bench.shutDown().ok || !(error instanceof EndedEarly)) throw error;
  });
  const findings = bench.findings('');
  const { ok, evidence } = findings.report;
  if (ok && evidence.completed === 0) {
    throw new InputError(
      `The simulation has ended and ${design.matched.monitor} saw no transaction complete, so nothing was checked.`,
    );
  }
  return findings;
}

/** Every core runs the firmware. */
function boot(
  { design, options, reporter }: AttachJob,
  firmware: FirmwareJob,
  scenario: Scenario | undefined,
): Promise<Findings> {
  const { onTransaction, onViolation } = reporter.checkOptions;
  return withConsole({ ...firmware, randomTiming: false }, options.json, (job, console) =>
    runOnDesign({ rtl: design, scenario }, job, options, { onTransaction, onViolation }, console),
  );
}

/** The suite, random traffic or a scenario. */
async function stimulate(
  { design, command, options, reporter }: AttachJob,
  path: string | undefined,
  given: Scenario | undefined,
): Promise<Findings> {
  const { rerun, seed } = options;
  const job: Repeatable = {
    ...{ top: design.top, scenario: path, options },
    commandOf: (stimulus, flags) =>
      `${shellCommand(['attach', stimulus], { ...flags, 'start-seconds': options.startSeconds })} ${shellCommand(command, {}, '--')}`,
  };
  // A scenario may leave some of the cores idle.
  const cores = Math.max(design.plan.cores, given?.options.cores ?? 0);
  const scenario = given && { ...given, options: { ...given.options, cores } };
  if (rerun || scenario) return reworded(await runOnce(job, { rtl: design, scenario }, reporter));
  // Naming such a test allows the runs that it needs.
  const ownRun = NEED_OWN_RUN.filter((name) => !options.test?.includes(name));
  const once = { ...options, bail: true, skip: [...(options.skip ?? []), ...ownRun] };
  const findings = await runOnce({ ...job, options: once }, { rtl: design, scenario }, reporter, false);
  return inOneRun(findings, { tests: testsOf(options), skip: options.skip }, sameStimulus(job, seed));
}
