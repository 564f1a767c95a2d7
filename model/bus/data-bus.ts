import { remove } from '../fifo.js';
import type { BusMode } from '../protocol/mode.js';
import { dataParity, dataParityPins } from '../protocol/parity.js';
import { beatCount, beatWord } from '../protocol/size.js';
import { DBB, DBDIS, DRTRY, type SharedWires, TA, TEA } from '../signals/bus-signals.js';
import type { BusTransaction } from './transaction.js';

enum State {
  Idle,
  Writing,
  Reading,
  /** The last read beat has had a TA and DBB is negated, but DRTRY or TEA may still come. */
  Confirming,
}

/** Data arbitration, transfer and termination (9.4). */
export class DataBus {
  /** The transaction whose data tenure runs. */
  current: BusTransaction | undefined = undefined;
  /** Write data is on the wires. */
  drivesData = false;
  /** DBB is driven negated for the first half of this cycle. */
  dbbPrecharge = false;
  dpe = false;
  checksParity = false;
  dbb = false;
  /** From the start of a read until its last beat is confirmed. */
  receiving = false;
  /** Pipeline slots in use. One frees for a grant two cycles after its last TA, for reads and writes alike. */
  slots = 0;
  idle = true;

  private readonly mode: BusMode;
  private readonly inputs: SharedWires;
  private readonly progressed: (transaction: BusTransaction) => void;
  /** Transactions that wait for a data bus grant, in address order. */
  private readonly owed: BusTransaction[] = [];
  #state: State = State.Idle;
  #beatCount = 0;
  /** The previous cycle had a read TA, which DRTRY may now void. */
  #offered = false;
  /** The transaction whose beat in the previous cycle had bad parity. */
  #badParity: BusTransaction | undefined;
  /** A tenure ended with its last TA or TEA in the previous cycle. */
  #justEnded = false;

  constructor(mode: BusMode, inputs: SharedWires, progressed: (transaction: BusTransaction) => void) {
    this.mode = mode;
    this.inputs = inputs;
    this.progressed = progressed;
  }

  get nextOwed(): BusTransaction | undefined {
    return this.owed[0];
  }

  owe(transaction: BusTransaction): void {
    this.owed.push(transaction);
    this.slots++;
    this.idle = false;
  }

  /** `retried` is a transaction whose address tenure is first retried at this edge. */
  clock(control: number, dbg: boolean, dbwo: boolean, retried: BusTransaction | undefined): void {
    const ownDbb = this.dbb;
    const drtry = this.mode.drtry === true && (control & DRTRY) !== 0;
    this.dpe = this.#badParity !== undefined && this.#badParity !== retried && !drtry;
    this.#badParity = undefined;
    this.#justEnded = false;

    if (retried !== undefined) remove(this.owed, retried);
    const { current } = this;
    if (current !== undefined) {
      if (control & TEA) this.#end(current, true, true);
      else if (current === retried) this.#stop();
      else if (this.#state === State.Writing) this.#write(current, (control & TA) !== 0);
      else this.#read(current, (control & TA) !== 0, drtry);
    }

    const qualifiedDataBusGrant = dbg && (control & DBB) === 0 && !ownDbb && !drtry;
    if (qualifiedDataBusGrant && this.#state === State.Idle && this.owed.length > 0) this.#start(dbwo);
    const state = this.#state;
    this.dbb = state === State.Writing || state === State.Reading;
    this.receiving = state === State.Reading || state === State.Confirming;
    this.dbbPrecharge = ownDbb && this.dbb === false;
    this.drivesData = state === State.Writing && (control & DBDIS) === 0;
    this.slots = this.owed.length + (state !== State.Idle || this.#justEnded ? 1 : 0);
    this.idle = this.slots === 0 && this.dbbPrecharge === false && this.dpe === false && this.#badParity === undefined;
  }

  /** Which word of the current transaction's line belongs on DH. */
  word(transaction: BusTransaction): number {
    return beatWord(transaction.address, transaction.size, transaction.beats, this.mode.bus);
  }

  #start(dbwo: boolean): void {
    const transaction = (dbwo && this.owed.find((owed) => owed.type.data === 'write')) || this.owed[0]!;
    remove(this.owed, transaction);
    this.current = transaction;
    this.#beatCount = beatCount(transaction.size, this.mode.bus);
    this.#state = transaction.type.data === 'write' ? State.Writing : State.Reading;
  }

  #write(transaction: BusTransaction, ta: boolean): void {
    if (ta && ++transaction.beats === this.#beatCount) this.#end(transaction, false, true);
  }

  #read(transaction: BusTransaction, ta: boolean, drtry: boolean): void {
    const confirmed = this.#offered && !drtry;
    this.#offered = false;
    if (confirmed) this.#confirm(transaction, false);
    if (!ta || transaction.dataDone) return;
    this.#latch(transaction);
    if (this.mode.drtry) {
      this.#offered = true;
      if (transaction.beats === this.#beatCount - 1) this.#state = State.Confirming;
    } else {
      this.#confirm(transaction, true);
    }
  }

  #latch(transaction: BusTransaction): void {
    const { dh, dl, dp } = this.inputs;
    const word = this.word(transaction);
    const wide = this.mode.bus === 64;
    transaction.line[word] = dh.level;
    if (wide) transaction.line[word + 1] = dl.level;
    const unknown = (dh.unknown === 0 ? 0 : 1) | (wide && dl.unknown !== 0 ? 2 : 0);
    transaction.unknownWords = (transaction.unknownWords & ~((wide ? 3 : 1) << word)) | (unknown << word);
    if (!this.checksParity) return;
    const wrong = dataParity(dh.level, dl.level) ^ dp.level;
    if (wrong & dataParityPins(this.mode.bus)) this.#badParity = transaction;
  }

  #confirm(transaction: BusTransaction, withItsTa: boolean): void {
    if (++transaction.beats === this.#beatCount) this.#end(transaction, false, withItsTa);
    else this.progressed(transaction);
  }

  #end(transaction: BusTransaction, failed: boolean, holdsSlot: boolean): void {
    transaction.dataDone = true;
    transaction.failed = failed;
    this.#justEnded = holdsSlot;
    this.#stop();
    this.progressed(transaction);
  }

  #stop(): void {
    this.current = undefined;
    this.#state = State.Idle;
    this.#offered = false;
  }
}
