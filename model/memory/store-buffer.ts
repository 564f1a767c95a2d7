import type { Access } from '../access.js';
import { type BusTransaction, fillerLine, type Requester } from '../bus/transaction.js';
import { type DataCache, PostedTransaction } from '../cache/data-cache.js';
import { lineOf } from '../cache/queues.js';
import { MachineCheckError, type OperationError } from '../errors.js';
import { byteMask, lineBase, mergeLine, NO_LINE } from '../protocol/line.js';
import { TT, transferType } from '../protocol/transfer-type.js';
import type { Piece } from './piece.js';

/** Single-beat writes and address-only broadcasts, which go through the cast-out buffer. The buffer must be free. */
export class StoreBuffer implements Requester {
  /** Writes that have not ended on the bus. */
  writes = 0;

  readonly #cache: DataCache;

  constructor(cache: DataCache) {
    this.#cache = cache;
  }

  /** A stwcx. that has not been accepted holds back what follows it. */
  get conditional(): boolean {
    const { store } = this.#cache.queues;
    return store !== undefined && store.type.code === TT['write-with-flush-atomic'];
  }

  write(access: Access, piece: Piece, wimg: number): void {
    const { kind } = access;
    const code =
      kind === 'stwcx' ? TT['write-with-flush-atomic'] : kind === 'ecowx' ? TT.ecowx : TT['write-with-flush'];
    const transaction = this.#post(access, code, piece.address, piece.size, wimg);
    this.writes++;
    piece.write(access, transaction.line);
    if (kind === 'ecowx') transaction.setResourceId(this.#cache.registers.EAR);
    if (kind === 'stwcx') access.low = 0;
  }

  broadcast(access: Access, code: number): void {
    this.#post(access, code, lineBase(access.address), 0, access.wimg);
  }

  /** A stwcx. whose reservation is lost while it waits for the bus fails, and is not issued. */
  dropLostConditional(): void {
    if (this.conditional && this.#cache.reservation === NO_LINE) this.#withdraw(undefined);
  }

  discardStore(): void {
    const waiting = this.#cache.queues.store;
    if (waiting?.requester !== this || waiting.size === 0) return;
    this.#withdraw(new MachineCheckError(`A machine check discarded the ${waiting}`));
  }

  accepted(transaction: BusTransaction): void {
    const cache = this.#cache;
    const { access, address, size, line, type } = transaction as PostedTransaction;
    cache.freeStoreBuffer();
    const seesCache = (cache.enabled && type.form !== 'word') || size === 0;
    // The line changes when the write takes its place on the bus, so that no master sees it sooner than another.
    const entry = seesCache && size > 0 ? cache.array.find(lineOf(transaction)) : undefined;
    if (entry) mergeLine(entry.data, line, byteMask(address, size));
    if (access!.kind === 'stwcx') {
      cache.reservation = NO_LINE;
      access!.low = 1;
    }
    cache.observer?.busAccepted(transaction, seesCache);
  }

  finished(transaction: BusTransaction): void {
    this.#cache.observer?.busFinished(transaction);
    this.#retire(transaction);
  }

  #post(access: Access, code: number, address: number, size: number, wimg: number): PostedTransaction {
    const transaction = new PostedTransaction(transferType(code), address, size, wimg, fillerLine(), this);
    this.#cache.queues.store = this.#cache.post(transaction, access);
    return transaction;
  }

  #withdraw(error: OperationError | undefined): void {
    const waiting = this.#cache.queues.store as PostedTransaction;
    if (waiting.state !== 'queued') return;
    this.#cache.freeStoreBuffer();
    waiting.access!.error ??= error;
    this.#retire(waiting);
  }

  #retire(transaction: BusTransaction): void {
    if (transaction.size > 0) this.writes--;
    this.#cache.retire(transaction);
  }
}
