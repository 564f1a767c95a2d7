import { DBB, DRTRY, TA, TEA } from '../../../model/signals/bus-signals.js';
import { type BeatParity, Beats } from './beats.js';
import { DataGrant } from './data-grant.js';
import { DataTransfer } from './data-transfer.js';
import { NEVER } from './edge.js';
import { HIDDEN, type MasterSet } from './masters.js';
import type { Shared } from './shared.js';
import { MARK, type TrackedTransaction, unseenTransaction } from './tracked-transaction.js';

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

/** Rebuilds data tenures, and notices data pins that belong to none (9.4). */
export class DataBus {
  readonly grant: DataGrant;
  readonly transfer: DataTransfer;
  /** The transaction whose data tenure ended last, and the latest that ARTRY cancelled. */
  previous: TrackedTransaction | undefined = undefined;
  aborted: TrackedTransaction | undefined = undefined;
  /** The last cycle in which the bus was busy. */
  idleSince = 0;
  #state: State = State.Idle;
  #endedAt = NEVER;
  #overrunTas = 0;
  #overrunOwners: MasterSet = 0;
  private readonly shared: Shared;
  private readonly forgetMemory: () => void;

  constructor(shared: Shared, parity: BeatParity, forgetMemory: () => void) {
    this.shared = shared;
    this.forgetMemory = forgetMemory;
    this.grant = new DataGrant(shared);
    this.transfer = new DataTransfer(shared, this.grant, new Beats(shared, parity));
  }

  /** The transaction whose data is moving. */
  get running(): TrackedTransaction | undefined {
    return this.#state === State.Transfer ? this.transfer.txn : undefined;
  }

  get idle(): boolean {
    return this.#state === State.Idle;
  }

  /** Whether a transaction had a TA still to come as this cycle began. */
  awaitsTa(txn: TrackedTransaction): boolean {
    if (!txn.dataOpen || txn !== this.running) return txn.dataOpen;
    return this.transfer.wantsDbb || (this.transfer.stretched && !this.shared.edge.had(TA));
  }

  reset(): void {
    this.#state = State.Idle;
    this.previous = this.aborted = undefined;
  }

  /** Stops following the running data tenure. */
  drop(): void {
    this.#state = State.Idle;
  }

  forgetAborted(): void {
    this.aborted = undefined;
  }

  /** The samples begin, perhaps in a data tenure. */
  startLate(): void {
    const { edge, dbb } = this.shared;
    if (!edge.has(DATA_PINS) && edge.now.dbb === 0) return;
    const txn = unseenTransaction(dbb.drivers);
    this.transfer.begin(txn, dbb.sees(txn.owners), true);
    this.#state = State.Transfer;
  }

  clock(): void {
    const { setup, edge, address, recovery } = this.shared;
    if (recovery.dataResyncing === true && (edge.has(DATA_PINS) || this.#state === State.Transfer))
      recovery.prolongDataResync();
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
    if (setup.mode.drtry === false) claimed &= ~DRTRY;
    if (edge.has((TA | DRTRY | TEA) & ~claimed)) this.#strays(claimed);
    const retried = address.retriedNow;
    if (retried !== undefined) this.#cancel(retried);
    if (this.#state !== State.Idle) this.idleSince = edge.cycle;
    else if (edge.now.dbg & (edge.now.dbg - 1) && recovery.dataResyncing === false) this.grant.compareGrants();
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
    const { txn } = transfer;
    if (progress === 'retried') this.aborted = txn;
    const held = progress === 'done' && transfer.seesDbb && this.shared.dbb.shows(txn.owners);
    txn.dataSpoiled ||= held;
    this.#close(progress === 'done' ? State.Idle : State.Ended);
    if (held) this.#held(txn);
    return transfer.claimed;
  }

  #close(next: State): void {
    const { txn } = this.transfer;
    this.#state = next;
    this.#endedAt = this.shared.edge.cycle;
    this.previous = txn;
    this.grant.served(txn);
    if (txn.guessed && this.shared.recovery.unseen.masters !== 0) this.forgetMemory();
    txn.dataOpen = false;
    this.shared.outstanding.settle(txn);
  }

  #afterEnd(): number {
    const { masters, edge, dbb } = this.shared;
    const { txn, seesDbb, ownedBusAt } = this.transfer;
    // If it ended after its last TA, its DBB had gone already, and this one is the next tenure's.
    const held = seesDbb && ownedBusAt >= this.#endedAt && dbb.shows(txn.owners);
    // The slave may not have seen the end coming, and may still void the beat that it was offering.
    const claimed = edge.had(TA | DRTRY) ? DRTRY : 0;
    if (held && txn.teaAt === edge.cycle - 1 && !masters.allG2(txn.owners)) return claimed;
    this.#state = State.Idle;
    if (held) this.#held(txn);
    return claimed;
  }

  #held(txn: TrackedTransaction): void {
    const { edge, events, recovery } = this.shared;
    // A DBB that came back under DRTRY may be the next tenure's.
    if (recovery.dataResyncing && this.transfer.dbbReturned) return;
    if (!recovery.dataResyncing) events.dbbHeld.emit(txn);
    this.#overrun(txn.owners);
    if (edge.has(TA)) this.#overrunTas++;
  }

