import { shown } from '../../../model/arguments.js';
import { getByte, LINE_BYTES, type Line, lineBase, newLine, setByte } from '../../../model/protocol/line.js';
import { type Device, nameOf } from './device.js';

interface Transfer {
  readonly address: number;
  readonly size: number;
}

function firstByte({ address, size }: Transfer): number {
  return size === LINE_BYTES ? lineBase(address) : address;
}

/** Turns the reference slave's transfers into the devices' callbacks. Bytes that no device has read as 0. */
export class DeviceDecoder {
  /** Sentences for the user, each once. */
  readonly warnings = new Set<string>();

  readonly #devices: readonly Device[];

  constructor(devices: readonly Device[]) {
    this.#devices = devices;
  }

  claims(transfer: Transfer): boolean {
    const start = firstByte(transfer);
    return this.#devices.some(({ base, size }) => base < start + Math.max(transfer.size, 1) && start < base + size);
  }

  read(transfer: Transfer): Line {
    const line = newLine();
    for (const [device, address, size] of this.#pieces(transfer)) {
      const value = device.read(address - device.base, size);
      if (!Number.isInteger(value)) {
        throw new TypeError(
          `The read of ${nameOf(device)} gave ${shown(value)} for offset ${address - device.base}, and not a whole number`,
        );
      }
      for (let byte = 0; byte < size; byte++) setByte(line, address + byte, value >>> (8 * (size - 1 - byte)));
    }
    return line;
  }

  write(transfer: Transfer, line: Readonly<Line>): void {
    for (const [device, address, size] of this.#pieces(transfer)) {
      let value = 0;
      for (let byte = 0; byte < size; byte++) value = 256 * value + getByte(line, address + byte);
      device.write(address - device.base, size, value);
    }
  }

  /** The parts of a transfer that lie in one device and one word. */
  *#pieces(transfer: Transfer): Iterable<[device: Device, address: number, size: number]> {
    const start = firstByte(transfer);
    for (const device of this.#devices) {
      const end = Math.min(start + transfer.size, device.base + device.size);
      for (let address = Math.max(start, device.base); address < end; ) {
        const size = Math.min(end - address, 4 - (address % 4));
        if (transfer.size === LINE_BYTES) {
          this.warnings.add(
            `Warning: a burst reached ${nameOf(device)}, so a cache holds its registers. Map them caching-inhibited: with the data cache on, that needs MSR[DR] and a BAT or a page with I = 1.`,
          );
        }
        yield [device, address, size];
        address += size;
      }
    }
  }
}
