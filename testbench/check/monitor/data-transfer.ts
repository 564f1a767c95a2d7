import { ARTRY, DBDIS, DRTRY, TA, TEA } from '../../../model/signals/bus-signals.js';
import { Beats } from './beats.js';
import type { DataBus } from './data-bus.js';
import { NEVER } from './edge.js';
import type { Monitor } from './monitor.js';
import { Pairing } from './pairing.js';
import { MARK, OPEN_ENDED, type Tenure, unseenTenure } from './tenure.js';

/** `done`: the last beat proved good, and this cycle is no part of the tenure. `ended`: TEA or ARTRY, in this cycle. */
export type Progress = 'running' | 'done' | 'ended';

/** Follows the beats of one data tenure through TA, DRTRY, TEA and ARTRY (9.4.4). */
export class DataTransfer {
  tenure: Tenure = unseenTenure(0);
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
  readonly beats: Beats;
  /** The cycle before had a TA. */
  #offered = false;
  #tas = 0;
  #voidsOfBeat = 0;
  /** Beats to expect; `OPEN_ENDED` while DBB alone tells. */
  #length = 0;
  #dbbGone = false;
  readonly #pairing: Pairing;
  readonly #bus: Monitor;
  readonly #data: DataBus;

  constructor(bus: Monitor, data: DataBus) {
    this.#bus = bus;
    this.#data = data;
    this.#pairing = new Pairing(bus, data);
    this.beats = new Beats(bus);
  }

  /** Whether the tenure needs DBB in the next cycle. */
  get wantsDbb(): boolean {
    return this.reached < this.#length;
  }

  /** Whether the pins prove that `tenure` is the transaction being served. */
  get certain(): boolean {
    return !this.#pairing.inDoubt && !this.tenure.guessed;
  }

  begin(tenure: Tenure, seesDbb: boolean, underWay: boolean): void {
    const { edge } = this.#bus;
    this.tenure = tenure;
    this.seesDbb = seesDbb;
    this.good = this.#tas = this.#voidsOfBeat = 0;
    this.reached = underWay ? 1 : 0;
    this.#offered = underWay;
    this.stretched = this.dbbReturned = this.#dbbGone = false;
    this.progressAt = tenure.dataAt = edge.cycle;
    this.#length = tenure.beats;
    this.#pairing.begin(tenure);
    this.beats.restart();
  }

