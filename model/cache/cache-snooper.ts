import type { Snoop, Snooper } from '../bus/snoop-port.js';
import { NO_LINE } from '../protocol/line.js';
import { TT } from '../protocol/transfer-type.js';
import type { DataCache } from './data-cache.js';
import { lineOf } from './queues.js';

/** The data cache's answers to other masters (4.7.7, 4.7.8). */
export class CacheSnooper implements Snooper {
  readonly #cache: DataCache;
  readonly #rwitmCancelsReservation: boolean;

  constructor(cache: DataCache, rwitmCancelsReservation: boolean) {
    this.#cache = cache;
    this.#rwitmCancelsReservation = rwitmCancelsReservation;
  }

  get hasPush(): boolean {
    return this.#cache.queues.hasPush;
  }

  lookUp({ line, action }: Snoop): boolean {
    const cache = this.#cache;
    const { queues } = cache;
    cache.snoopedLine = line;
    if (cache.writingBack(line)) {
      if (lineOf(queues.push) !== line) queues.promoted = true;
      return true;
    }
    if (!cache.enabled) return false;
    if (cache.tagsBusy || cache.filling(line)) return true;
    const entry = cache.array.find(line);
    if (entry?.state !== 'M' || action === 'kill') return false;
    // With the push buffer taken the earlier push runs, and this line waits for the master to come back.
    if (!queues.push) {
      cache.push(entry);
      entry.state = action === 'clean' ? 'E' : 'I';
    }
    return true;
  }

  end({ type, line, action }: Snoop, retried: boolean): void {
    const cache = this.#cache;
    if (retried) return;
    if (cache.reservation === line) {
      const rwitm = type.code === TT.rwitm || type.code === TT['rwitm-atomic'];
      if (type.cancelsReservation || (rwitm && this.#rwitmCancelsReservation)) cache.reservation = NO_LINE;
    }
    if (action === 'none' || action === 'clean' || !cache.enabled) return;
    cache.dropTouched(line);
    const entry = cache.array.find(line);
    if (entry) entry.state = 'I';
  }
}
