import { DBB, DRTRY } from '../../../model/signals/bus-signals.js';
import { isOneMaster, type MasterSet } from './cast.js';
import { NEVER } from './edge.js';
import type { Monitor } from './monitor.js';
import { MARK, type Tenure } from './tenure.js';

/** What is known about a data tenure as it begins. */
export interface DataStart {
  /** The masters that can be driving it. */
  masters: MasterSet;
  /** The transaction that it serves, if any is owed. */
  tenure: Tenure | undefined;
  /** Its master had a qualified grant in the cycle before, as far as the pins show. */
  granted: boolean;
}

/** Works out which transaction a data tenure serves (9.4.1, 9.4.2). */
export class DataGrant implements DataStart {
  masters: MasterSet = 0;
  tenure: Tenure | undefined = undefined;
  granted = false;
  /** The grant came with DBWO. */
  reordered = false;
  /** Other transactions that it could serve, where DBG, DBWO or the master's own DBB is missing. */
  readonly rivals: Tenure[] = [];
  /** Where a tenure shows only at its first TA, any DBWO since the last one may have come with its grant. */
  dbwoWhileIdle: MasterSet = 0;
  /** The slave has been seen to wait for a master that let its grant pass. */
  declinesAreSafe = false;
  #grantUntold: MasterSet = 0;
  readonly #bus: Monitor;

  constructor(bus: Monitor) {
    this.#bus = bus;
  }

  /** Whether DBB and DRTRY let a grant in the cycle before count. */
  get busWasFree(): boolean {
    const { edge, setup } = this.#bus;
    return !edge.had(setup.mode.drtry ? DBB | DRTRY : DBB) && edge.before.dbb === 0;
  }

  /** The oldest transaction that is still owed data after its master let a qualified grant pass. */
  get declined(): Tenure | undefined {
    return this.#bus.ledger.open.find((tenure) => tenure.declined && this.#wasOwed(tenure));
  }

  /** Of these masters, those that certainly were owed data in the cycle before. */
  owedOf(masters: MasterSet): MasterSet {
    const { open } = this.#bus.ledger;
    let owed = 0;
    for (let index = 0; index < open.length; index++) {
      const tenure = open[index]!;
      if (this.#wasOwed(tenure) && isOneMaster(tenure.owners) && !tenure.guessed) owed |= tenure.owners;
    }
    return owed & masters;
  }

  /** Finds the transaction for a data tenure that one of `masters` begins. Some masters' DBG tells nothing. */
  choose(masters: MasterSet, grantUntold: MasterSet): void {
    const { edge, ledger, footing } = this.#bus;
    const seenGrant = masters & edge.before.dbg & ~grantUntold;
    const unseenGrant = masters & grantUntold;
    this.#grantUntold = grantUntold;
    this.#gather(seenGrant);
    this.masters = seenGrant;
    if (!this.tenure) {
      this.#gather(unseenGrant);
      this.masters |= unseenGrant;
    }
    this.reordered = (edge.before.dbwo & this.masters) !== 0;
    const grantFits = this.tenure !== undefined || (this.masters & footing.lost) !== 0;
    this.granted = grantFits && this.busWasFree;
    if (grantFits) return;
    this.masters = masters;
    this.#gather(masters);
    this.tenure ??= ledger.oldestOwed(masters);
  }

  /** Call it when the data bus is idle and several masters have DBG. */
  compareGrants(): void {
    const { edge, events, ledger, setup, data } = this.#bus;
    if (edge.has(setup.mode.drtry ? DBB | DRTRY : DBB)) return;
    let takers = 0;
    for (const { owners, dataOpen, guessed } of ledger.open)
      if (dataOpen && !guessed && isOneMaster(owners)) takers |= owners & edge.now.dbg;
    if (takers === 0 || isOneMaster(takers)) return;
    events.dataGrants.emit(takers);
    data.shake();
    // Both may start, and it cannot be told which of them the slave serves.
    for (const tenure of ledger.open.filter(({ owners, dataOpen }) => dataOpen && owners & takers)) data.giveUp(tenure);
  }

  /** Marks how the transaction that is really being served stands to older ones. */
  noteOrder(tenure: Tenure): void {
    const { open } = this.#bus.ledger;
    for (let index = 0; index < open.length && open[index] !== tenure; index++) {
      const older = open[index]!;
      if (!older.dataOpen || older.dataAt !== NEVER) continue;
      const enveloped = older.owners === tenure.owners && isOneMaster(tenure.owners);
      tenure.marks |= enveloped ? MARK.enveloped : MARK.reordered;
      if (enveloped || older.guessed || older.declined || !isOneMaster(older.owners)) continue;
      if (++older.passes === this.#bus.limits.passes) this.#bus.events.dataStarved.emit(older);
    }
  }

  #wasOwed(tenure: Tenure): boolean {
    return tenure.dataOpen && tenure.dataAt === NEVER && tenure.start < this.#bus.edge.cycle;
  }

  #gather(masters: MasterSet): void {
    const { edge, cast, ledger } = this.#bus;
    const { open } = ledger;
    const { rivals } = this;
    // A missing DBWO is taken to be in use only where DBB can bear that out.
    const seesDbb = edge.has(DBB) || edge.now.dbb !== 0;
    const mustEnvelop = edge.before.dbwo & (seesDbb ? -1 : ~this.#grantUntold);
    const mayEnvelop = mustEnvelop | (seesDbb ? ~cast.shows.dbwo : this.dbwoWhileIdle & this.#grantUntold);
    let served = 0;
    let readsAhead = 0;
    this.tenure = undefined;
    while (rivals.length > 0) rivals.pop();
    for (let index = 0; index < open.length; index++) {
      const tenure = open[index]!;
      const { owners } = tenure;
      if (!(tenure.servers & masters) || !this.#wasOwed(tenure)) continue;
      const ordered = isOneMaster(owners) && !tenure.guessed;
      if (ordered && served & owners) {
        // One master's data keeps address order, but for the first write behind its reads.
        if (!(tenure.isWrite && readsAhead & owners & mayEnvelop)) continue;
        readsAhead &= ~owners;
        if (mustEnvelop & owners && this.#envelop(tenure)) continue;
      } else if (ordered) {
        served |= owners;
        if (tenure.isRead) readsAhead |= owners;
      }
      if (this.tenure) rivals.push(tenure);
      else this.tenure = tenure;
    }
  }

  /** DBWO puts a write ahead of its master's read. While the write's address tenure is open, either may go. */
  #envelop(write: Tenure): boolean {
    const read = this.tenure;
    if (read?.owners !== write.owners || read.guessed) return false;
    this.tenure = write;
    if (write.aackAt === NEVER || write.aackAt >= this.#bus.edge.cycle - 1) this.rivals.push(read);
    return true;
  }
}
