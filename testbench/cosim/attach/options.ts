import { checkCount, checkList, checkType } from '../../../model/arguments.js';
import type { BenchOptions } from '../../env/options.js';
import { CYCLES_AFTER_RESET } from '../exchange/start-up.js';
import type { SimulationOptions } from './simulation.js';

const DEFAULT_HANG_SECONDS = 10;
/** The default of `startSeconds`, as a multiple of `hangSeconds`. */
const START_FACTOR = 6;

/** How to run your simulation. */
export interface SimulatorOptions {
  /** The program that runs it, and its arguments: `['vvp', 'soc.vvp']`. No shell reads them. */
  readonly command: readonly string[];
  /** The folder in which it starts. Default: the current one. */
  readonly cwd?: string | undefined;
  /** Clocks to wait after each hard reset, before the cores are given work. At least 16. */
  readonly ready?: number | undefined;
  /** How long the simulator may take over one clock. Default 10. */
  readonly hangSeconds?: number | undefined;
  /** How long it may take to its first clock, and to exit, while no compiler runs. Default six times `hangSeconds`. */
  readonly startSeconds?: number | undefined;
  /** Takes what the command prints, which otherwise goes to standard error. */
  readonly onOutput?: ((text: string) => void) | undefined;
}

/** The options of a bench that still mean something when the system around the cores is yours. */
export const ATTACH_BENCH_OPTIONS = [
  ...([
    'bus',
    'drtry',
    'seed',
    'core',
    'cores',
    'ram',
    'rom',
    'io',
    'absent',
    'vcd',
    'vcdWindow',
    'timeout',
    'grades',
    'limits',
  ] as const),
  ...(['boot', 'history', 'onTransaction', 'onViolation'] as const),
] as const;

/** Your simulation, and how its bus is checked. `bus`, `drtry` and `cores` must agree with it, if they are given. */
export type AttachOptions = SimulatorOptions & Pick<BenchOptions, (typeof ATTACH_BENCH_OPTIONS)[number]>;

export interface SimulatorSettings extends SimulationOptions {
  readonly ready: number;
}

export function simulatorSettings(options: SimulatorOptions): SimulatorSettings {
  const { command, cwd, onOutput, ready = 0, hangSeconds = DEFAULT_HANG_SECONDS } = options;
  const { startSeconds = START_FACTOR * hangSeconds } = options;
  checkList('command', command);
  for (const [index, word] of command.entries()) checkType(`command[${index}]`, word, 'string');
  if (!command[0]) throw new RangeError("command is the program that runs the simulation, such as ['vvp', 'soc.vvp']");
  if (cwd !== undefined) checkType('cwd', cwd, 'string');
  if (onOutput !== undefined) checkType('onOutput', onOutput, 'function');
  checkCount('ready', ready, 0);
  checkCount('hangSeconds', hangSeconds, 1);
  checkCount('startSeconds', startSeconds, 1);
  return { command, cwd, onOutput, hangSeconds, startSeconds, ready: Math.max(ready, CYCLES_AFTER_RESET) };
}
