import type { BusSignal } from '../../../model/signals/bus-signals.js';
import type { Beat } from '../monitor/beats.js';
import type { Monitor } from '../monitor/monitor.js';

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

export function cycles(count: number): string {
  return `${count} ${count === 1 ? 'cycle' : 'cycles'}`;
}

/** Beats count from 0, as the options of the reference memory do. */
export function describeBeat({ index, tenure, cycle }: Beat, { cast }: Monitor): string {
  return `beat ${index} (TA in cycle ${cycle}) of ${tenure.describe(cast)}`;
}
