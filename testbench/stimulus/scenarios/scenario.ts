import { RawQueue } from '../../../model/bus/raw-queue.js';
import { G2Core } from '../../../model/core.js';
import { Operation } from '../../../model/program/operation.js';
import { checkRange } from '../../../model/protocol/address-space.js';
import type { RegisterName } from '../../../model/registers.js';
import { pinInfo } from '../../../model/signals/pin-table.js';
import type { DrivenControlWire } from '../../../model/signals/wire.js';
import { InputError } from '../../../waves/files/input-error.js';
import { validateSource } from '../../../waves/files/json5-file.js';
import { Json5Source, type Path } from '../../../waves/files/json5-source.js';
import { readTextFile } from '../../../waves/files/text-file.js';
import { checkResponse } from '../../agents/response.js';
import type { Bench } from '../../env/bench.js';
import { faultFor } from '../../env/faults/catalogue.js';
import { type BenchOptions, benchSettings, coreOptionsOf } from '../../env/options.js';
import { operationOf, requestOf } from '../executor.js';
import { FirmwareError } from '../firmware/firmware-error.js';
import { benchFor } from '../firmware/spec.js';
import { patternFill } from '../random/options.js';
import { runSteps, stepsOf } from '../step-runner.js';
import type { Step } from '../step-schema.js';
import { isBenchStep, registerValue, stepBytes, wideValue } from '../step-values.js';
import { playFirmware } from './play-firmware.js';
import { checkFitsFirmware, readFirmware, type ScenarioFirmware } from './scenario-firmware.js';
import { type ScenarioData, scenarioSchema } from './scenario-schema.js';

/** What a command line may set in place of a scenario's own settings. */
type ScenarioOverrides = Pick<BenchOptions, 'bus' | 'drtry' | 'seed' | 'cores'>;

/** A scenario file that has been read and checked. */
export interface Scenario {
  readonly title: string;
  /** The system that it asks for: `new Bench(scenario.options)`. */
  readonly options: BenchOptions;
  /** @internal */
  readonly steps: readonly Step[];
  /** @internal */
  readonly firmware?: ScenarioFirmware | undefined;
  /** @internal `file:line:column` and the path of a step. */
  placeOf(index: number): string;
  /** @internal The same for one of the file's own keys, if it has that key. */
  placeOfKey(key: keyof ScenarioData): string | undefined;
}

/** Throws an `InputError` that names the line and the cause for anything in the file that cannot run. */
export function readScenario(path: string, overrides: ScenarioOverrides = {}): Scenario {
  return parseScenario(readTextFile(path), path, overrides);
}

export function parseScenario(text: string, name: string, overrides: ScenarioOverrides = {}): Scenario {
  const source = new Json5Source(text, name);
  const data = validateSource(source, scenarioSchema);
  const at = <Result>(path: Path, check: () => Result): Result => {
    try {
      return check();
    } catch (error) {
      const unusable = error instanceof RangeError || error instanceof TypeError || error instanceof InputError;
      throw unusable ? source.error(path, error.message) : error;
    }
  };
  const given = Object.fromEntries(Object.entries(overrides).filter(([, value]) => value !== undefined));
  const options = { ...at(['core', 'registers'], () => optionsOf(data)), ...given };
  const settings = benchSettings(options);
  const core = at(['core'], () => new G2Core(coreOptionsOf(settings, 0)));
  for (const [index, { base, size }] of data.memory?.regions?.entries() ?? []) {
    at(['memory', 'regions', index], () => checkRange('A region', base, size));
  }
  const { park } = data.arbiter ?? {};
  if (typeof park === 'number' && park > settings.cores) {
    throw source.error(['arbiter', 'park'], `The masters are 0 to ${settings.cores}, the DMA master last`);
  }
  const firmware = data.firmware && readFirmware(data.firmware, name, Array(settings.cores).fill(core.settings), at);
  const { steps = [] } = data;
  if (steps.length === 0 && firmware?.spec.until === undefined && firmware?.spec.exit === undefined) {
    throw firmware
      ? source.error(['firmware'], 'Say when the program has passed, with "until" or "exit" here, or with "steps"')
      : source.error([], 'The key "steps" is missing');
  }
  for (const [index, step] of steps.entries()) {
    at(['steps', index], () => {
      checkFitsFirmware(step, firmware, core.settings);
      checkStep(step, core, settings.cores);
    });
  }
  const placeOf = (path: Path): string => source.describe(path, '').replace(/: $/, '');
  return {
    title: data.title ?? name,
    // A UART keeps its output, so each bench gets a new one.
    get options() {
      return firmware ? benchFor(firmware.spec, firmware.images, options) : options;
    },
    firmware,
    steps,
    placeOf: (index) => placeOf(['steps', index]),
    placeOfKey: (key) => (data[key] === undefined ? undefined : placeOf([key])),
  };
}

