import { LINE_BYTES } from '../../model/protocol/line.js';
import { beatCount } from '../../model/protocol/size.js';
import type { Transaction, Violation } from '../check/results.js';
import { Histogram, Timeline } from './statistics.js';

/** The table keeps this many from the start of a run. */
export const FIRST_KEPT = 2000;
/** It also keeps this many that end on each side of a violation, and at the end of the run. */
export const NEIGHBOURS = 8;
/** Only so many violations of one rule keep their neighbours. */
const VIOLATIONS_A_RULE = 20;

const KINDS = ['Single read', 'Burst read', 'Single write', 'Burst write', 'Address only'] as const;
type Kind = (typeof KINDS)[number];

function kindOf({ type, size }: Transaction): Kind {
  if (type.data === 'none') return 'Address only';
  if (type.data === 'read') return size === LINE_BYTES ? 'Burst read' : 'Single read';
  return size === LINE_BYTES ? 'Burst write' : 'Single write';
}

interface MasterTotals {
  transactions: number;
  retried: number;
  bytesRead: number;
  bytesWritten: number;
}

/** What the HTML page shows of a run's transactions, gathered as they stream by, in memory that does not grow. */
export class TransactionLog {
  count = 0;
  /** Through the end of the last transaction. */
  cycles = 0;
  /** The first violations of each rule in this log's run. A merged report also has others, on other clocks. */
  readonly violations = new Set<Violation>();
  /** Of the transactions that completed. */
  readonly latency: ReadonlyMap<Kind, Histogram> = new Map(KINDS.map((kind) => [kind, new Histogram()]));
  readonly masters = new Map<number | undefined, MasterTotals>();
  readonly addressTenures = new Timeline();
  /** By bus width, which a trace may reveal only after the log is made. */
  readonly beats = { 64: new Timeline(), 32: new Timeline() } as const;
  readonly #kept = new Set<Transaction>();
  readonly #recent: Transaction[] = [];
  readonly #timesBroken = new Map<string, number>();
  #keepUntil = FIRST_KEPT;

  add(transaction: Transaction): void {
    if (this.count < this.#keepUntil) this.#kept.add(transaction);
    this.#recent[this.count++ % NEIGHBOURS] = transaction;
    const { start, aack, end, outcome } = transaction;
    if (end >= this.cycles) this.cycles = end + 1;
    this.addressTenures.add(start, aack ?? end);
    const totals = this.#totalsOf(transaction.master);
    totals.transactions++;
    if (outcome === 'retried') totals.retried++;
    if (outcome === 'ok') this.#addCompleted(transaction, totals);
  }

  noteViolation(violation: Violation): void {
    const { rule } = violation;
    const earlier = this.#timesBroken.get(rule) ?? 0;
    if (earlier >= VIOLATIONS_A_RULE) return;
    this.#timesBroken.set(rule, earlier + 1);
    this.violations.add(violation);
    for (const transaction of this.#recent) this.#kept.add(transaction);
    this.#keepUntil = Math.max(this.#keepUntil, this.count + NEIGHBOURS);
  }

  /** In order of TS. */
  kept(): Transaction[] {
    return [...new Set([...this.#kept, ...this.#recent])].sort((a, b) => a.start - b.start);
  }

  #addCompleted(transaction: Transaction, totals: MasterTotals): void {
    const { type, size, start, end } = transaction;
    this.latency.get(kindOf(transaction))!.add(end - start);
    if (type.data === 'read') totals.bytesRead += size;
    else totals.bytesWritten += size;
    this.beats[64].add(end - beatCount(size, 64) + 1, end);
    this.beats[32].add(end - beatCount(size, 32) + 1, end);
  }

  #totalsOf(master: number | undefined): MasterTotals {
    let totals = this.masters.get(master);
    if (!totals) {
      totals = { transactions: 0, retried: 0, bytesRead: 0, bytesWritten: 0 };
      this.masters.set(master, totals);
    }
    return totals;
  }
}
