import type { Image } from '../../../waves/images/image.js';
import type { Uart16550 } from '../../agents/devices/uart16550.js';
import type { Bench } from '../../env/bench.js';
import { awaitGoal, prepareFirmware } from '../firmware/firmware.js';
import { FirmwareError } from '../firmware/firmware-error.js';
import type { FirmwareRun } from '../firmware/firmware-run.js';
import type { FirmwareSpec } from '../firmware/spec.js';
import { runSteps } from '../step-runner.js';
import type { Step } from '../step-schema.js';

interface Script {
  readonly steps: readonly Step[];
  placeOf(index: number): string;
}

async function runScript(run: FirmwareRun, { steps, placeOf }: Script): Promise<boolean> {
  let taken = 0;
  const ended = await runSteps(run.bench, () => (run.failing ? undefined : steps[taken++]), placeOf);
  const { result } = run;
  if (!(result instanceof FirmwareError)) return ended;
  run.result = new FirmwareError(result.reason, `At ${placeOf(taken - 1)}:\n${result.message}`, result.core, result.pc);
  return false;
}

/**
 * Loads firmware, runs a scenario's steps beside it, and then runs it on to its `until` or its `exit`. The `result` of
 * the run says how that ended.
 */
export async function playFirmware(
  bench: Bench,
  spec: FirmwareSpec,
  images: readonly Image[],
  script: Script | undefined,
  uart?: Uart16550,
  prepared?: (run: FirmwareRun) => void,
  started?: () => Promise<void> | undefined,
): Promise<FirmwareRun> {
  const { registers, exit, maxCycles, until } = spec;
  const { run, start } = prepareFirmware(bench, images, { registers, exit, maxCycles, uart });
  const steps = script?.steps ?? [];
  prepared?.(run);
  await start();
  if (run.result === undefined) await started?.();
  if (run.result !== undefined || (script && !(await runScript(run, script)))) return run;
  const exitWasJudged =
    run.stop?.reason === 'exit' && steps.some((step) => step.op === 'run' && step.exit !== undefined);
  const hasEnd = until !== undefined || exit !== undefined;
  if (exitWasJudged || !(hasEnd || steps.length === 0 || run.failing)) return run;
  run.consoleRead = 0;
  await awaitGoal(run, { text: until, exit: exit === undefined ? undefined : 0 });
  return run;
}
