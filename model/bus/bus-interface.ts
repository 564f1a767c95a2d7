import type { BusMode } from '../protocol/mode.js';
import { Repeats } from '../repeats.js';
import { ABB, ARTRY, DBB, DRTRY } from '../signals/bus-signals.js';
import { CORE, type CoreWires } from '../signals/core-signals.js';
import { AddressBus } from './address-bus.js';
import { DataBus } from './data-bus.js';
import { Artry, type Snooper, SnoopPort } from './snoop-port.js';
import type { BusTransaction } from './transaction.js';

const BG = CORE.core_bg.mask;
const DBG = CORE.core_dbg.mask;
const DBWO = CORE.core_dbwo.mask;

/** The G2 pipelines one level. */
export const G2_PIPELINE_SLOTS = 2;

/**
 * A 60x master. At each edge its owner calls `sample`, does its own work, and calls `launch`, so that what ends at an
 * edge can be followed at the same edge.
 */
export class BusInterface {
  readonly mode: BusMode;
  readonly address = new AddressBus();
  readonly data: DataBus;
  readonly snoop: SnoopPort;
  /** Told of every TEA on this master's tenures. */
  onTransferError: ((transaction: BusTransaction) => void) | undefined = undefined;

  private readonly wires: CoreWires;
  private readonly slots: number;
  private readonly snooper: Snooper | undefined;
  private readonly retries = new Repeats();
  #control = 0;
  #grants = 0;
  #slotFree = true;
  /** `address.own` has been retried, early or not. */
  #retried = false;

  constructor(wires: CoreWires, mode: BusMode, slots: number, snooper?: Snooper) {
    this.mode = mode;
    this.wires = wires;
    this.slots = slots;
    this.snooper = snooper;
    this.data = new DataBus(mode, wires.inputs, (transaction) => this.#progressed(transaction));
    this.snoop = new SnoopPort(wires.inputs);
  }

  /** Nothing of this master's is on the bus or owed, and it is answering no snoop. */
  get idle(): boolean {
    return !this.address.own && !this.address.br && this.data.idle && this.snoop.idle;
  }

  sample(): void {
    const { address, data } = this;
    // A system need not wire the core's ARTRY back to it.
    const control = this.wires.inputs.control.low | (this.snoop.artry === Artry.Asserted ? ARTRY : 0);
    const grants = this.wires.grants.low;
    this.#control = control;
    this.#grants = grants;
    if (this.retries.count > 0) this.retries.clocks++;
    this.#slotFree = data.slots < this.slots;

    address.follow(control);
    const { own } = address;
    if (data.idle === false || address.retryStarts === true) {
      data.clock(control, (grants & DBG) !== 0, (grants & DBWO) !== 0, address.retryStarts === true ? own : undefined);
    }
    // TEA at or before ARTRY wins.
    if (address.retryStarts === true) this.#retried = own!.failed === false;
    if (this.snooper !== undefined && (address.tenureEnds === true || !this.snoop.idle))
      this.snoop.follow(address, this.snooper);
    if (own !== undefined && address.tenureEnds === true) this.#endAddressTenure(own);
  }

  /** Lets the snoop use the tags, after the core's own work at this edge. */
  answerSnoop(): void {
    if (this.address.foreignStarts === true || !this.snoop.idle) this.snoop.answer(this.address, this.snooper!);
  }

  /** `wanted` is the queued transaction of highest priority. */
  launch(wanted: BusTransaction | undefined): void {
    // The request for a push waits for its window.
    if (this.snoop.retrying && this.address.br === false) return;
    const pushing = this.snoop.raisedRetry === true && this.snooper!.hasPush;
    if (!this.address.arbitrate(this.#control, (this.#grants & BG) !== 0, wanted, this.#slotFree, pushing)) return;
    wanted!.state = 'started';
    this.#retried = false;
    if (wanted!.size > 0) this.data.owe(wanted!);
    else wanted!.dataDone = true;
  }

  /** Which pin this master is waiting for, if any. */
  waitingFor(wanted: BusTransaction | undefined): string | undefined {
    const { address, data } = this;
    const next = address.own ?? wanted;
    if (next && next.retries > 1 && this.retries.ongoing)
      return `an address tenure without ARTRY for its ${next}, retried ${next.retries} times`;
    const drtry = this.mode.drtry && this.#control & DRTRY ? 'DRTRY' : '';
    if (data.current) {
      const beat = `beat ${data.current.beats} of its ${data.current}`;
      if (drtry) return `DRTRY to be negated, which voids ${beat}`;
      return `TA or TEA for ${beat}${address.abb ? `, and AACK for its ${address.own}` : ''}`;
    }
    if (address.abb) return `AACK for its ${address.own}${data.nextOwed ? ', and DBG' : ''}`;
    const artry = this.#control & ARTRY ? 'ARTRY' : '';
    if (data.nextOwed)
      return `a qualified DBG for its ${data.nextOwed}${this.#blocked(DBG, this.#control & DBB ? 'DBB' : drtry || artry)}`;
    return next && `a qualified BG for its ${next}${this.#blocked(BG, this.#control & ABB ? 'ABB' : artry)}`;
  }

  /** Ends a message about a grant with the pin that keeps it from being qualified. */
  #blocked(grant: number, pin: string): string {
    if (!pin) return '';
    return this.#grants & grant ? `: it has the grant, but ${pin} is asserted` : `, while ${pin} is asserted`;
  }

  #endAddressTenure(transaction: BusTransaction): void {
    this.address.own = undefined;
    if (this.#retried) {
      transaction.state = 'queued';
      transaction.beats = 0;
      transaction.dataDone = false;
      transaction.retries++;
      this.retries.note();
      return;
    }
    if (transaction.retries > 0) this.retries.count = 0;
    transaction.state = 'accepted';
    transaction.requester.accepted(transaction);
    if (transaction.dataDone || transaction.beats > 0) this.#deliver(transaction);
  }

  #progressed(transaction: BusTransaction): void {
    if (transaction.failed) this.onTransferError?.(transaction);
    // Data that runs ahead of its address tenure is held until no retry can come.
    if (transaction.state === 'accepted') this.#deliver(transaction);
  }

  #deliver(transaction: BusTransaction): void {
    if (transaction.dataDone) transaction.requester.finished(transaction);
    else if (transaction.type.data === 'read') transaction.requester.arrived?.(transaction);
  }
}
