import { remove } from '../../../model/fifo.js';
import { BUS } from '../../../model/signals/bus-signals.js';
import type { Outcome } from '../results.js';
import { NEVER } from './edge.js';
import type { MasterSet } from './masters.js';
import { MARK, type TrackedTransaction } from './tracked-transaction.js';

/** Far deeper than any pipeline. Past it the oldest transaction is given up, so that memory stays flat. */
const MOST_OPEN = 256;
const MOST_REMEMBERED_RETRIES = 32;
const IDENTITY = BUS.tt.mask | BUS.tsiz.mask | BUS.tbst_n.mask;

/** The transactions that are not over, oldest first. */
export class OutstandingTransactions {
  readonly open: TrackedTransaction[] = [];
  total = 0;
  private readonly retried: TrackedTransaction[] = [];
  private readonly opened: (txn: TrackedTransaction) => void;
  private readonly closed: (txn: TrackedTransaction) => void;

  constructor(opened: (txn: TrackedTransaction) => void, closed: (txn: TrackedTransaction) => void) {
    this.opened = opened;
    this.closed = closed;
  }

  add(txn: TrackedTransaction): void {
    this.opened(txn);
    const { open } = this;
    if (open.length === MOST_OPEN) this.#close(open[0]!, 'open');
    txn.depth = 1;
    for (let index = 0; index < open.length; index++) {
      const older = open[index]!;
      if (!older.dataOpen) continue;
      txn.depth++;
      txn.behind = older.type;
    }
    open.push(txn);
    this.total++;
    if (this.retried.length > 0) this.#recallRetries(txn);
  }

  /** Closes a transaction if both its tenures are over. */
  settle(txn: TrackedTransaction): void {
    if (txn.addressOpen || txn.dataOpen || txn.id < 0) return;
    const outcome = txn.teaAt !== NEVER ? 'error' : txn.retried ? 'retried' : 'ok';
    if (outcome === 'retried' && this.retried.push(txn) > MOST_REMEMBERED_RETRIES) this.retried.shift();
    this.#close(txn, outcome);
  }

  /** Gives up the open transactions of some masters. */
  abandon(masters: MasterSet, outcome: 'reset' | 'open'): void {
    for (const txn of this.open.filter(({ owners }) => (owners & ~masters) === 0)) this.#close(txn, outcome);
    if (outcome === 'reset') this.retried.length = 0;
  }

  /** The oldest transaction of these masters whose data tenure is owed and has not begun. */
  oldestOwed(masters: MasterSet): TrackedTransaction | undefined {
    const { open } = this;
    for (let index = 0; index < open.length; index++) {
      const txn = open[index]!;
      if (txn.servers & masters && txn.dataOpen && txn.dataAt === NEVER) return txn;
    }
    return undefined;
  }

  /** How many transactions of one master certainly wait for their data tenure to begin. */
  countOwed(master: MasterSet): number {
    return this.open.filter((t) => t.owners === master && t.dataOpen && t.dataAt === NEVER && !t.guessed).length;
  }

  #close(txn: TrackedTransaction, outcome: Outcome): void {
    if (!remove(this.open, txn)) return;
    txn.outcome = outcome;
    txn.dataOpen = false;
    this.closed(txn);
  }

  #recallRetries(txn: TrackedTransaction): void {
    const retried = this.retried;
    for (let index = retried.length - 1; index >= 0; index--) {
      const earlier = retried[index]!;
      if (earlier.owners !== txn.owners || earlier.address !== txn.address) continue;
      if ((earlier.attributes ^ txn.attributes) & IDENTITY) continue;
      txn.retries = earlier.retries + 1;
      txn.marks |= earlier.marks & MARK.push;
      retried.copyWithin(index, index + 1).pop();
      return;
    }
  }
}
