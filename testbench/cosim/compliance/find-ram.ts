import { OperationError } from '../../../model/errors.js';
import type { AddressRange } from '../../../model/protocol/address-space.js';
import { hex } from '../../../model/protocol/hex.js';
import { InputError } from '../../../waves/files/input-error.js';
import { type AddressMap, overlaps } from '../../check/memory/ranges.js';
import type { Bench } from '../../env/bench.js';
import { TimeoutError } from '../../env/clock.js';
import type { BenchOptions } from '../../env/options.js';
import { BLOCK_BYTES } from '../../stimulus/random/address-pools.js';
import { patternFill } from '../../stimulus/random/options.js';
import type { DesignUnderTest } from './design.js';

const MOST_BYTES = 0x1000;
const ADVICE =
  'Say where its RAM is with --memory BASE:SIZE, or its ROM with --rom. If it is slow to start, add --ready. ' +
  'A design that has only registers needs a scenario.';

/** Eight bytes that differ for each `key`, in steps of eight. */
function pattern(key: number): number[] {
  return Array.from({ length: 8 }, (_, byte) => patternFill(key + byte));
}

function falseIfRefused(error: unknown): false {
  if (error instanceof OperationError) return false;
  throw error;
}

/** Returns false after TEA. */
export function writePattern({ core }: Bench, address: number, key: number): Promise<boolean> {
  return core.transact({ type: 'write-with-flush', address, data: pattern(key) }).then(() => true, falseIfRefused);
}

export function holdsPattern({ core }: Bench, address: number, key: number): Promise<boolean> {
  const read = core.transact({ type: 'read', address, size: 8 });
  return read.then(({ data }) => data.join() === pattern(key).join(), falseIfRefused);
}

/** Writes from `from` up to `size`, and says whether everything below `size` then reads back. */
async function holds(bench: Bench, from: number, size: number): Promise<boolean> {
  try {
    for (let address = from; address < size; address += 8)
      if (!(await writePattern(bench, address, address))) return false;
    for (let address = 0; address < size; address += 8)
      if (!(await holdsPattern(bench, address, address))) return false;
    return true;
  } catch (error) {
    if (error instanceof TimeoutError) return false;
    throw error;
  }
}

/** For a slave whose memory was not given: as much RAM as shows at address 0, in a run of its own. */
export async function findRam(
  rtl: DesignUnderTest,
  options: AddressMap & Pick<BenchOptions, 'timeout'>,
): Promise<{ ram: AddressRange; note: string }> {
  const { io = [], other = [], unmapped = [], timeout } = options;
  const isFree = (size: number): boolean =>
    size <= MOST_BYTES && ![...io, ...other, ...unmapped].some((range) => overlaps(range, { base: 0, size }));
  if (!isFree(BLOCK_BYTES)) throw new InputError(`${rtl.top} has no RAM at address 0, by the ranges given. ${ADVICE}`);
  const bench = rtl.start({ ram: [], timeout, supervised: true }, () => {});
  let size = 0;
  try {
    for (let next = BLOCK_BYTES; isFree(next) && (await holds(bench, size, next)); next *= 2) size = next;
    // A design that breaks the protocol should hear that, and not that it has no RAM.
    if (size === 0 && bench.violations.some(({ severity }) => severity === 'error')) size = BLOCK_BYTES;
  } finally {
    bench.close();
  }
  if (size === 0) {
    throw new InputError(`${rtl.top} does not give back what is written at address 0. ${ADVICE}`);
  }
  const note = `Warning: no --memory was given, so only the ${size} bytes of RAM found at ${hex(0)} were tested.`;
  return { ram: { base: 0, size }, note };
}
