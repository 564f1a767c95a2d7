import { checkRange } from '../../../model/protocol/address-space.js';
import type { Image } from '../../../waves/images/image.js';
import { Uart16550 } from '../../agents/devices/uart16550.js';
import type { BenchCoreOptions, BenchOptions } from '../../env/options.js';
import { mainImage } from './initial-registers.js';
import type { FirmwareOptions } from './options.js';

const UART_BYTES = 8;

/** Firmware as a scenario or a command line gives it. It is plain data, which a worker thread can take. */
export interface FirmwareSpec extends Pick<FirmwareOptions, 'registers' | 'exit' | 'maxCycles'> {
  readonly images: readonly { readonly file: string; readonly address?: number | undefined }[];
  /** The address of a 16550. */
  readonly uart?: number | undefined;
  readonly until?: string | undefined;
}

/** The bench that it needs: with a new UART, and strapped for the byte order of its image. */
export function benchFor(
  spec: FirmwareSpec,
  images: readonly Image[],
  options: BenchOptions,
  onOutput?: (text: string) => void,
): BenchOptions {
  if (spec.uart !== undefined) checkRange('the UART', spec.uart, UART_BYTES);
  const tle = mainImage(images)?.littleEndian ? { tle: true } : {};
  const devices = spec.uart === undefined ? [] : [new Uart16550({ base: spec.uart, onOutput })];
  return { ...options, core: { ...(options.core as BenchCoreOptions | undefined), ...tle }, devices };
}
