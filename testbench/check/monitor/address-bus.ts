import { AACK, ABB, ARTRY, BUS, TS, WORD } from '../../../model/signals/bus-signals.js';
import { HIDDEN, isOneMaster, type MasterSet } from './cast.js';
import { NEVER } from './edge.js';
import type { Monitor } from './monitor.js';
import { MARK, OPEN_ENDED, PULLED_UP, Tenure, UNKNOWN_TYPE } from './tenure.js';

const ATTRIBUTES = Object.values(BUS).filter(({ word }) => word === WORD.attributes);
const ALL_ATTRIBUTES = ATTRIBUTES.reduce((mask, signal) => mask | signal.mask, 0);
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
  /** Address and attribute bits of `current` that are still held to their value at TS. */
  heldAttributes = 0;
  heldAddress = 0;
  /** Masters that have been seen with ABB, and without it: a system need not use ABB. */
  usesAbb: MasterSet;
  lacksAbb: MasterSet = 0;

  /** Until this cycle one AACK may come for a tenure whose TS was not seen, or was lost in a fault. */
  #unseenUntil = NEVER;
  /** Until this cycle ARTRY may belong to such a tenure. */
  #unseenWindowUntil = NEVER;
  /** ARTRY has been asserted without a break since it was reported, or excused. */
  #artryAccounted = false;
  #acknowledged: Tenure | undefined = undefined;
  readonly #passedForms = new Int32Array(FORMS_REMEMBERED);
  readonly #present: number;
  readonly #hasAbb: boolean;
  readonly #hasAack: boolean;
  readonly #hasTa: boolean;
  readonly #bus: Monitor;

  constructor(bus: Monitor) {
    const { signals } = bus.setup;
    this.#bus = bus;
    this.#present = ATTRIBUTES.reduce((mask, { name, mask: bits }) => (signals.has(name) ? mask | bits : mask), 0);
    this.#hasAbb = signals.has('abb_n');
    this.#hasAack = signals.has('aack_n');
    this.#hasTa = signals.has('ta_n');
    this.usesAbb = this.#hasAbb ? bus.cast.g2 : 0;
  }

  /** The tenure that has the address bus in this cycle, once the cycle has been followed. */
  get owner(): Tenure | undefined {
    return this.current ?? this.#acknowledged;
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
    if (!this.current) this.#unseenUntil = edge.cycle + limits.aack;
    this.#unseenWindowUntil = edge.cycle;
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
    else if (this.current) this.#hold(this.current);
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
      if (this.previous) this.previous.dataSpoiled = true;
    }
    const raised = edge.now.artry & ~edge.before.artry;
    if (raised !== 0 && tenure && !tenure.addressSpoiled) events.snooperArtry.emit(raised);
  }

  #artryDropped(tenure: Tenure): void {
    const { events, footing } = this.#bus;
    if (!tenure.addressSpoiled) events.artryDropped.emit(tenure);
    // Its master may or may not go on to move the data.
    tenure.artryAt = NEVER;
    tenure.addressSpoiled = tenure.dataSpoiled = true;
    if (tenure.type.data !== 'none') footing.lose(tenure.owners);
  }

  #inferAack(tenure: Tenure): void {
    const { edge } = this.#bus;
    const retryOver = tenure.artryAt !== NEVER && !edge.has(ARTRY);
    if (!edge.has(TS) && !retryOver && (edge.has(ABB) || !(tenure.owners & this.usesAbb))) return;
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
    const same = (owners & old.owners) !== 0 && !this.#moved(old, ~old.addressUnknown, ~old.attributesUnknown);
    const wasOver = excused && this.#hasAbb && !edge.had(ABB | TS);
    if (same && !wasOver) {
      // A slave may take it for a second transaction.
      this.#unseenUntil = edge.cycle + this.#bus.limits.aack;
      if (!edge.had(TS)) footing.lose(owners);
      return;
    }
    this.current = undefined;
    old.addressOpen = false;
    this.#bus.ledger.settle(old);
    this.#start(owners, true);
  }

  #start(owners: MasterSet, overlaps: boolean): void {
    const { edge, events, ledger, arbitration, footing, setup, cast } = this.#bus;
    const tenure = new Tenure(ledger.total, owners, edge.cycle, edge.time);
    tenure.latch(edge.wires, this.#present & PULLED_UP, setup.mode.bus);
    tenure.dataOpen = tenure.type.data !== 'none' && this.#hasTa;
    if (tenure.type === UNKNOWN_TYPE) footing.lose(owners);
    if (this.previous?.aackAt === edge.cycle - 2) tenure.marks |= MARK.addressBackToBack;
    if (this.previous && (this.previous.owners & owners) === 0) tenure.marks |= MARK.handover;
    this.current = tenure;
    this.heldAddress = ~tenure.addressUnknown;
    this.heldAttributes = ~tenure.attributesUnknown & ALL_ATTRIBUTES;
    ledger.add(tenure);
    arbitration.won(tenure);
    if (overlaps) tenure.addressSpoiled = true;
    else events.start.emit(tenure);
    if (!events.address.emit(tenure)) this.#judgeForm(tenure);
    if (footing.lost & owners && isOneMaster(owners) && cast.g2 & owners) {
      footing.boundBy(
        owners,
        ledger.open.filter(
          (other) => other.owners === owners && other.dataOpen && other.dataAt === NEVER && !other.guessed,
        ).length,
      );
    }
    if (this.#hasAbb && isOneMaster(owners)) this.#learnAbb(owners);
  }

  /** Most transactions repeat a form that has passed before, and need not be judged again. */
  #judgeForm(tenure: Tenure): void {
    const { cast, events } = this.#bus;
    const usual = tenure.addressUnknown === 0 && (tenure.attributesUnknown & FORM & this.#present) === 0;
    const form = ((tenure.attributes & FORM) << 7) | ((tenure.address & 31) << 2) | (cast.allG2(tenure.owners) ? 3 : 1);
    const slot = Math.imul(form, 0x9e3779b1) >>> 20;
    if (usual && this.#passedForms[slot] === form) return;
    if (!events.form.emit(tenure) && usual) this.#passedForms[slot] = form;
  }

  #learnAbb(master: MasterSet): void {
    if (!this.showsAbb(master)) {
      this.lacksAbb |= master;
      return;
    }
    this.usesAbb |= master;
    this.lacksAbb &= ~master;
  }

  /** Whether ABB is asserted, going by the master's own pin where there is one. */
  showsAbb(master: MasterSet): boolean {
    const { edge, cast } = this.#bus;
    return (master & ~cast.shows.abb) === 0 ? (edge.now.abb & master) !== 0 : edge.has(ABB);
  }

  #hold(tenure: Tenure): void {
    const { events } = this.#bus;
    if (tenure.addressSpoiled) return;
    const { owners } = tenure;
    if (this.#hasAbb && isOneMaster(owners) && this.showsAbb(owners) === ((this.lacksAbb & owners) !== 0)) {
      const dropped = (this.lacksAbb & owners) === 0;
      events.abbMoved.emit(tenure);
      if (dropped) tenure.addressSpoiled = true;
      else this.#learnAbb(owners);
    } else if (this.#moved(tenure, this.heldAddress, this.heldAttributes)) {
      const sizePins = BUS.tsiz.mask | BUS.tbst_n.mask;
      const harmless = tenure.type.data === 'none' && !this.#moved(tenure, this.heldAddress, ~sizePins);
      events.addressMoved.emit(tenure);
      if (harmless) this.heldAttributes &= ~sizePins;
      else this.#unsettle(tenure);
    }
  }

  /** The slave may have latched either value. */
  #unsettle(tenure: Tenure): void {
    const { footing, edge } = this.#bus;
    if (this.movedAttributes(tenure) & BUS.tt.mask && !edge.wires.unknownBits(BUS.tt)) footing.lose(tenure.owners);
    if (this.movedAttributes(tenure) & (BUS.tsiz.mask | BUS.tbst_n.mask) && tenure.dataAt === NEVER) {
      tenure.beats = this.#bus.data.seesDbbOf(tenure.owners) ? OPEN_ENDED : tenure.beats;
    }
    tenure.dataSpoiled = true;
    this.heldAddress = this.heldAttributes = 0;
  }

  movedAttributes(tenure: Tenure): number {
    const { level, unknown } = this.#bus.edge.wires;
    const floating = unknown[WORD.attributes]! & ~level[WORD.attributes]! & PULLED_UP;
    const changed =
      ((level[WORD.attributes]! | floating) ^ tenure.attributes) | (unknown[WORD.attributes]! & ~floating);
    return changed & this.heldAttributes;
  }

  #moved(tenure: Tenure, addressBits: number, attributeBits: number): boolean {
    const { level, unknown } = this.#bus.edge.wires;
    if (((level[WORD.a]! ^ tenure.address) | unknown[WORD.a]!) & addressBits) return true;
    return (this.movedAttributes(tenure) & attributeBits) !== 0;
  }

  #aack(): void {
    const { edge, events, footing, cast } = this.#bus;
    const tenure = this.current;
    if (!tenure) {
      const excused = edge.cycle <= this.#unseenUntil || (edge.had(AACK) && !this.closing);
      this.#unseenUntil = NEVER;
      if (excused || this.closing?.addressSpoiled) return;
      events.strayAack.emit(undefined);
      // With ABB asserted, it is likelier that a TS went missing.
      if (!this.closing && edge.has(ABB)) footing.lose(edge.now.abb || cast.all);
      if (!this.closing) this.#unseenWindowUntil = edge.cycle + 1;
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
    if (!tenure.addressSpoiled) events.windowEnd.emit(tenure);
    tenure.addressOpen = false;
    ledger.settle(tenure);
  }
}
