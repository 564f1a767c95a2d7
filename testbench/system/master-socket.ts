import { enabledControls } from '../../model/bus/bus-drivers.js';
import type { G2Core } from '../../model/core.js';
import {
  ABB,
  ARTRY,
  BUS,
  DATA_WORDS,
  DBB,
  MASTER_SHIFT,
  SHARED_WORDS,
  TS,
  WORD,
} from '../../model/signals/bus-signals.js';
import { CORE, CORE_WORD, sharedSignalOf } from '../../model/signals/core-signals.js';
import { type PinName, pinInfo } from '../../model/signals/pin-table.js';
import { lowestBit, type Wires } from '../../model/signals/wires.js';
import type { Part, Port } from './part.js';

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

/** A master whose pins are laid out as a core's. */
interface SocketedMaster {
  readonly name: string;
  readonly wires: Wires;
  tick(): void;
}

const BR = CORE.core_br.mask;
const A_OE = CORE.core_a_oe.mask;
const D_OE = CORE.core_d_oe.mask;
const OUT = CORE_WORD.outputs;
const ADDRESS_WORDS = (1 << WORD.a) | (1 << WORD.attributes);
const ALL_SHARED_WORDS = (1 << SHARED_WORDS) - 1;
const CONTROL_WORDS = (1 << WORD.control) | (1 << WORD.own);

/** The pads that join a master's split pins to the bus: an output reaches it only while its enable is asserted. */
export class MasterSocket implements Part {
  readonly name: string;
  readonly #master: SocketedMaster;
  readonly #pins: Wires;
  readonly #number: number;

  constructor(master: SocketedMaster, number: number) {
    this.name = master.name;
    this.#master = master;
    this.#pins = master.wires;
    this.#number = number;
  }

  clock(port: Port): void {
    this.#master.tick();
    const pins = this.#pins.level;
    const enables = pins[CORE_WORD.enables]!;
    if (enables === BR) {
      port.activeWords = 0;
      return;
    }
    const { level, unknown } = port.driven;
    const controls = enabledControls(enables);
    let words = 0;
    if ((enables & BR) === 0) {
      words = 1 << WORD.arbitration;
      unknown[WORD.arbitration] = ~(1 << (MASTER_SHIFT.br + this.#number));
    }
    if (controls !== 0) {
      const asserted = controls & ~pins[OUT + WORD.control]!;
      words |= CONTROL_WORDS;
      level[WORD.control] = controls & ~asserted;
      unknown[WORD.control] = ~controls;
      unknown[WORD.own] = ~(ownBits(asserted) << this.#number);
    }
    if (enables & A_OE) {
      words |= ADDRESS_WORDS;
      level[WORD.a] = pins[OUT + WORD.a]!;
      level[WORD.attributes] = pins[OUT + WORD.attributes]!;
      unknown[WORD.a] = unknown[WORD.attributes] = 0;
    }
    if (enables & D_OE) {
      words |= DATA_WORDS;
      level[WORD.dh] = pins[OUT + WORD.dh]!;
      level[WORD.dl] = pins[OUT + WORD.dl]!;
      level[WORD.dp] = pins[OUT + WORD.dp]!;
      unknown[WORD.dh] = unknown[WORD.dl] = 0;
      unknown[WORD.dp] = ~BUS.dp.mask;
    }
    port.activeWords = words;
  }

  /** Puts the resolved bus on the master's inputs: the grants, and of the shared words those that have a bit in `words`. */
  connect({ level: levels, unknown: unknowns }: Wires, words: number): void {
    const { level, unknown } = this.#pins;
    for (let left = words & ALL_SHARED_WORDS; left !== 0; left &= left - 1) {
      const word = lowestBit(left);
      level[CORE_WORD.inputs + word] = levels[word]!;
      unknown[CORE_WORD.inputs + word] = unknowns[word]!;
    }
    const unknownGrants = unknowns[WORD.arbitration]!;
    level[CORE_WORD.grants] = grantBits(levels[WORD.arbitration]! >> this.#number);
    unknown[CORE_WORD.grants] = unknownGrants === 0 ? 0 : grantBits(unknownGrants >> this.#number);
  }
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
