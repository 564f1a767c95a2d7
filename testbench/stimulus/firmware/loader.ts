import type { TransactionRequest } from '../../../model/bus/raw-queue.js';
import { HardResetError, TransferError } from '../../../model/errors.js';
import { hex } from '../../../model/protocol/hex.js';
import { LINE_BYTES } from '../../../model/protocol/line.js';
import { InputError } from '../../../waves/files/input-error.js';
import type { Image } from '../../../waves/images/image.js';
import type { Bench } from '../../env/bench.js';
import { TimeoutError } from '../../env/clock.js';
import { FirmwareError } from './firmware-error.js';
import type { MemoryMap, Occupant } from './memory-map.js';

/** Transactions that are queued at once. */
const BATCH = 64;
const MOST_RESETS = 20;
const SETTLES = 'Say where the RAM is with --memory (`ram` in a test), and where a ROM is with --rom (`rom`).';

/** The part of a segment that lies in one range. */
export interface Placement {
  readonly image: string;
  readonly address: number;
  readonly data: Uint8Array;
  readonly occupant: Occupant;
}

function spanOf({ address, data }: Placement): string {
  return `${hex(address)} to ${hex(address + data.length - 1)}`;
}

/** Throws an `InputError` for an image that lies where there is no memory. */
export function placeImages(images: readonly Image[], map: MemoryMap): Placement[] {
  const placements: Placement[] = [];
  for (const { name, segments } of images) {
    for (const segment of segments) {
      const size = segment.data.length;
      for (let offset = 0; offset < size; offset += placements.at(-1)!.data.length) {
        const address = segment.address + offset;
        const data = segment.data.subarray(offset, Math.min(size, map.boundaryAfter(address) - segment.address));
        placements.push({ image: name, address, data, occupant: map.occupantOf(address) });
      }
    }
  }
  for (const each of placements) {
    const lies = `${each.image} has bytes at ${spanOf(each)}`;
    if (each.occupant === 'nothing') throw new InputError(`${lies}, where there is no memory. ${SETTLES}`);
    if (each.occupant === 'device' || each.occupant === 'io')
      throw new InputError(`${lies}, where a device has its registers. Move one of the two.`);
  }
  return placements;
}

/** Whole lines go as bursts, and the rest within aligned words. */
function* transfersOf({ address, data }: Placement): Generator<{ address: number; data: Uint8Array }> {
  for (let offset = 0; offset < data.length; ) {
    const at = address + offset;
    const left = data.length - offset;
    const size = at % LINE_BYTES === 0 && left >= LINE_BYTES ? LINE_BYTES : Math.min(left, 4 - (at % 4));
    yield { address: at, data: data.subarray(offset, offset + size) };
    offset += size;
  }
}

async function inBatches<Item>(items: Iterable<Item>, run: (item: Item) => Promise<unknown>): Promise<void> {
  let batch: Promise<unknown>[] = [];
  for (const item of items) {
    if (batch.push(run(item)) < BATCH) continue;
    await Promise.all(batch);
    batch = [];
  }
  await Promise.all(batch);
}

function write({ core }: Bench, placement: Placement): Promise<void> {
  return inBatches(transfersOf(placement), (transfer) => {
    const type: TransactionRequest['type'] =
      transfer.data.length === LINE_BYTES ? 'write-with-kill' : 'write-with-flush';
    return core.transact({ type, ...transfer });
  });
}

function notRam(placement: Placement, why: string): InputError {
  return new InputError(`${placement.image} cannot be written at ${spanOf(placement)}: ${why}. ${SETTLES}`);
}

function verify({ core }: Bench, placement: Placement): Promise<void> {
  return inBatches(transfersOf(placement), async ({ address, data }) => {
    const type = data.length === LINE_BYTES ? 'rwitm' : 'read';
    const read = await core.transact({ type, address, size: data.length });
    if (Buffer.compare(read.data, data) !== 0) throw notRam(placement, `${hex(address)} does not keep what is written`);
  });
}

/** RAM that the user has named must take the image. Elsewhere a refusal only shows that there is no RAM. */
function refusal(placement: Placement, error: unknown): FirmwareError {
  if (!(error instanceof TransferError || error instanceof TimeoutError)) throw error;
  if (placement.occupant === 'unknown')
    throw notRam(placement, error instanceof TransferError ? error.message : 'nothing answers');
  return new FirmwareError(
    'load',
    `${placement.image} could not be written to the RAM at ${spanOf(placement)}. ${error.message}`,
  );
}

async function writeOnce(bench: Bench, placements: readonly Placement[]): Promise<FirmwareError | undefined> {
  const within = (...occupants: Occupant[]): Placement[] =>
    placements.filter(({ occupant }) => occupants.includes(occupant));
  for (const { address, data } of within('reference')) bench.memory.write(address, data);
  // Reading back comes last, so that a RAM that is too small and wraps is found out.
  const passes = [
    [write, within('ram', 'unknown')],
    [verify, within('unknown')],
  ] as const;
  for (const [transfer, parts] of passes) {
    for (const placement of parts) {
      try {
        await transfer(bench, placement);
      } catch (error) {
        return refusal(placement, error);
      }
    }
  }
  return undefined;
}

/**
 * The reference memory is filled through its back door, and the user's RAM through the bus. A ROM is left alone.
 * Returns the failure, if the RAM did not take the image.
 */
export async function writeImages(bench: Bench, placements: readonly Placement[]): Promise<FirmwareError | undefined> {
  for (let resets = 0; resets < MOST_RESETS; resets++) {
    await bench.externalReset?.ready();
    if (!bench.cores.every(({ idle }) => idle)) await bench.idle();
    try {
      return await writeOnce(bench, placements);
    } catch (error) {
      if (!(error instanceof HardResetError)) throw error;
    }
  }
  throw new InputError(`Hard reset has come ${MOST_RESETS} times before the images could be written to the RAM.`);
}
