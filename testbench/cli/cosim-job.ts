import type { Transaction } from '../check/results.js';
import type { DesignUnderTest } from '../cosim/compliance/design.js';
import { OwnTraffic } from '../cosim/compliance/own-traffic.js';
import { runSuite } from '../cosim/compliance/suite.js';
import type { SuiteHooks } from '../cosim/compliance/suite-options.js';
import { Trial } from '../cosim/compliance/trial.js';
import { unlessClockHeld } from '../cosim/held-clocks.js';
import { compileRtl, type Rtl } from '../cosim/rtl.js';
import type { BenchOptions } from '../env/options.js';
import type { Findings } from '../report/findings.js';
import { readScenario, type Scenario } from '../stimulus/scenarios/scenario.js';
import { checkOptionsFrom } from './check-options.js';
import { checkScenarioFits } from './cosim-scenario.js';
import { runOnDesign } from './firmware-design.js';
import type { FirmwareJob } from './firmware-job.js';
import type { FirmwareFlags } from './firmware-options.js';
import type { BusOptions, ReportOptions } from './options.js';
import type { SeedsOptions } from './seeds/options.js';
import { printError } from './streams.js';
import type { SystemCommandOptions } from './system-options.js';
import { type WindowFlags, windowOf } from './window-options.js';

/** Those that `cosim` and `attach` share. */
export interface SuiteCommandOptions
  extends BusOptions,
    ReportOptions,
    SystemCommandOptions,
    FirmwareFlags,
    WindowFlags {
  readonly test?: readonly string[];
  readonly skip?: readonly string[];
  readonly bail?: boolean;
  readonly random?: number;
  readonly effort?: number;
  readonly seed?: number;
  readonly timeout?: number;
  readonly hangSeconds?: number;
}

export interface CosimCommandOptions extends SuiteCommandOptions, SeedsOptions {
  readonly top: string;
  readonly sim?: Rtl['sim'];
  readonly fileList?: readonly string[];
  readonly clock?: readonly (readonly [port: string, periodNs: number])[];
  readonly param?: readonly string[];
  readonly include?: readonly string[];
  readonly define?: readonly string[];
  readonly simArg?: readonly string[];
  readonly map?: string;
  readonly tie?: readonly string[];
  readonly period?: number;
  readonly cores?: number;
}

/** One `g2bus cosim`, as plain data that a worker thread can take. */
export interface CosimJob {
  readonly files: readonly string[];
  readonly scenario: string | undefined;
  readonly image?: string | undefined;
  readonly firmware?: FirmwareJob | undefined;
  readonly options: CosimCommandOptions;
}

export interface Prepared {
  readonly rtl: Rtl;
  readonly scenario: Scenario | undefined;
}

type Listeners = Pick<BenchOptions, 'onTransaction' | 'onViolation'>;

/** A name with no value stands for 1, as in a C compiler's -D. */
function assignments(texts: readonly string[] = []): Record<string, string> {
  return Object.fromEntries(texts.map((text) => /^([^=]*)(?:=(.*))?$/s.exec(text)!).map((m) => [m[1], m[2] ?? '1']));
}

export function testsOf({ test, random }: SuiteCommandOptions): readonly string[] | undefined {
  return random === undefined ? test : [...(test ?? []), 'random'];
}

function systemOf({ bus, drtry, cores }: CosimCommandOptions): Pick<BenchOptions, 'bus' | 'drtry' | 'cores'> {
  return { bus, drtry: drtry ? undefined : false, cores };
}

export function scenarioOf({ scenario, options }: CosimJob): Scenario | undefined {
  return scenario === undefined ? undefined : readScenario(scenario, systemOf(options));
}

export async function prepare(job: CosimJob): Promise<Prepared> {
  const { files, firmware, options } = job;
  const scenario = scenarioOf(job);
  // The design may serve more cores than the firmware is written for.
  const { bus, drtry, cores = firmware && 1 } = scenario?.options ?? systemOf(options);
  const design = {
    files,
    fileLists: options.fileList,
    clocks: Object.fromEntries(options.clock ?? []),
    top: options.top,
    sim: options.sim,
    includes: options.include,
    defines: assignments(options.define),
    parameters: assignments(options.param),
    tie: assignments(options.tie),
    map: options.map,
    simArgs: options.simArg,
    periodNs: options.period,
    hangSeconds: options.hangSeconds,
    onOutput: printError,
  };
  const rtl = await compileRtl(
    design,
    { bus, drtry, cores, ready: options.ready, readyTimeout: options.timeout },
    options.vcd !== undefined,
  );
  if (scenario) checkScenarioFits(scenario, rtl, options.other !== undefined);
  return { rtl, scenario };
}

export async function runJob(
  { rtl, scenario }: { readonly rtl: DesignUnderTest; readonly scenario: Scenario | undefined },
  options: SuiteCommandOptions,
  listeners: Listeners,
  hooks: SuiteHooks,
): Promise<Findings> {
  const { grades, limits, memory, rom, io } = checkOptionsFrom(options);
  const { seed, vcd, timeout, other, unmapped, skip, bail, random, effort } = options;
  const shared = { ...listeners, grades, limits, vcd, vcdWindow: windowOf(options), rom, io, other };
  if (!scenario) {
    const stimulus = { tests: testsOf(options), skip, random, effort, seed };
    return runSuite(rtl, { ...shared, ...stimulus, ram: memory, unmapped, timeout, bail }, hooks);
  }
  const own = scenario.options;
  const ram = rtl.plan.checkedRam(memory);
  const traffic = new OwnTraffic(rtl);
  const onTransaction = (transaction: Transaction): void => {
    traffic.note(transaction);
    listeners.onTransaction?.(transaction);
  };
  const given = { seed: seed ?? own.seed, timeout: timeout ?? own.timeout };
  return unlessClockHeld(rtl, async () => {
    const trial = new Trial(rtl, { ...own, ...shared, ...given, ram, onTransaction });
    await trial.run(scenario.steps, scenario.placeOf);
    const findings = await trial.end();
    traffic.requireCompleted(findings.report);
    return findings;
  });
}

/** A worker compiles once, whatever the number of its seeds. */
let prepared: Promise<Prepared> | undefined;

export async function runSeed(job: CosimJob, seed: number): Promise<Findings> {
  prepared ??= prepare(job);
  if (job.firmware) return runOnDesign(await prepared, job.firmware, { ...job.options, seed }, {});
  return runJob(await prepared, { ...job.options, seed, bail: true }, {}, { investigate: false });
}
