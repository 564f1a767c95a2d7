import { remove } from '../../../model/fifo.js';
import { BUS } from '../../../model/signals/bus-signals.js';
import type { Outcome } from '../results.js';
import type { MasterSet } from './cast.js';
import { NEVER } from './edge.js';
import { MARK, type Tenure } from './tenure.js';

/** Far deeper than any pipeline. Past it the oldest transaction is given up, so that memory stays flat. */
const MOST_OPEN = 256;
const MOST_REMEMBERED_RETRIES = 32;
const IDENTITY = BUS.tt.mask | BUS.tsiz.mask | BUS.tbst_n.mask;

/** The transactions that are not over, oldest first. */
export class Ledger {
  readonly open: Tenure[] = [];
  total = 0;
  readonly #retried: Tenure[] = [];
  readonly #closed: (tenure: Tenure) => void;

  constructor(closed: (tenure: Tenure) => void) {
    this.#closed = closed;
  }

  add(tenure: Tenure): void {
    const { open } = this;
    if (open.length === MOST_OPEN) this.#close(open[0]!, 'open');
    tenure.depth = 1;
    for (let index = 0; index < open.length; index++) {
      const older = open[index]!;
      if (!older.dataOpen) continue;
      tenure.depth++;
      tenure.behind = older.type;
    }
    open.push(tenure);
    this.total++;
    if (this.#retried.length > 0) this.#recallRetries(tenure);
  }

  /** Closes a transaction if both its tenures are over. */
  settle(tenure: Tenure): void {
    if (tenure.addressOpen || tenure.dataOpen || tenure.id < 0) return;
    const outcome = tenure.teaAt !== NEVER ? 'error' : tenure.retried ? 'retried' : 'ok';
    if (outcome === 'retried' && this.#retried.push(tenure) > MOST_REMEMBERED_RETRIES) this.#retried.shift();
    this.#close(tenure, outcome);
  }

  /** Gives up the open transactions of some masters. */
  abandon(masters: MasterSet, outcome: 'reset' | 'open'): void {
    for (const tenure of this.open.filter(({ owners }) => (owners & ~masters) === 0)) this.#close(tenure, outcome);
    if (outcome === 'reset') this.#retried.length = 0;
  }

  /** The oldest transaction of these masters whose data tenure is owed and has not begun. */
  oldestOwed(masters: MasterSet): Tenure | undefined {
    const { open } = this;
    for (let index = 0; index < open.length; index++) {
      const tenure = open[index]!;
      if (tenure.servers & masters && tenure.dataOpen && tenure.dataAt === NEVER) return tenure;
    }
    return undefined;
  }

  /** How many transactions of one master certainly wait for their data tenure to begin. */
  countOwed(master: MasterSet): number {
    return this.open.filter((t) => t.owners === master && t.dataOpen && t.dataAt === NEVER && !t.guessed).length;
  }

  #close(tenure: Tenure, outcome: Outcome): void {
    if (!remove(this.open, tenure)) return;
    tenure.outcome = outcome;
    tenure.dataOpen = false;
    this.#closed(tenure);
  }

  #recallRetries(tenure: Tenure): void {
    const retried = this.#retried;
    for (let index = retried.length - 1; index >= 0; index--) {
      const earlier = retried[index]!;
      if (earlier.owners !== tenure.owners || earlier.address !== tenure.address) continue;
      if ((earlier.attributes ^ tenure.attributes) & IDENTITY) continue;
      tenure.retries = earlier.retries + 1;
      tenure.marks |= earlier.marks & MARK.push;
      retried.copyWithin(index, index + 1).pop();
      return;
    }
  }
}
