/** The bus clocks for which hard reset must be asserted (8.3.10.1). */
export const HARD_RESET_CYCLES = 255;
