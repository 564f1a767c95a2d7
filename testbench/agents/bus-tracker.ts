import { remove } from '../../model/fifo.js';
import { type Line, newLine } from '../../model/protocol/line.js';
import type { BusMode } from '../../model/protocol/mode.js';
import { beatCount, beatWord, transferSize } from '../../model/protocol/size.js';
import { type TransferType, transferType } from '../../model/protocol/transfer-type.js';
import {
  AACK,
  ARTRY,
  BUS,
  type BusWires,
  DBB,
  DRTRY,
  HRESET,
  MASTER_SHIFT,
  TA,
  TEA,
  TS,
} from '../../model/signals/bus-signals.js';
import { lowestBit } from '../../model/signals/wires.js';
import type { Plan } from './plan.js';

const NO_DATA: Line = [];

/** One transaction, as the reference arbiter and memory see it. */
export class TrackedTransaction {
  readonly master: number;
  readonly type: TransferType;
  readonly address: number;
  readonly size: number;
  readonly global: boolean;
  readonly tc: number;
  /** The cycle of TS. */
  readonly start: number;
  readonly beatCount: number;
  /** What a write has brought so far. */
  readonly line: Line;
  /** How the reference memory answers, if it does. */
  plan: Plan | undefined = undefined;
  acknowledged = false;
  retried = false;
  accepted = false;
  failed = false;
  /** Its data went ahead of an older tenure's. */
  passed = false;
  /** Beats that are known to be good. */
  beats = 0;
  dataDone = false;

  constructor({ a, attributes }: BusWires, master: number, cycle: number, mode: BusMode) {
    this.master = master;
    this.type = transferType(attributes.get(BUS.tt));
    this.address = a.level >>> 0;
    this.size = transferSize(this.type, (attributes.low & BUS.tbst_n.mask) !== 0, attributes.get(BUS.tsiz));
    this.global = (attributes.low & BUS.gbl_n.mask) !== 0;
    this.tc = attributes.get(BUS.tc);
    this.start = cycle;
    this.beatCount = beatCount(this.size, mode.bus);
    this.line = this.type.data === 'write' ? newLine() : NO_DATA;
  }
}

/**
 * Follows the tenures on the bus for the reference arbiter and memory, from the wires alone, so that either works
 * beside a user's part. It trusts the bus to be legal; judging that is the checker's job.
 */
export class BusTracker {
  /** The cycle that the latest edge closed. */
  cycle = -1;
  inReset = false;
  /** From TS through the cycle after AACK. */
  address: TrackedTransaction | undefined = undefined;
  /** Its TS was in that cycle. */
  started: TrackedTransaction | undefined = undefined;
  /** That cycle was the second after a retried AACK, in which only a snooper with a push may request. */
  pushWindow = false;
  /** Data tenures that have no grant yet, in address order. */
  readonly owed: TrackedTransaction[] = [];
  /** The data tenure of the next cycle. */
  data: TrackedTransaction | undefined = undefined;
  /** Told of a write once its data has come and no retry can undo it. */
  onWritten: ((transaction: TrackedTransaction) => void) | undefined = undefined;
  /** Told of a tenure whose data is granted while an older one is still in `owed`. */
  onPassing: ((transaction: TrackedTransaction) => void) | undefined = undefined;
  /** Called as an edge begins, while `address` and `data` are still the tenures of the cycle that it ends. */
  onEdge: (() => void) | undefined = undefined;
  /** A bit for each master whose DBG is not on the bus, as when it shares a design with the arbiter. */
  hiddenDataGrants = 0;

  private readonly mode: BusMode;
  #qualifiedRetry = false;
  #unconfirmedBeat = false;
  #lastGranted = 0;

  constructor(mode: BusMode) {
    this.mode = mode;
  }

  get idle(): boolean {
    return !this.address && !this.data && this.owed.length === 0;
  }

