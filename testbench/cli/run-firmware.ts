import { ADDRESS_SPACE, type AddressRange } from '../../model/protocol/address-space.js';
import { InputError } from '../../waves/files/input-error.js';
import type { MemoryOptions } from '../agents/memory.js';
import { Bench } from '../env/bench.js';
import type { BenchOptions } from '../env/options.js';
import type { Findings } from '../report/findings.js';
import type { Scenario } from '../stimulus/scenarios/scenario.js';
import type { FirmwareConsole } from './firmware-console.js';
import { type FirmwareJob, FirmwarePlayer, firmwareTitle } from './firmware-job.js';

interface FirmwareSystem {
  readonly firmware: FirmwareJob;
  readonly memory?: readonly AddressRange[] | undefined;
  readonly rom?: readonly AddressRange[] | undefined;
}

/** With `--memory`, whatever is not named ends in TEA. */
function memoryOf({ memory: ram, rom = [] }: FirmwareSystem, own: MemoryOptions = {}): MemoryOptions {
  const regions = ram ?? own.regions ?? [{ base: 0, size: ADDRESS_SPACE }];
  return { ...own, regions: [...rom.map((range) => ({ ...range, readOnly: true })), ...regions] };
}

/** The UART cuts RAM that is everywhere into ranges, which nobody has named or means to test. */
function withoutUnusedRanges({ report, ...findings }: Findings): Findings {
  const memory = report.evidence.memory.filter(({ bytesCompared }) => bytesCompared > 0);
  return { ...findings, report: { ...report, evidence: { ...report.evidence, memory } } };
}

/** `g2bus run`, for one seed of firmware. */
export async function runFirmwareSeed(
  job: FirmwareSystem,
  scenario: Scenario | undefined,
  system: BenchOptions,
  { started, console }: { started?(bench: Bench): void; readonly console?: FirmwareConsole | undefined },
): Promise<Findings> {
  const { firmware } = job;
  if (!scenario && firmware.spec.images.length === 0)
    throw new InputError('There is no firmware to run. Name an ELF file, or add --load FILE@ADDRESS.');
  const own = system.memory as MemoryOptions | undefined;
  const memory = memoryOf(job, own);
  const player = new FirmwarePlayer(firmware, { ...system, memory, rom: job.rom }, console);
  const bench = new Bench(player.benchOptions);
  started?.(bench);
  await player.play(bench, scenario);
  await bench.end();
  const findings = bench.findings(scenario?.title ?? firmwareTitle(firmware));
  return job.memory || own?.regions ? findings : withoutUnusedRanges(findings);
}
