import { Access } from '../access.js';
import type { FetchUnit } from '../memory/fetch-unit.js';
import { Endian, endianOf } from '../memory/piece.js';
import { Fault, Intent, PAGE_BYTES } from '../mmu/mmu.js';
import { LINE_BYTES, type Line, newLine, swapBytes } from '../protocol/line.js';
import { HID0, MSR } from '../registers.js';
import type { Execution } from './execution.js';
import { ISI } from './trap.js';

/** How a fetch stands. `Unknown` is a word with x or z, and `Failed` one whose read ended in TEA. */
export enum Supply {
  Ready,
  Waiting,
  Untranslatable,
  Unknown,
  Failed,
}

/** Gives the fetcher its words. It keeps what the fetch unit last supplied: a cached line, or the one beat of a read. */
export class InstructionStream {
  /** What `take` or `refill` found. */
  word = 0;

  private readonly execution: Execution;
  private readonly unit: FetchUnit;
  #words: Readonly<Line> = newLine();
  #unknownWords = 0;
  /** The effective addresses that `#words` covers. */
  #start = 0;
  #bytes = 0;
  #endian: Endian = Endian.Big;
  #awaited: Access | undefined = undefined;

  constructor(execution: Execution) {
    this.execution = execution;
    this.unit = execution.units.fetch;
  }

  holds(address: number): boolean {
    return (address - this.#start) >>> 0 < this.#bytes;
  }

  take(address: number): Supply {
    const index = ((address >>> 2) & 7) ^ (this.#endian === Endian.ModifiedLittle ? 1 : 0);
    const word = this.#words[index]!;
    this.word = this.#endian === Endian.TrueLittle ? swapBytes(word) : word;
    return (this.#unknownWords >>> index) & 1 ? Supply.Unknown : Supply.Ready;
  }

  /** Gets the words at an address. `ahead` says that older instructions are still to run, and `guessed` that it is a predicted target. */
  refill(address: number, ahead: boolean, guessed: boolean): Supply {
    const { unit } = this;
    const awaited = this.#awaited;
    if (awaited !== undefined) {
      if (!awaited.ready) return Supply.Waiting;
      if (awaited.error) return Supply.Failed;
      this.#awaited = undefined;
      return this.#hold(address);
    }
    const { mmu, registers } = this.execution;
    if (!unit.free) return Supply.Waiting;
    if (mmu.translate(address, Intent.Fetch) !== Fault.None) return Supply.Untranslatable;
    this.#bytes = 0;
    this.#endian = endianOf(registers);
    if (unit.hit(mmu.physical, mmu.wimg)) return this.#hold(address);
    if (ahead && this.#isGuarded(address, guessed)) return Supply.Waiting;
    this.#awaited = new Access('fetch', mmu.physical, 4, mmu.wimg);
    this.#awaited.pc = address;
    unit.start(this.#awaited);
    return Supply.Waiting;
  }

  /** Raises the exception for the PC, if it still cannot be translated. */
  raiseFault(): void {
    const { execution } = this;
    const { mmu, pc } = execution;
    const fault = mmu.translate(pc, Intent.Fetch);
    if (fault === Fault.Miss) execution.raise('instruction-tlb-miss', mmu.recordMiss(pc, Intent.Fetch));
    else if (fault === Fault.DirectStore || fault === Fault.NoExecute) execution.raise('isi', ISI.noExecute);
    else if (fault !== Fault.None) execution.raise('isi', ISI.protection);
  }

  /** Translation or the cache has changed, so a cached line must be looked up again. What has been read stays. */
  discard(): void {
    if (this.#bytes === LINE_BYTES) this.#bytes = 0;
  }

  /** The fetcher jumps. A read that has begun finishes unused, and uncached words are read again on every pass of a loop. */
  redirect(): void {
    if (this.#bytes < LINE_BYTES) this.#bytes = 0;
    this.#awaited = undefined;
  }

  /** icbi. */
  invalidate(address: number): void {
    this.unit.invalidateSet(address);
    this.discard();
  }

  /** Real mode is guarded: the fetcher reads ahead only in this page and the next, and holds back an uncached guess. */
  #isGuarded(address: number, guessed: boolean): boolean {
    const { registers, pc } = this.execution;
    if (registers.MSR & MSR.IR) return false;
    return (address - (pc & -PAGE_BYTES)) >>> 0 >= 2 * PAGE_BYTES || (guessed && (registers.HID0 & HID0.ICE) === 0);
  }

  #hold(address: number): Supply {
    const { line, bytes, unknownWords } = this.unit.supplied;
    this.#words = line;
    this.#unknownWords = unknownWords;
    this.#bytes = bytes;
    this.#start = address & -bytes;
    return this.take(address);
  }
}
