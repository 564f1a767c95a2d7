import type { SnoopPort } from '../bus/snoop-port.js';
import type { CacheEntry } from '../cache/cache-array.js';
import type { DataCache } from '../cache/data-cache.js';
import { lineOf } from '../cache/queues.js';
import type { Emitter } from '../emitter.js';
import { AlignmentError } from '../errors.js';
import { type Operation, STORES } from '../program/operation.js';
import { lineNumber, NO_LINE } from '../protocol/line.js';
import type { BusWidth } from '../protocol/mode.js';
import { WIMG } from '../protocol/wimg.js';
import type { CoreEvents } from '../sideband/events.js';
import { BlockOperations } from './block-operations.js';
import { LoadBuffer } from './load-buffer.js';
import { endianOf, Piece } from './piece.js';
import { StoreBuffer } from './store-buffer.js';

/**
 * Runs data operations in program order, one piece an edge (4.7, 4.11). A piece that cannot go on is looked at afresh
 * at the next edge, so whatever a snoop did in between is taken into account.
 */
export class LoadStoreUnit {
  readonly stores: StoreBuffer;

  readonly #cache: DataCache;
  readonly #snoop: SnoopPort;
  readonly #ciWhenDisabled: boolean;
  readonly #events: Emitter<CoreEvents>;
  readonly #piece = new Piece();
  readonly #loads: LoadBuffer;
  readonly #blocks: BlockOperations;
  #operation: Operation | undefined;
  /** The modified line under this write-through store has been written back. */
  #wroteBack = false;

  constructor(cache: DataCache, snoop: SnoopPort, bus: BusWidth, ciWhenDisabled: boolean, events: Emitter<CoreEvents>) {
    this.#events = events;
    this.#cache = cache;
    this.#snoop = snoop;
    this.#ciWhenDisabled = ciWhenDisabled;
    this.stores = new StoreBuffer(cache);
    this.#loads = new LoadBuffer(cache, this.#piece, bus, (operation) => this.#nextPiece(operation));
    this.#blocks = new BlockOperations(cache, this.stores);
  }

  /** It can take an operation. */
  get free(): boolean {
    return this.#operation === undefined;
  }

  /** All earlier operations have ended on the bus too. */
  get drained(): boolean {
    return this.free && !this.#cache.queues.load && this.#cache.posted === 0;
  }