  /** After a fault the data is not to be trusted, and only DBB tells where the tenure ends. */
  spoil(): void {
    this.tenure.dataSpoiled = this.tenure.beatsSpoiled = true;
    if (this.seesDbb && !this.#dbbGone) this.#length = OPEN_ENDED;
  }

  clock(): Progress {
    const { edge } = this.#bus;
    this.claimed = 0;
    if (this.seesDbb && !this.#followDbb()) return this.#end('done');
    if (this.#pairing.inDoubt) this.#weighEvidence();
    const { tenure } = this;
    const retried = tenure.artryAt === edge.cycle && edge.cycle <= tenure.retryDeadline;
    const voidable = this.#voidable();
    if (this.#offered || this.stretched) {
      const takenBack = voidable && edge.has(TEA);
      if (!takenBack) this.#judgeOffer(voidable, retried);
      if (this.good >= this.#length || (!takenBack && !this.#expectsMore(retried))) return this.#end('done');
    }
    if (this.wantsDbb) this.ownedBusAt = edge.cycle;
    if (edge.has(TEA)) return this.#error();
    if (retried) return this.#abort();
    if (tenure.isWrite && this.certain && this.seesDbb && !tenure.dataSpoiled) this.#watchWrite();
    this.#offered = edge.has(TA);
    if (this.#offered) this.#offer();
    else if (!this.stretched) this.#wait();
    if (!this.#pairing.inDoubt) this.#release(voidable || !this.#offered ? this.good : this.good + 1);
    return 'running';
  }

  /** The samples have ended. True if the last beat has had its TA. */
  finish(): boolean {
    if (!this.#offered || this.good + 1 < this.#length) return false;
    if (!this.#pairing.inDoubt) this.#release(this.good);
    if (this.#voidable()) this.beats.stopJudging();
    this.good++;
    this.#end('done');
    return true;
  }

  /** Whether DRTRY can void a beat of this tenure. */
  #voidable(): boolean {
    return this.#bus.setup.mode.drtry && (!this.tenure.isWrite || this.tenure.guessed);
  }

  /** False if the master has left a tenure that has no beat in the air. */
  #followDbb(): boolean {
    const { edge, events, footing } = this.#bus;
    const data = this.#data;
    const dbb = data.sight.shows(this.tenure.owners);
    const intruders = edge.now.dbb & ~edge.before.dbb & ~this.tenure.owners;
    if (intruders !== 0) this.#intrude(intruders);
    if (dbb === this.wantsDbb) {
      if (!dbb) this.#dbbGone = true;
      return true;
    }
    const fits = !dbb && this.#hasHadItsBeats();
    if (this.#pairing.inDoubt && !this.#dbbGone && !fits)
      this.#serve(this.#pairing.afterDbb(this.tenure, dbb, this.reached));
    if (dbb && !this.wantsDbb) {
      // DBB after a beat that proves good is dealt with once the tenure is over.
      const takenBack = this.#voidable() && (edge.has(DRTRY | TEA) || this.tenure.artryAt === edge.cycle);
      if (!this.#dbbGone && !takenBack) return true;
      if (!data.shaken) (this.#dbbGone ? events.dbbReturned : events.dbbHeld).emit(this.tenure);
      this.dbbReturned ||= this.#dbbGone;
      data.shake();
    } else if (!dbb) {
      if (this.#length !== OPEN_ENDED && this.wantsDbb) {
        if (!data.shaken) events.dbbDropped.emit(this.tenure);
        data.shake();
      }
      // It may have been a glitch, with the rest of the tenure still to come.
      if (this.tenure.beatsSpoiled && !(fits && data.grant.granted)) footing.lose(this.tenure.owners);
      this.#dbbGone = true;
      this.#length = this.reached;
      return this.#offered || this.stretched;
    }
    return true;
  }

  /** In a write every TA counts, though DRTRY was taken to void some while it might have been a read. */
  #hasHadItsBeats(): boolean {
    const { beats, isWrite } = this.tenure;
    return this.reached === beats || beats === OPEN_ENDED || (isWrite && this.#tas === beats);
  }

  #intrude(intruders: number): void {
    if (!this.#data.shaken) this.#bus.events.dbbIntruder.emit(intruders);
    this.dbbReturned = true;
    this.#data.shake();
  }

  #serve(tenure: Tenure): void {
    if (tenure === this.tenure) return;
    this.tenure = tenure;
    this.#length = this.#dbbGone && tenure.beats === OPEN_ENDED ? this.reached : tenure.beats;
  }

  #weighEvidence(): void {
    const pairing = this.#pairing;
    const { retriedNow } = this.#bus.address;
    if (this.#offered) this.#serve(pairing.afterTa(this.tenure, this.reached, this.#dbbGone));
    if (retriedNow) this.#serve(pairing.afterArtry(this.tenure, retriedNow));
  }

  /** Decides on the beat that was offered in the cycle before, or is waiting to be offered again. */
  #judgeOffer(voidable: boolean, retried: boolean): void {
    const { edge, events } = this.#bus;
    const { tenure } = this;
    if (voidable && edge.has(DRTRY)) {
      this.claimed |= DRTRY;
      // If the guess is right and it is a write, the beat stands after all.
      if (tenure.isWrite) this.#data.shake();
      if (this.#offered) this.#void();
      else tenure.marks |= MARK.drtryHeld;
      this.stretched = true;
    } else if (this.#offered) {
      if (!(retried && voidable)) this.#accept();
    } else if (!retried) {
      // That ARTRY may have been for the transaction that an unproven pairing hides.
      if (!this.#data.shaken && !(tenure.guessed && edge.had(ARTRY))) events.drtryDropped.emit(tenure);
      this.#data.shake();
      this.#accept();
    }
    this.#offered = false;
  }

  #accept(): void {
    this.good++;
    this.stretched = false;
    this.#voidsOfBeat = 0;
    this.progressAt = this.#bus.edge.cycle - 1;
  }

  #void(): void {
    const { tenure, good } = this;
    tenure.voidedBeats++;
    if (++this.#voidsOfBeat > 1) tenure.marks |= MARK.drtryRepeated;
    if (good === tenure.beats - 1) tenure.marks |= MARK.drtryLastBeat;
    else tenure.marks |= good === 0 ? MARK.drtryFirstBeat : MARK.drtryMiddleBeat;
  }

  /** With neither DBB nor a size, a tenure is taken to last as long as its TAs follow one another. */
  #expectsMore(retried: boolean): boolean {
    if (this.seesDbb || this.#length !== OPEN_ENDED || this.stretched || retried || this.#bus.edge.has(TA)) return true;
    this.#bus.footing.lose(this.tenure.owners);
    return false;
  }

  #offer(): void {
    const { edge, events, setup } = this.#bus;
    const { tenure } = this;
    this.claimed |= TA;
    this.stretched = false;
    this.reached = this.good + 1;
    this.beats.offer(this.good);
    tenure.dataEndAt = edge.cycle;
    // On a 32-bit bus the first double word is whole only with the second beat (9.6.1).
    const committing = setup.mode.bus !== 64 && tenure.beats > 1 ? 2 : 1;
    if (++this.#tas === committing) tenure.retryDeadline = edge.cycle + (setup.mode.drtry ? 1 : 0);
    if (this.#tas > 1) return;
    tenure.firstTaAt = edge.cycle;
    tenure.firstBeatWaits = tenure.waitStates;
    if (this.certain && !tenure.dataSpoiled) events.firstTa.emit(tenure);
  }

  #wait(): void {
    this.tenure.waitStates++;
    if (this.good > 0) this.tenure.marks |= MARK.waitBetweenBeats;
  }

  #watchWrite(): void {
    const { edge } = this.#bus;
    if (edge.had(DBDIS)) this.tenure.marks |= MARK.dbdis;
    this.beats.watchWrite(this.tenure, this.good, edge.has(TA));
  }

  /** Read data is final only once ARTRY can no longer cancel it. */
  #release(count: number): void {
    const { tenure } = this;
    if (tenure.isRead && tenure.addressOpen && this.#bus.edge.cycle < tenure.retryDeadline) return;
    this.beats.release(tenure, count);
  }

  #error(): Progress {
    const { edge } = this.#bus;
    const { tenure } = this;
    if (edge.had(DRTRY) && (this.stretched || this.#offered)) tenure.marks |= MARK.teaUnderDrtry;
    else if (!this.wantsDbb) tenure.marks |= MARK.teaAfterLastTa;
    else tenure.marks |= this.reached === 0 ? MARK.teaFirstBeat : MARK.teaLaterBeat;
    tenure.teaAt = tenure.dataEndAt = edge.cycle;
    this.claimed = TA | DRTRY | TEA;
    return this.#end('ended');
  }

  #abort(): Progress {
    this.claimed = TA | (this.#bus.edge.had(TA | DRTRY) ? DRTRY : 0);
    this.#data.aborted = this.tenure;
    return this.#end('ended');
  }

  #end(progress: 'done' | 'ended'): Progress {
    const { tenure } = this;
    if (this.#pairing.inDoubt) this.#pairing.settle(tenure, progress === 'done' && this.seesDbb && !tenure.dataSpoiled);
    if (tenure.artryAt === NEVER) this.beats.release(tenure, this.good);
    return progress;
  }
}