/**
 * Runs a scenario's steps. An expectation that is not met shows as a violation, so follow it with `bench.finish()`.
 * Rejects with a `FirmwareError` if the scenario's firmware fails.
 */
export async function runScenario(bench: Bench, scenario: Scenario): Promise<void> {
  const { firmware, steps, placeOf } = scenario;
  if (!firmware) return void (await runSteps(bench, stepsOf(steps), placeOf));
  const { result } = await playFirmware(bench, firmware.spec, firmware.images, scenario);
  if (result instanceof FirmwareError) throw result;
}

function optionsOf(data: ScenarioData): BenchOptions {
  const { bus, drtry, seed, cores, boot, timeout, core = {}, memory = {}, arbiter } = data;
  const registers = Object.entries(core.registers ?? {}).map(([name, value]) => [
    name,
    registerValue(name as RegisterName, value),
  ]);
  return {
    ...{ bus, drtry, seed, cores, boot, timeout, arbiter },
    core: { ...core, registers: Object.fromEntries(registers) },
    memory: { ...memory, fill: memory.fill === 'pattern' ? patternFill : memory.fill },
  };
}

/** Tries a step's arguments on a spare core, so that a mistake is found before the run and has a place. */
function checkStep(step: Step, spare: G2Core, cores: number): void {
  const master = 'master' in step ? step.master : 'core' in step ? step.core : 0;
  if (typeof master === 'number' && master >= cores) {
    throw new RangeError(`There is no core ${master}; set "cores" to ${master + 1} or more`);
  }
  if (step.op === 'transact') {
    const { size, type } = new RawQueue(master !== 'dma', undefined).add(requestOf(step), spare.mode, () => {});
    const expected = step.expect === undefined ? size : stepBytes(step.expect).length;
    if (expected !== size) throw new RangeError(`It expects ${expected} bytes of a transfer that moves ${size}`);
    if (step.expect !== undefined && type.data !== 'read') throw new RangeError('Only a read has data to expect');
  } else if (isBenchStep(step)) {
    checkBenchStep(step, spare);
  } else {
    const { size } = operationOf(step, spare.variant);
    if (step.op === 'mfspr') registerValue(step.register, step.expect);
    else if ('expect' in step && step.op !== 'stwcx' && step.expect !== undefined) {
      new Operation('load', 0, size).withValue(wideValue(step.expect));
    }
  }
}

function checkBenchStep(step: Step, spare: G2Core): void {
  if (step.op === 'respond') {
    const { op: _op, ...response } = step;
    checkResponse(response, spare.mode.drtry);
  } else if (step.op === 'inject') {
    faultFor(step.rule, spare.mode);
  } else if (step.op === 'poke' || step.op === 'peek') {
    const { length } = stepBytes(step.op === 'poke' ? step.data : step.expect);
    if (length === 0) throw new RangeError('Give at least one byte');
    checkRange('The data', step.address, length);
  } else if (step.op === 'scan' && wideValue(step.value ?? 0) >> BigInt(step.bits) !== 0n) {
    throw new RangeError(`The value does not fit in ${step.bits} bits`);
  } else if (step.op === 'drive' || step.op === 'probe') {
    const level = step.op === 'drive' ? step.value : step.expect;
    const { active } = pinInfo(step.pin);
    if (typeof level === 'boolean' && active !== 'low' && active !== 'high')
      throw new RangeError(`${step.pin} has no active level; give a number`);
    if (typeof level === 'number' && step.op === 'drive') (spare.pins[step.pin] as DrivenControlWire).set(level);
  }
}
