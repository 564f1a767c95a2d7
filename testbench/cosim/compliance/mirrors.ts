import { OperationError } from '../../../model/errors.js';
import type { AddressRange } from '../../../model/protocol/address-space.js';
import { hex } from '../../../model/protocol/hex.js';
import type { Bench } from '../../env/bench.js';
import { TimeoutError } from '../../env/clock.js';
import { DEFAULT_TIMEOUT } from '../../env/options.js';
import { patternFill } from '../../stimulus/random/options.js';
import { flipped, gapsBetween, nameBits, untestableBits } from './aliases.js';
import { isStop } from './stop.js';
import type { Target } from './target.js';

/** An address that is not answered within so many times the RAM's own round trip is taken for nobody's. */
const PATIENCE = 8;

/** Bytes that differ for each number. */
function pattern(number: number): number[] {
  return Array.from({ length: 8 }, (_, byte) => patternFill(8 * number + byte));
}

/** Whether a write to one address is read back from another. TEA is a no. */
async function carries({ core }: Bench, from: number, to: number, data: number[]): Promise<boolean> {
  try {
    await core.transact({ type: 'write-with-flush', address: from, data });
    return (await core.transact({ type: 'read', address: to, size: 8 })).data.join() === data.join();
  } catch (error) {
    if (error instanceof OperationError) return false;
    throw error;
  }
}

/** Tries a write and a read. The access in between keeps a register on the data path from passing for RAM. */
async function isMirror(bench: Bench, ram: number, alias: number, number: number): Promise<boolean> {
  if (await carries(bench, alias, ram, pattern(2 * number))) return true;
  const data = pattern(2 * number + 1);
  await carries(bench, ram, ram, data);
  await carries(bench, ram + 8, ram + 8, pattern(0));
  const read = await bench.core.transact({ type: 'read', address: alias, size: 8 }).catch((error: unknown) => {
    if (!(error instanceof OperationError)) throw error;
  });
  return read?.data.join() === data.join();
}

/**
 * The address bits that the slave ignores, of those that the declared ranges cannot test. Undeclared addresses may hold
 * registers, or mirrors that are meant. So they are tried in a power-up of their own, of which nothing is judged or
 * printed.
 */
export async function findMirrors(target: Target, timeout: number = DEFAULT_TIMEOUT): Promise<number[]> {
  const { rtl, regions, unmapped } = target;
  const ram = regions[0]!.base;
  const powerUp = (patience: number): Bench => rtl.start({ ram: [], timeout: patience, supervised: true }, () => {});
  const ignored: number[] = [];
  let bench: Bench | undefined;
  try {
    bench = powerUp(timeout);
    if (!(await carries(bench, ram, ram, pattern(0)))) return [];
    const patience = Math.min(timeout, PATIENCE * bench.cycle);
    bench.close();
    bench = undefined;
    for (const [index, bit] of untestableBits(regions, unmapped).entries()) {
      bench ??= powerUp(patience);
      try {
        if (await isMirror(bench, ram, flipped(ram, bit), index + 1)) ignored.push(bit);
      } catch (error) {
        if (!(error instanceof TimeoutError)) throw error;
        bench.close();
        bench = undefined;
      }
    }
  } catch (error) {
    // A design may stop the simulation at an address that it does not have.
    if (!(isStop(error) || error instanceof TimeoutError)) throw error;
  } finally {
    bench?.close();
  }
  return ignored;
}

function unmappedOption({ base, size }: AddressRange): string {
  return `--unmapped ${hex(base, 1)}:0x${size.toString(16)}`;
}

/**
 * The ignored bits that are taken for a fault. The bits just above the RAM only repeat it through its window. Any other
 * run of bits may be a partial decoder that is meant, unless the design is said to refuse what is not RAM.
 */
export function wronglyIgnored({ regions, unmapped }: Target, ignored: readonly number[]): number[] {
  let aboveWindow = 2 ** Math.ceil(Math.log2(regions[0]!.size));
  while (ignored.includes(aboveWindow)) aboveWindow *= 2;
  const lone = (bit: number): boolean => !ignored.includes(2 * bit) && !ignored.includes(bit / 2);
  return ignored.filter((bit) => bit > aboveWindow && (unmapped.length > 0 || lone(bit)));
}

function mirrorFact({ rtl, regions }: Target, ignored: readonly number[]): string {
  const { base } = regions[0]!;
  return `${rtl.top} ignores ${nameBits(ignored)}: its RAM at ${hex(base)} also answers at ${hex(flipped(base, ignored.at(-1)!))}.`;
}

export function mirrorFailure(target: Target, ignored: readonly number[]): string {
  return `${mirrorFact(target, ignored)} The slave is at fault. If that mirror is meant, add --skip mirrors.`;
}

export function mirrorNote(target: Target, ignored: readonly number[]): string {
  const { rtl, regions } = target;
  const { base, size } = regions[0]!;
  const alias = flipped(base, ignored.at(-1)!);
  const fact = mirrorFact(target, ignored);
  if (!rtl.roles.drives('tea')) return fact;
  const option = unmappedOption({ base: alias, size: Math.min(size, 64) });
  return `Warning: ${fact} If no mirror is meant there, ${option} makes that an error.`;
}

/** Which address bits the verdict does not cover, and how to make it cover them. */
export function untestedBitsNote({ rtl, regions, unmapped }: Target): string | undefined {
  const bits = untestableBits(regions, unmapped);
  if (bits.length === 0) return undefined;
  const fact = `The verdict does not cover the decoding of ${nameBits(bits)}: no declared address differs from RAM in just one of those bits.`;
  if (!rtl.roles.drives('tea')) return `${fact} Give any other RAM with --memory; --unmapped needs a TEA output.`;
  const options = gapsBetween([...regions, ...unmapped]).map(unmappedOption);
  return `${fact} If all other addresses must get TEA, add ${options.join(' ')}.`;
}
