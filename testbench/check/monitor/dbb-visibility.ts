import { DBB } from '../../../model/signals/bus-signals.js';
import type { BusSetup } from '../sample.js';
import type { Edge } from './edge.js';
import { HIDDEN, type MasterSet, type Masters } from './masters.js';

/** Whose DBB the source shows. Without DBB, a data tenure has to be inferred from DBG and TA. */
export class DbbVisibility {
  /** Masters whose DBB is not in the source. */
  missing: MasterSet;
  readonly #edge: Readonly<Edge>;
  readonly #masters: Masters;

  constructor({ signals }: BusSetup, masters: Masters, edge: Readonly<Edge>) {
    this.#edge = edge;
    this.#masters = masters;
    // Where the source is a core's ports, its DBB input may be tied off: it counts as missing until it is seen to move.
    const mayBeTied = masters.shows.dbb === 0 ? 0 : HIDDEN;
    this.missing = masters.all & (signals.has('dbb_n') ? mayBeTied : ~masters.shows.dbb);
  }

  /** The masters that can be asserting DBB in this cycle. */
  get drivers(): MasterSet {
    const { all, shows } = this.#masters;
    return this.#edge.now.dbb || all & ~shows.dbb || all;
  }

  sees(masters: MasterSet): boolean {
    return (masters & this.missing) === 0;
  }

  /** Whether DBB is asserted, going by the masters' own pins where there are any. */
  shows(masters: MasterSet): boolean {
    const edge = this.#edge;
    return (masters & ~this.#masters.shows.dbb) === 0 ? (edge.now.dbb & masters) !== 0 : edge.has(DBB);
  }

  /** The core's DBB input has moved for a hidden master, so it is not tied off. */
  noteHiddenDbb(): void {
    this.missing &= ~HIDDEN;
  }
}
