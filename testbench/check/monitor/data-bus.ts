import { DBB, DRTRY, TA, TEA } from '../../../model/signals/bus-signals.js';
import { HIDDEN, type MasterSet } from './cast.js';
import { DataGrant } from './data-grant.js';
import { DataTransfer } from './data-transfer.js';
import { DbbSight } from './dbb-sight.js';
import { NEVER } from './edge.js';
import type { Monitor } from './monitor.js';
import { MARK, type Tenure, unseenTenure } from './tenure.js';

const State = {
  Idle: 0,
  Transfer: 1,
  /** TEA or ARTRY has ended the tenure, and DBB must go. */
  Ended: 2,
  /** DBB is asserted for no transaction. It has been reported, and is followed until it goes. */
  Overrun: 3,
} as const;
type State = (typeof State)[keyof typeof State];

const DATA_PINS = DBB | TA | DRTRY | TEA;
/** Quiet cycles after which a stray data pin is a new fault, and no longer the tail of the last one. */
const CALM = 8;

/** Rebuilds data tenures, and notices data pins that belong to none (9.4). */
export class DataBus {
  readonly grant: DataGrant;
  readonly transfer: DataTransfer;
  readonly sight: DbbSight;
  /** The transaction whose data tenure ended last, and the latest that ARTRY cancelled. */
  previous: Tenure | undefined = undefined;
  aborted: Tenure | undefined = undefined;
  /** The last cycle in which the bus was busy. */
  idleSince = 0;
  /** Beats that a slave may still offer to a master that has stopped. */
  orphanedBeats = 0;
  #state: State = State.Idle;
  /** After a fault, until this cycle, nothing else on the data bus is reported. */
  #shakenUntil = NEVER;
  /** The cycle of the latest fault or stray TA. */
  #faultAt = NEVER;
  #endedAt = NEVER;
  #overrunTas = 0;
  #overrunOwners: MasterSet = 0;
  readonly #bus: Monitor;

  constructor(bus: Monitor) {
    this.#bus = bus;
    this.grant = new DataGrant(bus);
    this.transfer = new DataTransfer(bus, this);
    this.sight = new DbbSight(bus);
  }

  /** The transaction whose data is moving. */
  get running(): Tenure | undefined {
    return this.#state === State.Transfer ? this.transfer.tenure : undefined;
  }

  get idle(): boolean {
    return this.#state === State.Idle;
  }

  get shaken(): boolean {
    return this.#bus.edge.cycle <= this.#shakenUntil;
  }

