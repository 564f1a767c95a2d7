import { DBB, DRTRY, TA, TEA, TS } from '../../../model/signals/bus-signals.js';
import { HIDDEN, type MasterSet } from './cast.js';
import { NEVER } from './edge.js';
import type { Monitor } from './monitor.js';

/** Whose DBB the source shows. Without DBB, a data tenure has to be inferred from DBG and TA. */
export class DbbSight {
  /** Masters whose DBB is not in the source. */
  blind: MasterSet;
  #activeAt = NEVER;
  #adriftAt = NEVER;
  readonly #bus: Monitor;

  constructor(bus: Monitor) {
    const { cast, setup } = bus;
    this.#bus = bus;
    // Where the source is a core's ports, its DBB input may be tied off: it counts as missing until it is seen to move.
    const mayBeTied = cast.shows.dbb === 0 ? 0 : HIDDEN;
    this.blind = cast.all & (setup.signals.has('dbb_n') ? mayBeTied : ~cast.shows.dbb);
  }

  /** With neither DBB nor a footing, TAs can only be dealt out to transactions in order. */
  get adrift(): boolean {
    return (this.blind & this.#bus.footing.lost) !== 0;
  }

  /** The masters that can be asserting DBB in this cycle. */
  get drivers(): MasterSet {
    const { edge, cast } = this.#bus;
    return edge.now.dbb || cast.all & ~cast.shows.dbb || cast.all;
  }

  sees(masters: MasterSet): boolean {
    return (masters & this.blind) === 0;
  }

  /** Whether DBB is asserted, going by the masters' own pins where there are any. */
  shows(masters: MasterSet): boolean {
    const { edge, cast } = this.#bus;
    return (masters & ~cast.shows.dbb) === 0 ? (edge.now.dbb & masters) !== 0 : edge.has(DBB);
  }

  /** Call it in each cycle adrift. Once the bus has long been still, what seems to be owed has been served. */
  drift(): void {
    const { edge, ledger, limits, footing, data } = this.#bus;
    if (edge.has(TS | DBB | TA | DRTRY | TEA) || this.#adriftAt < edge.cycle - 1) this.#activeAt = edge.cycle;
    this.#adriftAt = edge.cycle;
    for (const tenure of ledger.open) tenure.guessed ||= tenure.dataOpen && !this.sees(tenure.owners);
    if (edge.cycle < this.#activeAt + limits.footing) return;
    for (const tenure of ledger.open.filter(({ guessed, dataOpen }) => guessed && dataOpen)) data.giveUp(tenure);
    footing.find(this.blind);
  }
}
