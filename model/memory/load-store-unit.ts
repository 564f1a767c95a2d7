import { type Access, isStore } from '../access.js';
import type { SnoopPort } from '../bus/snoop-port.js';
import type { CacheEntry } from '../cache/cache-array.js';
import type { DataCache } from '../cache/data-cache.js';
import { lineOf } from '../cache/queues.js';
import type { Emitter } from '../emitter.js';
import { AlignmentError, MachineCheckError } from '../errors.js';
import { lineNumber, NO_LINE } from '../protocol/line.js';
import type { BusWidth } from '../protocol/mode.js';
import { WIMG } from '../protocol/wimg.js';
import { MSR } from '../registers.js';
import type { CoreEvents } from '../sideband/events.js';
import { BlockOperations } from './block-operations.js';
import { LoadBuffer } from './load-buffer.js';
import { type Endian, endianOf, Piece } from './piece.js';
import { StoreBuffer } from './store-buffer.js';
import { mayOverlap, StoreQueue } from './store-queue.js';

/**
 * Runs data accesses in program order, one piece an edge (4.7, 4.11). A piece that cannot go on is looked at afresh
 * at the next edge, so whatever a snoop did in between is taken into account.
 */
export class LoadStoreUnit {
  private readonly stores: StoreBuffer;
  private readonly cache: DataCache;
  private readonly snoop: SnoopPort;
  private readonly ciWhenDisabled: boolean;
  private readonly events: Emitter<CoreEvents>;
  private readonly piece = new Piece();
  private readonly loads: LoadBuffer;
  private readonly blocks: BlockOperations;
  private readonly queued = new StoreQueue();
  #access: Access | undefined;
  /** The modified line under this write-through store has been written back. */
  #wroteBack = false;

