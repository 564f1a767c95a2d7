import { dataParity, dataParityPins, wordParity } from '../protocol/parity.js';
import { ABB, APE, ARTRY, BUS, DBB, DPE, IDLE_ATTRIBUTES, TS } from '../signals/bus-signals.js';
import { CORE, type CoreWires } from '../signals/core-signals.js';
import type { BusInterface } from './bus-interface.js';
import { Artry } from './snoop-port.js';
import type { BusTransaction } from './transaction.js';

const BR = CORE.core_br.mask;
const A_OE = CORE.core_a_oe.mask;
const D_OE = CORE.core_d_oe.mask;
const ABB_OE = CORE.core_abb_oe.mask;
const DBB_OE = CORE.core_dbb_oe.mask;
const ARTRY_OE = CORE.core_artry_oe.mask;
const APE_OE = CORE.core_ape_oe.mask;
const DPE_OE = CORE.core_dpe_oe.mask;

/** The control outputs whose enables are asserted in a core's `enables` word. */
export function enabledControls(enables: number): number {
  return (
    (enables & A_OE ? TS : 0) |
    (enables & ABB_OE ? ABB : 0) |
    (enables & DBB_OE ? DBB : 0) |
    (enables & ARTRY_OE ? ARTRY : 0) |
    (enables & APE_OE ? APE : 0) |
    (enables & DPE_OE ? DPE : 0)
  );
}

const CONTROL_OUTPUTS = enabledControls(-1);

/** The enables whose `_tre` is asserted. */
function floatingEnables({ staticIn }: CoreWires): number {
  const straps = staticIn.level & ~staticIn.unknown;
  return (
    (straps & CORE.core_a_tre.mask ? A_OE : 0) |
    (straps & CORE.core_d_tre.mask ? D_OE : 0) |
    (straps & CORE.core_abb_tre.mask ? ABB_OE : 0) |
    (straps & CORE.core_dbb_tre.mask ? DBB_OE : 0) |
    (straps & CORE.core_artry_tre.mask ? ARTRY_OE : 0) |
    (straps & CORE.core_ape_tre.mask ? APE_OE : 0) |
    (straps & CORE.core_dpe_tre.mask ? DPE_OE : 0)
  );
}

function driveControls(wires: CoreWires, enables: number, asserted: number, floating: number): void {
  wires.enables.set(enables, 0);
  wires.outputs.control.set(CONTROL_OUTPUTS & ~asserted & ~floating, floating | ~CONTROL_OUTPUTS);
}

/** Sets the two words of `firstHalf` that can differ from the closing edge: the enables and the control outputs. */
export function showFirstHalf(wires: CoreWires, halfCycleEnables: number, firstHalf: CoreWires): void {
  const enables = wires.enables.level ^ halfCycleEnables;
  driveControls(firstHalf, enables, wires.outputs.control.low, enabledControls(floatingEnables(wires) & ~enables));
}

/**
 * Puts a bus interface's state on its output pins, as it stands at the cycle's closing edge (8.2.2). An output floats
 * when its `_oe` is negated and its `_tre` asserted; otherwise an idle output is driven negated, or low.
 */
export class BusDrivers {
  /** The enables that stand otherwise in the first half of this cycle. */
  halfCycleEnables = 0;

  private readonly wires: CoreWires;
  #mayFloat = 0;
  #floatingControls = 0;
  #addressDriven = false;
  #addressIdle = false;
  #dataIdle = false;

  constructor(wires: CoreWires) {
    this.wires = wires;
  }

  /** Call when a `_tre` pin may have changed. */
  readStraps(): void {
    this.#mayFloat = floatingEnables(this.wires);
    this.#floatingControls = enabledControls(this.#mayFloat);
    this.#addressDriven = this.#addressIdle = this.#dataIdle = false;
  }

  drive(bus: BusInterface): void {
    const { address, data, snoop } = bus;
    let enables = address.br === true ? 0 : BR;
    let asserted = 0;
    let driven = 0;
    let half = (address.abbPrecharge ? ABB_OE : 0) | (data.dbbPrecharge === true ? DBB_OE : 0);
    const { abb } = address;
    if (abb) {
      enables |= A_OE | ABB_OE;
      asserted |= address.ts ? ABB | TS : ABB;
      driven |= TS;
    }
    if (data.dbb === true) {
      enables |= data.drivesData === true ? DBB_OE | D_OE : DBB_OE;
      asserted |= DBB;
    }
    if (snoop.artry !== Artry.Floating) {
      if (snoop.artry === Artry.Asserted) asserted |= ARTRY;
      else half |= ARTRY_OE;
      if (snoop.artry !== Artry.PrechargeEnds) {
        enables |= ARTRY_OE;
        driven |= ARTRY;
      }
    }
    if (snoop.ape === true || data.dpe === true) {
      enables |= (snoop.ape === true ? APE_OE : 0) | (data.dpe === true ? DPE_OE : 0);
      asserted |= (snoop.ape === true ? APE : 0) | (data.dpe === true ? DPE : 0);
    }
    if (snoop.checksParity === true) enables |= CORE.core_ap_ien.mask;
    if (data.receiving === true) enables |= receiverEnables(bus);

    this.halfCycleEnables = half;
    driveControls(this.wires, enables, asserted, this.#floatingControls & ~(driven | asserted));
    if (!abb) this.#releaseAddress();
    else if (this.#addressDriven === false) this.#driveAddress(address.own!, bus);
    if (data.drivesData === true) this.#driveData(data.current!, bus);
    else this.#releaseData();
  }

  /** For hard reset and checkstop. */
  driveIdle(): void {
    this.halfCycleEnables = 0;
    driveControls(this.wires, BR, 0, this.#floatingControls);
    this.#releaseAddress();
    this.#releaseData();
  }

  #releaseAddress(): void {
    if (this.#addressIdle === true) return;
    const { a, attributes } = this.wires.outputs;
    const floating = this.#mayFloat & A_OE ? -1 : 0;
    this.#addressIdle = true;
    this.#addressDriven = false;
    a.set(0, floating);
    attributes.set(IDLE_ATTRIBUTES & ~floating, floating);
  }

  #driveAddress(transaction: BusTransaction, { mode }: BusInterface): void {
    const { a, attributes } = this.wires.outputs;
    const parity = mode.bus === 'reduced' ? 0 : wordParity(transaction.address);
    this.#addressDriven = true;
    this.#addressIdle = false;
    a.set(transaction.address, 0);
    attributes.set(transaction.attributeLevels() | (parity << BUS.ap.shift), 0);
  }

  #releaseData(): void {
    if (this.#dataIdle === true) return;
    const { dh, dl, dp } = this.wires.outputs;
    const floating = this.#mayFloat & D_OE ? -1 : 0;
    this.#dataIdle = true;
    dh.set(0, floating);
    dl.set(0, floating);
    dp.set(0, floating);
  }

  #driveData(transaction: BusTransaction, { data, mode }: BusInterface): void {
    const { dh, dl, dp } = this.wires.outputs;
    const word = data.word(transaction);
    this.#dataIdle = false;
    dh.set(transaction.line[word]!, 0);
    dl.set(mode.bus === 64 ? transaction.line[word + 1]! : 0, 0);
    dp.set(dataParity(dh.level, dl.level) & dataParityPins(mode.bus), 0);
  }
}

function receiverEnables({ data, mode }: BusInterface): number {
  return (
    CORE.core_dh_ien.mask |
    (mode.bus === 64 ? CORE.core_dl_ien.mask : 0) |
    (data.checksParity ? CORE.core_dp_ien.mask : 0)
  );
}
