import {
  checkChoice,
  checkCount,
  checkList,
  checkObject,
  checkOptionNames,
  checkSwitch,
  checkType,
  checkUnsigned,
  type Optional,
  shown,
  withDefaults,
} from '../../model/arguments.js';
import type { CoreOptions } from '../../model/options.js';
import { type AddressRange, checkRange } from '../../model/protocol/address-space.js';
import { BUS_WIDTHS, type BusWidth } from '../../model/protocol/mode.js';
import { MSR } from '../../model/registers.js';
import { BUS_SIGNALS, MAX_MASTERS } from '../../model/signals/bus-signals.js';
import type { ArbiterOptions } from '../agents/arbiter.js';
import { checkDevices, type Device } from '../agents/devices/device.js';
import type { MemoryOptions } from '../agents/memory.js';
import type { Part } from '../agents/part.js';
import type { Limits } from '../check/options.js';
import type { Grade, Transaction, Violation } from '../check/results.js';
import type { BusSetup } from '../check/sample.js';
import { LocalObserver, type ObserverClass } from './observer.js';
import { checkWindow, type WaveformWindow } from './waveform-window.js';

export const MAX_CORES = 4;
export const DEFAULT_TIMEOUT = 10_000;

/** The bench sets a core's `bus` and `drtry`. */
export type BenchCoreOptions = Omit<CoreOptions, 'bus' | 'drtry'>;

/** `BenchOptions`, with the defaults filled in. */
export interface BenchSettings {
  /** Default 64. */
  readonly bus: BusWidth;
  /** False is no-DRTRY mode. Default true. */
  readonly drtry: boolean;
  /** Fixes everything that is left to chance. Default 1. */
  readonly seed: number;
  /** 1 to 4. They are masters 0, 1 and so on. */
  readonly cores: number;
  /** For all cores, or a list with an entry for each. Unless you say otherwise, MSR[ME] is set and handlers return at once. */
  readonly core: BenchCoreOptions | readonly BenchCoreOptions[];
  /** Whether there is a DMA master, numbered after the cores. Default true. */
  readonly dma: boolean;
  /** How many transactions the DMA master may have outstanding. Default 3, one more than a core. */
  readonly dmaDepth: number;
  /** Names for masters that your `parts` play, numbered after the DMA master. */
  readonly extraMasters: readonly string[];
  /** Options for the reference arbiter; or your own; or false, if one of `parts` arbitrates. */
  readonly arbiter: ArbiterOptions | Part | false;
  /** Options for the reference memory; or your own slave; or false. */
  readonly memory: MemoryOptions | Part | false;
  /** Memory-mapped peripherals, which the reference memory answers for. They are not RAM. */
  readonly devices: readonly Device[];
  /** Further parts on the bus. */
  readonly parts: readonly Part[];
  /** Where a read must return the last write. Default: the reference memory's regions, or everywhere with your own. */
  readonly ram: readonly AddressRange[] | undefined;
  /** Where each byte must read the same every time. These ranges and those of `io` are left out of the default `ram`. */
  readonly rom: readonly AddressRange[];
  /** Registers, whose data is not compared. */
  readonly io: readonly AddressRange[];
  /** Bus signals that your system lacks, such as `dp`. The rules that need them are skipped. */
  readonly absent: readonly string[];
  /** Writes a waveform here, and a GTKWave save file beside it. */
  readonly vcd: string | undefined;
  /** Limits that waveform to a part of the run. */
  readonly vcdWindow: WaveformWindow | undefined;
  /** Cycles that a wait may go without progress. Default 10,000. */
  readonly timeout: number;
  /** Changes the severity of rules, by id. `off` waives one. */
  readonly grades: Readonly<Record<string, Grade>>;
  /** Bounds on waiting, past which a rule warns. */
  readonly limits: Partial<Limits>;
  /** The hard reset with which the bench starts. Default 4 cycles. */
  readonly resetCycles: number;
  /** Whether the cores fetch their boot vector after that first reset. Default false. */
  readonly boot: boolean;
  /** At least so many of the latest transactions are kept in `transactions`. Default 100,000. */
  readonly history: number;
  /** False clocks every part in every cycle. The results are the same, and an idle bus is much slower. Default true. */
  readonly skipQuietCycles: boolean;
  /** A `'transaction'` listener that is there from the first cycle. */
  readonly onTransaction: ((transaction: Transaction) => void) | undefined;
  /** A `'violation'` listener that is there from the first cycle. */
  readonly onViolation: ((violation: Violation) => void) | undefined;
  /** @internal */
  readonly observer: ObserverClass;
  /** @internal The design under test, so that findings can name it. */
  readonly design: BusSetup['design'];
  /** @internal g2bus runs this bench and reports on it, so the end-of-test checks leave it alone. */
  readonly supervised: boolean;
}

/** The system that a bench builds, and how it is checked. Every field has a default. */
export type BenchOptions = Optional<BenchSettings>;

const DEFAULTS: Omit<BenchSettings, 'observer' | 'design' | 'supervised'> = {
  bus: 64,
  drtry: true,
  seed: 1,
  cores: 1,
  core: {},
  dma: true,
  dmaDepth: 3,
  extraMasters: [],
  arbiter: {},
  memory: {},
  devices: [],
  parts: [],
  ram: undefined,
  rom: [],
  io: [],
  absent: [],
  vcd: undefined,
  vcdWindow: undefined,
  timeout: DEFAULT_TIMEOUT,
  grades: {},
  limits: {},
  resetCycles: 4,
  boot: false,
  history: 100_000,
  skipQuietCycles: true,
  onTransaction: undefined,
  onViolation: undefined,
};

