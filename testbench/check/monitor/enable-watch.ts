import { DBDIS } from '../../../model/signals/bus-signals.js';
import { CORE, CORE_WORD, type CoreWires, ENABLES } from '../../../model/signals/core-signals.js';
import type { PinName } from '../../../model/signals/pin-table.js';
import type { CoreWatch } from './core-watch.js';
import { NEVER } from './edge.js';
import type { Monitor } from './monitor.js';

const A_OE = CORE.core_a_oe.mask;
const ABB_OE = CORE.core_abb_oe.mask;
const DBB_OE = CORE.core_dbb_oe.mask;
const D_OE = CORE.core_d_oe.mask;
const ARTRY_OE = CORE.core_artry_oe.mask;
const ABB_OUT = CORE.core_abb_out.mask;
const DBB_OUT = CORE.core_dbb_out.mask;
const ARTRY_OUT = CORE.core_artry_out.mask;
/** Each enable, and an output that stands for all that it covers. */
const WATCHED: readonly (readonly [oe: PinName, output: PinName])[] = [
  ['core_a_oe', 'core_a_out'],
  ['core_abb_oe', 'core_abb_out'],
  ['core_dbb_oe', 'core_dbb_out'],
  ['core_d_oe', 'core_dh_out'],
  ['core_artry_oe', 'core_artry_out'],
];
/** Cycles after a fault on the bus in which a core's enables cannot be foretold. */
const AFTERMATH = 8;

/** Works out which output enables a core's tenures call for (8.2.2). Sets of enables are masks of their word. */
export class EnableWatch {
  /** Enables that have just begun to be wrong, and those whose outputs have just begun to float against their will. */
  freshlyWrong = 0;
  freshlyFloating = 0;
  #wrong = 0;
  #floating = 0;
  #artryAt = NEVER;
  /** Enables whose `_tre` is negated, as of this value of its word. */
  #alwaysDriven = 0;
  #straps = -1;
  readonly #present: number;
  readonly #withOutput: number;
  readonly #core: CoreWatch;
  readonly #bus: Monitor;

  constructor(bus: Monitor, core: CoreWatch) {
    const those = (test: (output: PinName) => boolean): number =>
      WATCHED.reduce((mask, [oe, output]) => (core.pins.has(oe) && test(output) ? mask | CORE[oe].mask : mask), 0);
    this.#bus = bus;
    this.#core = core;
    this.#present = those(() => true);
    this.#withOutput = those((output) => core.pins.has(output));
  }

  /** The output that stands for an enable in `freshlyFloating`. */
  get floatingOutput(): PinName | undefined {
    return WATCHED.find(([oe]) => CORE[oe].mask & this.freshlyFloating)?.[1];
  }

  clock(wires: CoreWires): void {
    if (this.#present === 0) return;
    const enables = wires.enables.level & ~wires.enables.unknown & this.#present;
    const wrong = this.#wrongEnables(wires, enables);
    const floating = this.#wronglyFloating(wires, enables);
    this.freshlyWrong = wrong & ~this.#wrong;
    this.freshlyFloating = floating & ~this.#floating;
    this.#wrong = wrong;
    this.#floating = floating;
    if ((this.freshlyWrong | this.freshlyFloating) !== 0 && this.#foreseeable())
      this.#bus.events.enables.emit(this.#core);
  }

  #wrongEnables(wires: CoreWires, enables: number): number {
    const { edge, address, data } = this.#bus;
    const { master } = this.#core;
    const { tenure, ownedBusAt } = data.transfer;
    const { owner, closing } = address;
    let due = owner && owner.owners === master ? A_OE | ABB_OE : 0;
    let free = closing && closing.owners === master ? ABB_OE : 0;
    if (tenure.owners & master && ownedBusAt >= edge.cycle - 1) {
      if (tenure.owners !== master || !data.transfer.certain) free |= DBB_OE | D_OE;
      else if (ownedBusAt < edge.cycle) free |= DBB_OE;
      else due |= tenure.isWrite && !edge.had(DBDIS) ? DBB_OE | D_OE : DBB_OE;
    }
    if (enables & ARTRY_OE) {
      if ((wires.outputs.control.level & ARTRY_OUT) === 0) this.#artryAt = edge.cycle;
      if (edge.cycle <= this.#artryAt + 2) free |= ARTRY_OE;
    }
    return (enables ^ due) & ~free & this.#present;
  }

  #wronglyFloating({ staticIn, outputs }: CoreWires, enables: number): number {
    if (staticIn.level !== this.#straps) this.#readStraps();
    const driven = (enables | this.#alwaysDriven) & this.#withOutput;
    if (driven === 0) return 0;
    const controls = outputs.control.floating;
    const floating =
      (controls & ABB_OUT ? ABB_OE : 0) |
      (controls & DBB_OUT ? DBB_OE : 0) |
      (controls & ARTRY_OUT ? ARTRY_OE : 0) |
      (outputs.a.floating ? A_OE : 0) |
      (outputs.dh.floating ? D_OE : 0);
    return floating & driven;
  }

  #readStraps(): void {
    const { wires } = this.#core;
    this.#straps = wires.staticIn.level;
    this.#alwaysDriven = 0;
    for (const { oe, tre } of ENABLES) {
      const negated = tre && (wires.get(CORE[tre]) | wires.unknownBits(CORE[tre])) === 0;
      if (negated && CORE[oe].word === CORE_WORD.enables) this.#alwaysDriven |= CORE[oe].mask;
    }
  }

  #foreseeable(): boolean {
    const { edge, address, data, lastFaultAt, checkstopped, footing } = this.#bus;
    const spoiled = address.current?.addressSpoiled || address.previous?.addressSpoiled || data.shaken;
    const unsure = (footing.lost | checkstopped) & this.#core.master || this.#core.asserted('core_ckstp_in');
    return !spoiled && !unsure && edge.cycle > lastFaultAt + AFTERMATH;
  }
}
