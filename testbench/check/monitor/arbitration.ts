import { ABB, ARTRY, TS } from '../../../model/signals/bus-signals.js';
import { HIDDEN, type MasterSet } from './cast.js';
import { NEVER } from './edge.js';
import type { Monitor } from './monitor.js';
import { MARK, type Tenure } from './tenure.js';

/** Follows BR, BG and ABB between address tenures, and the push window after a retry (9.3.1, 9.3.3). */
export class Arbitration {
  /** The latest tenure that had a qualified ARTRY, and the masters that can have raised it. */
  retried: Tenure | undefined = undefined;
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
  readonly #hasAbb: boolean;
  readonly #bus: Monitor;

  constructor(bus: Monitor) {
    this.#bus = bus;
    this.#hasAbb = bus.setup.signals.has('abb_n');
  }

  reset(): void {
    this.retried = undefined;
    this.pushers = this.earlyOwners = 0;
    this.#windowAt = NEVER;
  }

  /** Whether a TS now comes from a grant taken in the push window. */
  get grantedInWindow(): boolean {
    return this.#bus.edge.cycle === this.#windowAt + 1;
  }

  /** Who can be driving the TS of this cycle. */
  ownersOfTs(): MasterSet {
    const { edge, cast } = this.#bus;
    if (edge.now.ts !== 0) return edge.now.ts;
    const possible = cast.all & ~cast.shows.ts || cast.all;
    if (edge.first) return possible;
    const early = edge.had(ABB) || edge.before.bg === 0 ? this.earlyOwners : 0;
    const granted = early || edge.before.bg;
    if (!this.#hasAbb && possible & HIDDEN && granted & possible) {
      // An ABB that is not in the source may have blocked this grant, for a hidden master that had it before.
      if (edge.now.br & granted) return HIDDEN;
      if (this.#wasUngranted && (edge.before.br & granted) === 0) return granted | HIDDEN;
    }
    // A hidden master cannot hold the grant while a visible one does, but one whose BG is missing might seem to.
    return granted & possible || possible & ~cast.shows.bg || possible;
  }

  /** Notes how a tenure won the bus. Call it before the rules see the tenure. */
  won(tenure: Tenure): void {
    const { edge, cast } = this.#bus;
    const { owners } = tenure;
    if (owners & cast.shows.br) tenure.marks |= edge.before.br & owners ? MARK.requested : MARK.parked;
    if (this.retried && this.#isPush(tenure)) tenure.marks |= MARK.push;
    this.retried = undefined;
    this.pushers = 0;
  }

  /** The cycle after AACK had ARTRY. */
  retry(tenure: Tenure): void {
    const { edge, cast } = this.#bus;
    const certainlyOwner = tenure.owners === HIDDEN || tenure.owners & (tenure.owners - 1) ? 0 : tenure.owners;
    this.retried = tenure;
    this.snoopers = edge.now.artry | (cast.all & ~cast.shows.artry & ~certainlyOwner);
    this.#windowAt = edge.cycle + 1;
  }

  /** A master that breaks the rules just after its retry may have missed ARTRY, and go on to move its data. */
  doubtRetry(): void {
    const { address, edge, footing, data } = this.#bus;
    const { previous } = address;
    if (!previous?.retried || edge.cycle > previous.aackAt + 3 || previous.type.data === 'none') return;
    footing.lose(previous.owners);
    data.aborted = undefined;
  }

  /** Call it after the address tenure has seen this cycle. */
  clock(addressBusFree: boolean): void {
    const { edge, events } = this.#bus;
    const { now, before } = edge;
    if (now.bg !== before.bg && events.grant.emit(undefined)) this.badGrantAt = edge.cycle;
    else if (this.badGrantAt === edge.cycle - 1 && now.bg & (now.bg - 1)) this.badGrantAt = edge.cycle;

    if (!this.#hasAbb) this.#followWithoutAbb(addressBusFree);
    else if (!edge.has(ABB) || edge.has(TS)) this.earlyOwners = 0;
    else if (addressBusFree && !edge.had(ABB)) this.#abbRose();

    const bare = now.abb & ~before.abb & ~((this.#bus.address.owner?.owners ?? 0) | now.ts);
    if (bare !== 0 && !this.#bus.justJoined && events.bareAbb.emit(bare)) this.#lostTs(bare);

    if (this.retried) this.#followRetry(this.retried, addressBusFree);
  }

  #followWithoutAbb(addressBusFree: boolean): void {
    const { edge, cast, justJoined } = this.#bus;
    const granted = justJoined ? cast.all : edge.before.bg;
    this.earlyOwners = addressBusFree ? (this.earlyOwners | granted) & ~cast.g2 : 0;
    this.#wasUngranted = addressBusFree && (this.#wasUngranted || edge.now.bg === 0);
  }

  /** ABB without TS may mean that the TS was lost. */
  #lostTs(masters: MasterSet): void {
    this.earlyOwners = masters;
    this.#bus.address.shake();
    this.#bus.footing.lose(masters);
  }

  #abbRose(): void {
    const { edge, cast } = this.#bus;
    const granted = this.#bus.justJoined ? cast.all : edge.before.bg || cast.all & ~cast.shows.bg;
    const blocked = edge.had(ARTRY) && !edge.first;
    this.earlyOwners = blocked ? 0 : granted & (edge.now.abb | ~cast.shows.abb) & ~cast.g2;
  }

  #followRetry(retried: Tenure, addressBusFree: boolean): void {
    const { edge, events } = this.#bus;
    if (edge.cycle === this.#windowAt) {
      if (!retried.addressSpoiled && events.pushWindow.emit(retried)) {
        this.doubtRetry();
        this.#bus.address.excuseNextStart();
      }
      this.pushers = retried.addressSpoiled ? 0 : edge.now.br & this.snoopers;
      if (events.lineKept.heard) this.#bus.ownership.pushAsked(retried, this.pushers);
    } else if (this.pushers !== 0) {
      this.pushers &= edge.now.br;
      const grantCounts = addressBusFree && !edge.has(ABB) && this.pushers !== 0;
      if (grantCounts && events.pushWait.emit(this.pushers)) this.pushers = 0;
    }
  }

  #isPush(tenure: Tenure): boolean {
    const { cast } = this.#bus;
    if (tenure.owners & this.pushers) return true;
    if ((tenure.owners & this.snoopers) === 0) return false;
    // Without the snooper's BR, only the kind of transaction tells a push from a retried master's next try.
    const unseenRequest = (tenure.owners & ~cast.shows.br) !== 0 && tenure.isWriteBack;
    return this.grantedInWindow || (unseenRequest && this.retried !== undefined && tenure.sharesLineWith(this.retried));
  }
}
