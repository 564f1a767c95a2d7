import { Endian, modifiedAddress } from '../memory/piece.js';
import type { AddressRange } from '../protocol/address-space.js';
import { swapBytes } from '../protocol/line.js';

/** Registers that a program's loads and stores reach with no bus cycle. Values are big-endian, of 1 to 4 bytes. */
export interface LocalDevice extends AddressRange {
  /** Whether a program may map it as cacheable. */
  readonly mayBeCached?: boolean;
  read(offset: number, size: number): number;
  write(offset: number, size: number, value: number): void;
}

/** One load or store of up to a word, as it falls on a local device. */
export class LocalAccess {
  readonly #device: LocalDevice;
  readonly #offset: number;
  readonly #size: number;
  readonly #reversed: boolean;

  private constructor(device: LocalDevice, offset: number, size: number, endian: Endian) {
    this.#device = device;
    this.#offset = offset;
    this.#size = size;
    this.#reversed = endian === Endian.TrueLittle;
  }

  /** Nothing, unless the whole operand lies in one of the devices. */
  static find(
    devices: readonly LocalDevice[],
    physical: number,
    size: number,
    endian: Endian,
  ): LocalAccess | undefined {
    const address = modifiedAddress(physical, size, endian);
    for (const device of devices) {
      const offset = address - device.base;
      if (offset >= 0 && offset + size <= device.size && size <= 4)
        return new LocalAccess(device, offset, size, endian);
    }
    return undefined;
  }

  get mayBeCached(): boolean {
    return this.#device.mayBeCached === true;
  }

  load(): number {
    return this.#inOrder(this.#device.read(this.#offset, this.#size)) | 0;
  }

  store(value: number): void {
    this.#device.write(this.#offset, this.#size, this.#inOrder(value));
  }

  #inOrder(value: number): number {
    const spare = 32 - 8 * this.#size;
    return (this.#reversed ? swapBytes(value) : value << spare) >>> spare;
  }
}
