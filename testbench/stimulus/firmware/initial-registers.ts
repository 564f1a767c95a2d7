import { checkObject } from '../../../model/arguments.js';
import { registerWriter } from '../../../model/cpu/named-registers.js';
import type { RegisterValues } from '../../../model/cpu/processor.js';
import type { CoreSettings } from '../../../model/options.js';
import { hex } from '../../../model/protocol/hex.js';
import { HID2, MSR } from '../../../model/registers.js';
import { InputError } from '../../../waves/files/input-error.js';
import type { Image } from '../../../waves/images/image.js';
import type { FirmwareOptions, InitialRegisters } from './options.js';
import { SymbolTable } from './symbol-table.js';

type Straps = Pick<CoreSettings, 'variant' | 'msrip' | 'tle'>;

/** The image that gives the entry point and the byte order. */
export function mainImage(images: readonly Image[]): Image | undefined {
  return images.find(({ entry }) => entry !== undefined);
}

/** What `core_tle` would have set. */
function littleEndianState({ name }: Image, { variant, msrip, tle }: Straps): RegisterValues {
  if (variant !== 'G2_LE')
    throw new InputError(`${name} is little-endian, and only the G2_LE can start so. Choose that variant.`);
  return tle ? {} : { MSR: (msrip ? MSR.IP : 0) | MSR.ILE | MSR.LE, HID2: HID2.LET };
}

function entryOf({ name, entry }: Image): number {
  if (entry! % 4 === 0) return entry!;
  throw new InputError(
    `${name} has its entry at ${hex(entry!)}, which is no multiple of 4. Give the PC as a register.`,
  );
}

function resolved(given: InitialRegisters, symbols: SymbolTable): RegisterValues {
  checkObject('registers', given);
  const entries = Object.entries(given).map(([name, value]) => {
    const number = typeof value === 'string' ? symbols.addressOf(value) : value;
    const widens = /^f\d+$/i.test(name) && Number.isSafeInteger(number);
    return [name.toUpperCase(), widens ? BigInt(number) : number];
  });
  return Object.fromEntries(entries);
}

/** What each core starts with. Throws a RangeError for a register that it lacks, or a value that does not fit. */
export function initialRegisters(
  images: readonly Image[],
  given: FirmwareOptions['registers'] = {},
  cores: readonly Straps[],
): RegisterValues[] {
  if (Array.isArray(given) && given.length !== cores.length)
    throw new RangeError(`registers has ${given.length} entries for ${cores.length} cores`);
  const main = mainImage(images);
  const symbols = new SymbolTable(images);
  return cores.map((straps, index) => {
    const own = resolved(Array.isArray(given) ? given[index] : given, symbols);
    const registers = {
      ...(main?.littleEndian && littleEndianState(main, straps)),
      ...(main && own.PC === undefined && { PC: entryOf(main) }),
      ...own,
    };
    for (const [name, value] of Object.entries(registers)) registerWriter(name, value, straps.variant);
    return registers;
  });
}
