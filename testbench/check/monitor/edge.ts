import { BUS, BusWires, MASTER_SHIFT, WORD } from '../../../model/signals/bus-signals.js';
import type { Sample } from '../sample.js';
import type { MasterSet } from './masters.js';

/** A cycle that has not come. It is so far back that no window measured from it reaches the present. */
export const NEVER = -0x3fffffff;

export const CONTROL_PINS: number = Object.values(BUS)
  .filter(({ word }) => word === WORD.control)
  .reduce((mask, signal) => mask | signal.mask, 0);

/** What is asserted in one cycle. Neither x nor z is. */
export class Asserted {
  /** Test it with `TS`, `AACK` and the other masks. */
  control = 0;
  /** The asserted bits of the words of those names. */
  arbitration = 0;
  own = 0;

  get br(): MasterSet {
    return (this.arbitration >>> MASTER_SHIFT.br) & 0xff;
  }

  get bg(): MasterSet {
    return (this.arbitration >>> MASTER_SHIFT.bg) & 0xff;
  }

  get dbg(): MasterSet {
    return (this.arbitration >>> MASTER_SHIFT.dbg) & 0xff;
  }

  get dbwo(): MasterSet {
    return (this.arbitration >>> MASTER_SHIFT.dbwo) & 0xff;
  }

  /** Each master's own share of a wire. */
  get ts(): MasterSet {
    return (this.own >>> MASTER_SHIFT.ts) & 0xff;
  }

  get abb(): MasterSet {
    return (this.own >>> MASTER_SHIFT.abb) & 0xff;
  }

  get dbb(): MasterSet {
    return (this.own >>> MASTER_SHIFT.dbb) & 0xff;
  }

  get artry(): MasterSet {
    return (this.own >>> MASTER_SHIFT.artry) & 0xff;
  }

  take(control: number, arbitration: number, own: number): void {
    this.control = control;
    this.arbitration = arbitration;
    this.own = own;
  }

  /** Keeps only the requests and grants. */
  clearBus(): void {
    this.control = this.own = 0;
  }
}

/** The rising edge being judged, and the one before it. */
export class Edge {
  cycle = NEVER;
  time = 0;
  /** Nothing is known of the cycle before this one. */
  first = false;
  wires: BusWires = new BusWires();
  readonly now = new Asserted();
  readonly before = new Asserted();

  #blank = true;

  forget(): void {
    this.#blank = true;
    this.now.take(0, 0, 0);
  }

  advance({ cycle, time, bus }: Sample): void {
    const { now, before } = this;
    this.first = this.#blank;
    this.#blank = false;
    this.cycle = cycle;
    this.time = time;
    if (bus !== this.wires) this.wires = bus;
    before.take(now.control, now.arbitration, now.own);
    now.take(bus.control.low & CONTROL_PINS, bus.arbitration.low, bus.own.low);
  }

  has(pins: number): boolean {
    return (this.now.control & pins) !== 0;
  }

  had(pins: number): boolean {
    return (this.before.control & pins) !== 0;
  }

  rose(pins: number): boolean {
    return (this.now.control & ~this.before.control & pins) !== 0;
  }
}
