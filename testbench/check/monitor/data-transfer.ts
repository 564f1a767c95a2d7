import { ARTRY, DBDIS, DRTRY, TA, TEA } from '../../../model/signals/bus-signals.js';
import type { Beats } from './beats.js';
import type { DataGrant } from './data-grant.js';
import { NEVER } from './edge.js';
import { Pairing } from './pairing.js';
import type { Shared } from './shared.js';
import { MARK, OPEN_ENDED, type TrackedTransaction, unseenTransaction } from './tracked-transaction.js';

type Needs = Pick<Shared, 'setup' | 'edge' | 'events' | 'address' | 'dbb' | 'recovery'>;

/** `done`: the last beat proved good, and this cycle is no part of the tenure. The others: TEA or ARTRY, in this cycle. */
export type Progress = 'running' | 'done' | 'error' | 'retried';

/** Follows the beats of one data tenure through TA, DRTRY, TEA and ARTRY (9.4.4). */
export class DataTransfer {
  txn: TrackedTransaction = unseenTransaction(0);
  /** False where the tenure is inferred from DBG or TA. */
  seesDbb = false;
  /** Beats that are good, and beats that have had a TA: DBB goes when the last one has. */
  good = 0;
  reached = 0;
  /** The start of the tenure, or the latest good beat. */
  progressAt = 0;
  /** The last cycle in which the tenure called for DBB. */
  ownedBusAt = NEVER;
  /** DRTRY has voided a beat, which has not been offered again. */
  stretched = false;
  /** DBB came back while DRTRY extended the last beat. */
  dbbReturned = false;
  /** Of TA, DRTRY and TEA in this cycle, those that belong to the tenure. */
  claimed = 0;
  /** The cycle before had a TA. */
  #offered = false;
  #tas = 0;
  #voidsOfBeat = 0;
  /** Beats to expect; `OPEN_ENDED` while DBB alone tells. */
  #length = 0;
  #dbbGone = false;
  private readonly beats: Beats;
  private readonly pairing: Pairing;
  private readonly shared: Needs;
  private readonly grant: Readonly<DataGrant>;

  constructor(shared: Needs, grant: Readonly<DataGrant>, beats: Beats) {
    this.shared = shared;
    this.grant = grant;
    this.pairing = new Pairing(shared, grant);
    this.beats = beats;
  }

  /** Whether the tenure needs DBB in the next cycle. */
  get wantsDbb(): boolean {
    return this.reached < this.#length;
  }

  /** Whether the pins prove that `txn` is the transaction being served. */
  get certain(): boolean {
    return !this.pairing.inDoubt && !this.txn.guessed;
  }

  begin(txn: TrackedTransaction, seesDbb: boolean, underWay: boolean): void {
    const { edge } = this.shared;
    this.txn = txn;
    this.seesDbb = seesDbb;
    this.good = this.#tas = this.#voidsOfBeat = 0;
    this.reached = underWay ? 1 : 0;
    this.#offered = underWay;
    this.stretched = this.dbbReturned = this.#dbbGone = false;
    this.progressAt = txn.dataAt = edge.cycle;
    this.#length = txn.beats;
    this.pairing.begin(txn, seesDbb);
    this.beats.restart();
  }

