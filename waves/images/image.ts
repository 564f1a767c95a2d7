import { InputError } from '../files/input-error.js';
import type { Symbols } from './symbols.js';

export const ADDRESS_LIMIT = 2 ** 32;

/** Bytes that belong at a physical address. */
export interface Segment {
  readonly address: number;
  readonly data: Uint8Array;
}

/** A program, or data, ready to be put in memory. */
export interface Image {
  /** How messages name it. */
  readonly name: string;
  /** In rising order. Zeros stand for what the file only reserves, such as `.bss`. */
  readonly segments: readonly Segment[];
  /** The physical address of the first instruction, if the file gives one. */
  readonly entry: number | undefined;
  /** It is an ELF file that was built for little-endian mode. */
  readonly littleEndian: boolean;
  readonly symbols: Symbols;
}

export function addressText(address: number): string {
  return `0x${address.toString(16).padStart(8, '0')}`;
}

/** Throws an `InputError` if two segments, of one image or of two, want the same byte. */
export function checkNoOverlap(images: readonly Pick<Image, 'name' | 'segments'>[]): void {
  const all = images
    .flatMap((image) => image.segments.map(({ address, data }) => ({ image, address, end: address + data.length })))
    .sort((a, b) => a.address - b.address);
  for (const [index, { image, address, end }] of all.entries()) {
    if (end > ADDRESS_LIMIT) {
      throw new InputError(
        `${image.name}: its ${end - address} bytes at ${addressText(address)} run past the end of the 32-bit address space.`,
      );
    }
    const before = all[index - 1];
    if (!before || before.end <= address) continue;
    const who =
      before.image === image
        ? `${image.name}: two of its parts overlap`
        : `${before.image.name} and ${image.name} overlap`;
    throw new InputError(
      `${who} from ${addressText(address)} to ${addressText(Math.min(end, before.end) - 1)}. Move one of them.`,
    );
  }
}
