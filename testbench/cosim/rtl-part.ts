import { BUS, HRESET, MASTERS, WORD } from '../../model/signals/bus-signals.js';
import { Wires } from '../../model/signals/wires.js';
import type { Part, Port } from '../system/part.js';
import { RtlSignal } from './rtl-signal.js';
import type { Simulation } from './simulators/simulator.js';
import { EXCHANGED_BUS_WORDS, type Wiring } from './wiring.js';

/** A design may count on a hard reset of this many clocks (8.3.10.1). */
export const FULL_RESET_CLOCKS = 255;

const OWN_STEMS = ['ts', 'abb', 'dbb', 'artry'] as const;
const OPTIONAL_ATTRIBUTES = BUS.tsiz.mask | BUS.tc.mask | BUS.cse.mask;

export interface RtlPartOptions {
  readonly name: string;
  /** Its number, if it is a master. */
  readonly master: number | undefined;
  /** Bits of the arbitration word that are tied asserted. */
  readonly tiedGrants: number;
}

/** A simulation as a part on the bus. */
export class RtlPart implements Part {
  readonly name: string;
  readonly signals: ReadonlyMap<string, RtlSignal>;
  /** Called before each exchange, when the other parts' outputs are those of the new cycle. */
  beforeExchange: (() => void) | undefined;
  readonly #simulation: Simulation;
  readonly #wiring: Wiring;
  readonly #options: RtlPartOptions;
  readonly #looseIn: Wires;
  readonly #looseOut: Wires;
  /** The words in which the RTL drives something. */
  readonly #drivenWords: readonly number[];

  constructor(simulation: Simulation, wiring: Wiring, options: RtlPartOptions) {
    const { words } = wiring.harness;
    this.name = options.name;
    this.#simulation = simulation;
    this.#wiring = wiring;
    this.#options = options;
    this.#looseIn = new Wires(words);
    this.#looseOut = new Wires(words);
    this.#drivenWords = [...wiring.sourced.keys()].filter((word) => wiring.sourced[word] !== 0);
    this.signals = new Map(
      wiring.loose.map((loose) => [loose.port.name, new RtlSignal(loose, this.#looseIn, this.#looseOut)]),
    );
  }

  /** Holds the design in reset on an idle bus before the bench's first cycle, and returns what it then drives. */
  powerUp(): Wires {
    const idle = new Wires(EXCHANGED_BUS_WORDS);
    const driven = new Wires(EXCHANGED_BUS_WORDS);
    idle.setWord(WORD.control, HRESET, 0, 0);
    for (let clock = 0; clock < FULL_RESET_CLOCKS; clock++) this.#exchange(idle, driven);
    return driven;
  }

  /** Lets go of the bus, so that `settle` sees the others' outputs alone. */
  clock({ driven: { level, unknown } }: Port): void {
    for (let word = 0; word < EXCHANGED_BUS_WORDS; word++) {
      level[word] = 0;
      unknown[word] = -1;
    }
  }

  settle({ resolved, driven }: Port): void {
    const { master, tiedGrants } = this.#options;
    this.beforeExchange?.();
    this.#exchange(resolved, driven);
    if (tiedGrants !== 0) driven.setWord(WORD.arbitration, tiedGrants, 0, 0);
    if (master !== undefined) this.#completeMaster(resolved, driven, master);
  }

  close(): void {
    this.#simulation.close();
  }

  #exchange(others: Wires, driven: Wires): void {
    const { inputs, outputs } = this.#simulation;
    const { pulledUp } = this.#wiring;
    const words = inputs.length >> 1;
    for (let word = 0; word < EXCHANGED_BUS_WORDS; word++) {
      const level = others.level[word]!;
      const unknown = others.unknown[word]!;
      const pulled = unknown & ~level & pulledUp[word]!;
      inputs[2 * word] = level | pulled;
      inputs[2 * word + 1] = unknown & ~pulled;
    }
    inputs[2 * WORD.arbitration]! &= ~this.#options.tiedGrants;
    for (let word = EXCHANGED_BUS_WORDS; word < words; word++) {
      inputs[2 * word] = this.#looseIn.level[word]!;
      inputs[2 * word + 1] = this.#looseIn.unknown[word]!;
    }
    this.#simulation.step();
    for (const word of this.#drivenWords) this.#drive(word, others, driven);
    for (let word = EXCHANGED_BUS_WORDS; word < words; word++) {
      this.#looseOut.level[word] = outputs[2 * word]!;
      this.#looseOut.unknown[word] = outputs[2 * word + 1]!;
    }
  }

  /** Works out which of the bits that were read back the RTL itself drives. */
  #drive(word: number, others: Wires, driven: Wires): void {
    const { inputs, outputs } = this.#simulation;
    const { sourced, echoed, yielding } = this.#wiring;
    const level = outputs[2 * word]!;
    const unknown = outputs[2 * word + 1]!;
    const sentLevel = inputs[2 * word]!;
    const sentUnknown = inputs[2 * word + 1]!;
    const othersDrive = others.level[word]! | ~others.unknown[word]!;
    const asSent = ~((level ^ sentLevel) | (unknown ^ sentUnknown)) | (sentLevel & sentUnknown);
    let released = ~sourced[word]! | (echoed[word]! & asSent) | (yielding[word]! & othersDrive);
    // Control lines count as open drain: the RTL only clashes by pulling low a line that another drives high.
    if (word === WORD.control) released |= others.lowBits(word) | (othersDrive & level & ~unknown);
    driven.level[word] = level & ~released;
    driven.unknown[word] = unknown | released;
  }

  /** Gives the attributes that a master lacks their idle values, and says which of the bus's signals are its doing. */
  #completeMaster(others: Wires, driven: Wires, master: number): void {
    const floats = (wires: Wires, word: number): number => wires.unknown[word]! & ~wires.level[word]!;
    if (floats(driven, WORD.a) !== -1) {
      const high = this.#wiring.pulledUp[WORD.attributes]!;
      const idle = high | (OPTIONAL_ATTRIBUTES & ~this.#wiring.sourced[WORD.attributes]!);
      const open = floats(driven, WORD.attributes) & floats(others, WORD.attributes);
      driven.setWord(WORD.attributes, idle & open, high, 0);
    }
    for (const stem of OWN_STEMS) driven.setAsserted(MASTERS[master]![stem], driven.asserted(BUS[`${stem}_n`]));
  }
}
