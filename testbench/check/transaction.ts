import { newLine } from '../../model/protocol/line.js';
import { BUS } from '../../model/signals/bus-signals.js';
import { lowestBit } from '../../model/signals/wires.js';
import { NEVER } from './monitor/edge.js';
import { isOneMaster } from './monitor/masters.js';
import { MARK, type TrackedTransaction } from './monitor/tracked-transaction.js';
import type { Transaction } from './results.js';

const NO_DATA = Object.freeze(newLine());

/** The public record of a transaction that the monitor closed in cycle `now`. */
export function transactionOf(txn: TrackedTransaction, now: number): Transaction {
  const { outcome, aackAt, marks } = txn;
  const addressEnd = aackAt === NEVER ? now : outcome === 'retried' ? Math.min(aackAt + 1, now) : aackAt;
  const transaction: Transaction = {
    id: txn.id,
    master: isOneMaster(txn.owners) ? lowestBit(txn.owners) : undefined,
    type: txn.type,
    address: txn.addressUnknown === 0 ? txn.address >>> 0 : undefined,
    size: txn.size,
    global: txn.asserts(BUS.gbl_n),
    cacheInhibited: txn.asserts(BUS.ci_n),
    writeThrough: txn.asserts(BUS.wt_n),
    tc: txn.knows(BUS.tc) ? txn.value(BUS.tc) : undefined,
    cse: txn.knows(BUS.cse) ? txn.value(BUS.cse) : undefined,
    line: txn.line ?? NO_DATA,
    dataBytes: outcome === 'retried' ? 0 : txn.dataBytes,
    start: txn.start,
    aack: aackAt === NEVER ? undefined : aackAt,
    end: outcome === 'open' || outcome === 'reset' ? now : Math.max(addressEnd, txn.dataEndAt),
    time: txn.time,
    retries: txn.retries,
    waitStates: txn.waitStates,
    voidedBeats: txn.voidedBeats,
    push: (marks & MARK.push) !== 0 && txn.isWriteBack,
    enveloped: (marks & MARK.enveloped) !== 0,
    guessed: txn.guessed,
    outcome,
  };
  return txn.cause === undefined ? transaction : Object.assign(transaction, { cause: txn.cause });
}
