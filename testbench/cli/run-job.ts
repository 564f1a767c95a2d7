import type { AddressRange } from '../../model/protocol/address-space.js';
import { figure } from '../../waves/text/layout.js';
import { Bench } from '../env/bench.js';
import type { BenchOptions } from '../env/options.js';
import type { Findings } from '../report/findings.js';
import { BUSY_SYSTEM } from '../stimulus/random/options.js';
import { randomSteps, randomTarget } from '../stimulus/random/random-steps.js';
import type { Scenario } from '../stimulus/scenarios/scenario.js';
import { runSteps, type StepSource, stepsOf } from '../stimulus/step-runner.js';
import type { FirmwareConsole } from './firmware-console.js';
import { type FirmwareJob, firmwareTitle } from './firmware-job.js';
import { runFirmwareSeed } from './run-firmware.js';

const STEPS_BEFORE_FAULT = 100;

/** One `g2bus run`, as plain data that a worker thread can take. */
export interface RunJob {
  readonly scenario: string | undefined;
  /** The scenario is the demo, which leaves out what its mode forbids. */
  readonly demo: boolean;
  readonly random: number | undefined;
  readonly pllCfg: number | undefined;
  /** The rule to break among the random operations. */
  readonly inject?: string | undefined;
  readonly firmware?: FirmwareJob | undefined;
  /** The firmware's RAM and ROM. */
  readonly memory?: readonly AddressRange[] | undefined;
  readonly rom?: readonly AddressRange[] | undefined;
  readonly options: Pick<BenchOptions, 'bus' | 'drtry' | 'cores' | 'grades' | 'limits' | 'vcd' | 'vcdWindow'>;
}

export interface RunHooks extends Pick<BenchOptions, 'onTransaction' | 'onViolation' | 'observer'> {
  readonly console?: FirmwareConsole | undefined;
  started?(bench: Bench): void;
  /** Called for each random step. */
  stepped?(): void;
}

export async function scenarioOf({ scenario, demo, options }: RunJob): Promise<Scenario | undefined> {
  if (scenario === undefined) return undefined;
  const { readScenario } = await import('../stimulus/scenarios/scenario.js');
  const { bus, drtry, cores } = options;
  if (!demo) return readScenario(scenario, { bus, drtry, cores });
  const read = readScenario(scenario, { bus, cores });
  const steps = read.steps.map((step) => (step.op === 'respond' && drtry === false ? { ...step, drtry: 0 } : step));
  return { ...read, steps, options: { ...read.options, drtry } };
}

export async function runSeed(job: RunJob, seed: number | undefined, hooks: RunHooks = {}): Promise<Findings> {
  const scenario = await scenarioOf(job);
  const { bus, drtry, cores, grades, limits, vcd, vcdWindow } = job.options;
  const system: BenchOptions = scenario?.options ?? {
    bus,
    drtry,
    cores,
    ...(!job.firmware && { ...BUSY_SYSTEM, boot: true }),
  };
  const { onTransaction, onViolation, observer, started, stepped } = hooks;
  const core = job.pllCfg === undefined ? system.core : { ...system.core, pllCfg: job.pllCfg };
  const options = {
    ...system,
    core,
    seed: seed ?? system.seed,
    grades,
    limits,
    vcd,
    vcdWindow,
    history: 0,
    onTransaction,
    onViolation,
    observer,
  };
  if (job.firmware) return runFirmwareSeed({ ...job, firmware: job.firmware }, scenario, options, hooks);
  const bench = new Bench(options);
  started?.(bench);
  // Random stimulus makes such mistakes on purpose, so only the scenario's are reported.
  const mistakes = new Set<string>();
  const listening = bench.cores.map((each) =>
    each.on('misuse', ({ what }) => mistakes.add(`Warning: in ${each.name}, ${what}.`)),
  );
  const ranToTheEnd = !scenario || (await runSteps(bench, stepsOf(scenario.steps), scenario.placeOf));
  for (const unlisten of listening) unlisten();
  if (ranToTheEnd && job.random !== undefined) {
    const regions = scenario && bench.memory.regions.filter(({ readOnly }) => !readOnly);
    // A scenario's system need not have memory under the vectors.
    const constraints = scenario ? { regions, sideband: false, resets: false } : {};
    const steps = randomSteps(randomTarget(bench), job.random, { ...constraints, onOperation: stepped });
    await runSteps(
      bench,
      job.inject === undefined ? steps : injecting(bench, job.inject, steps),
      (index) => `random step ${index + 1}`,
    );
  }
  await bench.end();
  const findings = bench.findings(titleOf(job, scenario));
  return { ...findings, notes: [...mistakes, ...(findings.notes ?? [])] };
}

/** Arms the fault once the cores are set up and the bus is busy. */
function injecting(bench: Bench, rule: string, steps: StepSource): StepSource {
  let stepsBefore = STEPS_BEFORE_FAULT;
  return () => {
    const step = steps();
    if (stepsBefore > 0 && (--stepsBefore === 0 || !step)) {
      stepsBefore = 0;
      bench.inject(rule);
    }
    return step;
  };
}

export function titleOf({ random, firmware }: RunJob, scenario: Scenario | undefined): string {
  if (firmware && !scenario) return firmwareTitle(firmware);
  return [scenario?.title, random && `${figure(random)} random operations`].filter(Boolean).join(', then ');
}
