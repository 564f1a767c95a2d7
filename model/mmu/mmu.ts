import { WIMG } from '../protocol/wimg.js';
import { HID2, MSR, type Registers } from '../registers.js';
import { lowestBit } from '../signals/wires.js';
import { Bats, MOST_BAT_PAIRS } from './bats.js';
import { Tlb } from './tlb.js';

export enum Intent {
  Fetch,
  Load,
  Store,
}

/** Why an address cannot be used. */
export enum Fault {
  None,
  BlockProtection,
  DirectStore,
  /** A fetch from a no-execute segment or a guarded page. */
  NoExecute,
  Miss,
  PageProtection,
  /** A store to a page whose C bit is 0. */
  Unchanged,
}

export const PAGE_BYTES = 4096;

const SEGMENT = { T: 1 << 31, Ks: 0x40000000, Kp: 0x20000000, N: 0x10000000, VSID: 0xffffff } as const;
const CHANGED = 0x80;
/** The upper BAT registers, as a bit each. They have the valid bits, so every translation reads them all. */
const UPPER_BATS = 0x5555;
const MISS_BITS = { key: 0x80000, instruction: 0x40000, way: 0x20000, store: 0x10000 } as const;

/** The registers with which software searches the page table (6.5.2). */
class TableSearchRegisters {
  SDR1 = 0;
  DMISS = 0;
  DCMP = 0;
  HASH1 = 0;
  HASH2 = 0;
  IMISS = 0;
  ICMP = 0;
  RPA = 0;
}

/** The first word of the PTE that maps an address. */
export function compareWord(segment: number, address: number): number {
  return (1 << 31) | ((segment & SEGMENT.VSID) << 7) | ((address >>> 22) & 63);
}

/** Block and page address translation (chapter 6). It never reads the page table: a miss is left to software. */
export class Mmu {
  readonly segments = new Int32Array(16);
  readonly instructionBats = new Bats('IBAT');
  readonly dataBats = new Bats('DBAT');
  readonly search = new TableSearchRegisters();
  /** What the latest translation gave. They are valid after a fault of protection too. */
  physical = 0;
  wimg = 0;

  #instructionTlb = new Tlb();
  #dataTlb = new Tlb();
  readonly #registers: Registers;
  readonly #warn: (what: string) => void;
  /** The way that the latest lookup hit, or would replace. */
  #way = 0;

  constructor(registers: Registers, warn: (what: string) => void) {
    this.#registers = registers;
    this.#warn = warn;
  }

  /** Hard reset does not clear the TLBs. */
  keepTlbsOf(before: Mmu): void {
    this.#instructionTlb = before.#instructionTlb;
    this.#dataTlb = before.#dataTlb;
    this.#instructionTlb.reset();
    this.#dataTlb.reset();
  }

