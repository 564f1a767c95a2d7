import { transferType } from '../../../model/protocol/transfer-type.js';
import { ABB, BUS, type BusSignal, WORD } from '../../../model/signals/bus-signals.js';
import { NEVER } from './edge.js';
import { isOneMaster, type MasterSet } from './masters.js';
import type { Shared } from './shared.js';
import { OPEN_ENDED, PULLED_UP, type TrackedTransaction } from './tracked-transaction.js';

type Needs = Pick<Shared, 'setup' | 'masters' | 'edge' | 'events' | 'dbb' | 'recovery'>;

export const ATTRIBUTES: readonly BusSignal[] = Object.values(BUS).filter(({ word }) => word === WORD.attributes);
export const ALL_ATTRIBUTES: number = ATTRIBUTES.reduce((mask, signal) => mask | signal.mask, 0);
export const SIZE_PINS: number = BUS.tsiz.mask | BUS.tbst_n.mask;

/** Watches what a master must hold from TS through AACK: ABB, the address and the attributes (9.3.2). */
export class AddressHold {
  /** Masters that have been seen with ABB, and without it: a system need not use ABB. */
  usesAbb: MasterSet;
  lacksAbb: MasterSet = 0;
  /** The bits of the attribute word that the source has. */
  readonly attributePins: number;
  /** The bits that were known at TS and have not been reported to move. */
  #address = 0;
  #attributes = 0;
  #watchesAbb = false;
  private readonly hasAbb: boolean;
  private readonly shared: Needs;

  constructor(shared: Needs) {
    const { signals } = shared.setup;
    this.shared = shared;
    this.attributePins = ATTRIBUTES.reduce((mask, { name, mask: bits }) => (signals.has(name) ? mask | bits : mask), 0);
    this.hasAbb = signals.has('abb_n');
    this.usesAbb = this.hasAbb ? shared.masters.g2 : 0;
  }

  begin({ owners, addressUnknown, attributesUnknown }: TrackedTransaction): void {
    this.#address = ~addressUnknown;
    this.#attributes = ~attributesUnknown & ALL_ATTRIBUTES;
    const known = isOneMaster(owners);
    if (this.hasAbb && known) this.#learnAbb(owners);
    // Whichever master it is, one that raises ABB with its TS must hold it.
    const raised = !known && this.shared.edge.rose(ABB) && this.showsAbb(owners) && (this.lacksAbb & owners) === 0;
    this.#watchesAbb = this.hasAbb && (known || raised);
  }

  clock(txn: TrackedTransaction): void {
    const { owners } = txn;
    const dueAbb = (this.lacksAbb & owners) === 0;
    if (this.#watchesAbb && this.showsAbb(owners) !== dueAbb) {
      this.shared.events.abbMoved.emit(txn);
      if (dueAbb) txn.addressSpoiled = true;
      else this.#learnAbb(owners);
    } else if (this.moved(txn)) {
      this.shared.events.addressMoved.emit(txn);
      this.#afterMove(txn);
    }
  }

  /** Whether ABB is asserted, going by the master's own pin where there is one. */
  showsAbb(master: MasterSet): boolean {
    const { masters, edge } = this.shared;
    return (master & ~masters.shows.abb) === 0 ? (edge.now.abb & master) !== 0 : edge.has(ABB);
  }

  moved(txn: TrackedTransaction): boolean {
    return this.addressMoved(txn) || this.movedAttributes(txn) !== 0;
  }

  addressMoved({ address }: TrackedTransaction): boolean {
    const { level, unknown } = this.shared.edge.wires.a;
    return (((level ^ address) | unknown) & this.#address) !== 0;
  }

  movedAttributes({ attributes }: TrackedTransaction): number {
    const { level, unknown } = this.shared.edge.wires.attributes;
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
  #afterMove(txn: TrackedTransaction): void {
    const { edge, dbb, recovery } = this.shared;
    const moved = this.movedAttributes(txn);
    if (txn.type.data === 'none' && (moved & ~SIZE_PINS) === 0 && !this.addressMoved(txn)) {
      this.#attributes &= ~SIZE_PINS;
      return;
    }
    const movesData = transferType(edge.wires.get(BUS.tt)).data !== 'none';
    const newType = moved & BUS.tt.mask && edge.wires.unknownBits(BUS.tt) === 0;
    if (newType && movesData !== (txn.isRead || txn.isWrite)) recovery.unseen.suspect(txn.owners);
    if (moved & SIZE_PINS && txn.dataAt === NEVER && dbb.sees(txn.owners)) txn.beats = OPEN_ENDED;
    txn.dataSpoiled = true;
    this.#address = this.#attributes = 0;
  }
}
