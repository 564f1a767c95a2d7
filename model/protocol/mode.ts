/** The data bus: 64 bits, 32 bits, or reduced pinout (32 bits, and no parity). */
export type BusWidth = 64 | 32 | 'reduced';

/** The configuration that the straps select (9.6). */
export interface BusMode {
  readonly bus: BusWidth;
  /** False in no-DRTRY mode. */
  readonly drtry: boolean;
}

export const BUS_WIDTHS: readonly BusWidth[] = [64, 32, 'reduced'];
export const ALL_MODES: readonly BusMode[] = BUS_WIDTHS.flatMap((bus) => [
  { bus, drtry: true },
  { bus, drtry: false },
]);

export function describeMode({ bus, drtry }: BusMode): string {
  return `${bus === 'reduced' ? 'reduced pinout' : `${bus}-bit bus`}${drtry ? '' : ', no-DRTRY'}`;
}

/** The straps are given by meaning: true is asserted. */
export function modeFromStraps(narrow: boolean, reducedPinout: boolean, drtry: boolean): BusMode {
  return { bus: reducedPinout ? 'reduced' : narrow ? 32 : 64, drtry };
}

// biome-ignore format: eight codes a row
const CLOCK_RATIOS: readonly number[] = [
  1.5, 1, 1, 1, 2, 2, 2.5, 4.5,
  3, 5.5, 4, 5, 1.5, 6, 3.5, 0,
  3, 2.5, 6.5, 1, 7, 2, 7.5, 4.5,
  1.5, 5.5, 4, 5, 8, 6, 3.5, 0,
];

/** The code for a 2:1 ratio. */
export const DEFAULT_PLL_CFG = 0x04;

/** Core clocks for each bus clock, by `core_pll_cfg`; 0 where the code turns the core's clock off. */
export function clockRatio(pllCfg: number): number {
  return CLOCK_RATIOS[pllCfg & 31]!;
}

/** Cycles from TS to a snooping core's ARTRY. */
export function snoopLatency(ratio: number): number {
  return ratio < 2 ? 3 : 2;
}