  constructor(cache: DataCache, snoop: SnoopPort, bus: BusWidth, ciWhenDisabled: boolean, events: Emitter<CoreEvents>) {
    this.events = events;
    this.cache = cache;
    this.snoop = snoop;
    this.ciWhenDisabled = ciWhenDisabled;
    this.stores = new StoreBuffer(cache);
    this.loads = new LoadBuffer(cache, this.piece, bus, (access) => this.#nextPiece(access));
    this.blocks = new BlockOperations(cache, this.stores);
  }

  /** It can take an access. */
  get free(): boolean {
    return this.#access === undefined;
  }

  get takesStore(): boolean {
    return !this.queued.full;
  }

  /** Every earlier access has its place on the bus, if it needs one. */
  get storesAccepted(): boolean {
    return this.free && this.cache.queues.store === undefined;
  }

  /** Whether a load that hits may go ahead of the stores that the unit holds. */
  mayPass(address: number): boolean {
    const current = this.#access;
    if (current !== undefined && (current.kind !== 'store' || mayOverlap(current.address, address))) return false;
    return !this.queued.holdsNear(address);
  }

  /** Starts a store, or puts it behind those that wait. The unit must have room for it. */
  queueStore(access: Access): void {
    if (this.free) this.start(access);
    else this.queued.entries.push({ access, endian: endianOf(this.cache.registers) });
  }

  /** All earlier accesses have ended on the bus too. */
  get drained(): boolean {
    return this.free && !this.cache.queues.load && this.cache.posted === 0;
  }

  /** No store is waiting for its line or for the bus. */
  get storesDrained(): boolean {
    return this.stores.writes === 0 && !isStore(this.#access?.kind) && this.queued.entries.length === 0;
  }

  /** For a debugger: the stores that have reached neither the cache nor the bus interface, oldest first. */
  get waitingStores(): Access[] {
    return [
      ...(this.#access?.kind === 'store' ? [this.#access] : []),
      ...this.queued.entries.map(({ access }) => access),
    ];
  }

  start(access: Access, endian: Endian = endianOf(this.cache.registers)): void {
    const wordAligned = access.size === 8 || (access.kind !== 'load' && access.kind !== 'store' && access.size > 0);
    if (wordAligned && access.address & 3) {
      access.release(new AlignmentError(`The ${access} is not word-aligned, which raises an alignment exception`));
      return;
    }
    this.#access = access;
    this.#wroteBack = false;
    this.piece.start(access, endian);
  }

  /** Does a big-endian load at once, if it hits and nothing is in its way. The unit must be free, or the load one that `mayPass`. */
  loadHit(address: number, size: number, wimg: number, result: { high: number; low: number }): boolean {
    const entry = this.#plainHit(address, size, wimg);
    if (entry === undefined) return false;
    const { data } = entry;
    const word = (address >>> 2) & 7;
    result.high = data[word]!;
    result.low = size === 8 ? data[word + 1]! : ((data[word]! << (8 * (address & 3))) >>> (-8 * size)) | 0;
    this.cache.observer?.cacheRead(address, size, data);
    return true;
  }

  /** The same for a store to a write-back page, if the unit is free. */
  storeHit(address: number, size: number, wimg: number, low: number, high: number): boolean {
    const entry = wimg & WIMG.W ? undefined : this.#plainHit(address, size, wimg);
    if (entry === undefined || this.cache.staysClean(entry)) return false;
    const { data } = entry;
    const word = (address >>> 2) & 7;
    if (size === 8) {
      data[word] = high;
      data[word + 1] = low;
    } else {
      const shift = 32 - 8 * (size + (address & 3));
      const mask = (-1 >>> (-8 * size)) << shift;
      data[word] = (data[word]! & ~mask) | ((low << shift) & mask);
    }
    entry.state = 'M';
    this.cache.dropTouched(entry.line);
    this.cache.observer?.cacheWrite(address, size, data);
    return true;
  }

  /** A machine check discards a store that has not reached the bus. */
  discardStore(): void {
    this.stores.discardStore();
  }

  /** In a program it also discards the loads and stores behind that, unless a read has been queued for it. */
  discardWaiting(): void {
    this.queued.entries.length = 0;
    const access = this.#access;
    if (access === undefined || access.size === 0 || this.loads.awaited) return;
    access.error ??= new MachineCheckError(`A machine check discarded the ${access}`);
    this.#nextPiece(access);
  }

  clock(): void {
    const { queues } = this.cache;
    if (queues.store !== undefined) this.stores.dropLostConditional();
    // The cache works at the core's clock, so the stores that were queued behind an access may follow it at once.
    for (let access = this.#access; access !== undefined; access = this.#access === access ? undefined : this.#access) {
      const line = lineNumber(this.piece.address);
      if (!this.#isBlocked(line, access.size) && this.#execute(access, line)) this.#nextPiece(access);
    }
  }

  #isBlocked(line: number, size: number): boolean {
    const { queues, snoopedLine } = this.cache;
    if (queues.load !== undefined || this.blocks.zeroing !== undefined || this.stores.conditional) return true;
    if (line === snoopedLine || line === lineOf(queues.store) || line === lineOf(queues.touch)) return true;
    // A snoop wins the tags from a load or store, but loses them to a cache instruction.
    return this.snoop.lookupDue === true && size > 0;
  }

  #plainHit(address: number, size: number, wimg: number): CacheEntry | undefined {
    const cache = this.cache;
    const line = lineNumber(address);
    const onePiece = size === 8 ? (address & 7) === 0 : (address & 3) + size <= 4;
    if (!onePiece || !cache.enabled || wimg & WIMG.I || cache.registers.MSR & MSR.LE || this.#isBlocked(line, size))
      return undefined;
    const entry = cache.array.find(line);
    if (entry !== undefined) cache.array.use(entry);
    return entry;
  }

  /** Returns whether the piece is done. */
  #execute(access: Access, line: number): boolean {
    const cache = this.cache;
    const entry = cache.array.find(line);
    switch (access.kind) {
      case 'load':
      case 'lwarx':
        return this.#load(access, line, cache.enabled ? entry : undefined);
      case 'store':
      case 'stwcx':
        return this.#store(access, line, cache.enabled ? entry : undefined);
      case 'eciwx':
        return this.#readUncached(access, WIMG.I);
      case 'ecowx':
        return this.#writeSingle(access, WIMG.I);
      case 'dcbz':
        return (entry === undefined || !cache.staysClean(entry)) && this.blocks.zero(access, entry);
      case 'dcbf':
      case 'dcbst':
        return this.blocks.writeBack(access, entry);
      case 'dcbi':
        return this.blocks.invalidate(access, entry);
      default:
        return this.blocks.touch(access, entry);
    }
  }

  #load(access: Access, line: number, hit: CacheEntry | undefined): boolean {
    const cache = this.cache;
    const piece = this.piece;
    if (!this.#cacheable(access, hit)) {
      return this.#makeUncached(access, line, hit) && this.#readUncached(access, this.#uncachedWimg(access));
    }
    const entry = hit ?? cache.evictFor(line, access);
    if (!entry) return false;
    if (!hit) {
      const touched = cache.touchedLine === line && (access.wimg & WIMG.W) === 0;
      cache.dropTouched(line);
      if (!touched) {
        this.loads.fill(access, entry);
        return false;
      }
      cache.array.install(entry, line, cache.touchedData, 'E');
    }
    cache.array.use(entry);
    piece.read(access, entry.data);
    if (access.kind === 'lwarx') cache.reservation = line;
    cache.observer?.cacheRead(piece.address, piece.size, entry.data);
    return true;
  }

  #store(access: Access, line: number, hit: CacheEntry | undefined): boolean {
    const cache = this.cache;
    const piece = this.piece;
    if (access.kind === 'stwcx' && cache.reservation === NO_LINE) {
      access.low = 0;
      return true;
    }
    if (!this.#cacheable(access, hit)) {
      return this.#makeUncached(access, line, hit) && this.#writeSingle(access, this.#uncachedWimg(access));
    }
    cache.dropTouched(line);
    if (hit) cache.array.use(hit);
    if (access.kind === 'stwcx') return this.#writeSingle(access, access.wimg);
    if (access.wimg & WIMG.W) {
      if (hit && hit.state === 'M' && !this.#wroteBack && cache.castOut(hit, access)) {
        this.#wroteBack = true;
        this.events.emit('misuse', { what: 'a write-through store hit a modified line' });
      }
      return this.#writeSingle(access, access.wimg);
    }
    if (!hit) {
      const way = cache.evictFor(line, access);
      if (way) this.loads.fill(access, way);
      return false;
    }
    if (cache.staysClean(hit)) return false;
    piece.write(access, hit.data);
    hit.state = 'M';
    cache.observer?.cacheWrite(piece.address, piece.size, hit.data);
    return true;
  }

