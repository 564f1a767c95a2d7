import { AACK, ABB, ARTRY, BUS, TS } from '../../../model/signals/bus-signals.js';
import { type AddressHold, ALL_ATTRIBUTES } from './address-hold.js';
import type { AddressTenures } from './address-tenures.js';
import type { Arbitration } from './arbitration.js';
import { NEVER } from './edge.js';
import type { Fairness } from './fairness.js';
import { HIDDEN, isOneMaster, type MasterSet } from './masters.js';
import type { Ownership } from './ownership.js';
import type { ParityWatch } from './parity-watch.js';
import type { Shared } from './shared.js';
import { latch, MARK, PULLED_UP, TrackedTransaction, UNKNOWN_TYPE } from './tracked-transaction.js';

type Needs = Pick<Shared, 'setup' | 'masters' | 'edge' | 'events' | 'outstanding' | 'recovery'>;

/** What the form rules read, beside the profile and the low five bits of the address. */
const FORM = ALL_ATTRIBUTES & ~(BUS.ap.mask | BUS.cse.mask | BUS.wt_n.mask);
const FORMS_REMEMBERED = 4096;

/** The parts that are told of each address tenure. */
interface AddressParts {
  readonly hold: Readonly<AddressHold>;
  readonly arbitration: Pick<Arbitration, 'ownersOfTs' | 'won' | 'retry'>;
  readonly fairness: Pick<Fairness, 'started'>;
  readonly parity: Pick<ParityWatch, 'address'>;
  readonly ownership: Pick<Ownership, 'forget' | 'writeBackStarts' | 'windowClosed'>;
}

/** Rebuilds address tenures: TS, the hold, AACK and the ARTRY window (9.3.2, 9.3.3). */
export class AddressBus {
  /** ARTRY has been asserted without a break since it was reported, or excused. */
  #artryAccounted = false;
  private readonly passedForms = new Int32Array(FORMS_REMEMBERED);
  private readonly hasAbb: boolean;
  private readonly hasAack: boolean;
  private readonly hasTa: boolean;
  private readonly shared: Needs;
  private readonly tenures: AddressTenures;
  private readonly parts: AddressParts;

  constructor(shared: Needs, tenures: AddressTenures, parts: AddressParts) {
    const { signals } = shared.setup;
    this.shared = shared;
    this.tenures = tenures;
    this.parts = parts;
    this.hasAbb = signals.has('abb_n');
    this.hasAack = signals.has('aack_n');
    this.hasTa = signals.has('ta_n');
  }

  /** Whether a cycle in which TS, AACK and ARTRY are all negated, as in the one before, can be skipped. */
  get atRest(): boolean {
    return (
      this.tenures.owner === undefined &&
      this.tenures.closing === undefined &&
      this.shared.recovery.addressResyncing === false
    );
  }

  reset(): void {
    const tenures = this.tenures;
    tenures.current = tenures.closing = tenures.previous = tenures.acknowledged = undefined;
    this.#artryAccounted = false;
  }

  /** The first half of a cycle: everything that the data bus needs to know. */
  clock(): void {
    const { edge, recovery } = this.shared;
    const tenures = this.tenures;
    tenures.closing = tenures.acknowledged;
    tenures.acknowledged = tenures.retriedNow = undefined;
    if (recovery.addressResyncing === true) this.#followUnseen();
    if (tenures.current !== undefined && this.hasAack === false) this.#inferAack(tenures.current);
    if (edge.has(ARTRY) || edge.had(ARTRY)) this.#followArtry();
    if (edge.has(TS)) this.#ts();
    else if (tenures.current !== undefined && tenures.current.addressSpoiled === false && this.hasAack === true)
      this.parts.hold.clock(tenures.current);
    if (edge.has(AACK)) this.#aack();
  }

  /** The second half, once TEA and TA of this cycle are known. */
  settle(runningData: TrackedTransaction | undefined): void {
    const { events, recovery } = this.shared;
    const tenures = this.tenures;
    const txn = tenures.retriedNow;
    if (txn !== undefined && txn.addressSpoiled === false && recovery.rejects(events.artry, txn)) {
      txn.addressSpoiled = txn.artryAt < txn.start + 2;
    }
    // An ARTRY that is too late may or may not stop the data.
    if (txn !== undefined && txn === runningData) recovery.resyncData();
    if (tenures.closing !== undefined) this.#closeWindow(tenures.closing);
  }