  /** Whether a transaction had a TA still to come as this cycle began. */
  awaitsTa(tenure: Tenure): boolean {
    if (!tenure.dataOpen || tenure !== this.running) return tenure.dataOpen;
    return this.transfer.wantsDbb || (this.transfer.stretched && !this.#bus.edge.had(TA));
  }

  reset(): void {
    this.#state = State.Idle;
    this.previous = this.aborted = undefined;
    this.orphanedBeats = 0;
    this.#shakenUntil = NEVER;
  }

  /** Something has gone wrong, and master and slave may now disagree on where the tenure stands. */
  shake(): void {
    this.#faultAt = this.#bus.edge.cycle;
    this.#shakenUntil = this.#faultAt + CALM;
    if (this.#state === State.Transfer) this.transfer.spoil();
  }

  /** The samples begin, perhaps in a data tenure. */
  startInTheMiddle(): void {
    const { edge } = this.#bus;
    if (!edge.has(DATA_PINS) && edge.now.dbb === 0) return;
    const tenure = unseenTenure(this.sight.drivers);
    this.transfer.begin(tenure, this.sight.sees(tenure.owners), true);
    this.#state = State.Transfer;
  }

  clock(): void {
    const { edge, address } = this.#bus;
    if (this.shaken && (edge.has(DATA_PINS) || this.#state === State.Transfer)) this.#shakenUntil = edge.cycle + CALM;
    let claimed = 0;
    switch (this.#state) {
      case State.Transfer:
        claimed = this.#step();
        break;
      case State.Ended:
        claimed = this.#afterEnd();
        break;
      case State.Overrun:
        this.#followOverrun();
        break;
      case State.Idle:
        break;
    }
    if (this.#state === State.Idle) claimed |= this.#arbitrate();
    if (!this.#bus.setup.mode.drtry) claimed &= ~DRTRY;
    if (edge.has((TA | DRTRY | TEA) & ~claimed)) this.#strays(claimed);
    const retried = address.retriedNow;
    if (retried) this.#cancel(retried);
    if (this.#state !== State.Idle) this.idleSince = edge.cycle;
    else if (edge.now.dbg & (edge.now.dbg - 1) && !this.shaken) this.grant.compareGrants();
  }

  /** The samples have ended, so no DRTRY will come. */
  finish(): void {
    if (this.#state === State.Transfer && this.transfer.finish()) this.#close(State.Idle);
  }

  /** Returns the pins that the tenure has accounted for. */
  #step(): number {
    const { transfer } = this;
    const progress = transfer.clock();
    if (progress === 'running') return transfer.claimed;
    const { tenure } = transfer;
    const held = progress === 'done' && transfer.seesDbb && this.sight.shows(tenure.owners);
    tenure.dataSpoiled ||= held;
    this.#close(progress === 'ended' ? State.Ended : State.Idle);
    if (held) this.#held(tenure);
    return transfer.claimed;
  }

  #close(next: State): void {
    const { tenure } = this.transfer;
    this.#state = next;
    this.#endedAt = this.#bus.edge.cycle;
    this.previous = tenure;
    if (tenure.declined && !tenure.beatsSpoiled && tenure.firstTaAt !== NEVER) this.grant.declinesAreSafe = true;
    if (tenure.guessed && this.#bus.footing.lost !== 0) this.#bus.memory.forgetAll();
    tenure.dataOpen = false;
    this.#bus.ledger.settle(tenure);
  }

  #afterEnd(): number {
    const { edge, cast } = this.#bus;
    const { tenure, seesDbb, ownedBusAt } = this.transfer;
    // If it ended after its last TA, its DBB had gone already, and this one is the next tenure's.
    const dbb = seesDbb && ownedBusAt >= this.#endedAt && this.sight.shows(tenure.owners);
    // The slave may not have seen the end coming, and may still void the beat that it was offering.
    const claimed = edge.had(TA | DRTRY) ? DRTRY : 0;
    if (dbb && tenure.teaAt === edge.cycle - 1 && !cast.allG2(tenure.owners)) return claimed;
    this.#state = State.Idle;
    if (dbb) this.#held(tenure);
    return claimed;
  }

  #held(tenure: Tenure): void {
    const { edge, events } = this.#bus;
    // A DBB that came back under DRTRY may be the next tenure's.
    if (this.shaken && this.transfer.dbbReturned) return;
    if (!this.shaken) events.dbbHeld.emit(tenure);
    this.#overrun(tenure.owners);
    if (edge.has(TA)) this.#overrunTas++;
  }

  #overrun(masters: MasterSet): void {
    this.#state = State.Overrun;
    this.#overrunOwners = masters;
    this.#overrunTas = 0;
    this.shake();
  }

  #followOverrun(): void {
    const { edge, ledger } = this.#bus;
    if (this.sight.shows(this.#overrunOwners)) {
      if (edge.has(TA)) this.#overrunTas++;
      return;
    }
    this.#state = State.Idle;
    // It may have been the next tenure, run with no gap.
    const next = ledger.oldestOwed(this.#overrunOwners);
    if (!next || next.beats > this.#overrunTas) return;
    this.giveUp(next);
  }

  /** Stops waiting for a transaction's data, but lets it come. */
  giveUp(tenure: Tenure): void {
    if (tenure === this.running && tenure.dataAt !== NEVER) this.#state = State.Idle;
    tenure.dataOpen = false;
    tenure.guessed = true;
    this.#bus.footing.lose(tenure.servers);
    this.#bus.ledger.settle(tenure);
  }

  #arbitrate(): number {
    const { edge, footing, events, ledger } = this.#bus;
    const { grant } = this;
    if (edge.has(DBB) || edge.now.dbb !== 0) return this.#startOnDbb();
    const granted = edge.before.dbg !== 0 && this.#wasFree() ? edge.before.dbg : 0;
    if (this.sight.blind !== 0 && this.#startBlind(granted)) return this.#step();
    const passed = granted & ~this.sight.blind;
    if (passed === 0) return 0;
    if (passed & footing.lost) footing.find(passed);
    const taking = grant.owedOf(passed);
    if (taking !== 0) {
      const tenure = ledger.oldestOwed(taking)!;
      if (!tenure.declined) tenure.declinedAt = edge.cycle - 1;
      if (!this.shaken && events.dataGrantDeclined.emit(tenure)) {
        this.shake();
        this.giveUp(tenure);
      }
    }
    return 0;
  }

  /** Without DBB, the dead cycle after a tenure shows only in TA. */
  #wasFree(): boolean {
    const { edge } = this.#bus;
    const { ownedBusAt, tenure } = this.transfer;
    const justEnded = ownedBusAt === edge.cycle - 1 && !tenure.guessed;
    return this.grant.busWasFree && !justEnded;
  }

  /** Without DBB, a tenure begins after its grant; where that does not tell, with its first TA. */
  #startBlind(granted: MasterSet): boolean {
    const { edge, cast, ledger, footing } = this.#bus;
    const { grant } = this;
    grant.dbwoWhileIdle |= edge.before.dbwo;
    const byTa = this.sight.blind & (this.sight.adrift ? -1 : ~cast.shows.dbg | cast.anonymous);
    const masters = (granted & this.sight.blind & ~byTa) | (edge.has(TA | TEA) && this.#wasFree() ? byTa : 0);
    if (masters === 0) return false;
    // A DBB that is wired but not in the source may have blocked the grant, for a tenure that has had no TA yet.
    if (masters & ~byTa && ledger.oldestOwed(byTa)) {
      footing.spread(this.sight.blind);
      return this.#startBlind(0);
    }
    grant.choose(masters, byTa);
    if (!grant.tenure || !grant.granted) return false;
    grant.dbwoWhileIdle = 0;
    this.#begin(grant.tenure, false);
    return true;
  }

  #startOnDbb(): number {
    const { edge, cast, events, footing } = this.#bus;
    const { grant } = this;
    grant.choose(this.sight.drivers, ~cast.shows.dbg);
    if (edge.now.dbb === 0 && grant.tenure?.owners === HIDDEN) this.sight.blind &= ~HIDDEN;
    const mayBeUnseen = grant.granted && (grant.masters & footing.lost) !== 0;
    const rose = !edge.had(DBB) || (edge.now.dbb & ~edge.before.dbb) !== 0;
    const byHidden = edge.now.dbb === 0 && this.sight.drivers === HIDDEN && cast.shows.dbb !== 0;
    const tenure = grant.tenure ?? (mayBeUnseen ? unseenTenure(grant.masters) : undefined);
    // A system may assert a core's DBB input merely to keep it off the bus.
    if (byHidden && !(tenure && (rose || (grant.tenure && edge.has(TA | TEA))))) return 0;
    if (rose && edge.cycle > this.#faultAt + 1) this.#shakenUntil = NEVER;
    if (tenure && tenure.id < 0) footing.spend(grant.masters);
    else if (!this.shaken && (rose || !byHidden) && events.dataStart.emit(grant)) this.shake();
    if (!tenure) {
      this.#overrun(grant.masters);
      return 0;
    }
    this.#begin(tenure, true);
    return this.#step();
  }

  #begin(tenure: Tenure, seesDbb: boolean): void {
    const { edge } = this.#bus;
    if (this.previous && this.previous.dataEndAt === edge.cycle - 2) tenure.marks |= MARK.dataBackToBack;
    if (!seesDbb && edge.cycle > this.#faultAt + 1) this.#shakenUntil = NEVER;
    this.#state = State.Transfer;
    this.transfer.begin(tenure, seesDbb, false);
    if (this.shaken) this.transfer.spoil();
  }

  #strays(claimed: number): void {
    const { edge, events, footing, ledger, cast } = this.#bus;
    const stray = edge.now.control & ~claimed;
    const unseenData = this.sight.adrift || this.orphanedBeats > 0;
    if (this.orphanedBeats > 0 && stray & TA && !edge.has(DRTRY)) this.orphanedBeats--;
    if (this.sight.adrift && stray & TA) footing.excuseBeat();
    const quiet = this.shaken || (unseenData && !(this.running && this.transfer.seesDbb));
    const declined = stray & (TA | TEA) && this.idle && !quiet ? this.grant.declined : undefined;
    if (declined && events.declinedGrantServed.emit(declined)) {
      this.shake();
      this.giveUp(declined);
    } else if (stray & TEA) {
      if (!quiet) events.strayTea.emit(undefined);
      this.shake();
    } else if (stray & TA) {
      if (!quiet) events.strayTa.emit(undefined);
      this.shake();
      // A master that took its grant without showing DBB is moving its data now.
      const owed = this.idle && !unseenData ? ledger.oldestOwed(cast.all) : undefined;
      if (owed?.declined) this.giveUp(owed);
    } else if (stray & DRTRY && !edge.had(DRTRY)) {
      const afterWrite = edge.had(TA) && this.#bus.setup.mode.drtry;
      // Whatever data may be owed, DRTRY begins only after a TA.
      const excused = quiet && (this.shaken || edge.had(TA) || edge.first);
      if (!excused) events.strayDrtry.emit(undefined);
      if (!afterWrite) this.shake();
    }
  }

  /** ARTRY has come for a transaction whose data tenure has not begun, or is over. */
  #cancel(tenure: Tenure): void {
    const running = this.running;
    if (running && running !== tenure) tenure.marks |= MARK.artryDuringOlderData;
    if (tenure.type.data === 'none' || running === tenure) return;
    this.aborted = tenure;
    tenure.dataOpen = false;
    if (!tenure.guessed) return;
    // It stood in for another, or another for it, so the count of what is owed is now in doubt too.
    const { ledger, footing } = this.#bus;
    if (tenure.dataAt === NEVER) footing.lose(tenure.servers);
    footing.blur(tenure.servers);
    for (const other of ledger.open.filter(({ guessed, dataOpen, dataAt }) => guessed && dataOpen && dataAt === NEVER))
      this.giveUp(other);
  }
}
