import { basename } from 'node:path';
import type { Variant } from '../../model/registers.js';
import { InputError } from '../../waves/files/input-error.js';
import type { Image } from '../../waves/images/image.js';
import { isImage } from '../../waves/images/read-image.js';
import { counted } from '../../waves/text/layout.js';
import { Uart16550 } from '../agents/devices/uart16550.js';
import type { Bench } from '../env/bench.js';
import { type BenchCoreOptions, type BenchOptions, isPart } from '../env/options.js';
import { instructionAddress } from '../env/program-probe.js';
import type { FirmwareRun } from '../stimulus/firmware/firmware-run.js';
import { initialRegisters } from '../stimulus/firmware/initial-registers.js';
import { type InitialRegisters, readImages } from '../stimulus/firmware/options.js';
import { benchFor, type FirmwareSpec } from '../stimulus/firmware/spec.js';
import { SymbolTable } from '../stimulus/firmware/symbol-table.js';
import { BUSY_ARBITER, BUSY_MEMORY } from '../stimulus/random/options.js';
import { playFirmware } from '../stimulus/scenarios/play-firmware.js';
import type { Scenario } from '../stimulus/scenarios/scenario.js';
import { FirmwareConsole } from './firmware-console.js';
import { type DebugOptions, FirmwareDebugging } from './firmware-debug.js';
import { type FirmwareFlags, givenFirmwareFlag, type RegisterFlag } from './firmware-options.js';
import type { SeedsOptions } from './seeds/options.js';
import { type WindowFlags, windowOf } from './window-options.js';

const IMAGE_NAME = /\.(elf|bin|img|rom|i?hex|srec|s19|s28|s37|mot)$/i;

/** The firmware of one command, as plain data that a worker thread can take. */
export interface FirmwareJob extends DebugOptions {
  readonly spec: FirmwareSpec;
  readonly reg: readonly RegisterFlag[];
  readonly variant: Variant | undefined;
  readonly randomTiming: boolean;
  /** What standard input held at the start. */
  readonly input?: Uint8Array | undefined;
}

type JobFlags = FirmwareFlags & SeedsOptions & WindowFlags & { readonly seed?: number };

/** By its content; or by its name, so that a damaged or raw image is refused as an image. */
export function namesImage(path: string): boolean {
  return IMAGE_NAME.test(path) || isImage(path);
}

/** The firmware among a command's files. */
export function onlyImage(paths: readonly string[]): string | undefined {
  const [image, second] = paths.filter(namesImage);
  if (second) throw new InputError(`${image} and ${second} are both firmware. Give the second with --load.`);
  return image;
}

/** Nothing, if the command runs no firmware. The options override a scenario's keys. */
export function firmwareJob(image: string | undefined, flags: JobFlags, scenario?: Scenario): FirmwareJob | undefined {
  const own = scenario?.firmware?.spec;
  const flag = givenFirmwareFlag(flags);
  if (scenario && image)
    throw new InputError(
      `A scenario names its own firmware, with the key "firmware". Leave out ${image}, or name it there.`,
    );
  if (scenario && !own && flag)
    throw new InputError(`${flag} is for firmware, and the scenario has none. Give it the key "firmware".`);
  const from = windowOf(flags)?.from;
  if (!own && image === undefined && flag === undefined) {
    if (typeof from !== 'string') return undefined;
    throw new InputError(`--vcd-from ${from} is a place in firmware, and this run has none. Give a cycle, in decimal.`);
  }
  const spec: FirmwareSpec = {
    images: [...(image === undefined ? [] : [{ file: image }]), ...(own?.images ?? []), ...(flags.load ?? [])],
    registers: own?.registers,
    uart: flags.uart ?? own?.uart,
    until: flags.until ?? own?.until,
    exit: flags.exit ?? own?.exit,
    maxCycles: flags.maxCycles ?? (own ? own.maxCycles : Number.POSITIVE_INFINITY),
  };
  if (spec.until !== undefined && spec.uart === undefined)
    throw new InputError('--until waits for text from the UART, so say where that is with --uart ADDRESS.');
  const { gdb, instructionTrace } = flags;
  if (flags.seeds && (gdb ?? instructionTrace) !== undefined)
    throw new InputError(
      `${gdb === undefined ? '--instruction-trace' : '--gdb'} follows one run. Give --seed, not --seeds.`,
    );
  // Now, and not after a simulator has been built.
  const images = readImages(spec.images);
  if (typeof from === 'string') refusing('--vcd-from', () => instructionAddress(from, new SymbolTable(images)));
  const seeded = !scenario && (flags.seed ?? flags.seeds) !== undefined;
  return {
    spec,
    reg: flags.reg ?? [],
    variant: flags.variant,
    randomTiming: flags.randomTiming ?? seeded,
    gdb,
    instructionTrace,
  };
}

