import { checkChoice, checkObject, checkType, checkUnsigned } from '../../../model/arguments.js';
import { type AddressRange, checkRange } from '../../../model/protocol/address-space.js';
import { hex } from '../../../model/protocol/hex.js';

export const INTERRUPT_PINS = ['core_int', 'core_cint', 'core_smi'] as const;

/**
 * A memory-mapped peripheral. The bench runs its tenures, so each callback is called once for each access, whatever
 * retries the bus makes. Values are big-endian, of 1 to 4 bytes; a wider transfer comes as several words.
 */
export interface Device extends AddressRange {
  /** How messages name it. */
  readonly name?: string | undefined;
  /** `offset` counts from `base`. */
  read(offset: number, size: number): number;
  write(offset: number, size: number, value: number): void;
  /** Its interrupt line, which is looked at in every clock. */
  readonly interrupt?: boolean | undefined;
  /** Where that line goes. Default: `core_int` of core 0. */
  readonly interruptPin?: (typeof INTERRUPT_PINS)[number] | undefined;
  readonly interruptCore?: number | undefined;
  /** Called at every bus clock out of reset. */
  clock?(): void;
  /** @internal Its interrupt line moves only when it is accessed or called, so it need not be looked at on an idle bus. */
  readonly passive?: boolean;
  /** Called as hard reset begins. */
  reset?(): void;
}

export function nameOf({ name, base }: Device): string {
  return `${name ?? 'the device'} at ${hex(base)}`;
}

export function checkDevices(devices: readonly Device[], cores: number): void {
  for (const [index, device] of devices.entries()) {
    const what = `devices[${index}]`;
    checkObject(what, device);
    checkRange(what, device.base, device.size);
    for (const name of ['read', 'write'] as const) checkType(`${what}.${name}`, device[name], 'function');
    for (const name of ['clock', 'reset'] as const)
      if (device[name] !== undefined) checkType(`${what}.${name}`, device[name], 'function');
    checkChoice(`${what}.interruptPin`, device.interruptPin ?? 'core_int', INTERRUPT_PINS);
    if (checkUnsigned(`${what}.interruptCore`, device.interruptCore ?? 0, 32) >= cores) {
      throw new RangeError(`${what}.interruptCore is ${device.interruptCore}, but the last core is ${cores - 1}`);
    }
    const other = devices
      .slice(0, index)
      .find(({ base, size }) => base < device.base + device.size && device.base < base + size);
    if (other) throw new RangeError(`${nameOf(device)} overlaps ${nameOf(other)}`);
  }
}
