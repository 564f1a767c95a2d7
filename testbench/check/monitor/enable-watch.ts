import { DBDIS } from '../../../model/signals/bus-signals.js';
import { CORE, CORE_WORD, type CoreWires, ENABLES } from '../../../model/signals/core-signals.js';
import type { PinName } from '../../../model/signals/pin-table.js';
import type { CoreState } from './core-state.js';
import type { DataBusView } from './data-bus.js';
import { NEVER } from './edge.js';
import type { Shared } from './shared.js';

type Needs = Pick<Shared, 'edge' | 'events' | 'address' | 'recovery'>;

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

/** Works out which output enables a core's tenures call for (8.2.2). Sets of enables are masks of their word. */
export class EnableWatch {
  #wrong = 0;
  #floating = 0;
  #artryAt = NEVER;
  /** Enables whose `_tre` is negated, as of this value of its word. */
  #alwaysDriven = 0;
  #straps = -1;
  private readonly present: number;
  private readonly withOutput: number;
  private readonly core: Readonly<CoreState>;
  private readonly shared: Needs;
  private readonly data: DataBusView;

  constructor(shared: Needs, core: Readonly<CoreState>, data: DataBusView) {
    const those = (test: (output: PinName) => boolean): number =>
      WATCHED.reduce((mask, [oe, output]) => (core.pins.has(oe) && test(output) ? mask | CORE[oe].mask : mask), 0);
    this.shared = shared;
    this.data = data;
    this.core = core;
    this.present = those(() => true);
    this.withOutput = those((output) => core.pins.has(output));
  }

  clock(wires: CoreWires): void {
    if (this.present === 0) return;
    const enables = wires.enables.level & ~wires.enables.unknown & this.present;
    const wrong = this.#wrongEnables(wires, enables);
    const floating = this.#wronglyFloating(wires, enables);
    const newlyWrong = wrong & ~this.#wrong;
    const newlyFloating = floating & ~this.#floating;
    this.#wrong = wrong;
    this.#floating = floating;
    if ((newlyWrong | newlyFloating) !== 0 && this.#predictable()) this.#report(newlyWrong, newlyFloating);
  }

  #report(wrong: number, floating: number): void {
    const floatingOutput = WATCHED.find(([oe]) => CORE[oe].mask & floating)?.[1];
    this.shared.events.enables.emit({ core: this.core, wrong, floatingOutput });
  }

  #wrongEnables(wires: CoreWires, enables: number): number {
    const { edge, address } = this.shared;
    const { master } = this.core;
    const { txn, ownedBusAt } = this.data.transfer;
    const { owner, closing } = address;
    let due = owner && owner.owners === master ? A_OE | ABB_OE : 0;
    let free = closing && closing.owners === master ? ABB_OE : 0;
    if (txn.owners & master && ownedBusAt >= edge.cycle - 1) {
      if (txn.owners !== master || !this.data.transfer.certain) free |= DBB_OE | D_OE;
      else if (ownedBusAt < edge.cycle) free |= DBB_OE;
      else due |= txn.isWrite && !edge.had(DBDIS) ? DBB_OE | D_OE : DBB_OE;
    }
    if (enables & ARTRY_OE) {
      if ((wires.outputs.control.level & ARTRY_OUT) === 0) this.#artryAt = edge.cycle;
      if (edge.cycle <= this.#artryAt + 2) free |= ARTRY_OE;
    }
    return (enables ^ due) & ~free & this.present;
  }

  #wronglyFloating({ staticIn, outputs }: CoreWires, enables: number): number {
    if (staticIn.level !== this.#straps) this.#readStraps();
    const driven = (enables | this.#alwaysDriven) & this.withOutput;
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
    const { wires } = this.core;
    this.#straps = wires.staticIn.level;
    this.#alwaysDriven = 0;
    for (const { oe, tre } of ENABLES) {
      const negated = tre && (wires.get(CORE[tre]) | wires.unknownBits(CORE[tre])) === 0;
      if (negated && CORE[oe].word === CORE_WORD.enables) this.#alwaysDriven |= CORE[oe].mask;
    }
  }

  #predictable(): boolean {
    const { address, recovery } = this.shared;
    const spoiled = address.current?.addressSpoiled || address.previous?.addressSpoiled || recovery.dataResyncing;
    const unsure =
      (recovery.unseen.masters | recovery.checkstopped) & this.core.master || this.core.asserted('core_ckstp_in');
    return !spoiled && !unsure && !recovery.justAfterError;
  }
}