  /** After a fault the data is not to be trusted, and only DBB tells where the tenure ends. */
  spoil(): void {
    this.txn.dataSpoiled = this.txn.beatsSpoiled = true;
    if (this.seesDbb && !this.#dbbGone) this.#length = OPEN_ENDED;
  }

  clock(): Progress {
    const { edge } = this.shared;
    this.claimed = 0;
    if (this.seesDbb === true && !this.#followDbb()) return this.#end('done');
    if (this.pairing.inDoubt === true) this.#weighEvidence();
    const { txn } = this;
    const retried = txn.artryAt === edge.cycle && edge.cycle <= txn.retryDeadline;
    const voidable = this.#voidable();
    if (this.#offered === true || this.stretched === true) {
      const takenBack = voidable && edge.has(TEA);
      if (!takenBack) this.#judgeOffer(voidable, retried);
      if (this.good >= this.#length || (!takenBack && !this.#expectsMore(retried))) return this.#end('done');
    }
    if (this.wantsDbb) this.ownedBusAt = edge.cycle;
    if (edge.has(TEA)) return this.#error();
    if (retried) return this.#abort();
    if (txn.isWrite === true && this.certain && this.seesDbb === true && txn.dataSpoiled === false) this.#watchWrite();
    this.#offered = edge.has(TA);
    if (this.#offered === true) this.#offer();
    else if (this.stretched === false) this.#wait();
    if (this.pairing.inDoubt === false) this.#release(voidable || this.#offered === false ? this.good : this.good + 1);
    return 'running';
  }

  /** The samples have ended. True if the last beat has had its TA. */
  finish(): boolean {
    if (!this.#offered || this.good + 1 < this.#length) return false;
    if (!this.pairing.inDoubt) this.#release(this.good);
    if (this.#voidable()) this.beats.stopJudging();
    this.good++;
    this.#end('done');
    return true;
  }

  /** Whether DRTRY can void a beat of this tenure. */
  #voidable(): boolean {
    return this.shared.setup.mode.drtry && (!this.txn.isWrite || this.txn.guessed);
  }

  /** False if the master has left a tenure that has no beat still to be decided. */
  #followDbb(): boolean {
    const { edge, events, dbb, recovery } = this.shared;
    const asserted = dbb.shows(this.txn.owners);
    const intruders = edge.now.dbb & ~edge.before.dbb & ~this.txn.owners;
    if (intruders !== 0) this.#intrude(intruders);
    if (asserted === this.wantsDbb) {
      if (!asserted) this.#dbbGone = true;
      return true;
    }
    const fits = !asserted && this.#hasHadItsBeats();
    if (this.pairing.inDoubt === true && this.#dbbGone === false && !fits)
      this.#serve(this.pairing.afterDbb(this.txn, asserted, this.reached));
    if (asserted && !this.wantsDbb) {
      // DBB after a beat that proves good is dealt with once the tenure is over.
      const takenBack = this.#voidable() && (edge.has(DRTRY | TEA) || this.txn.artryAt === edge.cycle);
      if (this.#dbbGone === false && !takenBack) return true;
      if (recovery.dataResyncing === false)
        (this.#dbbGone === true ? events.dbbReturned : events.dbbHeld).emit(this.txn);
      this.dbbReturned ||= this.#dbbGone;
      recovery.resyncData();
    } else if (!asserted) {
      if (this.#length !== OPEN_ENDED && this.wantsDbb) {
        if (recovery.dataResyncing === false) events.dbbDropped.emit(this.txn);
        recovery.resyncData();
      }
      // It may have been a glitch, with the rest of the tenure still to come.
      if (this.txn.beatsSpoiled === true && !(fits && this.grant.granted === true))
        recovery.unseen.suspect(this.txn.owners);
      this.#dbbGone = true;
      this.#length = this.reached;
      return this.#offered === true || this.stretched;
    }
    return true;
  }

  /** In a write every TA counts, though DRTRY was taken to void some while it might have been a read. */
  #hasHadItsBeats(): boolean {
    const { beats, isWrite } = this.txn;
    return this.reached === beats || beats === OPEN_ENDED || (isWrite && this.#tas === beats);
  }

  #intrude(intruders: number): void {
    const { events, recovery } = this.shared;
    if (!recovery.dataResyncing) events.dbbIntruder.emit(intruders);
    this.dbbReturned = true;
    recovery.resyncData();
  }

  #serve(txn: TrackedTransaction): void {
    if (txn === this.txn) return;
    this.txn = txn;
    this.#length = this.#dbbGone && txn.beats === OPEN_ENDED ? this.reached : txn.beats;
  }

  #weighEvidence(): void {
    const pairing = this.pairing;
    const { retriedNow } = this.shared.address;
    if (this.#offered) this.#serve(pairing.afterTa(this.txn, this.reached, this.seesDbb, this.#dbbGone));
    if (retriedNow) this.#serve(pairing.afterArtry(this.txn, retriedNow));
  }

  /** Decides on the beat that was offered in the cycle before, or is waiting to be offered again. */
  #judgeOffer(voidable: boolean, retried: boolean): void {
    const { edge, events, recovery } = this.shared;
    const { txn } = this;
    if (voidable && edge.has(DRTRY)) {
      this.claimed |= DRTRY;
      // If the guess is right and it is a write, the beat stands after all.
      if (txn.isWrite) recovery.resyncData();
      if (this.#offered) this.#void();
      else txn.marks |= MARK.drtryHeld;
      this.stretched = true;
    } else if (this.#offered) {
      if (!(retried && voidable)) this.#accept();
    } else if (!retried) {
      // That ARTRY may have been for the transaction that an unproven pairing hides.
      if (!recovery.dataResyncing && !(txn.guessed && edge.had(ARTRY))) events.drtryDropped.emit(txn);
      recovery.resyncData();
      this.#accept();
    }
    this.#offered = false;
  }

  #accept(): void {
    this.good++;
    this.stretched = false;
    this.#voidsOfBeat = 0;
    this.progressAt = this.shared.edge.cycle - 1;
  }

  #void(): void {
    const { txn, good } = this;
    txn.voidedBeats++;
    if (++this.#voidsOfBeat > 1) txn.marks |= MARK.drtryRepeated;
    if (good === txn.beats - 1) txn.marks |= MARK.drtryLastBeat;
    else txn.marks |= good === 0 ? MARK.drtryFirstBeat : MARK.drtryMiddleBeat;
  }

  /** With neither DBB nor a size, a tenure is taken to last as long as its TAs follow one another. */
  #expectsMore(retried: boolean): boolean {
    if (this.seesDbb || this.#length !== OPEN_ENDED || this.stretched || retried || this.shared.edge.has(TA))
      return true;
    this.shared.recovery.unseen.suspect(this.txn.owners);
    return false;
  }

  #offer(): void {
    const { setup, edge, events } = this.shared;
    const { txn } = this;
    this.claimed |= TA;
    this.stretched = false;
    this.reached = this.good + 1;
    this.beats.offer(this.good);
    txn.dataEndAt = edge.cycle;
    // On a 32-bit bus the first double word is whole only with the second beat (9.6.1).
    const committing = setup.mode.bus !== 64 && txn.beats > 1 ? 2 : 1;
    if (++this.#tas === committing) txn.retryDeadline = edge.cycle + (setup.mode.drtry ? 1 : 0);
    if (this.#tas > 1) return;
    txn.firstTaAt = edge.cycle;
    txn.firstBeatWaits = txn.waitStates;
    if (this.certain && !txn.dataSpoiled) events.firstTa.emit(txn);
  }

  #wait(): void {
    this.txn.waitStates++;
    if (this.good > 0) this.txn.marks |= MARK.waitBetweenBeats;
  }

  #watchWrite(): void {
    const { edge } = this.shared;
    if (edge.had(DBDIS)) this.txn.marks |= MARK.dbdis;
    this.beats.watchWrite(this.txn, this.good, edge.has(TA));
  }

  /** Read data is final only once ARTRY can no longer cancel it. */
  #release(count: number): void {
    const { txn } = this;
    if (txn.isRead && txn.addressOpen && this.shared.edge.cycle < txn.retryDeadline) return;
    this.beats.release(txn, count);
  }

  #error(): Progress {
    const { edge } = this.shared;
    const { txn } = this;
    if (edge.had(DRTRY) && (this.stretched || this.#offered)) txn.marks |= MARK.teaUnderDrtry;
    else if (!this.wantsDbb) txn.marks |= MARK.teaAfterLastTa;
    else txn.marks |= this.reached === 0 ? MARK.teaFirstBeat : MARK.teaLaterBeat;
    txn.teaAt = txn.dataEndAt = edge.cycle;
    this.claimed = TA | DRTRY | TEA;
    return this.#end('error');
  }

  #abort(): Progress {
    this.claimed = TA | (this.shared.edge.had(TA | DRTRY) ? DRTRY : 0);
    return this.#end('retried');
  }

  #end(progress: Progress): Progress {
    const { txn } = this;
    if (this.pairing.inDoubt) this.pairing.settle(txn, progress === 'done' && this.seesDbb && !txn.dataSpoiled);
    if (txn.artryAt === NEVER) this.beats.release(txn, this.good);
    return progress;
  }
}
