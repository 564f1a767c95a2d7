import { checkChoice, checkUnsigned, type Optional, withDefaults } from '../../model/arguments.js';
import type { CoreOptions } from '../../model/options.js';
import { MSR } from '../../model/program/registers.js';
import { type AddressRange, checkRange } from '../../model/protocol/address-space.js';
import { BUS_WIDTHS, type BusWidth } from '../../model/protocol/mode.js';
import { BUS_SIGNALS, MAX_MASTERS } from '../../model/signals/bus-signals.js';
import type { Limits } from '../check/options.js';
import type { Grade, Transaction, Violation } from '../check/results.js';
import type { BusSetup } from '../check/sample.js';
import type { ArbiterOptions } from '../system/arbiter.js';
import type { MemoryOptions } from '../system/memory.js';
import type { Part } from '../system/part.js';
import { LocalObserver, type ObserverClass } from './observer.js';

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
  /** Further parts on the bus. */
  readonly parts: readonly Part[];
  /** Where a read must return the last write. Default: the reference memory's regions, or everywhere with your own. */
  readonly ram: readonly AddressRange[] | undefined;
  /** Bus signals that your system lacks, such as `dp`. The rules that need them are skipped. */
  readonly absent: readonly string[];
  /** Writes a waveform here, and a GTKWave save file beside it. */
  readonly vcd: string | undefined;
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
  /** A `'transaction'` listener that is there from the first cycle. */
  readonly onTransaction: ((transaction: Transaction) => void) | undefined;
  /** A `'violation'` listener that is there from the first cycle. */
  readonly onViolation: ((violation: Violation) => void) | undefined;
  /** @internal */
  readonly observer: ObserverClass;
  /** @internal The design under test, so that findings can name it. */
  readonly design: BusSetup['design'];
}

/** The system that a bench builds, and how it is checked. Every field has a default. */
export type BenchOptions = Optional<BenchSettings>;

const DEFAULTS: Omit<BenchSettings, 'observer' | 'design'> = {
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
  parts: [],
  ram: undefined,
  absent: [],
  vcd: undefined,
  timeout: DEFAULT_TIMEOUT,
  grades: {},
  limits: {},
  resetCycles: 4,
  boot: false,
  history: 100_000,
  onTransaction: undefined,
  onViolation: undefined,
};

export function benchSettings(given: BenchOptions): BenchSettings {
  const { observer = LocalObserver, design, ...options } = given;
  const settings = withDefaults('Bench', DEFAULTS, options);
  const { cores, core, dma, extraMasters, timeout } = settings;
  checkChoice('bus', settings.bus, BUS_WIDTHS);
  checkChoice('drtry', settings.drtry, [true, false]);
  checkChoice(
    'cores',
    cores,
    Array.from({ length: MAX_CORES }, (_, index) => index + 1),
  );
  if (!(settings.dmaDepth >= 1)) throw new RangeError(`dmaDepth is 1 or more, not ${settings.dmaDepth}`);
  checkUnsigned('seed', settings.seed, 32);
  checkUnsigned('resetCycles', settings.resetCycles, 32);
  if (!(timeout >= 1)) throw new RangeError(`timeout is at least 1 cycle, not ${timeout}`);
  if (Array.isArray(core) && core.length !== cores)
    throw new RangeError(`core has ${core.length} entries for ${cores} cores`);
  if (cores + Number(dma) + extraMasters.length > MAX_MASTERS)
    throw new RangeError(`A bus has at most ${MAX_MASTERS} masters`);
  for (const { base, size } of settings.ram ?? []) checkRange('A range of RAM', base, size);
  const stranger = settings.absent.find((name) => !BUS_SIGNALS.has(name));
  if (stranger) throw new RangeError(`absent names bus signals such as dp or artry_n, and "${stranger}" is none`);
  return { ...settings, dma: Boolean(dma), observer, design };
}

/** One core's options, with what boot code would have done before a test begins. */
export function coreOptionsOf({ bus, drtry, core }: BenchSettings, index: number): CoreOptions {
  const given: BenchCoreOptions = Array.isArray(core) ? core[index] : core;
  return { ...given, bus, drtry, handlers: given.handlers ?? 'return', registers: { MSR: MSR.ME, ...given.registers } };
}

export function isPart(choice: object | false): choice is Part {
  return choice !== false && 'clock' in choice;
}
