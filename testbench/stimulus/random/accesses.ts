import { LINE_BYTES } from '../../../model/protocol/line.js';
import type { BusMode } from '../../../model/protocol/mode.js';
import { TRANSFER_TYPES, type TransferName, type TransferType } from '../../../model/protocol/transfer-type.js';
import { WIMG } from '../../../model/protocol/wimg.js';
import type { Random } from '../../agents/random.js';
import type { Step } from '../step-schema.js';
import { type AddressPools, BLOCK_BYTES } from './address-pools.js';
import type { RandomConstraints } from './options.js';

const SIZES = [1, 1, 2, 2, 3, 4, 4, 4, 8, 8] as const;
const BLOCK_OPS = ['dcbf', 'dcbf', 'dcbst', 'dcbst', 'dcbt', 'dcbt', 'dcbtst', 'dcbz', 'dcbz', 'dcbi', 'icbi'] as const;
const BARRIERS = ['sync', 'isync', 'eieio', 'tlbsync', 'tlbie'] as const;

/** Types that move data come up more often than the address-only ones, and kills least, since they destroy data. */
function weighted(types: readonly TransferType[]): TransferType[] {
  return types.flatMap((type) =>
    Array.from({ length: type.data === 'none' || type.snoop === 'kill' || type.form === 'word' ? 1 : 4 }, () => type),
  );
}

/** Makes single random accesses. They all have `wait: false`, so that masters overlap and pipelines fill. */
export class RandomAccesses {
  /** Whether dcbz may be used, by core: not while the cache is locked or off. */
  readonly dcbzAllowed: boolean[] = [];

  readonly #random: Random;
  readonly #pools: AddressPools;
  readonly #mode: BusMode;
  readonly #constraints: RandomConstraints;
  readonly #error: 'maybe' | undefined;
  readonly #coreTypes: readonly TransferType[];
  readonly #dmaTypes: readonly TransferType[];
  /** The attributes of the block that `#block` last chose. */
  #wimg = 0;

