import { AACK, ABB, ARTRY, BUS, TS } from '../../../model/signals/bus-signals.js';
import { AddressHold, ALL_ATTRIBUTES, ATTRIBUTES } from './address-hold.js';
import { HIDDEN, isOneMaster, type MasterSet } from './cast.js';
import { NEVER } from './edge.js';
import type { Monitor } from './monitor.js';
import { MARK, PULLED_UP, Tenure, UNKNOWN_TYPE } from './tenure.js';

/** What the form rules read, beside the profile and the low five bits of the address. */
const FORM = ALL_ATTRIBUTES & ~(BUS.ap.mask | BUS.cse.mask | BUS.wt_n.mask);
const FORMS_REMEMBERED = 4096;

/** Rebuilds address tenures: TS, the hold, AACK and the ARTRY window (9.3.2, 9.3.3). */
export class AddressBus {
  /** The tenure that waits for AACK. */
  current: Tenure | undefined = undefined;
  /** The tenure whose AACK was in the cycle before this one. */
  closing: Tenure | undefined = undefined;
  /** The tenure whose ARTRY begins in this cycle. */
  retriedNow: Tenure | undefined = undefined;
  /** The latest tenure to have had its AACK. */
  previous: Tenure | undefined = undefined;
  readonly hold: AddressHold;
  /** The bits of the attribute word that the source has. */
  readonly attributePins: number;

  /** Until this cycle one AACK may come for a tenure whose TS was not seen, or was lost in a fault. */
  #unseenUntil = NEVER;
  /** Until this cycle ARTRY may belong to such a tenure. */
  #unseenWindowUntil = NEVER;
  /** ARTRY has been asserted without a break since it was reported, or excused. */
  #artryAccounted = false;
  #shakenUntil = NEVER;
  #acknowledged: Tenure | undefined = undefined;
  readonly #passedForms = new Int32Array(FORMS_REMEMBERED);
  readonly #hasAbb: boolean;
  readonly #hasAack: boolean;
  readonly #hasTa: boolean;
  readonly #bus: Monitor;

  constructor(bus: Monitor) {
    const { signals } = bus.setup;
    this.#bus = bus;
    this.attributePins = ATTRIBUTES.reduce((mask, { name, mask: bits }) => (signals.has(name) ? mask | bits : mask), 0);
    this.#hasAbb = signals.has('abb_n');
    this.#hasAack = signals.has('aack_n');
    this.#hasTa = signals.has('ta_n');
    this.hold = new AddressHold(bus);
  }

  /** The tenure that has the address bus in this cycle, once the cycle has been followed. */
  get owner(): Tenure | undefined {
    return this.current ?? this.#acknowledged;
  }

  /** Whether a cycle in which TS, AACK and ARTRY are all negated, as in the one before, can pass unseen. */
  get atRest(): boolean {
    return this.owner === undefined && this.closing === undefined && this.#bus.edge.cycle > this.#unseenUntil;
  }

  reset(): void {
    this.current = this.closing = this.previous = this.#acknowledged = undefined;
    this.#unseenUntil = this.#unseenWindowUntil = NEVER;
    this.#artryAccounted = false;
  }

  /** The bus may be in an address tenure whose start is not known. */
  loseTrack(): void {
    const { edge, limits } = this.#bus;
    const tenure = this.owner;
    if (tenure) tenure.addressSpoiled = true;
    this.#bus.ownership.forget();
    if (!this.current) this.#unseenUntil = edge.cycle + limits.aack;
    this.#unseenWindowUntil = Math.max(this.#unseenWindowUntil, edge.cycle);
  }

  /** After a fault, the tenure in hand and the arbitration for the next are not judged. */
  shake(): void {
    this.loseTrack();
    if (this.closing) this.closing.addressSpoiled = true;
    this.excuseNextStart();
  }

  excuseNextStart(): void {
    this.#shakenUntil = this.#bus.edge.cycle + 1;
  }

