import { newLine } from '../../model/protocol/line.js';
import { BUS } from '../../model/signals/bus-signals.js';
import { lowestBit } from '../../model/signals/wires.js';
import { isOneMaster } from './monitor/cast.js';
import { NEVER } from './monitor/edge.js';
import { MARK, type Tenure } from './monitor/tenure.js';
import type { Transaction } from './results.js';

const NO_DATA = Object.freeze(newLine());

/** The public record of a transaction that the monitor closed in cycle `now`. */
export function transactionOf(tenure: Tenure, now: number): Transaction {
  const { outcome, aackAt, marks } = tenure;
  const addressEnd = aackAt === NEVER ? now : outcome === 'retried' ? Math.min(aackAt + 1, now) : aackAt;
  return {
    id: tenure.id,
    master: isOneMaster(tenure.owners) ? lowestBit(tenure.owners) : undefined,
    type: tenure.type,
    address: tenure.addressUnknown === 0 ? tenure.address >>> 0 : undefined,
    size: tenure.size,
    global: tenure.asserts(BUS.gbl_n),
    cacheInhibited: tenure.asserts(BUS.ci_n),
    writeThrough: tenure.asserts(BUS.wt_n),
    tc: tenure.knows(BUS.tc) ? tenure.value(BUS.tc) : undefined,
    cse: tenure.knows(BUS.cse) ? tenure.value(BUS.cse) : undefined,
    line: tenure.line ?? NO_DATA,
    dataBytes: outcome === 'retried' ? 0 : tenure.dataBytes,
    start: tenure.start,
    aack: aackAt === NEVER ? undefined : aackAt,
    end: outcome === 'open' || outcome === 'reset' ? now : Math.max(addressEnd, tenure.dataEndAt),
    time: tenure.time,
    retries: tenure.retries,
    waitStates: tenure.waitStates,
    voidedBeats: tenure.voidedBeats,
    push: (marks & MARK.push) !== 0 && tenure.isWriteBack,
    enveloped: (marks & MARK.enveloped) !== 0,
    guessed: tenure.guessed,
    outcome,
  };
}
