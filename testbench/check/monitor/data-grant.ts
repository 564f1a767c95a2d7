import { DBB, DRTRY } from '../../../model/signals/bus-signals.js';
import { NEVER } from './edge.js';
import type { DataStart } from './events.js';
import { isOneMaster, type MasterSet } from './masters.js';
import type { Shared } from './shared.js';
import { MARK, type TrackedTransaction } from './tracked-transaction.js';

type Needs = Pick<Shared, 'setup' | 'limits' | 'masters' | 'edge' | 'events' | 'outstanding' | 'recovery'>;

/** Works out which transaction a data tenure serves (9.4.1, 9.4.2). */
export class DataGrant implements DataStart {
  drivers: MasterSet = 0;
  txn: TrackedTransaction | undefined = undefined;
  granted = false;
  /** The grant came with DBWO. */
  reordered = false;
  /** Other transactions that it could serve, where DBG, DBWO or the master's own DBB is missing. */
  readonly rivals: TrackedTransaction[] = [];
  /** The slave has been seen to wait for a master that let its grant pass. */
  declinesAreSafe = false;
  /** Where a tenure shows only at its first TA, any DBWO since the last one may have come with its grant. */
  #dbwoWhileIdle: MasterSet = 0;
  #grantUnknown: MasterSet = 0;
  private readonly shared: Needs;

  constructor(shared: Needs) {
    this.shared = shared;
  }

  /** Whether DBB and DRTRY let a grant in the cycle before count. */
  get busWasFree(): boolean {
    const { setup, edge } = this.shared;
    return !edge.had(setup.mode.drtry ? DBB | DRTRY : DBB) && edge.before.dbb === 0;
  }

  /** The oldest transaction that is still owed data after its master let a qualified grant pass. */
  get declined(): TrackedTransaction | undefined {
    return this.shared.outstanding.open.find((txn) => txn.declined && this.#wasOwed(txn));
  }

  /** Of these masters, those that certainly were owed data in the cycle before. */
  owedOf(drivers: MasterSet): MasterSet {
    const { open } = this.shared.outstanding;
    let owed = 0;
    for (let index = 0; index < open.length; index++) {
      const txn = open[index]!;
      if (this.#wasOwed(txn) && isOneMaster(txn.owners) && !txn.guessed) owed |= txn.owners;
    }
    return owed & drivers;
  }

  /** Finds the transaction for a data tenure that one of `drivers` begins. Some masters' DBG tells nothing. */
  choose(drivers: MasterSet, grantUnknown: MasterSet): void {
    const { edge, outstanding, recovery } = this.shared;
    const seenGrant = drivers & edge.before.dbg & ~grantUnknown;
    const unseenGrant = drivers & grantUnknown;
    this.#grantUnknown = grantUnknown;
    this.#gather(seenGrant);
    this.drivers = seenGrant;
    if (!this.txn) {
      this.#gather(unseenGrant);
      this.drivers |= unseenGrant;
    }
    this.reordered = (edge.before.dbwo & this.drivers) !== 0;
    const grantFits = this.txn !== undefined || (this.drivers & recovery.unseen.masters) !== 0;
    this.granted = grantFits && this.busWasFree;
    if (grantFits) return;
    this.drivers = drivers;
    this.#gather(drivers);
    this.txn ??= outstanding.oldestOwed(drivers);
  }

  /** Call it when the data bus is idle and several masters have DBG. */
  compareGrants(): void {
    const { setup, edge, events, outstanding, recovery } = this.shared;
    if (edge.has(setup.mode.drtry ? DBB | DRTRY : DBB)) return;
    let takers = 0;
    for (const { owners, dataOpen, guessed } of outstanding.open)
      if (dataOpen && !guessed && isOneMaster(owners)) takers |= owners & edge.now.dbg;
    if (takers === 0 || isOneMaster(takers)) return;
    events.dataGrants.emit(takers);
    recovery.resyncData();
    // Both may start, and it cannot be told which of them the slave serves.
    for (const txn of outstanding.open.filter(({ owners, dataOpen }) => dataOpen && owners & takers))
      recovery.giveUp(txn);
  }

  /** Marks how the transaction that is really being served stands to older ones. */
  noteOrder(txn: TrackedTransaction): void {
    const { open } = this.shared.outstanding;
    for (let index = 0; index < open.length && open[index] !== txn; index++) {
      const older = open[index]!;
      if (!older.dataOpen || older.dataAt !== NEVER) continue;
      const enveloped = older.owners === txn.owners && isOneMaster(txn.owners);
      txn.marks |= enveloped ? MARK.enveloped : MARK.reordered;
      if (enveloped || older.guessed || older.declined || !isOneMaster(older.owners)) continue;
      if (++older.passes === this.shared.limits.passes) this.shared.events.dataStarved.emit(older);
    }
  }

  noteIdleDbwo(): void {
    this.#dbwoWhileIdle |= this.shared.edge.before.dbwo;
  }

  forgetIdleDbwo(): void {
    this.#dbwoWhileIdle = 0;
  }

  /** Call it when a transaction's data tenure is over. */
  served(txn: TrackedTransaction): void {
    if (txn.declined && !txn.beatsSpoiled && txn.firstTaAt !== NEVER) this.declinesAreSafe = true;
  }

  /** A rival has proved to fit better, so the transaction that was assumed takes its place. */
  swapRival(better: TrackedTransaction, assumed: TrackedTransaction): void {
    const place = this.rivals.indexOf(better);
    if (place >= 0) this.rivals[place] = assumed;
  }

  #wasOwed(txn: TrackedTransaction): boolean {
    return txn.dataOpen && txn.dataAt === NEVER && txn.start < this.shared.edge.cycle;
  }

  #gather(drivers: MasterSet): void {
    const { masters, edge, outstanding } = this.shared;
    const { open } = outstanding;
    const { rivals } = this;
    // A missing DBWO is taken to be in use only where DBB can bear that out.
    const seesDbb = edge.has(DBB) || edge.now.dbb !== 0;
    const mustEnvelop = edge.before.dbwo & (seesDbb ? -1 : ~this.#grantUnknown);
    const mayEnvelop = mustEnvelop | (seesDbb ? ~masters.shows.dbwo : this.#dbwoWhileIdle & this.#grantUnknown);
    let served = 0;
    let readsAhead = 0;
    this.txn = undefined;
    while (rivals.length > 0) rivals.pop();
    for (let index = 0; index < open.length; index++) {
      const txn = open[index]!;
      const { owners } = txn;
      if (!(txn.servers & drivers) || !this.#wasOwed(txn)) continue;
      const ordered = isOneMaster(owners) && !txn.guessed;
      if (ordered && served & owners) {
        // One master's data keeps address order, but for the first write behind its reads.
        if (!(txn.isWrite && readsAhead & owners & mayEnvelop)) continue;
        readsAhead &= ~owners;
        if (mustEnvelop & owners && this.#envelop(txn)) continue;
      } else if (ordered) {
        served |= owners;
        if (txn.isRead) readsAhead |= owners;
      }
      if (this.txn) rivals.push(txn);
      else this.txn = txn;
    }
  }

  /** DBWO puts a write ahead of its master's read. While the write's address tenure is open, either may go. */
  #envelop(write: TrackedTransaction): boolean {
    const read = this.txn;
    if (read?.owners !== write.owners || read.guessed) return false;
    this.txn = write;
    if (write.aackAt === NEVER || write.aackAt >= this.shared.edge.cycle - 1) this.rivals.push(read);
    return true;
  }
}