  translate(address: number, intent: Intent): Fault {
    const fetch = intent === Intent.Fetch;
    if ((this.#registers.MSR & (fetch ? MSR.IR : MSR.DR)) === 0) {
      this.physical = address >>> 0;
      this.wimg = WIMG.M | WIMG.G;
      return Fault.None;
    }
    const bats = fetch ? this.instructionBats : this.dataBats;
    const hits = this.#blockHits(bats, address);
    if (hits === 0) return this.#translatePage(address, intent);
    if (hits & (hits - 1)) this.#warn(`${bats.pairNames(hits).join(' and ')} map one address, so the lowest is used`);
    const pair = lowestBit(hits);
    this.#checkWritten(bats, 2 << (2 * pair));
    const lower = bats.lower(pair);
    const protection = lower & 3;
    this.physical = bats.physical(pair, address);
    this.wimg = (lower >>> 3) & (fetch ? 15 & ~WIMG.G : 15);
    return protection === 0 || (intent === Intent.Store && protection !== 2) ? Fault.BlockProtection : Fault.None;
  }

  /** Whether a data access here would go to a direct-store segment. */
  isDirectStore(address: number): boolean {
    if ((this.#registers.MSR & MSR.DR) === 0 || this.#blockHits(this.dataBats, address) !== 0) return false;
    return (this.segments[address >>> 28]! & SEGMENT.T) !== 0;
  }

  /** Fills the table search registers for the translation that has just failed, and returns SRR1[12-15]. */
  recordMiss(address: number, intent: Intent): number {
    const { search } = this;
    const segment = this.segments[address >>> 28]!;
    const fetch = intent === Intent.Fetch;
    const hash = (segment & 0x7ffff) ^ ((address >>> 12) & 0xffff);
    const hashMask = ((search.SDR1 & 0x1ff) << 16) | 0xffc0;
    search[fetch ? 'IMISS' : 'DMISS'] = address | 0;
    search[fetch ? 'ICMP' : 'DCMP'] = compareWord(segment, address);
    search.HASH1 = (search.SDR1 & ~0xffff) | ((hash << 6) & hashMask);
    search.HASH2 = (search.SDR1 & ~0xffff) | ((~hash << 6) & hashMask);
    const kind = fetch ? MISS_BITS.instruction : intent === Intent.Store ? MISS_BITS.store : 0;
    return kind | (this.#key(segment) ? MISS_BITS.key : 0) | (this.#way === 1 ? MISS_BITS.way : 0);
  }

  /** For a debugger: the second word of the PTE that a TLB holds for an address. It does not count as a use. */
  peekEntry(address: number, instruction: boolean): number | undefined {
    const tlb = instruction ? this.#instructionTlb : this.#dataTlb;
    const hits = tlb.hits(address, compareWord(this.segments[address >>> 28]!, address));
    return hits === 0 ? undefined : tlb.read(address, lowestBit(hits));
  }

  /** tlbli and tlbld. */
  loadEntry(address: number, instruction: boolean): void {
    const { ICMP, DCMP, RPA } = this.search;
    const way = this.#registers.SRR1 & MISS_BITS.way ? 1 : 0;
    (instruction ? this.#instructionTlb : this.#dataTlb).load(address, way, instruction ? ICMP : DCMP, RPA);
  }

  /** tlbie. */
  invalidate(address: number): void {
    this.#instructionTlb.invalidate(address);
    this.#dataTlb.invalidate(address);
  }

  #blockHits(bats: Bats, address: number): number {
    const { MSR: msr, HID2: hid2 } = this.#registers;
    const pairs = hid2 & HID2.HBE ? MOST_BAT_PAIRS : MOST_BAT_PAIRS / 2;
    this.#checkWritten(bats, UPPER_BATS & ((1 << (2 * pairs)) - 1));
    return bats.hits(address, (msr & MSR.PR) !== 0, pairs);
  }

  #checkWritten(bats: Bats, registers: number): void {
    if ((bats.unwritten & registers) === 0) return;
    const names = bats.takeUnwritten(registers).join(', ');
    this.#warn(`translation uses ${names} before any write, and reset leaves the BATs undefined`);
  }

  #key(segment: number): boolean {
    return (segment & (this.#registers.MSR & MSR.PR ? SEGMENT.Kp : SEGMENT.Ks)) !== 0;
  }

  #translatePage(address: number, intent: Intent): Fault {
    const fetch = intent === Intent.Fetch;
    const segment = this.segments[address >>> 28]!;
    if (segment & SEGMENT.T) return Fault.DirectStore;
    if (fetch && segment & SEGMENT.N) return Fault.NoExecute;
    const tlb = fetch ? this.#instructionTlb : this.#dataTlb;
    if (!tlb.wasCleared(address)) this.#warn('a TLB set is used before its tlbie, and reset leaves the TLBs undefined');
    const hits = tlb.hits(address, compareWord(segment, address));
    this.#way = hits === 0 ? tlb.olderWay(address) : lowestBit(hits);
    if (hits === 0) return Fault.Miss;
    if (hits === 3) this.#warn('both ways of a TLB set map one page, so way 0 is used');
    const entry = tlb.read(address, this.#way);
    const protection = entry & 3;
    const key = this.#key(segment);
    tlb.use(address, this.#way);
    this.physical = ((entry & -PAGE_BYTES) | (address & (PAGE_BYTES - 1))) >>> 0;
    this.wimg = (entry >>> 3) & 15;
    if (fetch && this.wimg & WIMG.G) return Fault.NoExecute;
    if (key && protection === 0) return Fault.PageProtection;
    if (intent !== Intent.Store) return Fault.None;
    if (protection === 3 || (key && protection === 1)) return Fault.PageProtection;
    return entry & CHANGED ? Fault.None : Fault.Unchanged;
  }
}
