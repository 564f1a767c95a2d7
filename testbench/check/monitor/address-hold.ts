import { transferType } from '../../../model/protocol/transfer-type.js';
import { ABB, BUS, type BusSignal, WORD } from '../../../model/signals/bus-signals.js';
import { isOneMaster, type MasterSet } from './cast.js';
import { NEVER } from './edge.js';
import type { Monitor } from './monitor.js';
import { OPEN_ENDED, PULLED_UP, type Tenure } from './tenure.js';

export const ATTRIBUTES: readonly BusSignal[] = Object.values(BUS).filter(({ word }) => word === WORD.attributes);
export const ALL_ATTRIBUTES: number = ATTRIBUTES.reduce((mask, signal) => mask | signal.mask, 0);
export const SIZE_PINS: number = BUS.tsiz.mask | BUS.tbst_n.mask;

/** Watches what a master must hold from TS through AACK: ABB, the address and the attributes (9.3.2). */
export class AddressHold {
  /** Masters that have been seen with ABB, and without it: a system need not use ABB. */
  usesAbb: MasterSet;
  lacksAbb: MasterSet = 0;
  /** The bits that were known at TS and have not been reported to move. */
  #address = 0;
  #attributes = 0;
  #watchesAbb = false;
  readonly #hasAbb: boolean;
  readonly #bus: Monitor;

  constructor(bus: Monitor) {
    this.#bus = bus;
    this.#hasAbb = bus.setup.signals.has('abb_n');
    this.usesAbb = this.#hasAbb ? bus.cast.g2 : 0;
  }

  begin({ owners, addressUnknown, attributesUnknown }: Tenure): void {
    this.#address = ~addressUnknown;
    this.#attributes = ~attributesUnknown & ALL_ATTRIBUTES;
    const known = isOneMaster(owners);
    if (this.#hasAbb && known) this.#learnAbb(owners);
    // Whichever master it is, one that raises ABB with its TS must hold it.
    const raised = !known && this.#bus.edge.rose(ABB) && this.showsAbb(owners) && (this.lacksAbb & owners) === 0;
    this.#watchesAbb = this.#hasAbb && (known || raised);
  }

  clock(tenure: Tenure): void {
    const { owners } = tenure;
    const dueAbb = (this.lacksAbb & owners) === 0;
    if (this.#watchesAbb && this.showsAbb(owners) !== dueAbb) {
      this.#bus.events.abbMoved.emit(tenure);
      if (dueAbb) tenure.addressSpoiled = true;
      else this.#learnAbb(owners);
    } else if (this.moved(tenure)) {
      this.#bus.events.addressMoved.emit(tenure);
      this.#recover(tenure);
    }
  }

  /** Whether ABB is asserted, going by the master's own pin where there is one. */
  showsAbb(master: MasterSet): boolean {
    const { edge, cast } = this.#bus;
    return (master & ~cast.shows.abb) === 0 ? (edge.now.abb & master) !== 0 : edge.has(ABB);
  }

  moved(tenure: Tenure): boolean {
    return this.addressMoved(tenure) || this.movedAttributes(tenure) !== 0;
  }

  addressMoved({ address }: Tenure): boolean {
    const { level, unknown } = this.#bus.edge.wires.a;
    return (((level ^ address) | unknown) & this.#address) !== 0;
  }

  movedAttributes({ attributes }: Tenure): number {
    const { level, unknown } = this.#bus.edge.wires.attributes;
    const floating = unknown & ~level & PULLED_UP;
    return (((level | floating) ^ attributes) | (unknown & ~floating)) & this.#attributes;
  }

  #learnAbb(master: MasterSet): void {
    if (this.showsAbb(master)) {
      this.usesAbb |= master;
      this.lacksAbb &= ~master;
    } else {
      this.lacksAbb |= master;
    }
  }

  /** The slave may have latched either value. */
  #recover(tenure: Tenure): void {
    const { footing, edge, data } = this.#bus;
    const moved = this.movedAttributes(tenure);
    if (tenure.type.data === 'none' && (moved & ~SIZE_PINS) === 0 && !this.addressMoved(tenure)) {
      this.#attributes &= ~SIZE_PINS;
      return;
    }
    const movesData = transferType(edge.wires.get(BUS.tt)).data !== 'none';
    const newType = moved & BUS.tt.mask && edge.wires.unknownBits(BUS.tt) === 0;
    if (newType && movesData !== (tenure.isRead || tenure.isWrite)) footing.lose(tenure.owners);
    if (moved & SIZE_PINS && tenure.dataAt === NEVER && data.sight.sees(tenure.owners)) tenure.beats = OPEN_ENDED;
    tenure.dataSpoiled = true;
    this.#address = this.#attributes = 0;
  }
}
