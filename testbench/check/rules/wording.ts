import type { BusSignal } from '../../../model/signals/bus-signals.js';
import type { BusSetup } from '../sample.js';
import type { BeatView, BusView } from './view.js';

/** The manual's short name: `TBST`. */
export function pinName({ stem }: BusSignal): string {
  return stem.toUpperCase();
}

export function binary(value: number, width: number): string {
  return value.toString(2).padStart(width, '0');
}

/** `lane 2`, or `lanes 0, 1, 5`. */
export function lanesText(lanes: number): string {
  const numbers = [0, 1, 2, 3, 4, 5, 6, 7].filter((lane) => lanes & (1 << lane));
  return `${numbers.length > 1 ? 'lanes' : 'lane'} ${numbers.join(', ')}`;
}

/** Pins that nobody drives are all z, or all at one level where there are resistors or only two states. */
export function looksUnconnected(bits: string): boolean {
  return /^(.)\1*$/.test(bits);
}

/** How the user of this kind of source says that the system has no such parity. */
export function sayNoParity(pins: 'ap' | 'dp', { design, partial, attached }: BusSetup): string {
  if (attached) return `If the system has no such parity, leave the ${pins.toUpperCase()} inputs unconnected.`;
  const ofTrace = `leave ${pins} out of a --map file (\`g2bus map\` drafts one)`;
  const how = design
    ? 'put `parity: false` in a --map file'
    : partial
      ? ofTrace
      : `give the bench \`absent: ['${pins}']\``;
  return `If the system has no ${pins === 'ap' ? 'address' : 'data'} parity, ${how}.`;
}

export function cycles(count: number): string {
  return `${count} ${count === 1 ? 'cycle' : 'cycles'}`;
}

/** Beats count from 0, as the options of the reference memory do. */
export function describeBeat({ index, txn, cycle }: BeatView, { masters }: BusView): string {
  return `beat ${index} (TA in cycle ${cycle}) of ${txn.describe(masters)}`;
}