  clock(bus: BusWires): void {
    const control = bus.control.low;
    const arbitration = bus.arbitration.low;
    if (this.onEdge !== undefined) this.onEdge();
    this.cycle++;
    this.started = undefined;
    this.pushWindow = this.#qualifiedRetry;
    this.#qualifiedRetry = false;
    this.inReset = (control & HRESET) !== 0;
    if (this.inReset === true) {
      this.address = this.data = undefined;
      this.owed.length = 0;
      return;
    }
    if (this.address !== undefined) this.#followAddress(this.address, control);
    if (control & TS && this.address === undefined) this.#startAddress(bus);
    const drtry = this.mode.drtry === true && (control & DRTRY) !== 0;
    // Such a master's DBB is the first sign of its tenure.
    if (this.hiddenDataGrants !== 0 && this.data === undefined) {
      this.#grantData(((bus.own.low >>> MASTER_SHIFT.dbb) & this.hiddenDataGrants) << MASTER_SHIFT.dbg);
    }
    if (this.data !== undefined) this.#followData(this.data, control, drtry, bus);
    if (this.data === undefined && !drtry && (control & DBB) === 0 && this.owed.length > 0)
      this.#grantData(arbitration);
    const grants = (arbitration >>> MASTER_SHIFT.bg) & 0xff;
    if (grants !== 0) this.#lastGranted = lowestBit(grants);
  }

  #startAddress(bus: BusWires): void {
    const own = (bus.own.low >>> MASTER_SHIFT.ts) & 0xff;
    const transaction = new TrackedTransaction(
      bus,
      own !== 0 ? lowestBit(own) : this.#lastGranted,
      this.cycle,
      this.mode,
    );
    this.address = this.started = transaction;
    if (transaction.size > 0) this.owed.push(transaction);
  }

  #followAddress(transaction: TrackedTransaction, control: number): void {
    const teaWins = transaction.failed === true || (transaction === this.data && (control & TEA) !== 0);
    if (control & ARTRY && transaction.retried === false && !teaWins) {
      transaction.retried = true;
      remove(this.owed, transaction);
    }
    if (transaction.acknowledged === false) {
      transaction.acknowledged = (control & AACK) !== 0;
      return;
    }
    this.address = undefined;
    this.#qualifiedRetry = (control & ARTRY) !== 0;
    transaction.accepted = transaction.retried === false;
    this.#commit(transaction);
  }

  #grantData(arbitration: number): void {
    const { owed } = this;
    let granted: TrackedTransaction | undefined;
    for (let index = 0; index < owed.length; index++) {
      const transaction = owed[index]!;
      if (
        granted !== undefined
          ? transaction.master !== granted.master
          : !(arbitration & (1 << (MASTER_SHIFT.dbg + transaction.master)))
      )
        continue;
      const write = transaction.type.data === 'write';
      if (granted === undefined || write) granted = transaction;
      if (write || !(arbitration & (1 << (MASTER_SHIFT.dbwo + transaction.master)))) break;
    }
    if (granted === undefined) return;
    granted.passed = granted !== owed[0];
    remove(owed, granted);
    this.data = granted;
    this.#unconfirmedBeat = false;
    if (granted.passed === true) this.onPassing?.(granted);
  }

  #followData(transaction: TrackedTransaction, control: number, drtry: boolean, bus: BusWires): void {
    const ta = (control & TA) !== 0;
    if (control & TEA) {
      transaction.failed = true;
    } else if (transaction.retried === true) {
      this.data = undefined;
      return;
    } else if (transaction.type.data === 'write') {
      if (ta) this.#takeWriteBeat(transaction, bus);
    } else if (this.mode.drtry === true) {
      if (this.#unconfirmedBeat === true && !drtry) transaction.beats++;
      this.#unconfirmedBeat = ta;
    } else if (ta) {
      transaction.beats++;
    }
    if (transaction.failed === false && transaction.beats < transaction.beatCount) return;
    transaction.dataDone = true;
    this.data = undefined;
    this.#commit(transaction);
  }

  #takeWriteBeat(transaction: TrackedTransaction, bus: BusWires): void {
    const word = beatWord(transaction.address, transaction.size, transaction.beats++, this.mode.bus);
    transaction.line[word] = bus.dh.level;
    if (this.mode.bus === 64) transaction.line[word + 1] = bus.dl.level;
  }

  #commit(transaction: TrackedTransaction): void {
    if (transaction.accepted && transaction.dataDone && transaction.type.data === 'write')
      this.onWritten?.(transaction);
  }
}
