import { hex } from '../../../model/protocol/hex.js';
import { byteMask, LINE_BYTES, type Line, WHOLE_LINE } from '../../../model/protocol/line.js';
import type { BusWidth } from '../../../model/protocol/mode.js';
import { BURST_TSIZ, beatCount, transferSize } from '../../../model/protocol/size.js';
import { type TransferType, TT, transferType } from '../../../model/protocol/transfer-type.js';
import { BUS, type BusWires } from '../../../model/signals/bus-signals.js';
import type { Field } from '../../../model/signals/wires.js';
import { causeText } from '../cause.js';
import type { Cause, Outcome } from '../results.js';
import { NEVER } from './edge.js';
import type { MasterSet, Masters } from './masters.js';

/** The type of a transaction whose TT pins are missing or unknown. */
export const UNKNOWN_TYPE: TransferType = { ...transferType(TT.sync), code: -1, name: 'unknown' };

/** The length of a data tenure that only DBB can tell. */
export const OPEN_ENDED = 0x3fffffff;

/** Attributes that read as negated when they float. */
export const PULLED_UP: number = BUS.tbst_n.mask | BUS.gbl_n.mask | BUS.ci_n.mask | BUS.wt_n.mask;

/** Things that happened to a transaction, as bits of `TrackedTransaction.marks`. */
export const MARK = {
  requested: 1 << 0,
  parked: 1 << 1,
  addressBackToBack: 1 << 2,
  dataBackToBack: 1 << 3,
  handover: 1 << 4,
  waitBetweenBeats: 1 << 5,
  drtryFirstBeat: 1 << 6,
  drtryMiddleBeat: 1 << 7,
  drtryLastBeat: 1 << 8,
  drtryHeld: 1 << 9,
  drtryRepeated: 1 << 10,
  teaFirstBeat: 1 << 11,
  teaLaterBeat: 1 << 12,
  teaAfterLastTa: 1 << 13,
  teaUnderDrtry: 1 << 14,
  artryDuringOlderData: 1 << 15,
  reordered: 1 << 16,
  enveloped: 1 << 17,
  push: 1 << 18,
  dbdis: 1 << 19,
} as const;

/** The monitor's record of one transaction. Cycles are `NEVER` until they come. */
export class TrackedTransaction {
  /** -1 for a data tenure whose address tenure was not seen. */
  readonly id: number = 0;
  /** The masters that it can belong to: one, where the pins tell. */
  readonly owners: MasterSet = 0;
  /** The masters whose data tenure it can be paired with: more, once it stands in for another after a guess. */
  servers: MasterSet = 0;
  readonly start: number = 0;
  readonly time: number;

  /** The address and attribute words at TS, and their bits that were x or z. */
  address = 0;
  addressUnknown = -1;
  attributes = 0;
  attributesUnknown = -1;
  type: TransferType = UNKNOWN_TYPE;
  isRead = false;
  isWrite = false;
  /** In bytes; 0 if it is address-only or the pins do not tell. */
  size = 0;
  beats = OPEN_ENDED;
  /** The bytes of its line that it moves; 0 if the pins do not tell. */
  bytes = 0;

  aackAt = NEVER;
  artryAt = NEVER;
  /** The last cycle in which ARTRY can still cancel the data. */
  retryDeadline = OPEN_ENDED;
  dataAt = NEVER;
  firstTaAt = NEVER;
  teaAt = NEVER;
  /** The last TA or TEA. */
  dataEndAt = NEVER;

  /** Its ARTRY window has not closed. */
  addressOpen = true;
  /** Its data tenure is owed or running. */
  dataOpen = false;
  retried = false;
  outcome: Outcome = 'open';
  /** The cycle of the first qualified data grant that its master let pass. */
  declinedAt = NEVER;
  /** Younger data tenures of other masters that have gone ahead of its own. */
  passes = 0;
  /** A fault in its address tenure has been reported, and the rest of that tenure is not judged. */
  addressSpoiled = false;
  /** The pins do not prove that the data paired with it is its own. */
  guessed = false;
  /** A fault has made its data, or its effect on memory, uncertain. */
  dataSpoiled = false;
  /** A fault has made it uncertain which TAs were its own. */
  beatsSpoiled = false;

  line: Line | undefined = undefined;
  /** Bytes of `line` that have arrived with known values. */
  dataBytes = 0;
  /** Bytes that a younger write changed before this transaction's data moved, and what memory held before. */
  overtakenBytes = 0;
  overtakenUnknown = 0;
  overtaken: Line | undefined = undefined;

  retries = 0;
  waitStates = 0;
  firstBeatWaits = 0;
  voidedBeats = 0;
  /** Data tenures owed or running on the bus at its TS, itself included, and the type of the one before it. */
  depth = 0;
  behind: TransferType | undefined = undefined;
  marks = 0;
  cause: Cause | undefined = undefined;