  /** The first half of a cycle: everything that the data bus needs to know. */
  clock(): void {
    const { edge } = this.#bus;
    this.closing = this.#acknowledged;
    this.#acknowledged = this.retriedNow = undefined;
    if (edge.cycle <= this.#unseenUntil) this.#followUnseen();
    if (this.current && !this.#hasAack) this.#inferAack(this.current);
    if (edge.has(ARTRY) || edge.had(ARTRY)) this.#followArtry();
    if (edge.has(TS)) this.#ts();
    else if (this.current && !this.current.addressSpoiled && this.#hasAack) this.hold.clock(this.current);
    if (edge.has(AACK)) this.#aack();
  }

  /** The second half, once TEA and TA of this cycle are known. */
  settle(): void {
    const tenure = this.retriedNow;
    if (tenure && !tenure.addressSpoiled && this.#bus.events.artry.emit(tenure)) {
      tenure.addressSpoiled = tenure.artryAt < tenure.start + 2;
    }
    // An ARTRY that is too late may or may not stop the data.
    if (tenure && tenure === this.#bus.data.running) this.#bus.data.shake();
    if (this.closing) this.#closeWindow(this.closing);
  }

  /** The samples have ended, so no ARTRY will come. */
  finish(): void {
    const tenure = this.#acknowledged;
    if (!tenure) return;
    tenure.retried = tenure.artryAt !== NEVER;
    tenure.addressOpen = false;
    this.#bus.ledger.settle(tenure);
  }

  #followUnseen(): void {
    const { edge, cast } = this.#bus;
    const inputMayBeTied = cast.all & HIDDEN && cast.shows.abb !== 0;
    if (this.#hasAbb && !inputMayBeTied && !edge.has(ABB) && !this.current) this.#unseenUntil = NEVER;
    else if (!this.current) this.#unseenWindowUntil = edge.cycle + (edge.has(AACK) ? 1 : 0);
  }

  #followArtry(): void {
    const { edge, events } = this.#bus;
    const tenure = this.closing ?? this.current;
    if (!edge.has(ARTRY)) {
      this.#artryAccounted = false;
      if (tenure && tenure.artryAt !== NEVER && this.#hasAack) this.#artryDropped(tenure);
      return;
    }
    if (tenure) {
      // An ARTRY that stays on from an earlier fault is not a new one.
      if (this.#artryAccounted) tenure.addressSpoiled = true;
      if (tenure.artryAt === NEVER) {
        tenure.artryAt = edge.cycle;
        this.retriedNow = tenure;
      }
    } else if (edge.cycle > this.#unseenWindowUntil && !this.#artryAccounted) {
      events.strayArtry.emit(undefined);
      this.#artryAccounted = true;
      this.#bus.ownership.forget();
      if (this.previous) this.previous.dataSpoiled = true;
    }
    const raised = edge.now.artry & ~edge.before.artry;
    if (raised !== 0 && tenure && !tenure.addressSpoiled && events.snooperArtry.emit(raised)) {
      tenure.addressSpoiled = true;
      this.excuseNextStart();
    }
  }

  #artryDropped(tenure: Tenure): void {
    const { events, footing } = this.#bus;
    if (!tenure.addressSpoiled) events.artryDropped.emit(tenure);
    // Its master may or may not go on to move the data.
    tenure.artryAt = NEVER;
    tenure.addressSpoiled = tenure.dataSpoiled = true;
    if (tenure.type.data === 'none') return;
    footing.lose(tenure.owners);
    if (tenure.dataAt !== NEVER) this.#bus.data.shake();
  }

  #inferAack(tenure: Tenure): void {
    const { edge } = this.#bus;
    const retryOver = tenure.artryAt !== NEVER && !edge.has(ARTRY);
    if (!edge.has(TS) && !retryOver && (edge.has(ABB) || !(tenure.owners & this.hold.usesAbb))) return;
    this.closing = this.previous = tenure;
    this.current = undefined;
  }

  #ts(): void {
    const { edge, events, arbitration, footing } = this.#bus;
    const old = this.current;
    if (!old) {
      this.#unseenUntil = NEVER;
      this.#start(arbitration.ownersOfTs(), false);
      return;
    }
    const excused = old.addressSpoiled;
    if (!excused) events.strayTs.emit(old);
    old.addressSpoiled = true;
    const owners = edge.now.ts & ~old.owners || arbitration.ownersOfTs();
    const same = (owners & old.owners) !== 0 && !this.hold.moved(old);
    const wasOver = excused && this.#hasAbb && !edge.had(ABB | TS);
    if (same && !wasOver) {
      // A slave may take it for a second transaction.
      this.#unseenUntil = edge.cycle + this.#bus.limits.aack;
      if (!edge.had(TS)) footing.lose(owners);
      return;
    }
    this.#bus.ownership.forget();
    this.current = undefined;
    old.addressOpen = false;
    if (old.dataOpen && old.dataAt === NEVER) this.#bus.data.giveUp(old);
    this.#bus.ledger.settle(old);
    const tenure = this.#start(owners, !wasOver);
    // Only one of the two may be real, and it may be either.
    if (!wasOver && tenure.dataOpen) this.#bus.data.giveUp(tenure);
  }

  #start(owners: MasterSet, overlaps: boolean): Tenure {
    const { edge, events, ledger, arbitration, footing, setup, cast } = this.#bus;
    const tenure = new Tenure(ledger.total, owners, edge.cycle, edge.time);
    tenure.latch(edge.wires, this.attributePins & PULLED_UP, setup.mode.bus);
    tenure.dataOpen = tenure.type.data !== 'none' && this.#hasTa;
    if (tenure.type === UNKNOWN_TYPE) footing.lose(owners);
    if (this.previous && this.previous.aackAt === edge.cycle - 2) tenure.marks |= MARK.addressBackToBack;
    if (this.previous && (this.previous.owners & owners) === 0) tenure.marks |= MARK.handover;
    this.current = tenure;
    ledger.add(tenure);
    arbitration.won(tenure);
    if (!overlaps) this.#bus.fairness.started(tenure);
    // A TS that has no right to the bus may be a glitch, and what it carries is not judged.
    tenure.addressSpoiled = overlaps || (edge.cycle > this.#shakenUntil && events.start.emit(tenure));
    if (!tenure.addressSpoiled && this.attributePins & BUS.ap.mask)
      this.#bus.parity.address(tenure, (edge.wires.attributes.floating & BUS.ap.mask) === BUS.ap.mask);
    if (!tenure.addressSpoiled && !events.address.emit(tenure)) this.#judgeForm(tenure);
    else if (tenure.addressUnknown !== 0) tenure.addressSpoiled = true;
    if (tenure.addressSpoiled) arbitration.doubtRetry();
    else if (events.lineKept.heard && tenure.isWriteBack) this.#bus.ownership.writeBackStarts(tenure);
    this.hold.begin(tenure);
    if (footing.lost & owners & cast.g2 && isOneMaster(owners)) footing.boundBy(owners, ledger.countOwed(owners));
    return tenure;
  }

  /** Most transactions repeat a form that has passed before, and need not be judged again. */
  #judgeForm(tenure: Tenure): void {
    const { cast, events } = this.#bus;
    const usual = tenure.addressUnknown === 0 && (tenure.attributesUnknown & FORM & this.attributePins) === 0;
    const form = ((tenure.attributes & FORM) << 7) | ((tenure.address & 31) << 2) | (cast.allG2(tenure.owners) ? 3 : 1);
    const slot = Math.imul(form, 0x9e3779b1) >>> 20;
    if (usual && this.#passedForms[slot] === form) return;
    if (!events.form.emit(tenure) && usual) this.#passedForms[slot] = form;
  }

  #aack(): void {
    const { edge, events, footing, cast } = this.#bus;
    const tenure = this.current;
    if (!tenure) {
      const excused = edge.cycle <= this.#unseenUntil || (edge.had(AACK) && !this.closing);
      this.#unseenUntil = NEVER;
      if (excused || this.closing?.addressSpoiled) return;
      events.strayAack.emit(undefined);
      this.#bus.ownership.forget();
      // The master may have taken only this one.
      if (this.closing) this.closing.addressSpoiled = true;
      // With ABB asserted, it is likelier that a TS went missing.
      if (!this.closing && edge.has(ABB)) footing.lose(edge.now.abb || cast.all);
      this.#unseenWindowUntil = edge.cycle + 1;
      return;
    }
    if (!tenure.addressSpoiled) events.aack.emit(tenure);
    if (tenure.start === edge.cycle) {
      // Its master may have taken this AACK, or may wait for another.
      tenure.addressSpoiled = true;
      return;
    }
    tenure.aackAt = edge.cycle;
    this.previous = this.#acknowledged = tenure;
    this.current = undefined;
  }

  #closeWindow(tenure: Tenure): void {
    const { edge, events, arbitration, ledger } = this.#bus;
    tenure.retried = tenure.artryAt !== NEVER;
    if (edge.has(ARTRY)) arbitration.retry(tenure);
    if (!tenure.addressSpoiled && events.windowEnd.emit(tenure) && edge.has(ABB)) this.shake();
    if (events.lineKept.heard) this.#bus.ownership.windowClosed(tenure);
    tenure.addressOpen = false;
    ledger.settle(tenure);
  }
}
