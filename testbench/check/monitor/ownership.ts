import { lineNumber, NO_LINE } from '../../../model/protocol/line.js';
import { snoopAction, TC, TT } from '../../../model/protocol/transfer-type.js';
import { BUS } from '../../../model/signals/bus-signals.js';
import type { CoreState } from './core-state.js';
import type { DataBusView } from './data-bus.js';
import { NEVER } from './edge.js';
import type { PassedSnoop } from './events.js';
import { isOneMaster, type MasterSet } from './masters.js';
import { RecentLines } from './recent-lines.js';
import type { Shared } from './shared.js';
import type { TrackedTransaction } from './tracked-transaction.js';

type Needs = Pick<Shared, 'setup' | 'masters' | 'events' | 'outstanding' | 'recovery'>;

/** What the pins have shown of one line that a G2 took with GBL. */
interface HeldLine {
  readonly takenAt: number;
  /** It went to the touch buffer, and may be there still. */
  readonly touched: boolean;
  /** Its write-back has been retried, and waits to run again. */
  leaving: boolean;
  /** The first snoop since then that had no ARTRY, and after which the G2 may not write the line back. */
  passed: PassedSnoop | undefined;
}

/** The data cache of one G2, as far as the pins show it. */
class CacheView {
  readonly master: MasterSet;
  readonly held = new RecentLines<HeldLine>();
  /** It has filled a line. Before that, CI may mean only that its cache is off. */
  caching = false;
  /** The snooped line for which it asked in a push window, until its next write-back. */
  pushing = NO_LINE;

  constructor(master: MasterSet) {
    this.master = master;
  }
}

/**
 * Follows which lines each G2 can hold (4.7). Hits, clean evictions, dcbi and flash invalidation do not show, so a
 * line is never known to be held until it is written back. A line that was taken without GBL is not followed, because
 * on such a page dcbz takes it again with no bus cycle.
 */
export class Ownership {
  readonly #caches: readonly CacheView[];
  /** By line, the G2s for which it has shown to be uncached. Their bursts there come from a test that bypasses the cache. */
  readonly #uncached = new RecentLines<MasterSet>();
  readonly #shared: Needs;
  readonly #cores: readonly Readonly<CoreState>[];
  readonly #data: DataBusView;

  constructor(shared: Needs, data: DataBusView, cores: readonly Readonly<CoreState>[]) {
    const { masters, partialAddress, hiddenMasters } = shared.setup;
    this.#shared = shared;
    this.#cores = cores;
    this.#data = data;
    this.#caches = masters.flatMap(({ profile, pins }, n) => {
      const seesEveryRetry = !hiddenMasters || pins.has('core_artry_in') === pins.has('core_artry_out');
      return profile === 'g2' && seesEveryRetry && !partialAddress ? [new CacheView(1 << n)] : [];
    });
  }

  /** Caches have been emptied, or tenures have gone unseen. */
  forget(): void {
    for (const cache of this.#caches) {
      cache.held.clear();
      cache.caching = false;
      cache.pushing = NO_LINE;
    }
  }

  /** These masters have asked for the bus in the push window of a snoop. */
  pushAsked(snoop: TrackedTransaction, masters: MasterSet): void {
    for (const cache of this.#caches) if (cache.master & masters) cache.pushing = lineNumber(snoop.address);
  }

  /** Call it at the TS of a write-back. */
  writeBackStarts(writeBack: TrackedTransaction): void {
    const cache = this.#caches.find(({ master }) => master === writeBack.owners);
    const line = lineNumber(writeBack.address);
    const held = writeBack.addressUnknown === 0 ? cache?.held.get(line) : undefined;
    if (!held?.passed) return;
    const { takenAt, passed } = held;
    held.passed = undefined;
    this.#shared.events.lineKept.emit({ writeBack, takenAt, snoop: passed });
  }

  /** Call it when a tenure's ARTRY window has closed. */
  windowClosed(txn: TrackedTransaction): void {
    const { type, owners, addressSpoiled, addressUnknown } = txn;
    if (type.snoop === 'none' && type.code >= 0) return;
    const unclear = addressSpoiled || addressUnknown !== 0 || type.code < 0;
    const line = lineNumber(txn.address);
    for (const cache of this.#caches) {
      if (unclear) cache.held.clear();
      else if ((owners & cache.master) === 0) this.#snoop(cache, txn, line);
      else if (isOneMaster(owners)) this.#own(cache, txn, line);
      else cache.held.delete(line);
    }
  }

  #own(cache: CacheView, txn: TrackedTransaction, line: number): void {
    const tc = txn.knows(BUS.tc) ? txn.value(BUS.tc) : TC.data;
    if (txn.isRead && tc === TC.fetch) return;
    if (txn.isWriteBack) {
      const held = cache.held.get(line);
      if (held) held.leaving = txn.retried;
      if (!txn.retried) cache.pushing = NO_LINE;
      return;
    }
    const takes = (txn.isRead && txn.isBurst) || txn.type.code === TT.kill;
    const global = txn.asserts(BUS.gbl_n);
    let uncached = this.#uncached.get(line) ?? 0;
    if (cache.caching && txn.asserts(BUS.ci_n)) {
      uncached |= global ? cache.master : this.#shared.masters.g2;
      this.#uncached.set(line, uncached);
    }
    if (!global || uncached & cache.master || (txn.isRead && txn.size === 0)) {
      cache.held.delete(line);
    } else if (takes && !txn.retried) {
      cache.held.set(line, { takenAt: txn.start, touched: tc === TC.touch, leaving: false, passed: undefined });
    }
    cache.caching ||= txn.isRead && txn.isBurst;
  }

  #snoop(cache: CacheView, snoop: TrackedTransaction, line: number): void {
    const held = snoop.retried || !snoop.asserts(BUS.gbl_n) ? undefined : cache.held.get(line);
    if (!held || held.passed) return;
    // A line that is only cleaned stays, and a later store modifies it with no bus cycle.
    if (!held.leaving && snoopAction(snoop.type, snoop.asserts(BUS.tbst_n)) === 'clean') return;
    if (this.#isExcused(cache, snoop, held)) {
      cache.held.delete(line);
      return;
    }
    const buffered = held.touched || cache.pushing === line;
    const { id, type, size, address, addressUnknown, owners, start } = snoop;
    held.passed = { id, type, size, address, addressUnknown, owners, start, buffered };
  }

  /** The G2 could not answer, or its fill was under way. Other rules report these. */
  #isExcused({ master }: CacheView, snoop: TrackedTransaction, { takenAt, touched }: HeldLine): boolean {
    const { outstanding, recovery } = this.#shared;
    const core = this.#cores.find((watch) => watch.master === master);
    const slow = core?.ratio !== undefined && core.ratio < 2;
    if (recovery.checkstopped & master || (core && core.lastQuiescentAt >= snoop.start)) return true;
    if (slow && snoop.aackAt !== NEVER && snoop.aackAt < snoop.start + 2) return true;
    return !touched && outstanding.open.some((fill) => fill.start === takenAt && this.#data.awaitsTa(fill));
  }
}
