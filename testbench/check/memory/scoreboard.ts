import type { AddressRange } from '../../../model/protocol/address-space.js';
import { differingBytes, type Line, lineBase, mergeLine, newLine } from '../../../model/protocol/line.js';
import type { Beat } from '../monitor/beat.js';
import { NEVER } from '../monitor/edge.js';
import { type TrackedTransaction, UNKNOWN_TYPE } from '../monitor/tracked-transaction.js';
import type { RangeEvidence } from '../results.js';
import { bytesInRange, bytesInRanges, Shadow } from './shadow.js';

function countOf(bytes: number): number {
  let count = 0;
  for (let left = bytes; left !== 0; left &= left - 1) count++;
  return count;
}

/** Whether external control reaches memory is the system's choice: its reads are not judged, its writes not trusted. */
function bytesIn(ranges: readonly AddressRange[], txn: TrackedTransaction): number {
  if (txn.addressUnknown !== 0 || (txn.type.form === 'word' && txn.isRead)) return 0;
  return bytesInRanges(lineBase(txn.address), ranges);
}

/**
 * What RAM must hold, going by the pins alone. A byte is unknown until it is first written or read, and again after
 * anything that may or may not have changed it. A byte of ROM is known from its first read on, and nothing changes it.
 */
export class MemoryScoreboard {
  /** What the line of the latest beat that was looked at should hold. */
  readonly expected: Line = newLine();
  /** Reads of RAM that were not compared, because the pins did not prove whose data they were. */
  unproven = 0;
  readonly #ram: readonly AddressRange[];
  readonly #rom: readonly AddressRange[];
  /** The RAM, and then the ROM. */
  private readonly regions: readonly AddressRange[];
  /** By region. */
  private readonly compared: Float64Array;
  private readonly shadow = new Shadow();
  /** The read whose line `expected` holds, and its bytes that are in RAM or ROM and known. */
  #read: TrackedTransaction | undefined = undefined;
  #known = 0;

  constructor(ram: readonly AddressRange[], rom: readonly AddressRange[] = []) {
    this.#ram = ram;
    this.#rom = rom;
    this.regions = [...ram, ...rom];
    this.compared = new Float64Array(this.regions.length);
  }

  get evidence(): RangeEvidence[] {
    return this.regions.map(({ base, size }, index) => ({
      base,
      size,
      bytesCompared: this.compared[index]!,
      ...(index >= this.#ram.length && { rom: true }),
    }));
  }

  get inUse(): boolean {
    return this.regions.length > 0;
  }

  /** Memory has changed from outside, before or after the data of the open transactions. */
  forget(address: number, size: number, open: readonly TrackedTransaction[]): void {
    for (const txn of open) {
      const bytes = bytesInRange(lineBase(txn.address), address, address + size);
      txn.overtakenBytes |= bytes;
      txn.overtakenUnknown |= bytes;
    }
    this.shadow.forget(address, size);
    this.#read = undefined;
  }

  /** All but the ROM. */
  forgetAll(): void {
    this.shadow.forgetAll(this.#rom);
    this.#read = undefined;
  }

  isRom(address: number): boolean {
    return this.#rom.some(({ base, size }) => address >= base && address < base + size);
  }

  /** The bytes of a read's line that lie in RAM or ROM and have never had a known value, so that x is no fault. */
  unwrittenBytes(read: TrackedTransaction): number {
    return bytesIn(this.regions, read) & (~this.#lookUp(read) | read.overtakenUnknown);
  }

  /** The bytes of a read beat that are not what memory holds. */
  wrongBytes(beat: Beat, open: readonly TrackedTransaction[]): number {
    const read = beat.txn;
    if (!read.line || read.guessed) return 0;
    const compared = beat.knownBytes & this.#lookUp(read);
    this.#count(lineBase(read.address), compared & ~read.overtakenUnknown);
    let wrong = differingBytes(read.line, this.expected, compared);
    if (wrong === 0) return 0;
    // Where a write and a read cross, memory may serve them in the order of their addresses or of their data.
    wrong &= ~read.overtakenUnknown;
    if (read.overtaken) wrong &= ~read.overtakenBytes | differingBytes(read.line, read.overtaken, wrong);
    for (const write of open) {
      if (write.isWrite && write.sharesLineWith(read) && (write.dataAt !== NEVER || write.guessed))
        wrong &= ~write.bytes;
    }
    return wrong;
  }

  /** A transaction is over. `open` holds those that are not. */
  close(txn: TrackedTransaction, open: readonly TrackedTransaction[]): void {
    if (txn.type === UNKNOWN_TYPE || (txn.isWrite && txn.addressUnknown !== 0)) this.forgetAll();
    else if (txn.isWrite) this.#write(txn, open);
    else if (txn.isRead) this.#learn(txn, open);
  }

  #count(line: number, bytes: number): void {
    const regions = this.regions;
    for (let index = 0; index < regions.length; index++) {
      const { base, size } = regions[index]!;
      this.compared[index]! += countOf(bytes & bytesInRange(line, base, base + size));
    }
  }

  #write(write: TrackedTransaction, open: readonly TrackedTransaction[]): void {
    const sound = !write.dataSpoiled && !write.guessed && !write.type.reserved && write.type.form !== 'word';
    if (write.outcome === 'retried' && sound && write.artryAt <= write.retryDeadline) return;
    const bytes = bytesIn(this.#ram, write) & (write.dataSpoiled ? -1 : write.bytes || -1);
    if (bytes === 0) return;
    this.#read = undefined;
    for (let index = 0; index < open.length && open[index]!.id < write.id; index++) {
      if (open[index]!.sharesLineWith(write)) this.#overtake(open[index]!, bytes);
    }
    const written = write.outcome === 'ok' && sound ? bytes & write.dataBytes & ~write.overtakenBytes : 0;
    if (written !== bytes) this.shadow.forgetBytes(write.address, bytes);
    if (write.line) this.shadow.write(write.address, write.line, written);
  }

  #overtake(older: TrackedTransaction, bytes: number): void {
    const known = this.shadow.read(older.address, this.expected);
    older.overtaken ??= newLine();
    mergeLine(older.overtaken, this.expected, bytes);
    older.overtakenUnknown |= bytes & (~known | older.overtakenBytes);
    older.overtakenBytes |= bytes;
  }

  #learn(read: TrackedTransaction, open: readonly TrackedTransaction[]): void {
    const checked = bytesIn(this.regions, read) & read.bytes;
    if (checked === 0 || read.outcome !== 'ok') return;
    if (read.guessed) this.unproven++;
    if (read.guessed || read.dataSpoiled || !read.line) return;
    let fresh = checked & read.dataBytes & ~read.overtakenBytes & ~this.#lookUp(read);
    if (fresh === 0) return;
    for (const write of open) if (write.isWrite && write.sharesLineWith(read)) fresh &= ~write.bytes;
    this.shadow.write(read.address, read.line, fresh);
    this.#read = undefined;
  }

  #lookUp(read: TrackedTransaction): number {
    if (read !== this.#read) {
      this.#read = read;
      const checked = bytesIn(this.regions, read);
      this.#known = checked === 0 ? 0 : this.shadow.read(read.address, this.expected) & checked;
    }
    return this.#known;
  }
}