export function benchSettings(given: BenchOptions): BenchSettings {
  checkObject('The options of a Bench', given);
  const { observer = LocalObserver, design, supervised = false, ...options } = given;
  const settings = withDefaults('Bench', DEFAULTS, options);
  const { cores, core, dma, extraMasters } = settings;
  checkTypes(settings);
  checkChoice('bus', settings.bus, BUS_WIDTHS);
  checkChoice(
    'cores',
    cores,
    Array.from({ length: MAX_CORES }, (_, index) => index + 1),
  );
  checkCount('dmaDepth', settings.dmaDepth, 1);
  checkCount('history', settings.history, 0);
  checkUnsigned('seed', settings.seed, 32);
  checkUnsigned('resetCycles', settings.resetCycles, 32);
  checkTimeout(settings.timeout);
  if (Array.isArray(core) && core.length !== cores)
    throw new RangeError(`core has ${core.length} entries for ${cores} cores`);
  if (cores + Number(dma) + extraMasters.length > MAX_MASTERS)
    throw new RangeError(`A bus has at most ${MAX_MASTERS} masters`);
  for (const range of settings.ram ?? []) {
    // The memory's own regions may be given as they are.
    checkOptionNames('A range of RAM', range, ['base', 'size', 'waitStates', 'readOnly']);
    checkRange('A range of RAM', range.base, range.size);
  }
  for (const name of ['rom', 'io'] as const) {
    for (const range of settings[name]) {
      checkOptionNames(`A range of ${name}`, range, ['base', 'size']);
      checkRange(`A range of ${name}`, range.base, range.size);
    }
  }
  checkList('devices', settings.devices);
  checkDevices(settings.devices, cores);
  if (settings.devices.length > 0 && (settings.memory === false || isPart(settings.memory))) {
    throw new RangeError(
      "Devices need the reference memory. Put your own slave in parts, and give memory: { regions: [], unmapped: 'ignore' }.",
    );
  }
  for (const name of settings.absent) {
    if (!BUS_SIGNALS.has(name))
      throw new RangeError(`absent names bus signals such as dp or artry_n, and ${shown(name)} is none`);
  }
  return { ...settings, dma: Boolean(dma), observer, design, supervised };
}

export function checkTimeout(timeout: number): void {
  if (!(typeof timeout === 'number' && timeout >= 1))
    throw new RangeError(`timeout is at least 1 cycle, not ${shown(timeout)}`);
}

function checkTypes(settings: typeof DEFAULTS): void {
  const { core, vcd } = settings;
  checkChoice('drtry', settings.drtry, [true, false]);
  for (const name of ['dma', 'boot', 'skipQuietCycles'] as const) checkSwitch(name, settings[name]);
  for (const name of ['extraMasters', 'parts', 'absent', 'rom', 'io'] as const) checkList(name, settings[name]);
  for (const name of ['grades', 'limits'] as const) checkObject(name, settings[name]);
  for (const name of ['onTransaction', 'onViolation'] as const)
    if (settings[name] !== undefined) checkType(name, settings[name], 'function');
  if (settings.ram !== undefined) checkList('ram', settings.ram);
  if (vcd !== undefined && (typeof vcd !== 'string' || vcd === ''))
    throw new RangeError(`vcd is the path of a file, not ${shown(vcd)}`);
  if (settings.vcdWindow !== undefined) checkWindow(settings.vcdWindow, (key) => `vcdWindow.${key}`);
  for (const [index, name] of settings.extraMasters.entries()) checkType(`extraMasters[${index}]`, name, 'string');
  for (const [index, part] of settings.parts.entries()) checkPart(`parts[${index}]`, part);
  for (const name of ['arbiter', 'memory'] as const) {
    const choice = settings[name];
    if (choice === false) continue;
    if (typeof choice !== 'object' || choice === null)
      throw new RangeError(
        `${name} is options for the reference ${name}, your own part, or false, not ${shown(choice)}`,
      );
    if (isPart(choice)) checkPart(name, choice);
  }
  for (const each of [core].flat()) checkCoreOptions(each, settings);
}

function checkPart(what: string, part: Part): void {
  checkObject(what, part);
  checkType(`${what}.clock`, part.clock, 'function');
  if (part.name !== undefined) checkType(`${what}.name`, part.name, 'string');
  for (const name of ['settle', 'close'] as const)
    if (part[name] !== undefined) checkType(`${what}.${name}`, part[name], 'function');
}

/** What `coreOptionsOf` would cover up. The core checks the rest. */
function checkCoreOptions(core: CoreOptions, mode: Pick<BenchSettings, 'bus' | 'drtry'>): void {
  checkObject('core', core);
  if (core.registers !== undefined) checkObject('core.registers', core.registers);
  for (const name of ['bus', 'drtry'] as const) {
    if (core[name] !== undefined && core[name] !== mode[name])
      throw new RangeError(`The bench sets ${name} for all its cores: give it beside core, not inside`);
  }
}

/** One core's options, with what boot code would have done before a test begins. */
export function coreOptionsOf({ bus, drtry, core }: BenchSettings, index: number): CoreOptions {
  const given: BenchCoreOptions = Array.isArray(core) ? core[index] : core;
  return { ...given, bus, drtry, handlers: given.handlers ?? 'return', registers: { MSR: MSR.ME, ...given.registers } };
}

export function isPart(choice: object | false): choice is Part {
  return choice !== false && 'clock' in choice;
}
