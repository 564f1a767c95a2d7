import { checkCount, checkList, checkOptionNames, checkUnsigned, shown } from '../../../model/arguments.js';
import { hex } from '../../../model/protocol/hex.js';
import { checkNoOverlap, type Image } from '../../../waves/images/image.js';
import { readImage } from '../../../waves/images/read-image.js';
import { Uart16550 } from '../../agents/devices/uart16550.js';

/** The path of an ELF, S-record or Intel HEX file; or a raw file with its address. */
export type ImageSource = string | { readonly file: string; readonly address?: number | undefined };

/** Values by the register's name. A text is the name of a symbol: `{ r1: '__stack_top', r3: 1 }`. */
export type InitialRegisters = Readonly<Record<string, number | bigint | string>>;

/** How firmware is started, and how its end is told. */
export interface FirmwareOptions {
  /** Changes to the state that hard reset leaves: for all cores, or a list with an entry for each. */
  readonly registers?: InitialRegisters | readonly InitialRegisters[] | undefined;
  /**
   * The console. Default: the first `Uart16550` among the bench's `devices`. One that is not among them answers inside
   * the cores, with no bus cycle.
   */
  readonly uart?: Uart16550 | undefined;
  /** The program ends by storing a word at this physical address. */
  readonly exit?: number | undefined;
  /** Bus clocks that the program may take in all. Without it, each wait may take 10,000,000. */
  readonly maxCycles?: number | undefined;
}

export function checkFirmwareOptions(options: FirmwareOptions): void {
  checkOptionNames('loadFirmware', options, ['registers', 'uart', 'exit', 'maxCycles']);
  const { uart, exit = 0, maxCycles = 1 } = options;
  if (uart !== undefined && !(uart instanceof Uart16550))
    throw new RangeError(`uart is a Uart16550, not ${shown(uart)}`);
  if (checkUnsigned('exit', exit, 32) % 4 !== 0) throw new RangeError(`exit is a word's address, not ${hex(exit)}`);
  checkCount('maxCycles', maxCycles, 1);
}

function imageOf(source: ImageSource): Image {
  if (typeof source === 'string') return readImage(source);
  if (typeof source !== 'object' || source === null || typeof source.file !== 'string')
    throw new RangeError(`An image is a path or { file, address }, not ${shown(source)}`);
  checkOptionNames('An image', source, ['file', 'address']);
  return readImage(source.file, source.address);
}

/** Throws an `InputError` for a file that cannot be used, and for images that overlap. */
export function readImages(sources: readonly ImageSource[]): Image[] {
  checkList('The images', sources);
  const images = sources.map(imageOf);
  checkNoOverlap(images);
  return images;
}