  #overrun(drivers: MasterSet): void {
    this.#state = State.Overrun;
    this.#overrunOwners = drivers;
    this.#overrunTas = 0;
    this.shared.recovery.resyncData();
  }

  #followOverrun(): void {
    const { edge, outstanding, dbb, recovery } = this.shared;
    if (dbb.shows(this.#overrunOwners)) {
      if (edge.has(TA)) this.#overrunTas++;
      return;
    }
    this.#state = State.Idle;
    // It may have been the next tenure, run with no gap.
    const next = outstanding.oldestOwed(this.#overrunOwners);
    if (!next || next.beats > this.#overrunTas) return;
    recovery.giveUp(next);
  }

  #arbitrate(): number {
    const { edge, events, outstanding, dbb, recovery } = this.shared;
    const { grant } = this;
    if (edge.has(DBB) || edge.now.dbb !== 0) return this.#startOnDbb();
    const granted = edge.before.dbg !== 0 && this.#wasFree() ? edge.before.dbg : 0;
    if (dbb.missing !== 0 && this.#startWithoutDbb(granted)) return this.#step();
    const passed = granted & ~dbb.missing;
    if (passed === 0) return 0;
    if (passed & recovery.unseen.masters) recovery.unseen.ruleOut(passed);
    const taking = grant.owedOf(passed);
    if (taking !== 0) {
      const txn = outstanding.oldestOwed(taking)!;
      if (!txn.declined) txn.declinedAt = edge.cycle - 1;
      if (recovery.dataResyncing === false && recovery.rejects(events.dataGrantDeclined, txn)) {
        recovery.resyncData();
        recovery.giveUp(txn);
      }
    }
    return 0;
  }

  /** Without DBB, the dead cycle after a tenure shows only in TA. */
  #wasFree(): boolean {
    const { edge } = this.shared;
    const { ownedBusAt, txn } = this.transfer;
    const justEnded = ownedBusAt === edge.cycle - 1 && !txn.guessed;
    return this.grant.busWasFree && !justEnded;
  }

  /** Without DBB, a tenure begins after its grant; where that does not tell, with its first TA. */
  #startWithoutDbb(granted: MasterSet): boolean {
    const { masters, edge, outstanding, dbb, recovery } = this.shared;
    const { grant } = this;
    grant.noteIdleDbwo();
    const byTa = dbb.missing & (recovery.pairingByOrder ? -1 : ~masters.shows.dbg | masters.anonymous);
    const drivers = (granted & dbb.missing & ~byTa) | (edge.has(TA | TEA) && this.#wasFree() ? byTa : 0);
    if (drivers === 0) return false;
    // A DBB that is wired but not in the source may have blocked the grant, for a tenure that has had no TA yet.
    if (drivers & ~byTa && outstanding.oldestOwed(byTa)) {
      recovery.unseen.suspectAny(dbb.missing);
      return this.#startWithoutDbb(0);
    }
    grant.choose(drivers, byTa);
    if (!grant.txn || !grant.granted) return false;
    grant.forgetIdleDbwo();
    this.#begin(grant.txn, false);
    return true;
  }

  #startOnDbb(): number {
    const { masters, edge, events, dbb, recovery } = this.shared;
    const { grant } = this;
    grant.choose(dbb.drivers, ~masters.shows.dbg);
    if (edge.now.dbb === 0 && grant.txn?.owners === HIDDEN) dbb.noteHiddenDbb();
    const mayBeUnseen = grant.granted && (grant.drivers & recovery.unseen.masters) !== 0;
    const rose = !edge.had(DBB) || (edge.now.dbb & ~edge.before.dbb) !== 0;
    const byHidden = edge.now.dbb === 0 && dbb.drivers === HIDDEN && masters.shows.dbb !== 0;
    const txn = grant.txn ?? (mayBeUnseen ? unseenTransaction(grant.drivers) : undefined);
    // A system may assert a core's DBB input merely to keep it off the bus.
    if (byHidden && !(txn && (rose || (grant.txn && edge.has(TA | TEA))))) return 0;
    if (rose) recovery.dataTenureStarts();
    if (txn && txn.id < 0) recovery.unseen.consume(grant.drivers);
    else if (!recovery.dataResyncing && (rose || !byHidden) && recovery.rejects(events.dataStart, grant))
      recovery.resyncData();
    if (!txn) {
      this.#overrun(grant.drivers);
      return 0;
    }
    this.#begin(txn, true);
    return this.#step();
  }

  #begin(txn: TrackedTransaction, seesDbb: boolean): void {
    const { edge, recovery } = this.shared;
    if (this.previous && this.previous.dataEndAt === edge.cycle - 2) txn.marks |= MARK.dataBackToBack;
    if (!seesDbb) recovery.dataTenureStarts();
    this.#state = State.Transfer;
    this.transfer.begin(txn, seesDbb, false);
    if (recovery.dataResyncing) this.transfer.spoil();
  }

  #strays(claimed: number): void {
    const { setup, masters, edge, events, outstanding, recovery } = this.shared;
    const stray = edge.now.control & ~claimed;
    const unseenData = recovery.excusesStray(stray);
    const excusable = recovery.dataResyncing || (unseenData && !(this.running && this.transfer.seesDbb));
    const declined = stray & (TA | TEA) && this.idle && !excusable ? this.grant.declined : undefined;
    if (declined && recovery.rejects(events.declinedGrantServed, declined)) {
      recovery.resyncData();
      recovery.giveUp(declined);
    } else if (stray & TEA) {
      if (!excusable) events.strayTea.emit(undefined);
      recovery.resyncData();
    } else if (stray & TA) {
      if (!excusable) events.strayTa.emit(undefined);
      recovery.resyncData();
      // A master that took its grant without showing DBB is moving its data now.
      const owed = this.idle && !unseenData ? outstanding.oldestOwed(masters.all) : undefined;
      if (owed?.declined) recovery.giveUp(owed);
    } else if (stray & DRTRY && !edge.had(DRTRY)) {
      const afterWrite = edge.had(TA) && setup.mode.drtry;
      // Whatever data may be owed, DRTRY begins only after a TA.
      const excused = excusable && (recovery.dataResyncing || edge.had(TA) || edge.first);
      if (!excused) events.strayDrtry.emit(undefined);
      if (!afterWrite) recovery.resyncData();
    }
  }

  /** ARTRY has come for a transaction whose data tenure has not begun, or is over. */
  #cancel(txn: TrackedTransaction): void {
    const running = this.running;
    if (running && running !== txn) txn.marks |= MARK.artryDuringOlderData;
    if (txn.type.data === 'none' || running === txn) return;
    this.aborted = txn;
    txn.dataOpen = false;
    if (!txn.guessed) return;
    // It stood in for another, or another for it, so the count of what is owed is now in doubt too.
    const { outstanding, recovery } = this.shared;
    if (txn.dataAt === NEVER) recovery.unseen.suspect(txn.servers);
    recovery.unseen.forgetOrder(txn.servers);
    for (const other of outstanding.open.filter(
      ({ guessed, dataOpen, dataAt }) => guessed && dataOpen && dataAt === NEVER,
    ))
      recovery.giveUp(other);
  }
}

/** What other parts, and the rules, may read of the data bus. */
export interface DataBusView
  extends Readonly<Pick<DataBus, 'running' | 'previous' | 'aborted' | 'idleSince' | 'awaitsTa'>> {
  readonly grant: Readonly<Pick<DataGrant, 'declined' | 'declinesAreSafe'>>;
  readonly transfer: Readonly<
    Pick<DataTransfer, 'txn' | 'certain' | 'seesDbb' | 'good' | 'reached' | 'progressAt' | 'ownedBusAt'>
  >;
}
