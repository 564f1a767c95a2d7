import { HID0 } from '../registers.js';

/** Periods of `core_clk_out` in one bus clock (8.3.15.2). HID0 is 0 in hard reset, which selects the core clock. */
export function clockOutRate(hid0: number, ratio: number): number {
  if ((hid0 & HID0.SBCLK) === 0) return ratio;
  return hid0 & HID0.ECLK ? 1 : ratio / 2;
}

/** Its level just before `time`, which is counted in bus clocks from a common rising edge. */
export function clockOutBefore(rate: number, time: number): number {
  return Math.ceil(2 * rate * time) & 1;
}
