import type { Basis } from '../../model/signals/pin-table.js';

/** What each basis means, to follow its name. */
export const BASIS_MEANINGS: Readonly<Record<Basis, string>> = {
  g2: 'stated in the G2 core manual',
  family: 'from the manuals of its siblings (603e, the 60x bus, MPC8260, 750), or derived from them',
  assumed: 'not confirmed by any manual',
};
