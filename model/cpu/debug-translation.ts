import { MOST_BAT_PAIRS } from '../mmu/bats.js';
import { compareWord, PAGE_BYTES } from '../mmu/mmu.js';
import { HID2, MSR } from '../registers.js';
import { lowestBit } from '../signals/wires.js';
import type { Execution } from './execution.js';

const PTEG_BYTES = 64;
const PTE_BYTES = 8;
const SECOND_HASH = 0x40;

/** The big-endian word at a physical address, if it is known. */
export type WordAt = (address: number) => number | undefined;

/** The second word of the PTE that the architecture's hashed page table has for an address. */
function searchPageTable({ mmu }: Execution, address: number, wordAt: WordAt): number | undefined {
  const { SDR1 } = mmu.search;
  const segment = mmu.segments[address >>> 28]!;
  const hash = (segment & 0x7ffff) ^ ((address >>> 12) & 0xffff);
  const hashMask = ((SDR1 & 0x1ff) << 16) | 0xffc0;
  for (const second of [false, true]) {
    const group = ((SDR1 & ~0xffff) | (((second ? ~hash : hash) << 6) & hashMask)) >>> 0;
    const wanted = compareWord(segment, address) | (second ? SECOND_HASH : 0);
    for (let at = group; at < group + PTEG_BYTES; at += PTE_BYTES) if (wordAt(at) === wanted) return wordAt(at + 4);
  }
  return undefined;
}

/**
 * The physical address that a load or a fetch would reach, by the BATs, the TLB, or else the page table. It ignores
 * protection, and leaves no mark on the MMU.
 */
export function peekTranslation(
  execution: Execution,
  address: number,
  fetch: boolean,
  wordAt: WordAt,
): number | undefined {
  const { mmu, registers } = execution;
  if ((registers.MSR & (fetch ? MSR.IR : MSR.DR)) === 0) return address;
  const bats = fetch ? mmu.instructionBats : mmu.dataBats;
  const pairs = registers.HID2 & HID2.HBE ? MOST_BAT_PAIRS : MOST_BAT_PAIRS / 2;
  const user = (registers.MSR & MSR.PR) !== 0;
  const byBlock = (asUser: boolean): number | undefined => {
    const hits = bats.hits(address, asUser, pairs);
    return hits === 0 ? undefined : bats.physical(lowestBit(hits), address);
  };
  const byPage = (): number | undefined => {
    const directStore = mmu.segments[address >>> 28]! < 0;
    const entry = directStore
      ? undefined
      : (mmu.peekEntry(address, fetch) ?? searchPageTable(execution, address, wordAt));
    return entry === undefined ? undefined : ((entry & -PAGE_BYTES) | (address & (PAGE_BYTES - 1))) >>> 0;
  };
  // The other mode's BATs come last, so that a kernel can be looked at while a user's program runs.
  return byBlock(user) ?? byPage() ?? byBlock(!user);
}
