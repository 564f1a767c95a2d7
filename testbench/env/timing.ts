import type { Waveform } from '../report/findings.js';

/** A 100 MHz bus, in units fine enough for `core_clk_out` at the highest ratio. */
export const TIMESCALE = '100ps';
export const PERIOD = 100;
export const HALF: number = PERIOD / 2;

/** The time of the rising edge that closes a cycle, in the waveforms that we write. */
export function edgeTime(cycle: number): number {
  return cycle * PERIOD + HALF;
}

export function waveformOf(file: string): Waveform {
  return { file, timescale: TIMESCALE, period: PERIOD };
}
