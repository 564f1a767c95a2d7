import { BUS, MASTER_SHIFT, newBusWires, WORD } from '../../../model/signals/bus-signals.js';
import type { Wires } from '../../../model/signals/wires.js';
import type { Sample } from '../sample.js';
import type { MasterSet } from './cast.js';

/** A cycle that has not come. It is so far back that no window measured from it reaches the present. */
export const NEVER = -0x3fffffff;

export const CONTROL_PINS: number = Object.values(BUS)
  .filter(({ word }) => word === WORD.control)
  .reduce((mask, signal) => mask | signal.mask, 0);

// V8 folds a module's own constants into the code, but loads imported ones each time.
const { br: BR, bg: BG, dbg: DBG, dbwo: DBWO, ts: OWN_TS, abb: OWN_ABB, dbb: OWN_DBB, artry: OWN_ARTRY } = MASTER_SHIFT;
const { control: CONTROL, arbitration: ARBITRATION, own: OWN } = WORD;

/** What is asserted in one cycle. Neither x nor z is. */
export class Asserted {
  /** Test it with `TS`, `AACK` and the other masks. */
  control = 0;
  br: MasterSet = 0;
  bg: MasterSet = 0;
  dbg: MasterSet = 0;
  dbwo: MasterSet = 0;
  /** The masters' own shares of the wires. */
  ts: MasterSet = 0;
  abb: MasterSet = 0;
  dbb: MasterSet = 0;
  artry: MasterSet = 0;

  take(control: number, arbitration: number, own: number): void {
    this.control = control;
    this.br = (arbitration >>> BR) & 0xff;
    this.bg = (arbitration >>> BG) & 0xff;
    this.dbg = (arbitration >>> DBG) & 0xff;
    this.dbwo = (arbitration >>> DBWO) & 0xff;
    this.ts = (own >>> OWN_TS) & 0xff;
    this.abb = (own >>> OWN_ABB) & 0xff;
    this.dbb = (own >>> OWN_DBB) & 0xff;
    this.artry = (own >>> OWN_ARTRY) & 0xff;
  }

  /** Keeps only the requests and grants. */
  clearBus(): void {
    this.control = this.ts = this.abb = this.dbb = this.artry = 0;
  }
}

/** The rising edge being judged, and the one before it. */
export class Edge {
  cycle = NEVER;
  time = 0;
  /** Nothing is known of the cycle before this one. */
  first = false;
  wires: Wires = newBusWires();
  now = new Asserted();
  before = new Asserted();

  #blank = true;

  forget(): void {
    this.#blank = true;
    this.now.take(0, 0, 0);
  }

  advance({ cycle, time, bus }: Sample): void {
    const now = this.before;
    const { level, unknown } = bus;
    this.first = this.#blank;
    this.#blank = false;
    this.cycle = cycle;
    this.time = time;
    this.wires = bus;
    this.before = this.now;
    this.now = now;
    now.take(
      ~(level[CONTROL]! | unknown[CONTROL]!) & CONTROL_PINS,
      ~(level[ARBITRATION]! | unknown[ARBITRATION]!),
      ~(level[OWN]! | unknown[OWN]!),
    );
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