  constructor(id: number, owners: MasterSet, start: number, time: number) {
    this.id = id;
    this.owners = this.servers = owners;
    this.start = start;
    this.time = time;
  }

  get isBurst(): boolean {
    return this.size === LINE_BYTES;
  }

  get declined(): boolean {
    return this.declinedAt !== NEVER;
  }

  get isWriteBack(): boolean {
    return this.type.code === TT['write-with-kill'] && this.isBurst;
  }

  knows(attribute: Field): boolean {
    return (this.attributesUnknown & attribute.mask) === 0;
  }

  value(attribute: Field): number {
    return (this.attributes & attribute.mask) >>> attribute.shift;
  }

  asserts(attribute: Field): boolean {
    return ((this.attributes | this.attributesUnknown) & attribute.mask) === 0;
  }

  sharesLineWith(other: TrackedTransaction): boolean {
    return (this.addressUnknown | other.addressUnknown) === 0 && (this.address ^ other.address) >>> 5 === 0;
  }

  /** How messages name it. */
  describe(masters: Masters): string {
    return describeTransaction(this, masters);
  }
}

/** Latches the address and attributes. `pulledUp` are the pins that the source has and that may float. */
export function latch(txn: TrackedTransaction, wires: BusWires, pulledUp: number, bus: BusWidth): void {
  const { level, unknown } = wires.attributes;
  const floating = unknown & ~level & pulledUp;
  txn.attributes = level | floating;
  txn.attributesUnknown = unknown & ~floating;
  txn.address = wires.a.level;
  txn.addressUnknown = wires.a.unknown;
  if (!txn.knows(BUS.tt)) return;
  txn.type = transferType(txn.value(BUS.tt));
  txn.isRead = txn.type.data === 'read';
  txn.isWrite = txn.type.data === 'write';
  if (txn.isRead || txn.isWrite) measure(txn, bus);
}

function measure(txn: TrackedTransaction, bus: BusWidth): void {
  const { type, address } = txn;
  const tsiz = txn.knows(BUS.tsiz) ? txn.value(BUS.tsiz) : undefined;
  const burst = txn.asserts(BUS.tbst_n);
  if (type.form !== 'word') {
    if (!txn.knows(BUS.tbst_n) && (tsiz ?? BURST_TSIZ) === BURST_TSIZ) return;
    if (!burst && tsiz === undefined) {
      if (bus === 64) txn.beats = 1;
      return;
    }
  }
  const size = transferSize(type, burst, tsiz ?? BURST_TSIZ);
  txn.size = size;
  txn.beats = beatCount(size, bus);
  if (size === LINE_BYTES) txn.bytes = txn.addressUnknown === 0 ? WHOLE_LINE : 0;
  else if (txn.addressUnknown === 0) txn.bytes = byteMask(address, type.form === 'word' ? 4 - (address & 3) : size);
}

/** The data tenure that was taken for the first transaction's has proved to be the second's. */
export function moveDataTenure(other: TrackedTransaction, txn: TrackedTransaction): void {
  txn.dataAt = other.dataAt;
  txn.firstTaAt = other.firstTaAt;
  txn.dataEndAt = other.dataEndAt;
  txn.waitStates = other.waitStates;
  txn.firstBeatWaits = other.firstBeatWaits;
  txn.voidedBeats = other.voidedBeats;
  other.dataAt = other.firstTaAt = other.dataEndAt = NEVER;
  other.retryDeadline = OPEN_ENDED;
  other.waitStates = other.firstBeatWaits = other.voidedBeats = 0;
}

/** As much of a transaction as a message names. */
export type TransactionLabel = Pick<
  TrackedTransaction,
  'id' | 'type' | 'size' | 'address' | 'addressUnknown' | 'owners' | 'start'
> & { readonly cause?: Cause | undefined };

export function describeTransaction(
  { id, type, size, address, addressUnknown, owners, start, cause }: TransactionLabel,
  masters: Masters,
): string {
  if (id < 0) return 'a data tenure whose TS was not seen';
  const length = size === LINE_BYTES ? ' burst' : size === 0 ? '' : ` of ${size} byte${size > 1 ? 's' : ''}`;
  const place = addressUnknown === 0 ? ` at ${hex(address)}` : '';
  const who = `by ${masters.name(owners)}, TS in cycle ${start}${cause ? `, for ${causeText(cause)}` : ''}`;
  return `transaction ${id} (${type.name}${length}${place} ${who})`;
}

/** A stand-in for a transaction whose TS was not seen. */
export function unseenTransaction(masters: MasterSet): TrackedTransaction {
  const txn = new TrackedTransaction(-1, masters, NEVER, 0);
  txn.addressOpen = false;
  txn.guessed = true;
  return txn;
}
