import type { Access } from '../access.js';
import type { BusTransaction, Requester } from '../bus/transaction.js';
import type { CacheEntry } from '../cache/cache-array.js';
import { type DataCache, PostedTransaction } from '../cache/data-cache.js';
import { lineOf } from '../cache/queues.js';
import { AlignmentError } from '../errors.js';
import { LINE_BYTES, lineBase, lineNumber, NO_LINE, newLine } from '../protocol/line.js';
import { TC, TT, transferType } from '../protocol/transfer-type.js';
import { WIMG } from '../protocol/wimg.js';
import { HID0 } from '../registers.js';
import type { StoreBuffer } from './store-buffer.js';

/** The data cache instructions (4.8). Each method returns false when it must be tried again at the next edge. */
export class BlockOperations {
  /** dcbz has claimed this way, and zeroes it once its kill is accepted. */
  zeroing: CacheEntry | undefined = undefined;

  readonly #cache: DataCache;
  readonly #stores: StoreBuffer;

  readonly #touches: Requester = {
    accepted: ({ address, wimg }) => this.#cache.observer?.lineTaken(address, (wimg & WIMG.M) !== 0),
    finished: (transaction) => {
      const cache = this.#cache;
      cache.queues.touch = undefined;
      cache.touchedLine = transaction.failed ? NO_LINE : lineOf(transaction);
      cache.touchedData = transaction.line;
      cache.retire(transaction);
    },
  };

  readonly #kills: Requester = {
    accepted: (transaction: BusTransaction) => {
      this.#cache.freeStoreBuffer();
      this.#cache.observer?.lineTaken(transaction.address, true);
      this.#zero(this.zeroing!, transaction.address);
      this.zeroing = undefined;
    },
    finished: (transaction) => this.#cache.retire(transaction),
  };

  constructor(cache: DataCache, stores: StoreBuffer) {
    this.#cache = cache;
    this.#stores = stores;
  }

  /** dcbt and dcbtst fill the touch buffer, not the cache. Only a demand miss has a critical double word (9.3.2.3). */
  touch(access: Access, entry: CacheEntry | undefined): boolean {
    const cache = this.#cache;
    const { address, wimg } = access;
    const ignored = wimg & (WIMG.W | WIMG.I | WIMG.G) || cache.registers.HID0 & HID0.NOOPTI;
    if (ignored || !cache.enabled || cache.locked || entry || cache.touchedLine === lineNumber(address)) return true;
    if (cache.queues.touch) return false;
    const fill = new PostedTransaction(
      transferType(TT.rwitm),
      lineBase(address),
      LINE_BYTES,
      wimg,
      newLine(),
      this.#touches,
    );
    fill.tc = TC.touch;
    cache.touchedLine = NO_LINE;
    cache.queues.touch = cache.post(fill, access);
    return true;
  }

  /** dcbf and dcbst. A write-back stands in for the broadcast. */
  writeBack(access: Access, entry: CacheEntry | undefined): boolean {
    const cache = this.#cache;
    const flush = access.kind === 'dcbf';
    if (entry?.state === 'M') {
      if (!cache.castOut(entry, access, WIMG.W, access)) return false;
    } else if (this.#broadcasts() && access.wimg & WIMG.M) {
      if (cache.queues.store) return false;
      this.#stores.broadcast(access, flush ? TT.flush : TT.clean);
    }
    if (entry) entry.state = flush ? 'I' : 'E';
    cache.touchedLine = NO_LINE;
    cache.tagsBusy = true;
    return true;
  }

  /** dcbi. */
  invalidate(access: Access, entry: CacheEntry | undefined): boolean {
    const cache = this.#cache;
    if (this.#broadcasts()) {
      if (cache.queues.store) return false;
      this.#stores.broadcast(access, TT.kill);
    }
    if (entry) cache.discard(entry);
    cache.touchedLine = NO_LINE;
    return true;
  }

  /** dcbz. */
  zero(access: Access, entry: CacheEntry | undefined): boolean {
    const cache = this.#cache;
    const { wimg } = access;
    const address = lineBase(access.address);
    if (wimg & (WIMG.W | WIMG.I) || (!entry && cache.locked)) {
      const why = wimg & (WIMG.W | WIMG.I) ? 'is write-through or caching-inhibited' : 'misses in a locked cache';
      access.error = new AlignmentError(`The ${access} ${why}, which raises an alignment exception`);
      return true;
    }
    cache.touchedLine = NO_LINE;
    const way = entry ?? cache.evictFor(lineNumber(address), access);
    if (!way) return false;
    if (entry || (wimg & WIMG.M) === 0) {
      if (!entry) cache.observer?.lineTaken(address, false);
      this.#zero(way, address);
      return true;
    }
    // The victim's cast-out goes first; its way stays invalid meanwhile, and so is chosen again.
    if (cache.queues.store) return false;
    this.zeroing = way;
    cache.queues.store = cache.post(
      new PostedTransaction(transferType(TT.kill), address, 0, wimg, newLine(), this.#kills),
      access,
    );
    return true;
  }

  #broadcasts(): boolean {
    return (this.#cache.registers.HID0 & HID0.ABE) !== 0;
  }

  #zero(way: CacheEntry, address: number): void {
    const cache = this.#cache;
    cache.array.install(way, lineNumber(address), newLine(), 'M');
    cache.tagsBusy = true;
    cache.observer?.cacheWrite(address, LINE_BYTES, way.data);
  }
}
