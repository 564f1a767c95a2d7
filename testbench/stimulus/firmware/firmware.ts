import { checkChoice, checkCount, checkOptionNames, checkType, checkUnsigned } from '../../../model/arguments.js';
import { hex } from '../../../model/protocol/hex.js';
import type { Image } from '../../../waves/images/image.js';
import { checkDevices } from '../../agents/devices/device.js';
import { Uart16550 } from '../../agents/devices/uart16550.js';
import type { Bench } from '../../env/bench.js';
import { listViolations } from '../../env/explanations.js';
import { ProgramProbe } from '../../env/program-probe.js';
import { FirmwareError } from './firmware-error.js';
import { FirmwareRun } from './firmware-run.js';
import { type Goal, GoalWait } from './goal.js';
import { initialRegisters } from './initial-registers.js';
import type { TracedInstruction } from './instruction-trace.js';
import { placeImages, writeImages } from './loader.js';
import { MemoryMap } from './memory-map.js';
import { checkFirmwareOptions, type FirmwareOptions, type ImageSource, readImages } from './options.js';
import { SymbolTable } from './symbol-table.js';

/** The bound on one wait for firmware. */
export interface RunOptions {
  /** In bus clocks from now. Default 10,000,000, or what is left of the `maxCycles` of `loadFirmware`. */
  readonly maxCycles?: number | undefined;
}

/**
 * A program on the cores of a bench. It runs whenever the bench's clock does, until it exits or fails. A wait for it
 * rejects with a `FirmwareError` as soon as it cannot succeed.
 */
export class Firmware {
  /** @internal */
  readonly run: FirmwareRun;

  /** @internal */
  constructor(run: FirmwareRun) {
    this.run = run;
  }

  /** How many instructions have completed, on all cores. */
  get instructions(): number {
    return this.run.instructions;
  }

  /** All that the UART has sent. */
  get console(): string {
    return this.run.console;
  }

  /** The word that the program stored at its exit address, once it has. */
  get exitCode(): number | undefined {
    return this.run.stop?.code;
  }

  /** The program's software errors so far, and whatever else is suspect. */
  get warnings(): string[] {
    const ofDevices = [...(this.run.bench.env.memory?.devices?.warnings ?? [])];
    return [...this.run.warnings.list, ...ofDevices.map((text) => text.replace(/^Warning: /, ''))];
  }

  /** Throws a RangeError for a name that no image has. */
  addressOf(symbol: string): number {
    return this.run.setup.symbols.addressOf(symbol);
  }

  /** The symbol in which an address lies, such as `main+0x1c`. */
  symbolAt(address: number): string | undefined {
    return this.run.setup.symbols.nameOf(address);
  }