  /** The samples have ended, so no ARTRY will come. */
  finish(): void {
    const txn = this.tenures.acknowledged;
    if (!txn) return;
    txn.retried = txn.artryAt !== NEVER;
    txn.addressOpen = false;
    this.shared.outstanding.settle(txn);
  }

  #followUnseen(): void {
    const { masters, edge, recovery } = this.shared;
    const inputMayBeTied = masters.all & HIDDEN && masters.shows.abb !== 0;
    if (this.hasAbb && !inputMayBeTied && !edge.has(ABB) && !this.tenures.current) recovery.endAddressResync();
    else if (!this.tenures.current) recovery.excuseArtry(edge.has(AACK) ? 1 : 0);
  }

  #followArtry(): void {
    const { edge, events, recovery } = this.shared;
    const tenures = this.tenures;
    const txn = tenures.closing ?? tenures.current;
    if (!edge.has(ARTRY)) {
      this.#artryAccounted = false;
      if (txn && txn.artryAt !== NEVER && this.hasAack) this.#artryDropped(txn);
      return;
    }
    if (txn) {
      // An ARTRY that stays on from an earlier fault is not a new one.
      if (this.#artryAccounted) txn.addressSpoiled = true;
      if (txn.artryAt === NEVER) {
        txn.artryAt = edge.cycle;
        tenures.retriedNow = txn;
      }
    } else if (!recovery.artryExcused && !this.#artryAccounted) {
      events.strayArtry.emit(undefined);
      this.#artryAccounted = true;
      this.parts.ownership.forget();
      if (tenures.previous) tenures.previous.dataSpoiled = true;
    }
    const raised = edge.now.artry & ~edge.before.artry;
    if (raised !== 0 && txn && !txn.addressSpoiled && recovery.rejects(events.snooperArtry, raised)) {
      txn.addressSpoiled = true;
      recovery.excuseNextStart();
    }
  }

  #artryDropped(txn: TrackedTransaction): void {
    const { events, recovery } = this.shared;
    if (!txn.addressSpoiled) events.artryDropped.emit(txn);
    // Its master may or may not go on to move the data.
    txn.artryAt = NEVER;
    txn.addressSpoiled = txn.dataSpoiled = true;
    if (txn.type.data === 'none') return;
    recovery.unseen.suspect(txn.owners);
    if (txn.dataAt !== NEVER) recovery.resyncData();
  }

  #inferAack(txn: TrackedTransaction): void {
    const { edge } = this.shared;
    const tenures = this.tenures;
    const retryOver = txn.artryAt !== NEVER && !edge.has(ARTRY);
    if (!edge.has(TS) && !retryOver && (edge.has(ABB) || !(txn.owners & this.parts.hold.usesAbb))) return;
    tenures.closing = tenures.previous = txn;
    tenures.current = undefined;
  }

  #ts(): void {
    const { edge, events, outstanding, recovery } = this.shared;
    const old = this.tenures.current;
    if (!old) {
      recovery.endAddressResync();
      this.#start(this.parts.arbitration.ownersOfTs(), false);
      return;
    }
    const excused = old.addressSpoiled;
    if (!excused) events.strayTs.emit(old);
    old.addressSpoiled = true;
    const owners = edge.now.ts & ~old.owners || this.parts.arbitration.ownersOfTs();
    const same = (owners & old.owners) !== 0 && !this.parts.hold.moved(old);
    const wasOver = excused && this.hasAbb && !edge.had(ABB | TS);
    if (same && !wasOver) {
      // A slave may take it for a second transaction.
      recovery.excuseAack();
      if (!edge.had(TS)) recovery.unseen.suspect(owners);
      return;
    }
    this.parts.ownership.forget();
    this.tenures.current = undefined;
    old.addressOpen = false;
    if (old.dataOpen && old.dataAt === NEVER) recovery.giveUp(old);
    outstanding.settle(old);
    const txn = this.#start(owners, !wasOver);
    // Only one of the two may be real, and it may be either.
    if (!wasOver && txn.dataOpen) recovery.giveUp(txn);
  }

  #start(owners: MasterSet, overlaps: boolean): TrackedTransaction {
    const { setup, masters, edge, events, outstanding, recovery } = this.shared;
    const { hold, arbitration, fairness, parity, ownership } = this.parts;
    const { previous } = this.tenures;
    const txn = new TrackedTransaction(outstanding.total, owners, edge.cycle, edge.time);
    latch(txn, edge.wires, hold.attributePins & PULLED_UP, setup.mode.bus);
    txn.dataOpen = txn.type.data !== 'none' && this.hasTa;
    if (txn.type === UNKNOWN_TYPE) recovery.unseen.suspect(owners);
    if (previous && previous.aackAt === edge.cycle - 2) txn.marks |= MARK.addressBackToBack;
    if (previous && (previous.owners & owners) === 0) txn.marks |= MARK.handover;
    this.tenures.current = txn;
    outstanding.add(txn);
    arbitration.won(txn);
    if (!overlaps) fairness.started(txn);
    // A TS that has no right to the bus may be a glitch, and what it carries is not judged.
    txn.addressSpoiled = overlaps || (!recovery.startExcused && recovery.rejects(events.start, txn));
    if (!txn.addressSpoiled && hold.attributePins & BUS.ap.mask)
      parity.address(txn, (edge.wires.attributes.floating & BUS.ap.mask) === BUS.ap.mask);
    if (!txn.addressSpoiled && !recovery.rejects(events.address, txn)) this.#judgeForm(txn);
    else if (txn.addressUnknown !== 0) txn.addressSpoiled = true;
    if (txn.addressSpoiled) recovery.doubtRetry();
    else if (events.lineKept.heard && txn.isWriteBack) ownership.writeBackStarts(txn);
    hold.begin(txn);
    if (recovery.unseen.masters & owners & masters.g2 && isOneMaster(owners))
      recovery.unseen.boundBy(owners, outstanding.countOwed(owners));
    return txn;
  }

  /** Most transactions repeat a form that has passed before, and need not be judged again. */
  #judgeForm(txn: TrackedTransaction): void {
    const { masters, events, recovery } = this.shared;
    const usual = txn.addressUnknown === 0 && (txn.attributesUnknown & FORM & this.parts.hold.attributePins) === 0;
    const form = ((txn.attributes & FORM) << 7) | ((txn.address & 31) << 2) | (masters.allG2(txn.owners) ? 3 : 1);
    const slot = Math.imul(form, 0x9e3779b1) >>> 20;
    if (usual && this.passedForms[slot] === form) return;
    if (!recovery.rejects(events.form, txn) && usual) this.passedForms[slot] = form;
  }

  #aack(): void {
    const { masters, edge, events, recovery } = this.shared;
    const tenures = this.tenures;
    const txn = tenures.current;
    if (!txn) {
      const excused = recovery.addressResyncing || (edge.had(AACK) && !tenures.closing);
      recovery.endAddressResync();
      if (excused || tenures.closing?.addressSpoiled) return;
      events.strayAack.emit(undefined);
      this.parts.ownership.forget();
      // The master may have taken only this one.
      if (tenures.closing) tenures.closing.addressSpoiled = true;
      // With ABB asserted, it is likelier that a TS went missing.
      if (!tenures.closing && edge.has(ABB)) recovery.unseen.suspect(edge.now.abb || masters.all);
      recovery.excuseArtry(1);
      return;
    }
    if (!txn.addressSpoiled) events.aack.emit(txn);
    if (txn.start === edge.cycle) {
      // Its master may have taken this AACK, or may wait for another.
      txn.addressSpoiled = true;
      return;
    }
    txn.aackAt = edge.cycle;
    tenures.previous = tenures.acknowledged = txn;
    tenures.current = undefined;
  }

  #closeWindow(txn: TrackedTransaction): void {
    const { edge, events, outstanding, recovery } = this.shared;
    txn.retried = txn.artryAt !== NEVER;
    if (edge.has(ARTRY)) this.parts.arbitration.retry(txn);
    if (!txn.addressSpoiled && recovery.rejects(events.windowEnd, txn) && edge.has(ABB)) recovery.resyncAddress();
    if (events.lineKept.heard) this.parts.ownership.windowClosed(txn);
    txn.addressOpen = false;
    outstanding.settle(txn);
  }
}
