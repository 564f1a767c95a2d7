import { ABB, ARTRY, TS } from '../../../model/signals/bus-signals.js';
import { NEVER } from './edge.js';
import { HIDDEN, type MasterSet } from './masters.js';
import type { Ownership } from './ownership.js';
import type { Shared } from './shared.js';
import { MARK, type TrackedTransaction } from './tracked-transaction.js';

type Needs = Pick<Shared, 'setup' | 'masters' | 'edge' | 'events' | 'address' | 'recovery'>;

/** Follows BR, BG and ABB between address tenures, and the push window after a retry (9.3.1, 9.3.3). */
export class Arbitration {
  /** The latest tenure that had a qualified ARTRY, and the masters that can have raised it. */
  retried: TrackedTransaction | undefined = undefined;
  snoopers: MasterSet = 0;
  /** Snoopers that asked for the bus in the push window and have not had it yet. */
  pushers: MasterSet = 0;
  /** Masters that had the grant when ABB rose ahead of a TS, as masters other than the G2 may let it; without ABB, that may have. */
  earlyOwners: MasterSet = 0;
  /** The last cycle in which the arbiter was at fault: what masters do with that grant is not theirs. */
  badGrantAt = NEVER;
  #windowAt = NEVER;
  /** Since the last tenure, there has been a cycle in which no master in the source had BG. */
  #wasUngranted = false;
  private readonly hasAbb: boolean;
  private readonly shared: Needs;
  private readonly ownership: Pick<Ownership, 'pushAsked'>;

  constructor(shared: Needs, ownership: Pick<Ownership, 'pushAsked'>) {
    this.ownership = ownership;
    this.shared = shared;
    this.hasAbb = shared.setup.signals.has('abb_n');
  }

  reset(): void {
    this.retried = undefined;
    this.pushers = this.earlyOwners = 0;
    this.#windowAt = NEVER;
  }

  /** Whether a TS now comes from a grant taken in the push window. */
  get grantedInWindow(): boolean {
    return this.shared.edge.cycle === this.#windowAt + 1;
  }

  /** Who can be driving the TS of this cycle. */
  ownersOfTs(): MasterSet {
    const { masters, edge } = this.shared;
    if (edge.now.ts !== 0) return edge.now.ts;
    const possible = masters.all & ~masters.shows.ts || masters.all;
    if (edge.first) return possible;
    const early = edge.had(ABB) || edge.before.bg === 0 ? this.earlyOwners : 0;
    const granted = early || edge.before.bg;
    if (!this.hasAbb && possible & HIDDEN && granted & possible) {
      // An ABB that is not in the source may have blocked this grant, for a hidden master that had it before.
      if (edge.now.br & granted) return HIDDEN;
      if (this.#wasUngranted && (edge.before.br & granted) === 0) return granted | HIDDEN;
    }
    // A hidden master cannot hold the grant while a visible one does, but one whose BG is missing might seem to.
    return granted & possible || possible & ~masters.shows.bg || possible;
  }

  /** Notes how a tenure won the bus. Call it before the rules see the tenure. */
  won(txn: TrackedTransaction): void {
    const { masters, edge } = this.shared;
    const { owners } = txn;
    if (owners & masters.shows.br) txn.marks |= edge.before.br & owners ? MARK.requested : MARK.parked;
    if (this.retried && this.#isPush(txn)) txn.marks |= MARK.push;
    this.retried = undefined;
    this.pushers = 0;
  }

  /** The cycle after AACK had ARTRY. */
  retry(txn: TrackedTransaction): void {
    const { masters, edge } = this.shared;
    const certainlyOwner = txn.owners === HIDDEN || txn.owners & (txn.owners - 1) ? 0 : txn.owners;
    this.retried = txn;
    this.snoopers = edge.now.artry | (masters.all & ~masters.shows.artry & ~certainlyOwner);
    this.#windowAt = edge.cycle + 1;
  }

  /** Call it after the address tenure has seen this cycle. */
  clock(addressBusFree: boolean): void {
    const { edge, events, address, recovery } = this.shared;
    const { now, before } = edge;
    if (now.bg !== before.bg && recovery.rejects(events.grant, undefined)) this.badGrantAt = edge.cycle;
    else if (this.badGrantAt === edge.cycle - 1 && now.bg & (now.bg - 1)) this.badGrantAt = edge.cycle;

    if (this.hasAbb === false) this.#followWithoutAbb(addressBusFree);
    else if (!edge.has(ABB) || edge.has(TS)) this.earlyOwners = 0;
    else if (addressBusFree && !edge.had(ABB)) this.#abbRose();

    const bare = now.abb & ~before.abb & ~((address.owner?.owners ?? 0) | now.ts);
    if (bare !== 0 && recovery.justJoined === false && recovery.rejects(events.bareAbb, bare)) this.#lostTs(bare);

    if (this.retried !== undefined) this.#followRetry(this.retried, addressBusFree);
  }

  #followWithoutAbb(addressBusFree: boolean): void {
    const { masters, edge, recovery } = this.shared;
    const granted = recovery.justJoined ? masters.all : edge.before.bg;
    this.earlyOwners = addressBusFree ? (this.earlyOwners | granted) & ~masters.g2 : 0;
    this.#wasUngranted = addressBusFree && (this.#wasUngranted || edge.now.bg === 0);
  }

  /** ABB without TS may mean that the TS was lost. */
  #lostTs(drivers: MasterSet): void {
    this.earlyOwners = drivers;
    this.shared.recovery.resyncAddress();
    this.shared.recovery.unseen.suspect(drivers);
  }

  #abbRose(): void {
    const { masters, edge, recovery } = this.shared;
    const granted = recovery.justJoined ? masters.all : edge.before.bg || masters.all & ~masters.shows.bg;
    const blocked = edge.had(ARTRY) && !edge.first;
    this.earlyOwners = blocked ? 0 : granted & (edge.now.abb | ~masters.shows.abb) & ~masters.g2;
  }

  #followRetry(retried: TrackedTransaction, addressBusFree: boolean): void {
    const { edge, events, recovery } = this.shared;
    if (edge.cycle === this.#windowAt) {
      if (!retried.addressSpoiled && recovery.rejects(events.pushWindow, retried)) {
        recovery.doubtRetry();
        recovery.excuseNextStart();
      }
      this.pushers = retried.addressSpoiled ? 0 : edge.now.br & this.snoopers;
      if (events.lineKept.heard) this.ownership.pushAsked(retried, this.pushers);
    } else if (this.pushers !== 0) {
      this.pushers &= edge.now.br;
      const grantCounts = addressBusFree && !edge.has(ABB) && this.pushers !== 0;
      if (grantCounts && recovery.rejects(events.pushWait, this.pushers)) this.pushers = 0;
    }
  }

  #isPush(txn: TrackedTransaction): boolean {
    const { masters } = this.shared;
    if (txn.owners & this.pushers) return true;
    if ((txn.owners & this.snoopers) === 0) return false;
    // Without the snooper's BR, only the kind of transaction tells a push from a retried master's next try.
    const unseenRequest = (txn.owners & ~masters.shows.br) !== 0 && txn.isWriteBack;
    return this.grantedInWindow || (unseenRequest && this.retried !== undefined && txn.sharesLineWith(this.retried));
  }
}