  /** r0 to r31, SR0 to SR15, PC, CR, MSR, FPSCR, or an SPR such as LR. f0 to f31 give their bits. */
  register(name: `${'f' | 'F'}${number}`, core?: number): bigint;
  register(name: string, core?: number): number;
  register(name: string, core = 0): number | bigint {
    return this.run.bench.cores[this.#checkCore(core)]!.processor.read(name);
  }

  /** Calls `listener` after each instruction of any core, and returns a function that ends that. */
  onInstruction(listener: (instruction: TracedInstruction) => void): () => void {
    checkType('A listener', listener, 'function');
    return this.run.trace.listen(listener);
  }

  /** Runs until a core is about to execute the instruction at a symbol or an address. Returns that core's number. */
  async runTo(
    place: string | number,
    options: RunOptions & { readonly core?: number | undefined } = {},
  ): Promise<number> {
    checkOptionNames('runTo', options, ['maxCycles', 'core']);
    if (options.core !== undefined) this.#checkCore(options.core);
    const address = typeof place === 'string' ? this.addressOf(place) : checkUnsigned('The address', place, 32);
    if (address % 4 !== 0) throw new RangeError(`No instruction starts at ${hex(address)}`);
    return (await this.#await({ ...options, address })).arrived!.number;
  }

  /** Runs until the UART has sent a text. Returns all that it sent, from the end of the last such text to the end of this. */
  async runUntil(text: string, options: RunOptions = {}): Promise<string> {
    checkType('The text', text, 'string');
    checkOptionNames('runUntil', options, ['maxCycles']);
    if (text === '') throw new RangeError('The text to wait for is empty');
    const from = this.run.consoleRead;
    await this.#await({ ...options, text });
    return this.console.slice(from, this.run.consoleRead);
  }

  /** Runs until the program stores a word at its exit address. Returns that word, whatever it is. */
  async runToExit(options: RunOptions = {}): Promise<number> {
    checkOptionNames('runToExit', options, ['maxCycles']);
    await this.#await({ ...options, exit: 'any' });
    return this.exitCode!;
  }

  #checkCore(core: number): number {
    return checkChoice('core', core, [...this.run.bench.cores.keys()]);
  }

  async #await(goal: Goal): Promise<GoalWait> {
    if (goal.maxCycles !== undefined) checkCount('maxCycles', goal.maxCycles, 1);
    const wait = await awaitGoal(this.run, goal);
    const { result, bench } = this.run;
    if (!(result instanceof FirmwareError)) return wait;
    const errors = listViolations(bench.violations.filter(({ severity }) => severity === 'error'));
    const message = errors ? `${result.message}\nThese errors on the bus came before it:${errors}` : result.message;
    // Made here, so that its stack leads to the test.
    throw new FirmwareError(result.reason, message, result.core, result.pc);
  }
}

/** Runs the clock until the goal is met or cannot be. The run's `result` says which. */
export async function awaitGoal(run: FirmwareRun, goal: Goal): Promise<GoalWait> {
  const wait = new GoalWait(run, goal);
  try {
    await run.bench.clock.until(
      () => wait.awaited,
      () => wait.over(),
      undefined,
      Number.POSITIVE_INFINITY,
      { quietUntil: () => wait.quietUntil },
    );
  } finally {
    wait.close();
  }
  return wait;
}

/** Checks all that can be checked before a cycle runs. After `start`, a `result` says that loading has failed. */
export function prepareFirmware(
  bench: Bench,
  images: readonly Image[],
  options: FirmwareOptions,
): { readonly run: FirmwareRun; start(): Promise<void> } {
  checkFirmwareOptions(options);
  if (bench.program) throw new Error('This bench already runs firmware. Give all images to one call of loadFirmware.');
  const { devices } = bench.settings;
  const { exit, maxCycles, uart = devices.find((device) => device instanceof Uart16550) } = options;
  const localDevices = uart && !devices.includes(uart) ? [uart] : [];
  checkDevices([...devices, ...localDevices], bench.cores.length);
  const registers = initialRegisters(
    images,
    options.registers,
    bench.cores.map(({ settings }) => settings),
  );
  const map = new MemoryMap(bench, images, localDevices);
  const placements = placeImages(images, map);
  const symbols = new SymbolTable(images);
  bench.env.follow(new ProgramProbe(bench.cores, symbols));
  const run = new FirmwareRun(bench, {
    map,
    placements,
    symbols,
    uart,
    localDevices,
    exit,
    maxCycles,
  });
  const start = async (): Promise<void> => {
    run.result = await writeImages(bench, placements);
    bench.program = run;
    if (!run.result) run.start(registers);
  };
  return { run, start };
}

/**
 * Puts images into a bench's memory, and starts its cores in the state that hard reset leaves: at the first image's
 * entry point, or at the reset vector if no image has one. Throws an `InputError` for an image that cannot be used.
 */
export async function loadFirmware(
  bench: Bench,
  sources: ImageSource | readonly ImageSource[],
  options: FirmwareOptions = {},
): Promise<Firmware> {
  const { run, start } = prepareFirmware(bench, readImages([sources].flat()), options);
  await start();
  if (run.result) throw run.result;
  return new Firmware(run);
}
