import { lineNumber, NO_LINE } from '../../../model/protocol/line.js';
import { snoopAction, TC, TT } from '../../../model/protocol/transfer-type.js';
import { BUS } from '../../../model/signals/bus-signals.js';
import { isOneMaster, type MasterSet } from './cast.js';
import { NEVER } from './edge.js';
import type { Monitor } from './monitor.js';
import { RecentLines } from './recent-lines.js';
import type { Tenure, TenureLabel } from './tenure.js';

/** What the pins have shown of one line that a G2 took with GBL. */
interface Holding {
  readonly takenAt: number;
  /** It went to the touch buffer, and may be there still. */
  readonly touched: boolean;
  /** Its write-back has been retried, and waits to run again. */
  leaving: boolean;
  /** The first snoop since then that had no ARTRY, and after which the G2 may not write the line back. */
  passed: PassedSnoop | undefined;
}

interface PassedSnoop extends TenureLabel {
  /** The line may have been in the touch or push buffer, for which no manual promises ARTRY. */
  readonly buffered: boolean;
}

/** A write-back that proves that its G2 kept a line through a snoop. */
export interface KeptLine {
  readonly writeBack: Tenure;
  readonly takenAt: number;
  readonly snoop: PassedSnoop;
}

/** The data cache of one G2, as far as the pins show it. */
class CacheView {
  readonly master: MasterSet;
  readonly held = new RecentLines<Holding>();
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
  readonly #bus: Monitor;

  constructor(bus: Monitor) {
    const { masters, partialAddress, hiddenMasters } = bus.setup;
    this.#bus = bus;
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
  pushAsked(snoop: Tenure, masters: MasterSet): void {
    for (const cache of this.#caches) if (cache.master & masters) cache.pushing = lineNumber(snoop.address);
  }

  /** Call it at the TS of a write-back. */
  writeBackStarts(writeBack: Tenure): void {
    const cache = this.#caches.find(({ master }) => master === writeBack.owners);
    const line = lineNumber(writeBack.address);
    const holding = writeBack.addressUnknown === 0 ? cache?.held.get(line) : undefined;
    if (!holding?.passed) return;
    const { takenAt, passed } = holding;
    holding.passed = undefined;
    this.#bus.events.lineKept.emit({ writeBack, takenAt, snoop: passed });
  }

  /** Call it when a tenure's ARTRY window has closed. */
  windowClosed(tenure: Tenure): void {
    const { type, owners, addressSpoiled, addressUnknown } = tenure;
    if (type.snoop === 'none' && type.code >= 0) return;
    const unclear = addressSpoiled || addressUnknown !== 0 || type.code < 0;
    const line = lineNumber(tenure.address);
    for (const cache of this.#caches) {
      if (unclear) cache.held.clear();
      else if ((owners & cache.master) === 0) this.#snoop(cache, tenure, line);
      else if (isOneMaster(owners)) this.#own(cache, tenure, line);
      else cache.held.delete(line);
    }
  }

  #own(cache: CacheView, tenure: Tenure, line: number): void {
    const tc = tenure.knows(BUS.tc) ? tenure.value(BUS.tc) : TC.data;
    if (tenure.isRead && tc === TC.fetch) return;
    if (tenure.isWriteBack) {
      const holding = cache.held.get(line);
      if (holding) holding.leaving = tenure.retried;
      if (!tenure.retried) cache.pushing = NO_LINE;
      return;
    }
    const takes = (tenure.isRead && tenure.isBurst) || tenure.type.code === TT.kill;
    const global = tenure.asserts(BUS.gbl_n);
    let uncached = this.#uncached.get(line) ?? 0;
    if (cache.caching && tenure.asserts(BUS.ci_n)) {
      uncached |= global ? cache.master : this.#bus.cast.g2;
      this.#uncached.set(line, uncached);
    }
    if (!global || uncached & cache.master || (tenure.isRead && tenure.size === 0)) {
      cache.held.delete(line);
    } else if (takes && !tenure.retried) {
      cache.held.set(line, { takenAt: tenure.start, touched: tc === TC.touch, leaving: false, passed: undefined });
    }
    cache.caching ||= tenure.isRead && tenure.isBurst;
  }

  #snoop(cache: CacheView, snoop: Tenure, line: number): void {
    const holding = snoop.retried || !snoop.asserts(BUS.gbl_n) ? undefined : cache.held.get(line);
    if (!holding || holding.passed) return;
    // A line that is only cleaned stays, and a later store modifies it with no bus cycle.
    if (!holding.leaving && snoopAction(snoop.type, snoop.asserts(BUS.tbst_n)) === 'clean') return;
    if (this.#isExcused(cache, snoop, holding)) {
      cache.held.delete(line);
      return;
    }
    const buffered = holding.touched || cache.pushing === line;
    const { id, type, size, address, addressUnknown, owners, start } = snoop;
    holding.passed = { id, type, size, address, addressUnknown, owners, start, buffered };
  }

  /** The G2 could not answer, or its fill was under way. Other rules report these. */
  #isExcused({ master }: CacheView, snoop: Tenure, { takenAt, touched }: Holding): boolean {
    const { cores, ledger, data, checkstopped } = this.#bus;
    const core = cores.find((watch) => watch.master === master);
    const slow = core?.ratio !== undefined && core.ratio < 2;
    if (checkstopped & master || (core && core.lastQuiescentAt >= snoop.start)) return true;
    if (slow && snoop.aackAt !== NEVER && snoop.aackAt < snoop.start + 2) return true;
    return !touched && ledger.open.some((fill) => fill.start === takenAt && data.awaitsTa(fill));
  }
}
