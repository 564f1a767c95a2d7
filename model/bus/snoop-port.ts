import { lineNumber, NO_LINE } from '../protocol/line.js';
import { wordParity } from '../protocol/parity.js';
import { type SnoopClass, snoopAction, type TransferType, transferType } from '../protocol/transfer-type.js';
import { BUS, type SharedWires } from '../signals/bus-signals.js';
import type { AddressBus } from './address-bus.js';

/** Another master's address tenure, latched with its TS. */
export interface Snoop {
  type: TransferType;
  line: number;
  /** `none` without GBL. */
  action: Exclude<SnoopClass, 'read'>;
}

/** What answers snoops: the data cache, its buffers and the reservation. */
export interface Snooper {
  /** The tag lookup, in the cycle after TS. Returns whether to retry. */
  lookUp(snoop: Snoop): boolean;
  /** The snooped tenure is over; `retried` counts anyone's ARTRY. */
  end(snoop: Snoop, retried: boolean): void;
  readonly hasPush: boolean;
}

/** What `core_artry_out` does in a cycle (8.3.5.2.2). */
export enum Artry {
  Floating,
  Asserted,
  /** Floats for the first half of the cycle, so that every snooper has let go, and is then driven negated. */
  PrechargeStarts,
  /** Driven negated for the first half of the cycle. */
  PrechargeEnds,
}

/** Snoop timing: the address latch, APE and ARTRY. */
export class SnoopPort {
  artry: Artry = Artry.Floating;
  ape = false;
  /** The tags belong to the snoop at this edge. */
  lookupDue = false;
  /** This core raised the latest retry. */
  raisedRetry = false;
  /** False in nap and sleep. */
  enabled = true;
  checksParity = false;
  precharges = true;
  /** Below a 2:1 clock ratio the answer takes a cycle longer. */
  slow = false;

  readonly #inputs: SharedWires;
  readonly #snoop: Snoop = { type: transferType(0), line: NO_LINE, action: 'none' };
  #active = false;
  #retryDue = false;
  #badParity = false;

  constructor(inputs: SharedWires) {
    this.#inputs = inputs;
  }

  get idle(): boolean {
    return this.#active === false && this.artry === Artry.Floating && this.ape === false && this.#badParity === false;
  }

  /** From the lookup that decided on a retry through the cycle after AACK. */
  get retrying(): boolean {
    return this.#retryDue;
  }

  /** The first half of an edge, before the core's own work. */
  follow(address: AddressBus, snooper: Snooper): void {
    this.ape = this.#badParity;
    this.#badParity = false;
    if (this.artry === Artry.PrechargeStarts) this.artry = Artry.PrechargeEnds;
    else if (this.artry === Artry.PrechargeEnds) this.artry = Artry.Floating;
    if (address.tenureEnds) this.#end(address.qualifiedRetry, snooper);
  }

  /** The second half of an edge. */
  answer(address: AddressBus, snooper: Snooper): void {
    if (this.#retryDue) this.artry = Artry.Asserted;
    if (this.lookupDue) {
      this.lookupDue = false;
      this.#retryDue = snooper.lookUp(this.#snoop);
      if (this.#retryDue && !this.slow) this.artry = Artry.Asserted;
    }
    if (address.foreignStarts && this.enabled) this.#latch();
  }

  #latch(): void {
    const { a, attributes } = this.#inputs;
    const snoop = this.#snoop;
    const address = a.level;
    const asserted = attributes.low;
    snoop.type = transferType(attributes.get(BUS.tt));
    snoop.line = lineNumber(address);
    snoop.action = asserted & BUS.gbl_n.mask ? snoopAction(snoop.type, (asserted & BUS.tbst_n.mask) !== 0) : 'none';
    this.#active = true;
    if (snoop.action === 'none') return;
    this.lookupDue = true;
    this.#badParity = this.checksParity && attributes.get(BUS.ap) !== wordParity(address);
  }

  #end(retried: boolean, snooper: Snooper): void {
    this.raisedRetry = this.artry === Artry.Asserted;
    if (this.raisedRetry) this.artry = this.precharges ? Artry.PrechargeStarts : Artry.Floating;
    if (this.#active) snooper.end(this.#snoop, retried);
    this.#active = this.#retryDue = false;
  }
}
