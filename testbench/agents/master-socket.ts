import { enabledControls } from '../../model/bus/bus-drivers.js';
import type { G2Core } from '../../model/core.js';
import { ABB, ARTRY, BUS, DATA_WORDS, DBB, MASTER_SHIFT, TS, WORD } from '../../model/signals/bus-signals.js';
import { CORE, CORE_WORD, type CoreWires, sharedSignalOf } from '../../model/signals/core-signals.js';
import { type PinName, pinInfo } from '../../model/signals/pin-table.js';
import type { Word } from '../../model/signals/wires.js';
import type { Port } from './part.js';

/** The inputs of a core that a bench drives. */
export type BusInput =
  | `core_${'abb' | 'ts' | 'a' | 'ap' | 'tt' | 'tbst' | 'gbl' | 'artry' | 'dbb' | 'dh' | 'dl' | 'dp'}_in`
  | `core_${'bg' | 'dbg' | 'dbwo' | 'aack' | 'dbdis' | 'ta' | 'drtry' | 'tea' | 'hreset' | 'sysclk'}`;

/** A core in a bench, which drives its bus inputs, its clock and its hard reset. */
export type BenchCore = G2Core<BusInput>;

export function isBusInput(pin: PinName): boolean {
  const wired = sharedSignalOf(pin) !== undefined || CORE[pin].word === CORE_WORD.grants || pin === 'core_sysclk';
  return wired && pinInfo(pin).direction === 'in';
}

const BR = CORE.core_br.mask;
const A_OE = CORE.core_a_oe.mask;
const D_OE = CORE.core_d_oe.mask;
const ADDRESS_WORDS = (1 << WORD.a) | (1 << WORD.attributes);
const CONTROL_WORDS = (1 << WORD.control) | (1 << WORD.own);

// Tables, since a branch for each pin would often be mispredicted.
const ENABLED_CONTROLS = tableOf(CORE_WORD.enables, enabledControls);
const OWN_BITS = tableOf(CORE_WORD.outputs + WORD.control, ownBits);

/** The pads that join a master's split pins to the bus: an output reaches it only while its enable is asserted. */
export class MasterSocket {
  private readonly pins: CoreWires;
  private readonly port: Port;
  private readonly number: number;

  constructor(pins: CoreWires, port: Port, number: number) {
    this.pins = pins;
    this.port = port;
    this.number = number;
  }

  /** Call it when the master has had its edge. */
  drive(): void {
    const enables = this.pins.enables.level;
    this.port.activeWords = enables === BR ? 0 : this.#driveEnabled(enables);
  }

  /** Gives the master its grants. Its other inputs are the bus's own words. */
  connect({ level, unknown }: Word): void {
    this.pins.grants.set(grantBits(level >> this.number), unknown === 0 ? 0 : grantBits(unknown >> this.number));
  }

  /** Returns the words that it drives. */
  #driveEnabled(enables: number): number {
    const { outputs } = this.pins;
    const { driven } = this.port;
    const controls = ENABLED_CONTROLS[enables]!;
    let words = 0;
    if ((enables & BR) === 0) {
      words = 1 << WORD.arbitration;
      driven.arbitration.unknown = ~(1 << (MASTER_SHIFT.br + this.number));
    }
    if (controls !== 0) {
      const asserted = controls & ~outputs.control.level;
      words |= CONTROL_WORDS;
      driven.control.set(controls & ~asserted, ~controls);
      driven.own.unknown = ~(OWN_BITS[asserted]! << this.number);
    }
    if (enables & A_OE) {
      words |= ADDRESS_WORDS;
      driven.a.set(outputs.a.level, 0);
      driven.attributes.set(outputs.attributes.level, 0);
    }
    if (enables & D_OE) {
      words |= DATA_WORDS;
      driven.dh.set(outputs.dh.level, 0);
      driven.dl.set(outputs.dl.level, 0);
      driven.dp.set(outputs.dp.level, ~BUS.dp.mask);
    }
    return words;
  }
}

/** What `of` gives for each value of a word of a core's pins. */
function tableOf(word: number, of: (bits: number) => number): Int32Array {
  const pins = Object.values(CORE).reduce((mask, pin) => (pin.word === word ? mask | pin.mask : mask), 0);
  return Int32Array.from({ length: pins + 1 }, (_, bits) => of(bits));
}

/** Master 0's bits of the `own` word. */
function ownBits(asserted: number): number {
  return (
    (asserted & TS ? 1 << MASTER_SHIFT.ts : 0) |
    (asserted & ABB ? 1 << MASTER_SHIFT.abb : 0) |
    (asserted & DBB ? 1 << MASTER_SHIFT.dbb : 0) |
    (asserted & ARTRY ? 1 << MASTER_SHIFT.artry : 0)
  );
}

const BG_SHIFT = CORE.core_bg.shift;
const DBG_SHIFT = CORE.core_dbg.shift;
const DBWO_SHIFT = CORE.core_dbwo.shift;

/** From master 0's bits of the arbitration word to a core's `grants` word. */
function grantBits(arbitration: number): number {
  return (
    (((arbitration >>> MASTER_SHIFT.bg) & 1) << BG_SHIFT) |
    (((arbitration >>> MASTER_SHIFT.dbg) & 1) << DBG_SHIFT) |
    (((arbitration >>> MASTER_SHIFT.dbwo) & 1) << DBWO_SHIFT)
  );
}
