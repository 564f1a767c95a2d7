import { type Command, InvalidArgumentError } from 'commander';
import { InputError } from '../../waves/files/input-error.js';
import { checkWindow, MOST_LAST_CLOCKS, type WaveformWindow } from '../env/waveform-window.js';
import { countBetween, parseCount } from './numbers.js';

export interface WindowFlags {
  readonly vcd?: string;
  readonly vcdFrom?: number | string;
  readonly vcdTo?: number;
  readonly vcdClocks?: number;
  readonly vcdLast?: number;
}

const parseCycle = countBetween(0);

/** Cycles are printed in decimal and addresses in hex, so that is how the two are told apart. */
function parseStart(text: string): number | string {
  if (text === '' || text.startsWith('-')) throw new InvalidArgumentError('Give a cycle, a symbol or an address.');
  if (/^0x/i.test(text)) return text.replaceAll('_', '');
  return /^\d/.test(text) ? parseCycle(text) : text;
}

export function addWindowOptions(command: Command): Command {
  return command
    .option(
      '--vcd-from <cycle|symbol>',
      'start the waveform at a cycle, or when firmware first comes to a symbol or a 0x address',
      parseStart,
    )
    .option('--vcd-to <cycle>', 'end the waveform with this cycle', parseCycle)
    .option('--vcd-clocks <n>', 'end the waveform after so many clocks', parseCount)
    .option(
      '--vcd-last <n>',
      'write only so many clocks before the first error, or before the end if there is none',
      countBetween(1, MOST_LAST_CLOCKS),
    );
}

/** Nothing, if the whole run is to be shown. */
export function windowOf({ vcd, vcdFrom, vcdTo, vcdClocks, vcdLast }: WindowFlags): WaveformWindow | undefined {
  const window = { from: vcdFrom, to: vcdTo, clocks: vcdClocks, last: vcdLast };
  const [given] = Object.entries(window).find(([, value]) => value !== undefined) ?? [];
  if (given === undefined) return undefined;
  if (vcd === undefined) throw new InputError(`--vcd-${given} limits a waveform. Add --vcd FILE.`);
  try {
    checkWindow(window, (key) => `--vcd-${key}`);
  } catch (error) {
    throw new InputError(`${(error as Error).message}.`);
  }
  return window;
}
