import { dirname, isAbsolute, join } from 'node:path';
import { registerNamed } from '../../../model/cpu/named-registers.js';
import type { CoreSettings } from '../../../model/options.js';
import { hex } from '../../../model/protocol/hex.js';
import type { Path } from '../../../waves/files/json5-source.js';
import { checkNoOverlap, type Image } from '../../../waves/images/image.js';
import { goalOf } from '../firmware/firmware-steps.js';
import { initialRegisters } from '../firmware/initial-registers.js';
import { checkFirmwareOptions, readImages } from '../firmware/options.js';
import { benchFor, type FirmwareSpec } from '../firmware/spec.js';
import { SymbolTable } from '../firmware/symbol-table.js';
import type { Step, StepOf } from '../step-schema.js';
import { isBenchStep, isFirmwareStep } from '../step-values.js';
import type { ScenarioData } from './scenario-schema.js';

/** Gives an error in `check` the place in the file. */
export type Locate = <Result>(path: Path, check: () => Result) => Result;

export interface ScenarioFirmware {
  readonly spec: FirmwareSpec;
  readonly images: readonly Image[];
}

/** Reads the images, whose paths count from the scenario's folder. */
export function readFirmware(
  firmware: NonNullable<ScenarioData['firmware']>,
  scenarioPath: string,
  cores: readonly CoreSettings[],
  at: Locate,
): ScenarioFirmware {
  const files = (firmware.images ?? []).map((image) => {
    const { file, address } = typeof image === 'string' ? { file: image, address: undefined } : image;
    return { file: isAbsolute(file) ? file : join(dirname(scenarioPath), file), address };
  });
  const spec = { ...firmware, images: files };
  const images = files.flatMap((file, index) => at(['firmware', 'images', index], () => readImages([file])));
  at(['firmware', 'images'], () => checkNoOverlap(images));
  at(['firmware', 'exit'], () => checkFirmwareOptions({ exit: spec.exit }));
  at(['firmware', 'uart'], () => benchFor(spec, images, {}));
  at(['firmware'], () => {
    initialRegisters(images, spec.registers, cores);
    if (spec.until !== undefined) checkHasUart(spec);
  });
  return { spec, images };
}

function checkHasUart({ uart }: FirmwareSpec): void {
  if (uart === undefined) throw new RangeError('This needs a console: give "firmware" the key "uart", with an address');
}

function checkRun(step: StepOf<'run'>, { spec, images }: ScenarioFirmware): void {
  const { address, text, exit } = goalOf(step, new SymbolTable(images));
  if (address === undefined && text === undefined && exit === undefined)
    throw new RangeError('Say how far to run, with "to", "until" or "exit"');
  if (address !== undefined && address % 4 !== 0) throw new RangeError(`No instruction starts at ${hex(address)}`);
  if (text !== undefined) checkHasUart(spec);
  if (exit !== undefined && spec.exit === undefined)
    throw new RangeError('This needs an exit: give "firmware" the key "exit", with an address');
}

/** A core runs either a program or operations, so each kind of step rules out the other. */
export function checkFitsFirmware(step: Step, firmware: ScenarioFirmware | undefined, core: CoreSettings): void {
  if (!firmware) {
    if (isFirmwareStep(step)) throw new RangeError(`The step "${step.op}" needs a program: add the key "firmware"`);
  } else if (step.op === 'drain' || !(isBenchStep(step) || step.op === 'transact')) {
    throw new RangeError(`The cores run the firmware, so there can be no step "${step.op}"`);
  } else if (step.op === 'run') {
    checkRun(step, firmware);
  } else if (step.op === 'input') {
    checkHasUart(firmware.spec);
  } else if (step.op === 'register') {
    registerNamed(step.name, core.variant);
  }
}
