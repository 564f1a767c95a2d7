import { BusTransaction, type Requester, transferErrorOf } from '../bus/transaction.js';
import type { CacheEntry } from '../cache/cache-array.js';
import type { DataCache } from '../cache/data-cache.js';
import { lineOf } from '../cache/queues.js';
import type { Operation } from '../program/operation.js';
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
  readonly #pieceDone: (operation: Operation) => void;
  /** The operation that still waits for the data. */
  #operation: Operation | undefined;
  /** The way being filled, if it is a fill. */
  #way: CacheEntry | undefined;

  constructor(cache: DataCache, piece: Piece, bus: BusWidth, pieceDone: (operation: Operation) => void) {
    this.#cache = cache;
    this.#piece = piece;
    this.#criticalBeats = beatCount(8, bus);
    this.#pieceDone = pieceDone;
  }

  /** Every fill reads with intent to modify, since there is no shared state. */
  fill(operation: Operation, way: CacheEntry): void {
    const code = operation.kind === 'lwarx' ? TT['rwitm-atomic'] : TT.rwitm;
    const doubleWord = (this.#piece.address & ~7) >>> 0;
    this.#start(operation, code, doubleWord, LINE_BYTES, operation.wimg, way).cse = way.way;
  }

  readSingle(operation: Operation, wimg: number): void {
    const { address, size } = this.#piece;
    const code = operation.kind === 'lwarx' ? TT['read-atomic'] : operation.kind === 'eciwx' ? TT.eciwx : TT.read;
    const transaction = this.#start(operation, code, address, size, wimg, undefined);
    if (operation.kind === 'eciwx') transaction.setResourceId(this.#cache.registers.EAR);
  }

  accepted(transaction: BusTransaction): void {
    const cache = this.#cache;
    // From here on another master's write comes after this read, and must cancel the reservation.
    if (this.#operation!.kind === 'lwarx') cache.reservation = lineOf(transaction);
    if (this.#way) cache.observer?.lineTaken(transaction.address, (transaction.wimg & WIMG.M) !== 0);
    else cache.observer?.busAccepted(transaction, cache.enabled && transaction.type.form !== 'word');
  }

  arrived(transaction: BusTransaction): void {
    const forwards = this.#way && this.#operation && this.#operation.kind !== 'store';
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
    if (this.#operation) this.#serve(transaction);
  }

  #start(
    operation: Operation,
    code: number,
    address: number,
    size: number,
    wimg: number,
    way: CacheEntry | undefined,
  ): BusTransaction {
    const transaction = new BusTransaction(transferType(code), address, size, wimg, newLine(), this);
    this.#operation = operation;
    this.#way = way;
    this.#cache.queues.load = transaction;
    return transaction;
  }

  #serve({ line }: BusTransaction): void {
    const operation = this.#operation!;
    const piece = this.#piece;
    const { observer } = this.#cache;
    this.#operation = undefined;
    if (operation.kind === 'store') {
      piece.write(operation, line);
      this.#way!.state = 'M';
      observer?.cacheWrite(piece.address, piece.size, line);
    } else {
      piece.read(operation, line);
      if (this.#way) observer?.cacheRead(piece.address, piece.size, line);
    }
    this.#pieceDone(operation);
  }

  /** The line stays invalid. A load that already has its double word keeps it. */
  #fail(transaction: BusTransaction): void {
    const operation = this.#operation;
    if (!operation) return;
    this.#operation = undefined;
    if (operation.kind === 'lwarx' && this.#cache.reservation === lineNumber(transaction.address)) {
      this.#cache.reservation = NO_LINE;
    }
    operation.error = transferErrorOf(transaction);
    this.#pieceDone(operation);
  }
}
