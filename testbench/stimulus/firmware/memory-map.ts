import { ADDRESS_SPACE, type AddressRange } from '../../../model/protocol/address-space.js';
import type { Image } from '../../../waves/images/image.js';
import type { Bench } from '../../env/bench.js';
import { isPart } from '../../env/options.js';

/**
 * What answers at an address: a device, the reference memory, or a part of the user's slave. `unknown` is a slave whose
 * RAM was not named.
 */
export type Occupant = 'device' | 'reference' | 'rom' | 'io' | 'ram' | 'unknown' | 'nothing';

interface OccupiedRange extends AddressRange {
  readonly occupant: Occupant;
}

export function contains({ base, size }: AddressRange, address: number): boolean {
  return address >= base && address - base < size;
}

/** The bench's physical addresses, and where the images lie in them. */
export class MemoryMap {
  readonly #bench: Bench;
  /** Where several hold an address, the first answers. */
  readonly #ranges: readonly OccupiedRange[];
  readonly #segments: readonly AddressRange[];

  constructor(bench: Bench, images: readonly Image[], localDevices: readonly AddressRange[]) {
    const { ram, rom, io, memory, devices } = bench.settings;
    const hasOwnSlave = !memory || isPart(memory) || memory.unmapped === 'ignore';
    const held = (occupant: Occupant, ranges: readonly AddressRange[] = []): OccupiedRange[] =>
      ranges.map(({ base, size }) => ({ base, size, occupant }));
    this.#bench = bench;
    this.#segments = images.flatMap(({ segments }) =>
      segments.map(({ address, data }) => ({ base: address, size: data.length })),
    );
    this.#ranges = [
      ...held('device', [...devices, ...localDevices]),
      ...held('reference', bench.env.memory?.regions),
      ...held('rom', rom),
      ...held('io', io),
      ...held('ram', hasOwnSlave ? ram : []),
      ...held(hasOwnSlave && !ram?.length ? 'unknown' : 'nothing', [{ base: 0, size: ADDRESS_SPACE }]),
    ];
  }

  occupantOf(address: number): Occupant {
    return this.#ranges.find((range) => contains(range, address))!.occupant;
  }

  /** The next address at which another range begins or ends. */
  boundaryAfter(address: number): number {
    return Math.min(...this.#ranges.flatMap(({ base, size }) => [base, base + size]).filter((edge) => edge > address));
  }

  /** Whether anything may have put a handler at this exception vector. A ROM that no image describes may hold one. */
  mayHoldHandler(vector: number): boolean {
    if (this.#bench.env.writtenVectors.has(vector) || this.#segments.some((each) => contains(each, vector)))
      return true;
    const range = this.#ranges.find((each) => contains(each, vector))!;
    if (range.occupant === 'rom') return !this.#segments.some(({ base }) => contains(range, base));
    return range.occupant === 'device';
  }
}
