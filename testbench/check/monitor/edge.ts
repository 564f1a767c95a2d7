import { BUS, MASTER_SHIFT, newBusWires, WORD } from '../../../model/signals/bus-signals.js';
import type { Wires } from '../../../model/signals/wires.js';
import type { Sample } from '../sample.js';
import type { MasterSet } from './cast.js';

/** A cycle that has not come. It is so far back that no window measured from it reaches the present. */
export const NEVER = -0x3fffffff;

export const CONTROL_PINS: number = Object.values(BUS)
  .filter(({ word }) => word === WORD.control)
  .reduce((mask, signal) => mask | signal.mask, 0);

/** What is asserted in one cycle. Neither x nor z is. */
export class Asserted {
  /** Test it with `TS`, `AACK` and the other masks. */
  control = 0;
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
    return this.arbitration >>> MASTER_SHIFT.dbwo;
  }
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
    return this.own >>> MASTER_SHIFT.artry;
  }
}

/** The rising edge being judged, and the one before it. */
export class Edge {
  cycle = NEVER;
  time = 0;
  /** Nothing is known of the cycle before this one. */
  first = false;
  wires: Wires = newBusWires();
  readonly now = new Asserted();
  readonly before = new Asserted();

  #blank = true;

  forget(): void {
    this.#blank = true;
    this.now.control = this.now.arbitration = this.now.own = 0;
  }

  advance({ cycle, time, bus }: Sample): void {
    const { now, before } = this;
    this.first = this.#blank;
    this.#blank = false;
    this.cycle = cycle;
    this.time = time;
    this.wires = bus;
    before.control = now.control;
    before.arbitration = now.arbitration;
    before.own = now.own;
    now.control = bus.lowBits(WORD.control) & CONTROL_PINS;
    now.arbitration = bus.lowBits(WORD.arbitration);
    now.own = bus.lowBits(WORD.own);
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
