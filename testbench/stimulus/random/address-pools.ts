import { SET_STRIDE } from '../../../model/cache/cache-array.js';
import type { AddressRange } from '../../../model/protocol/address-space.js';
import type { Random } from '../../agents/random.js';

/** Two lines, so that a misaligned operand can cross a line and keep its attributes. */
export const BLOCK_BYTES = 64;
/** More than the cache has ways, so that lines are evicted. */
const BLOCKS_PER_SET = 6;

/**
 * Small sets of blocks, each used with one kind of attributes. They are small so that masters collide, and fixed so that
 * memory use does not grow with the run.
 */
export interface AddressPools {
  /** Cacheable and coherent. */
  readonly shared: readonly number[];
  readonly writeThrough: readonly number[];
  /** Never cached, so any master may use them, global or not. */
  readonly uncached: readonly number[];
  /** Never written, unless the regions are too small to spare it. */
  readonly code: readonly number[];
  /** By core: cacheable and not coherent. */
  readonly own: readonly (readonly number[])[];
}

/** A pool for which the regions have no room is empty, except `shared` and `code`. */
export function addressPools(regions: readonly AddressRange[], cores: number, random: Random): AddressPools {
  const spans = regions
    .map(({ base, size }) => ({ first: Math.ceil(base / BLOCK_BYTES), end: Math.floor((base + size) / BLOCK_BYTES) }))
    .filter(({ first, end }) => end > first);
  if (spans.length === 0)
    throw new RangeError(`Random stimulus needs a region that holds ${BLOCK_BYTES} aligned bytes`);
  const used = new Set<number>();

  /** Up to `count` unused blocks, in one cache set where the region is large enough. */
  const take = (count: number, stride: number): number[] => {
    const { first, end } = random.pick(spans);
    const start = random.below(end - first);
    const blocks: number[] = [];
    for (let tries = 0; blocks.length < count && tries < 4 * count; tries++) {
      const offset = tries < count ? start + (tries * stride) / BLOCK_BYTES : random.below(end - first);
      const block = (first + (offset % (end - first))) * BLOCK_BYTES;
      if (!used.has(block)) blocks.push(block);
      used.add(block);
    }
    return blocks;
  };
  const scattered = (count: number): number[] => Array.from({ length: count }, () => take(1, 0)).flat();

  const shared = scattered(1);
  const uncached = scattered(8);
  shared.push(...take(BLOCKS_PER_SET, SET_STRIDE), ...scattered(3));
  const code = take(BLOCKS_PER_SET, SET_STRIDE);
  const writeThrough = scattered(2);
  const own = Array.from({ length: cores }, () => take(BLOCKS_PER_SET, SET_STRIDE));
  return { shared, writeThrough, uncached, code: code.length > 0 ? code : shared, own };
}
