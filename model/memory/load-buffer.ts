import type { Access } from '../access.js';
import { BusTransaction, type Requester, transferErrorOf } from '../bus/transaction.js';
import type { CacheEntry } from '../cache/cache-array.js';
import type { DataCache } from '../cache/data-cache.js';
import { lineOf } from '../cache/queues.js';
import { LINE_BYTES, lineNumber, NO_LINE, newLine } from '../protocol/line.js';
import type { BusWidth } from '../protocol/mode.js';
import { beatCount } from '../protocol/size.js';
import { TT, transferType } from '../protocol/transfer-type.js';
import { WIMG } from '../protocol/wimg.js';
import type { Piece } from './piece.js';

/** The data load buffer: the one read that the data side waits for, a line fill or a single beat. */
export class LoadBuffer implements Requester {
  readonly #cache: DataCache;
  readonly #piece: Piece;
  readonly #criticalBeats: number;
  readonly #pieceDone: (access: Access) => void;
  /** The access that still waits for the data. */
  #access: Access | undefined;
  /** The way being filled, if it is a fill. */
  #way: CacheEntry | undefined;

  constructor(cache: DataCache, piece: Piece, bus: BusWidth, pieceDone: (access: Access) => void) {
    this.#cache = cache;
    this.#piece = piece;
    this.#criticalBeats = beatCount(8, bus);
    this.#pieceDone = pieceDone;
  }

  /** An access waits for its read. */
  get awaited(): boolean {
    return this.#access !== undefined;
  }

  /** Every fill reads with intent to modify, since there is no shared state. */
  fill(access: Access, way: CacheEntry): void {
    const code = access.kind === 'lwarx' ? TT['rwitm-atomic'] : TT.rwitm;
    const doubleWord = (this.#piece.address & ~7) >>> 0;
    this.#start(access, code, doubleWord, LINE_BYTES, access.wimg, way).cse = way.way;
  }

  readSingle(access: Access, wimg: number): void {
    const { address, size } = this.#piece;
    const code = access.kind === 'lwarx' ? TT['read-atomic'] : access.kind === 'eciwx' ? TT.eciwx : TT.read;
    const transaction = this.#start(access, code, address, size, wimg, undefined);
    if (access.kind === 'eciwx') transaction.setResourceId(this.#cache.registers.EAR);
  }

  accepted(transaction: BusTransaction): void {
    const cache = this.#cache;
    // From here on another master's write comes after this read, and must cancel the reservation.
    if (this.#access!.kind === 'lwarx') cache.reservation = lineOf(transaction);
    if (this.#way) cache.observer?.lineTaken(transaction.address, (transaction.wimg & WIMG.M) !== 0);
    else cache.observer?.busAccepted(transaction, cache.enabled && transaction.type.form !== 'word');
  }

  arrived(transaction: BusTransaction): void {
    const forwards = this.#way && this.#access && this.#access.kind !== 'store';
    if (forwards && transaction.beats >= this.#criticalBeats) this.#serve(transaction);
  }

  finished(transaction: BusTransaction): void {
    const cache = this.#cache;
    const way = this.#way;
    cache.queues.load = undefined;
    this.arrived(transaction);
    if (!way) cache.observer?.busFinished(transaction);
    if (transaction.failed) {
      this.#fail(transaction);
      return;
    }
    if (way) {
      cache.array.install(way, lineOf(transaction), transaction.line, 'E');
      cache.tagsBusy = true;
    }
    if (this.#access) this.#serve(transaction);
  }

  #start(
    access: Access,
    code: number,
    address: number,
    size: number,
    wimg: number,
    way: CacheEntry | undefined,
  ): BusTransaction {
    const transaction = new BusTransaction(transferType(code), address, size, wimg, newLine(), this);
    transaction.cause = access;
    this.#access = access;
    this.#way = way;
    this.#cache.queues.load = transaction;
    return transaction;
  }

  #serve({ line }: BusTransaction): void {
    const access = this.#access!;
    const piece = this.#piece;
    const { observer } = this.#cache;
    this.#access = undefined;
    if (access.kind === 'store') {
      piece.write(access, line);
      this.#way!.state = 'M';
      observer?.cacheWrite(piece.address, piece.size, line);
    } else {
      piece.read(access, line);
      if (this.#way) observer?.cacheRead(piece.address, piece.size, line);
    }
    this.#pieceDone(access);
  }

  /** The line stays invalid. A load that already has its double word keeps it. */
  #fail(transaction: BusTransaction): void {
    const access = this.#access;
    if (!access) return;
    this.#access = undefined;
    if (access.kind === 'lwarx' && this.#cache.reservation === lineNumber(transaction.address)) {
      this.#cache.reservation = NO_LINE;
    }
    access.error = transferErrorOf(transaction);
    this.#pieceDone(access);
  }
}