  /** No store is waiting for its line or for the bus. */
  get storesDrained(): boolean {
    return this.stores.writes === 0 && !STORES.some((kind) => kind === this.#operation?.kind);
  }

  start(operation: Operation): void {
    const wordAligned =
      operation.size === 8 || (operation.kind !== 'load' && operation.kind !== 'store' && operation.size > 0);
    if (wordAligned && operation.address & 3) {
      operation.release(
        new AlignmentError(`The ${operation} is not word-aligned, which raises an alignment exception`),
      );
      return;
    }
    this.#operation = operation;
    this.#wroteBack = false;
    this.#piece.start(operation, endianOf(this.#cache.registers));
  }

  clock(): void {
    const { queues } = this.#cache;
    if (queues.store) this.stores.dropLostConditional();
    const operation = this.#operation;
    if (!operation || queues.load || this.#blocks.zeroing || this.stores.conditional) return;
    const line = lineNumber(this.#piece.address);
    if (line === this.#cache.snoopedLine || line === lineOf(queues.store) || line === lineOf(queues.touch)) return;
    // A snoop wins the tags from a load or store, but loses them to a cache instruction.
    if (this.#snoop.lookupDue && operation.size > 0) return;
    if (this.#execute(operation, line)) this.#nextPiece(operation);
  }

  /** Returns whether the piece is done. */
  #execute(operation: Operation, line: number): boolean {
    const cache = this.#cache;
    const entry = cache.array.find(line);
    switch (operation.kind) {
      case 'load':
      case 'lwarx':
        return this.#load(operation, line, cache.enabled ? entry : undefined);
      case 'store':
      case 'stwcx':
        return this.#store(operation, line, cache.enabled ? entry : undefined);
      case 'eciwx':
        return this.#readUncached(operation, WIMG.I);
      case 'ecowx':
        return this.#writeSingle(operation, WIMG.I);
      case 'dcbz':
        return this.#blocks.zero(operation, entry);
      case 'dcbf':
      case 'dcbst':
        return this.#blocks.writeBack(operation, entry);
      case 'dcbi':
        return this.#blocks.invalidate(operation, entry);
      default:
        return this.#blocks.touch(operation, entry);
    }
  }

  #load(operation: Operation, line: number, hit: CacheEntry | undefined): boolean {
    const cache = this.#cache;
    const piece = this.#piece;
    if (!this.#cacheable(operation, hit)) {
      return this.#makeUncached(line, hit) && this.#readUncached(operation, this.#uncachedWimg(operation));
    }
    const entry = hit ?? cache.evictFor(line);
    if (!entry) return false;
    if (!hit) {
      const touched = cache.touchedLine === line && (operation.wimg & WIMG.W) === 0;
      cache.dropTouched(line);
      if (!touched) {
        this.#loads.fill(operation, entry);
        return false;
      }
      cache.array.install(entry, line, cache.touchedData, 'E');
    }
    cache.array.use(entry);
    piece.read(operation, entry.data);
    if (operation.kind === 'lwarx') cache.reservation = line;
    cache.observer?.cacheRead(piece.address, piece.size, entry.data);
    return true;
  }

  #store(operation: Operation, line: number, hit: CacheEntry | undefined): boolean {
    const cache = this.#cache;
    const piece = this.#piece;
    if (operation.kind === 'stwcx' && cache.reservation === NO_LINE) {
      operation.low = 0;
      return true;
    }
    if (!this.#cacheable(operation, hit)) {
      return this.#makeUncached(line, hit) && this.#writeSingle(operation, this.#uncachedWimg(operation));
    }
    cache.dropTouched(line);
    if (hit) cache.array.use(hit);
    if (operation.kind === 'stwcx') return this.#writeSingle(operation, operation.wimg);
    if (operation.wimg & WIMG.W) {
      if (hit && hit.state === 'M' && !this.#wroteBack && cache.castOut(hit)) {
        this.#wroteBack = true;
        this.#events.emit('misuse', { what: 'a write-through store hit a modified line' });
      }
      return this.#writeSingle(operation, operation.wimg);
    }
    if (!hit) {
      const way = cache.evictFor(line);
      if (way) this.#loads.fill(operation, way);
      return false;
    }
    piece.write(operation, hit.data);
    hit.state = 'M';
    cache.observer?.cacheWrite(piece.address, piece.size, hit.data);
    return true;
  }

  #cacheable({ wimg }: Operation, hit: CacheEntry | undefined): boolean {
    return this.#cache.enabled && (wimg & WIMG.I) === 0 && (hit !== undefined || !this.#cache.locked);
  }

  /** A caching-inhibited access that hits anyway invalidates the line, after writing it back if it is modified. */
  #makeUncached(line: number, hit: CacheEntry | undefined): boolean {
    if (hit && hit.state === 'M' && !this.#cache.castOut(hit)) return false;
    if (hit) {
      hit.state = 'I';
      this.#events.emit('misuse', { what: 'a caching-inhibited access hit in the data cache' });
    }
    this.#cache.dropTouched(line);
    return true;
  }

  #uncachedWimg({ wimg }: Operation): number {
    return this.#cache.enabled || this.#ciWhenDisabled ? wimg | WIMG.I : wimg;
  }

  /** Uncached loads keep their order behind stores. The piece is done when the data arrives. */
  #readUncached(operation: Operation, wimg: number): false {
    if (!this.#cache.queues.store) this.#loads.readSingle(operation, wimg);
    return false;
  }

  #writeSingle(operation: Operation, wimg: number): boolean {
    if (this.#cache.queues.store) return false;
    this.stores.write(operation, this.#piece, wimg);
    return true;
  }

  #nextPiece(operation: Operation): void {
    this.#wroteBack = false;
    if (!operation.error && this.#piece.advance(operation)) return;
    this.#operation = undefined;
    operation.release();
  }
}