  constructor(random: Random, pools: AddressPools, mode: BusMode, constraints: RandomConstraints) {
    const types = TRANSFER_TYPES.filter(
      ({ reserved, form }) => !reserved && (form !== 'word' || constraints.externalControl),
    );
    this.#random = random;
    this.#pools = pools;
    this.#mode = mode;
    this.#constraints = constraints;
    this.#error = constraints.errors || constraints.resets || constraints.sideband ? 'maybe' : undefined;
    const g2Types = types.filter(({ g2Form }) => g2Form);
    // A core defends a line that it is filling, which a raw burst read would only seem to be.
    this.#coreTypes = weighted(
      g2Types.filter(({ g2Form, data }) => !(constraints.sharing && g2Form === 'burst' && data === 'read')),
    );
    this.#dmaTypes = weighted(constraints.dma === 'g2' ? g2Types : types);
  }

  load(core: number): Step {
    const size = this.#random.pick(SIZES);
    const address = this.#block(core) + this.#offset(size);
    return { op: 'load', core, address, size, wimg: this.#wimg, wait: false, error: this.#error };
  }

  store(core: number): Step {
    const random = this.#random;
    const size = random.pick(SIZES);
    const address = this.#block(core) + this.#offset(size);
    const value: number | [number, number] =
      size === 8 ? [random.word() >>> 0, random.word() >>> 0] : random.word() >>> (32 - 8 * size);
    return { op: 'store', core, address, size, value, wimg: this.#wimg, wait: false, error: this.#error };
  }

  fetch(core: number): Step {
    const address = this.#random.pick(this.#pools.code) + 4 * this.#random.below(BLOCK_BYTES / 4);
    const wimg = this.#random.chance(0.15) ? WIMG.I : this.#constraints.sharing ? WIMG.M : 0;
    return { op: 'fetch', core, address, wimg, wait: false, error: this.#error };
  }

  /** lwarx, then stwcx. */
  atomic(core: number): [Step, Step] {
    const common = {
      core,
      address: this.#block(core) + 4 * this.#random.below(BLOCK_BYTES / 4),
      wimg: this.#wimg,
      wait: false,
      error: this.#error,
    };
    return [
      { op: 'lwarx', ...common },
      { op: 'stwcx', value: this.#random.word() >>> 0, ...common },
    ];
  }

  blockOperation(core: number): Step {
    const address = this.#block(core) + this.#random.below(BLOCK_BYTES);
    const wimg = this.#wimg;
    const chosen = this.#random.pick(BLOCK_OPS);
    const op = chosen === 'dcbz' && (wimg & (WIMG.W | WIMG.I) || !this.dcbzAllowed[core]) ? 'dcbf' : chosen;
    return { op, core, address, wimg, wait: false, error: this.#error };
  }

  barrier(core: number): Step {
    return { op: this.#random.pick(BARRIERS), core, wait: false, error: this.#error };
  }

  externalControl(core: number): Step {
    const random = this.#random;
    if (!this.#constraints.externalControl || this.#pools.uncached.length === 0) return this.load(core);
    const common = {
      core,
      address: random.pick(this.#pools.uncached) + 4 * random.below(BLOCK_BYTES / 4),
      wait: false,
      error: this.#error,
    };
    return random.chance(0.5) ? { op: 'eciwx', ...common } : { op: 'ecowx', value: random.word() >>> 0, ...common };
  }

  /** A raw transaction. A core's own bypass its cache, so they keep to the uncached blocks. */
  raw(master: number | 'dma'): Step {
    const random = this.#random;
    const { shared, writeThrough, uncached } = this.#pools;
    const { sharing, dma } = this.#constraints;
    const g2 = master !== 'dma' || dma === 'g2';
    const type = random.pick(master === 'dma' ? this.#dmaTypes : this.#coreTypes);
    const neverGlobal = type.form === 'word' || (g2 && type.name === 'write-with-kill');
    const isSnooped = master === 'dma' && sharing && !neverGlobal && (random.chance(0.7) || uncached.length === 0);
    const pool = !isSnooped ? uncached : writeThrough.length > 0 && random.chance(0.1) ? writeThrough : shared;
    if (pool.length === 0) return this.load(master === 'dma' ? 0 : master);
    const size = this.#rawSize(type, g2);
    return {
      op: 'transact',
      master,
      type: type.name as TransferName,
      address: random.pick(pool) + this.#rawOffset(type, size, g2),
      size,
      data: type.data === 'write' ? this.#bytes(size) : undefined,
      global: isSnooped || (sharing && !neverGlobal && random.chance(0.5)),
      cacheInhibited: type.form === 'word' || (size > 0 && size < LINE_BYTES && random.chance(0.5)),
      resourceId: type.form === 'word' ? random.below(16) : undefined,
      wait: false,
      error: this.#error,
    };
  }

  #block(core: number): number {
    const random = this.#random;
    const { shared, writeThrough, uncached, own } = this.#pools;
    const { sharing } = this.#constraints;
    const roll = random.below(100);
    const coherent = sharing ? WIMG.M : 0;
    if (roll < 25 && uncached.length > 0) return this.#from(uncached, WIMG.I | (roll & 1 ? coherent : WIMG.G));
    if ((roll < 40 || (!sharing && core > 0)) && own[core]!.length > 0) return this.#from(own[core]!, 0);
    if (!sharing && core > 0) return this.#from(uncached, WIMG.I);
    if (roll < 50 && writeThrough.length > 0) return this.#from(writeThrough, WIMG.W | coherent);
    // Now and then a cached line is accessed with another page's attributes.
    return this.#from(shared, coherent | (roll === 98 ? WIMG.I : roll === 99 ? WIMG.W : 0));
  }

  #from(pool: readonly number[], wimg: number): number {
    this.#wimg = wimg;
    return this.#random.pick(pool);
  }

  #offset(size: number): number {
    const offset = this.#random.below(BLOCK_BYTES - size + 1);
    if (size === 8) return offset & (this.#random.chance(0.8) ? ~7 : ~3);
    return size !== 3 && this.#random.chance(0.7) ? offset & -size : offset;
  }

  #rawSize(type: TransferType, g2: boolean): number {
    const random = this.#random;
    const form = g2 ? type.g2Form : type.form;
    if (form === 'none') return 0;
    if (form === 'word') return 4;
    if (form === 'burst' || (form === 'either' && random.chance(0.5))) return LINE_BYTES;
    return g2 || this.#mode.bus !== 64 ? random.pick(SIZES) : 1 + random.below(8);
  }

  #rawOffset(type: TransferType, size: number, g2: boolean): number {
    const offset = this.#random.below(BLOCK_BYTES);
    if (size === 0 || (size === LINE_BYTES && type.data === 'write')) return offset & -LINE_BYTES;
    if (size >= 8) return offset & ~7;
    const unit = g2 || this.#mode.bus !== 64 || type.form === 'word' ? 4 : 8;
    return (offset & -unit) + this.#random.below(unit - size + 1);
  }

  #bytes(count: number): number[] {
    const bytes: number[] = [];
    while (bytes.length < count) bytes.push(this.#random.word() & 0xff);
    return bytes;
  }
}
