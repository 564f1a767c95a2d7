import { OperationError } from '../../../model/errors.js';
import type { AddressRange } from '../../../model/protocol/address-space.js';
import { hex } from '../../../model/protocol/hex.js';
import { InputError } from '../../../waves/files/input-error.js';
import type { Bench } from '../../env/bench.js';
import { TimeoutError } from '../../env/clock.js';
import { BLOCK_BYTES } from '../../stimulus/random/address-pools.js';
import { patternFill } from '../../stimulus/random/options.js';
import type { Rtl } from '../rtl.js';

const MOST_BYTES = 0x1000;

/** Writes from `from` up to `size`, and says whether everything below `size` then reads back. */
async function holds({ core }: Bench, from: number, size: number): Promise<boolean> {
  const pattern = (address: number): number[] => Array.from({ length: 8 }, (_, byte) => patternFill(address + byte));
  try {
    for (let address = from; address < size; address += 8) {
      await core.transact({ type: 'write-with-flush', address, data: pattern(address) });
    }
    for (let address = 0; address < size; address += 8) {
      const { data } = await core.transact({ type: 'read', address, size: 8 });
      if (data.join() !== pattern(address).join()) return false;
    }
    return true;
  } catch (error) {
    if (error instanceof OperationError || error instanceof TimeoutError) return false;
    throw error;
  }
}

/** For a slave whose memory was not given: as much RAM as shows at address 0, in a run of its own. */
export async function findRam(rtl: Rtl, timeout: number | undefined): Promise<{ ram: AddressRange; note: string }> {
  const bench = rtl.start({ ram: [], timeout, supervised: true }, () => {});
  let size = 0;
  try {
    for (let next = BLOCK_BYTES; next <= MOST_BYTES && (await holds(bench, size, next)); next *= 2) size = next;
    // A design that breaks the protocol should hear that, and not that it has no RAM.
    if (size === 0 && bench.violations.some(({ severity }) => severity === 'error')) size = BLOCK_BYTES;
  } finally {
    bench.close();
  }
  if (size === 0) {
    throw new InputError(
      `${rtl.top} does not give back what is written at address 0. Say where its RAM is with --memory BASE:SIZE.`,
    );
  }
  const note = `Warning: no --memory was given, so only the ${size} bytes of RAM found at ${hex(0)} were tested.`;
  return { ram: { base: 0, size }, note };
}
