import { checkCount, checkOptionNames, shown } from '../../model/arguments.js';
import { counted, figure } from '../../waves/text/layout.js';
import type { Waveform } from '../report/findings.js';

/** Each clock that is kept takes some hundreds of bytes. */
export const MOST_LAST_CLOCKS = 1_000_000;

/** The part of a run that its waveform shows. Give `last` alone, or `from` with `to` or `clocks`. */
export interface WaveformWindow {
  /** A cycle; or the firmware's symbol, or address as in `'0x2000'`, at which a core first arrives. Default 0. */
  readonly from?: number | string | undefined;
  /** The last cycle. */
  readonly to?: number | undefined;
  /** How many cycles. */
  readonly clocks?: number | undefined;
  /** So many cycles up to the first error, and a few after it. If there is no error, the last of the run. */
  readonly last?: number | undefined;
}

/** Throws a RangeError, which names each key as `nameOf` does. */
export function checkWindow(window: WaveformWindow, nameOf: (key: keyof WaveformWindow) => string): void {
  checkOptionNames('vcdWindow', window, ['from', 'to', 'clocks', 'last']);
  const { from, to, clocks, last } = window;
  if (from !== undefined && !(typeof from === 'string' ? from !== '' : Number.isSafeInteger(from) && from >= 0))
    throw new RangeError(`${nameOf('from')} is a cycle or a symbol, not ${shown(from)}`);
  if (to !== undefined) checkCount(nameOf('to'), to, typeof from === 'number' ? from : 0);
  if (clocks !== undefined) checkCount(nameOf('clocks'), clocks, 1);
  if (to !== undefined && clocks !== undefined)
    throw new RangeError(`${nameOf('to')} and ${nameOf('clocks')} both end the window; give one of them`);
  if (last === undefined) return;
  if (!(Number.isInteger(last) && last >= 1 && last <= MOST_LAST_CLOCKS))
    throw new RangeError(`${nameOf('last')} is from 1 to ${figure(MOST_LAST_CLOCKS)} clocks, not ${shown(last)}`);
  const other = (['from', 'to', 'clocks'] as const).find((key) => window[key] !== undefined);
  if (other) throw new RangeError(`${nameOf('last')} finds its own window; leave out ${nameOf(other)}`);
}

/** What a report says of a waveform that has a window. */
export function windowNotes(asked: WaveformWindow | undefined, waveform: Waveform | undefined): string[] {
  if (!asked || !waveform?.window) return [];
  const { firstCycle, cycles } = waveform.window;
  if (cycles > 0)
    return [`The waveform shows ${counted(cycles, 'cycle')}, from ${firstCycle} to ${firstCycle + cycles - 1}.`];
  const { from = 0, to } = asked;
  const why =
    typeof from === 'number'
      ? `the run ended before cycle ${from}`
      : `no core came to ${from}${to === undefined ? '' : ` by cycle ${to}`}`;
  return [`Warning: the waveform is empty, since ${why}.`];
}