/** The files that it reads. */
export function filesOf(job: FirmwareJob | undefined): string[] {
  return job?.spec.images.map(({ file }) => file) ?? [];
}

export function firmwareTitle(job: FirmwareJob): string {
  return (
    filesOf(job)
      .map((file) => basename(file))
      .join(', ') || 'the firmware in its ROM'
  );
}

/** Runs a command's work with standard input and output joined to the UART. */
export async function withConsole<Result>(
  job: FirmwareJob,
  json: boolean | undefined,
  work: (job: FirmwareJob, console: FirmwareConsole) => Promise<Result>,
): Promise<Result> {
  const console = new FirmwareConsole(json);
  try {
    return await work({ ...job, input: job.spec.uart === undefined ? undefined : await console.open() }, console);
  } finally {
    console.close();
  }
}

/** What the library refuses as an argument is, from a command line, unusable input. */
function refusing<Result>(option: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof RangeError ? new InputError(`${option}: ${error.message}`) : error;
  }
}

function registersOf({ spec: { registers = {} }, reg }: FirmwareJob, cores: number): InitialRegisters[] {
  const stray = reg.find(({ core = 0 }) => core >= cores);
  if (stray)
    throw new InputError(`--reg names core ${stray.core}, but the run has ${counted(cores, 'core')}. Add --cores.`);
  const flagsOf = (core: number | undefined): InitialRegisters =>
    Object.fromEntries(reg.filter((each) => each.core === core).map(({ name, value }) => [name, value]));
  return Array.from({ length: cores }, (_, core) => ({
    ...(Array.isArray(registers) ? registers[core] : registers),
    ...flagsOf(undefined),
    ...flagsOf(core),
  }));
}

/** All that is legal and that a program cannot see, which leaves out TEA. */
function withRandomTiming({ memory = {}, arbiter = {}, ...options }: BenchOptions): BenchOptions {
  return {
    ...options,
    memory: memory && !isPart(memory) ? { ...memory, chances: { ...BUSY_MEMORY, tea: 0, ...memory.chances } } : memory,
    arbiter: arbiter && !isPart(arbiter) ? { ...arbiter, chances: { ...BUSY_ARBITER, ...arbiter.chances } } : arbiter,
  };
}

/** One run of a command's firmware. */
export class FirmwarePlayer {
  /** For the bench to run it on. */
  readonly benchOptions: BenchOptions;
  readonly #job: FirmwareJob;
  readonly #images: readonly Image[];
  readonly #console: FirmwareConsole | undefined;

  constructor(job: FirmwareJob, given: BenchOptions, console?: FirmwareConsole) {
    const own = given.core as BenchCoreOptions | undefined;
    const core = { ...own, variant: job.variant ?? own?.variant };
    const images = readImages(job.spec.images);
    const timed = job.randomTiming ? withRandomTiming(given) : given;
    const onOutput = console && ((text: string) => console.output(text));
    this.benchOptions = refusing('--uart', () =>
      benchFor(job.spec, images, { ...timed, core, history: 0, supervised: true }, onOutput),
    );
    this.#job = job;
    this.#images = images;
    this.#console = console;
  }

  /** Runs it to its end. The bench's findings then have the result. */
  async play(bench: Bench, scenario: Scenario | undefined): Promise<FirmwareRun> {
    const { spec, input } = this.#job;
    const uart = this.benchOptions.devices?.find((device) => device instanceof Uart16550);
    const registers = registersOf(this.#job, bench.cores.length);
    refusing('--reg', () =>
      initialRegisters(
        this.#images,
        registers,
        bench.cores.map(({ settings }) => settings),
      ),
    );
    let debugging: FirmwareDebugging | undefined;
    let ended: FirmwareRun | undefined;
    const prepared = (run: FirmwareRun): void => {
      run.stopAtBusErrors();
      if (input) run.setup.uart?.input(input);
      this.#console?.follow(run);
      debugging = new FirmwareDebugging(this.#job, run);
    };
    try {
      ended = await playFirmware(bench, { ...spec, registers }, this.#images, scenario, uart, prepared, () =>
        debugging?.started(),
      );
      return ended;
    } finally {
      await debugging?.ended(ended !== undefined);
    }
  }
}
