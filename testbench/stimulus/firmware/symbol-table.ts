import { hex } from '../../../model/protocol/hex.js';
import { didYouMean } from '../../../waves/files/suggest.js';
import type { Image } from '../../../waves/images/image.js';

/** The symbols of all images. Where two have one name, the first image's counts. */
export class SymbolTable {
  readonly #images: readonly Image[];

  constructor(images: readonly Image[]) {
    this.#images = images;
  }

  /** Throws a RangeError for a name that no image has. */
  addressOf(name: string): number {
    for (const { symbols } of this.#images) {
      const address = symbols.addressOf(name);
      if (address !== undefined) return address;
    }
    const names = this.#images.map((image) => image.name).join(' or ') || 'the firmware';
    const known = this.#images.flatMap(({ symbols }) => symbols.names);
    const advice = known.length > 0 ? didYouMean(name, known) : '. Only an ELF file that is not stripped has symbols.';
    throw new RangeError(`There is no symbol "${name}" in ${names}${advice}`);
  }

  /** Such as `main+0x1c`. */
  nameOf(address: number): string | undefined {
    return this.#images.map(({ symbols }) => symbols.describe(address >>> 0)).find((name) => name !== undefined);
  }

  /** Such as `0x0000201c (main+0x1c)`. */
  place(address: number): string {
    const name = this.nameOf(address);
    return name === undefined ? hex(address) : `${hex(address)} (${name})`;
  }
}