  #cacheable({ wimg }: Access, hit: CacheEntry | undefined): boolean {
    return this.cache.enabled && (wimg & WIMG.I) === 0 && (hit !== undefined || !this.cache.locked);
  }

  /** A caching-inhibited access that hits anyway invalidates the line, after writing it back if it is modified. */
  #makeUncached(access: Access, line: number, hit: CacheEntry | undefined): boolean {
    if (hit && hit.state === 'M' && !this.cache.castOut(hit, access)) return false;
    if (hit) {
      hit.state = 'I';
      this.events.emit('misuse', { what: 'a caching-inhibited access hit in the data cache' });
    }
    this.cache.dropTouched(line);
    return true;
  }

  #uncachedWimg({ wimg }: Access): number {
    return this.cache.enabled || this.ciWhenDisabled ? wimg | WIMG.I : wimg;
  }

  /** Uncached loads keep their order behind stores, unless their page is cacheable. The piece is done when the data arrives. */
  #readUncached(access: Access, wimg: number): false {
    if (!this.cache.queues.store || access.passesStores) this.loads.readSingle(access, wimg);
    return false;
  }

  #writeSingle(access: Access, wimg: number): boolean {
    if (this.cache.queues.store) return false;
    this.stores.write(access, this.piece, wimg);
    return true;
  }

  #nextPiece(access: Access): void {
    this.#wroteBack = false;
    if (!access.error && this.piece.advance(access)) return;
    this.#access = undefined;
    access.ready = true;
    access.release();
    if (this.queued.entries.length === 0) return;
    const oldest = this.queued.entries.shift()!;
    this.start(oldest.access, oldest.endian);
  }
}
