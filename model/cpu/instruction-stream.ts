import { Access } from '../access.js';
import type { FetchedWords, FetchUnit } from '../memory/fetch-unit.js';
import { Endian, endianOf } from '../memory/piece.js';
import { Fault, Intent } from '../mmu/mmu.js';
import { LINE_BYTES, type Line, newLine, swapBytes } from '../protocol/line.js';
import type { Execution } from './execution.js';
import { ISI } from './trap.js';

/** How a fetch stands. `Unknown` is a word with x or z, and `Failed` one whose read ended in TEA. */
export enum Supply {
  Ready,
  Waiting,
  Trapped,
  Unknown,
  Failed,
}

/** Gives the word at the PC. It keeps what the fetch unit last supplied: a cached line, or the one beat of a read. */
export class InstructionStream {
  readonly #execution: Execution;
  readonly #unit: FetchUnit;
  #words: Readonly<Line> = newLine();
  #unknownWords = 0;
  /** The effective addresses that `#words` covers. */
  #start = 0;
  #bytes = 0;
  #endian: Endian = Endian.Big;
  #awaited: Access | undefined = undefined;

  constructor(execution: Execution) {
    this.#execution = execution;
    this.#unit = execution.units.fetch;
  }

  /** Puts the word in the execution, if it is ready. */
  fetch(): Supply {
    const execution = this.#execution;
    if ((execution.pc - this.#start) >>> 0 >= this.#bytes) {
      const supply = this.#refill();
      if (supply !== Supply.Ready) return supply;
    }
    const index = ((execution.pc >>> 2) & 7) ^ (this.#endian === Endian.ModifiedLittle ? 1 : 0);
    const word = this.#words[index]!;
    execution.word = this.#endian === Endian.TrueLittle ? swapBytes(word) : word;
    return (this.#unknownWords >>> index) & 1 ? Supply.Unknown : Supply.Ready;
  }

  /** The next word must be fetched again. A read that has begun finishes, and is not used. */
  discard(): void {
    this.#bytes = 0;
    this.#awaited = undefined;
  }

  /** Words that are in no cache are read again on every pass of a loop. */
  branchTaken(): void {
    if (this.#bytes < LINE_BYTES) this.#bytes = 0;
  }

  /** icbi. */
  invalidate(address: number): void {
    this.#unit.invalidateSet(address);
    this.discard();
  }

  #refill(): Supply {
    const awaited = this.#awaited;
    if (awaited !== undefined) {
      if (!awaited.ready) return Supply.Waiting;
      this.#awaited = undefined;
      return awaited.error ? Supply.Failed : this.#hold(this.#unit.supplied);
    }
    if (!this.#unit.free) return Supply.Waiting;
    const execution = this.#execution;
    const { mmu, pc } = execution;
    const fault = mmu.translate(pc, Intent.Fetch);
    if (fault === Fault.None) {
      if (this.#unit.hit(mmu.physical, mmu.wimg)) return this.#hold(this.#unit.supplied);
      this.#awaited = new Access('fetch', mmu.physical, 4, mmu.wimg);
      this.#unit.start(this.#awaited);
      return Supply.Waiting;
    }
    if (fault === Fault.Miss) execution.raise('instruction-tlb-miss', mmu.recordMiss(pc, Intent.Fetch));
    else
      execution.raise('isi', fault === Fault.DirectStore || fault === Fault.NoExecute ? ISI.noExecute : ISI.protection);
    return Supply.Trapped;
  }

  #hold({ line, bytes, unknownWords }: FetchedWords): Supply {
    this.#words = line;
    this.#unknownWords = unknownWords;
    this.#bytes = bytes;
    this.#start = this.#execution.pc & -bytes;
    this.#endian = endianOf(this.#execution.registers);
    return Supply.Ready;
  }
}
