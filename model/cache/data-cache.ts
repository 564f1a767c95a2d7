import type { Access } from '../access.js';
import type { MemoryObserver } from '../bus/memory-observer.js';
import { BusTransaction, type Requester, transferErrorOf } from '../bus/transaction.js';
import { remove } from '../fifo.js';
import { LINE_BYTES, type Line, NO_LINE } from '../protocol/line.js';
import { TT, transferType } from '../protocol/transfer-type.js';
import { HID0, lockedWays, type Registers } from '../registers.js';
import { CacheArray, type CacheEntry } from './cache-array.js';
import { lineOf, type Queues } from './queues.js';

const WRITE_WITH_KILL = transferType(TT['write-with-kill']);

/** A transaction that the program does not wait for, though its access stays open until it ends. */
export class PostedTransaction extends BusTransaction {
  access: Access | undefined = undefined;
}

/** The data side's state, which loads, stores, cache instructions and snoops all work on. */
export class DataCache {
  readonly array = new CacheArray();
  readonly queues: Queues;
  readonly registers: Registers;
  readonly observer: MemoryObserver | undefined;
  /** The line that lwarx reserved. */
  reservation: number = NO_LINE;
  /** The touch buffer holds one line beside the cache. */
  touchedLine: number = NO_LINE;
  touchedData: Line = [];
  /** From its lookup until its outcome is known, a snooped line is neither used nor evicted. */
  snoopedLine: number = NO_LINE;
  /** The tags are being written at this edge, so a snoop cannot read them. */
  tagsBusy = false;
  /** Posted transactions that have not ended. */
  posted = 0;

  /** The pushes whose data tenure has not ended. */
  readonly #pushes: BusTransaction[] = [];

  readonly #writeBacks: Requester = {
    accepted: (transaction) => {
      if (transaction === this.queues.push) this.queues.push = undefined;
      else this.freeStoreBuffer();
    },
    finished: (transaction) => {
      if (transaction.failed) this.observer?.lineLost(transaction.address);
      remove(this.#pushes, transaction);
      this.retire(transaction);
    },
  };

  constructor(queues: Queues, registers: Registers, observer: MemoryObserver | undefined) {
    this.queues = queues;
    this.registers = registers;
    this.observer = observer;
  }

  get enabled(): boolean {
    return (this.registers.HID0 & HID0.DCE) !== 0;
  }

  get locked(): boolean {
    return (this.registers.HID0 & HID0.DLOCK) !== 0;
  }

  /** The line is in the cache or the touch buffer, or on its way to either. */
  owns(line: number): boolean {
    return this.array.find(line) !== undefined || this.touchedLine === line || this.filling(line);
  }

  /** A fill of the line has been accepted and has not ended. */
  filling(line: number): boolean {
    const { load, touch } = this.queues;
    return (
      (lineOf(load) === line && load!.size === LINE_BYTES && load!.state === 'accepted') ||
      (lineOf(touch) === line && touch!.state === 'accepted')
    );
  }

  /** A write-back of the line waits for the bus. */
  writingBack(line: number): boolean {
    const { push, store } = this.queues;
    return lineOf(push) === line || (lineOf(store) === line && store!.type === WRITE_WITH_KILL);
  }

  /** Frees a way for a line. Returns nothing while a modified victim cannot leave. */
  evictFor(line: number, cause: Access): CacheEntry | undefined {
    const victim = this.array.victim(line, lockedWays(this.registers.HID2, 'data'));
    if (victim.state === 'M' && (victim.line === this.snoopedLine || !this.castOut(victim, cause))) return undefined;
    victim.state = 'I';
    return victim;
  }

  /** Queues the write-back of a line, unless the buffer is taken. The line's state is the caller's to change. */
  castOut(entry: CacheEntry, cause: Access, wimg = 0, access?: Access): boolean {
    if (this.queues.store) return false;
    this.queues.store = this.post(this.#writeBack(entry, wimg), access);
    this.queues.store.cause = cause;
    return true;
  }

  push(entry: CacheEntry): void {
    this.queues.push = this.post(this.#writeBack(entry, 0), undefined);
    this.#pushes.push(this.queues.push);
  }

  /**
   * A line that a snoop has cleaned stays unmodified until its push has ended. Otherwise a loop of stores would modify it
   * before the other master came back, and have that master retried for ever.
   */
  staysClean(entry: CacheEntry): boolean {
    return entry.state === 'E' && this.#pushes.some((push) => lineOf(push) === entry.line);
  }

  post(transaction: PostedTransaction, access: Access | undefined): PostedTransaction {
    transaction.access = transaction.cause = access;
    access?.hold();
    this.posted++;
    return transaction;
  }

  /** The end of a posted transaction. */
  retire(transaction: BusTransaction): void {
    this.posted--;
    (transaction as PostedTransaction).access?.release(transferErrorOf(transaction));
  }

  freeStoreBuffer(): void {
    this.queues.store = undefined;
    this.queues.promoted = false;
  }

  /** Invalidates a line without writing it back. */
  discard(entry: CacheEntry): void {
    if (entry.state === 'M') this.observer?.lineLost(entry.address);
    entry.state = 'I';
  }

  dropTouched(line: number): void {
    if (this.touchedLine === line) this.touchedLine = NO_LINE;
  }

  flashInvalidate(): void {
    for (const entry of this.array.validEntries()) this.discard(entry);
    this.touchedLine = NO_LINE;
  }

  #writeBack(entry: CacheEntry, wimg: number): PostedTransaction {
    return new PostedTransaction(
      WRITE_WITH_KILL,
      entry.address,
      LINE_BYTES,
      wimg,
      entry.data.slice(),
      this.#writeBacks,
    );
  }
}
