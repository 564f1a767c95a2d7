import type { Access } from '../access.js';
import type { MemoryObserver } from '../bus/memory-observer.js';
import { BusTransaction, type Requester, transferErrorOf } from '../bus/transaction.js';
import { CacheArray, type CacheEntry } from '../cache/cache-array.js';
import { lineOf, type Queues } from '../cache/queues.js';
import type { Emitter } from '../emitter.js';
import { LINE_BYTES, type Line, lineNumber, newLine } from '../protocol/line.js';
import type { BusWidth } from '../protocol/mode.js';
import { beatCount } from '../protocol/size.js';
import { TC, TT, transferType } from '../protocol/transfer-type.js';
import { WIMG } from '../protocol/wimg.js';
import { HID0, lockedWays, type Registers } from '../registers.js';
import type { CoreEvents } from '../sideband/events.js';
import { endianOf, Piece } from './piece.js';

/** What came with a fetch: the aligned `bytes` around its address are valid in `line`. */
export interface FetchedWords {
  line: Readonly<Line>;
  bytes: number;
  /** Bit n is set if word n of the line had x or z. */
  unknownWords: number;
}

/** Instruction fetches and the instruction cache (4.2), which is never snooped. */
export class FetchUnit implements Requester {
  readonly array = new CacheArray();
  /** From the latest fetch. */
  readonly supplied: FetchedWords = { line: newLine(), bytes: 0, unknownWords: 0 };
  /** A program with no cache fetches without a gap, which would keep its stores off the bus for ever. */
  yieldsToStores = false;

  readonly #queues: Queues;
  readonly #registers: Registers;
  readonly #bus: BusWidth;
  readonly #ciWhenDisabled: boolean;
  readonly #observer: MemoryObserver | undefined;
  readonly #events: Emitter<CoreEvents>;
  readonly #piece = new Piece();
  #access: Access | undefined;
  /** The access is the one that asked for the read in the buffer. */
  #requested = false;
  /** The way being filled, if the read is a fill. */
  #way: CacheEntry | undefined;

  constructor(
    queues: Queues,
    registers: Registers,
    bus: BusWidth,
    ciWhenDisabled: boolean,
    observer: MemoryObserver | undefined,
    events: Emitter<CoreEvents>,
  ) {
    this.#events = events;
    this.#observer = observer;
    this.#queues = queues;
    this.#registers = registers;
    this.#bus = bus;
    this.#ciWhenDisabled = ciWhenDisabled;
  }

  get free(): boolean {
    return this.#access === undefined;
  }

  get drained(): boolean {
    return this.free && !this.#queues.fetch;
  }

  start(access: Access): void {
    this.#access = access;
    this.#requested = false;
    this.#piece.start(access, endianOf(this.#registers));
  }

  /** Supplies a line at once, if it is in the cache. */
  hit(address: number, wimg: number): boolean {
    const cacheable = (this.#registers.HID0 & HID0.ICE) !== 0 && (wimg & WIMG.I) === 0;
    const entry = cacheable ? this.array.find(lineNumber(address)) : undefined;
    if (entry === undefined) return false;
    this.array.use(entry);
    this.#supply(entry.data, LINE_BYTES, entry.unknownWords);
    return true;
  }

  clock(): void {
    const access = this.#access;
    if (!access || this.#requested) return;
    const hid0 = this.#registers.HID0;
    const line = lineNumber(this.#piece.address);
    const cacheable = (hid0 & HID0.ICE) !== 0 && (access.wimg & WIMG.I) === 0;
    const running = this.#queues.fetch;
    if (this.hit(this.#piece.address, access.wimg)) {
      this.#serve();
    } else if (running) {
      if (cacheable && this.#hasArrived(running)) this.#serveFrom(running);
    } else if (cacheable && (hid0 & HID0.ILOCK) === 0) {
      this.#way = this.array.victim(line, lockedWays(this.#registers.HID2, 'instruction'));
      this.#way.state = 'I';
      this.#read(TT.rwitm, LINE_BYTES, access.wimg).cse = this.#way.way;
    } else {
      if (hid0 & HID0.ICE) this.#invalidateHit(line);
      const inhibited = hid0 & HID0.ICE || this.#ciWhenDisabled;
      this.#way = undefined;
      this.#read(TT.read, this.#bus === 64 ? 8 : 4, inhibited ? access.wimg | WIMG.I : access.wimg);
    }
  }

  /** icbi clears all four ways of the set. */
  invalidateSet(address: number): void {
    for (const entry of this.array.set(lineNumber(address))) entry.state = 'I';
  }

  flashInvalidate(): void {
    for (const entry of this.array.validEntries()) entry.state = 'I';
  }

  accepted(): void {}

  arrived(transaction: BusTransaction): void {
    if (this.#requested && this.#hasArrived(transaction)) this.#serveFrom(transaction);
  }

  finished(transaction: BusTransaction): void {
    this.#queues.fetch = undefined;
    if (this.yieldsToStores) this.#queues.overtaken = this.#queues.store;
    this.arrived(transaction);
    if (this.#way && !transaction.failed) {
      this.array.install(this.#way, lineOf(transaction), transaction.line, 'E');
      this.#way.unknownWords = transaction.unknownWords;
    }
    if (!this.#requested) return;
    this.#access!.error = transferErrorOf(transaction);
    this.#serveFrom(transaction);
  }

  /** A caching-inhibited fetch that hits anyway invalidates the line. */
  #invalidateHit(line: number): void {
    const hit = this.array.find(line);
    if (!hit) return;
    hit.state = 'I';
    this.#events.emit('misuse', { what: 'a caching-inhibited fetch hit in the instruction cache' });
  }

  #read(code: number, size: number, wimg: number): BusTransaction {
    const address = (this.#piece.address & -Math.min(size, 8)) >>> 0;
    const attributes = this.#registers.HID0 & HID0.IFEM ? wimg : wimg & ~WIMG.M;
    const transaction = new BusTransaction(transferType(code), address, size, attributes, newLine(), this);
    transaction.tc = TC.fetch;
    transaction.cause = this.#access;
    this.#queues.fetch = transaction;
    this.#requested = true;
    return transaction;
  }

  /** The fill has brought the double word that the access wants. */
  #hasArrived(fill: BusTransaction): boolean {
    const { address } = this.#piece;
    if (!this.#way || fill.state !== 'accepted' || lineOf(fill) !== lineNumber(address)) return false;
    const place = ((address >>> 3) - (fill.address >>> 3)) & 3;
    return fill.beats >= beatCount(8 * (place + 1), this.#bus);
  }

  #supply(line: Readonly<Line>, bytes: number, unknownWords: number): void {
    const { supplied } = this;
    supplied.line = line;
    supplied.bytes = bytes;
    supplied.unknownWords = unknownWords;
  }

  #serveFrom({ line, size, unknownWords }: BusTransaction): void {
    this.#supply(line, Math.min(size, 8), unknownWords);
    this.#serve();
  }

  #serve(): void {
    const { line } = this.supplied;
    const access = this.#access!;
    this.#access = undefined;
    this.#requested = false;
    this.#piece.read(access, line);
    if (!access.error) this.#observer?.fetched(this.#piece.address, line, access);
    access.ready = true;
    access.release();
  }
}
