import { byteMask, lineNumber } from '../../model/protocol/line.js';
import type { BusWidth } from '../../model/protocol/mode.js';
import { beatWord } from '../../model/protocol/size.js';
import type { TrackedTransaction } from './bus-tracker.js';
import { type Storage, writePageLine } from './storage.js';

function precedes(older: TrackedTransaction, transaction: TrackedTransaction): boolean {
  return older.start < transaction.start && lineNumber(older.address) === lineNumber(transaction.address);
}

/**
 * Stores writes in the order of their addresses. An arbiter may let one master's data pass another's (G2 9-8), so a
 * write that has passed an older tenure on its line is held until that one is over.
 */
export class WriteOrder {
  /** Oldest first. */
  readonly held: TrackedTransaction[] = [];
  private readonly storage: Storage;
  private readonly bus: BusWidth;

  constructor(storage: Storage, bus: BusWidth) {
    this.storage = storage;
    this.bus = bus;
  }

  /** A write that may have to wait is held until the next `release`. */
  add(write: TrackedTransaction): void {
    if (!write.passed && this.held.length === 0) this.#store(this.storage.page(write.address), write);
    else this.held.splice(this.held.findLastIndex(({ start }) => start < write.start) + 1, 0, write);
  }

  /** Stores the writes that none of `open` holds back any longer. */
  release(open: readonly TrackedTransaction[]): void {
    const { held } = this;
    for (let index = 0; index < held.length; ) {
      const write = held[index]!;
      const waits =
        open.some((other) => other.master !== write.master && precedes(other, write)) ||
        held.some((other) => precedes(other, write));
      if (waits) index++;
      else this.#store(this.storage.page(write.address), held.splice(index, 1)[0]!);
    }
  }

  /** The page as a read must see it: with the held writes that are older. */
  pageFor(read: TrackedTransaction): Int32Array {
    const stored = this.storage.page(read.address);
    if (this.held.length === 0) return stored;
    const page = stored.slice();
    for (const write of this.held) if (precedes(write, read)) this.#store(page, write);
    return page;
  }

  /** Of a write that TEA cut short, the acknowledged beats stand. */
  #store(page: Int32Array, { address, size, line, beats }: TrackedTransaction): void {
    const bus = this.bus;
    let acknowledged = 0;
    for (let beat = 0; beat < beats; beat++)
      acknowledged |= (bus === 64 ? 0xff : 0xf) << (4 * beatWord(address, size, beat, bus));
    writePageLine(page, address, line, byteMask(address, size) & acknowledged);
  }
}
