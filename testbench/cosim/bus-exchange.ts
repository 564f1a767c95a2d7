import { WORD } from '../../model/signals/bus-signals.js';
import { newWords, Wires } from '../../model/signals/wires.js';
import type { Simulation } from './simulators/simulator.js';
import { EXCHANGED_BUS_WORDS, type Wiring } from './wiring.js';

/** How the RTL drives one word of the bus. The masks are those of `Wiring`. */
interface DrivenWord {
  readonly word: number;
  readonly sourced: number;
  readonly echoed: number;
  readonly yielding: number;
}

/** One clock's trade with a simulation: the others' wires go in, and the RTL's own drive comes out. */
export class BusExchange {
  /** The ports that are not bus pins. */
  readonly looseIn: Wires;
  readonly looseOut: Wires;
  /** A bit for each word in which the RTL can drive something. */
  readonly drivenWords: number;
  readonly #simulation: Simulation;
  readonly #pulledUp: Int32Array;
  readonly #driven: readonly DrivenWord[];
  readonly #words: number;

  constructor(simulation: Simulation, { harness, sourced, echoed, yielding, pulledUp }: Wiring) {
    this.looseIn = new Wires(newWords(harness.words));
    this.looseOut = new Wires(newWords(harness.words));
    this.#simulation = simulation;
    this.#pulledUp = pulledUp;
    this.#words = harness.words;
    this.#driven = [...sourced.keys()]
      .filter((word) => sourced[word] !== 0)
      .map((word) => ({ word, sourced: sourced[word]!, echoed: echoed[word]!, yielding: yielding[word]! }));
    this.drivenWords = this.#driven.reduce((words, { word }) => words | (1 << word), 0);
  }

  /** Of the arbitration word, the RTL sees the bits of `tied` asserted and those of `hidden` negated. */
  run(others: Wires, driven: Wires, tied: number, hidden: number): void {
    const { inputs, outputs } = this.#simulation;
    this.#send(others, inputs);
    inputs[2 * WORD.arbitration] = (inputs[2 * WORD.arbitration]! & ~tied) | hidden;
    this.#simulation.step();
    for (let index = 0; index < this.#driven.length; index++)
      ownDrive(this.#driven[index]!, this.#simulation, others, driven);
    for (let word = EXCHANGED_BUS_WORDS; word < this.#words; word++) {
      this.looseOut.words[word]!.set(outputs[2 * word]!, outputs[2 * word + 1]!);
    }
  }

  #send({ words }: Wires, inputs: Int32Array): void {
    const pulledUp = this.#pulledUp;
    for (let word = 0; word < EXCHANGED_BUS_WORDS; word++) {
      const { level: high, unknown: open } = words[word]!;
      const pulled = open & ~high & pulledUp[word]!;
      inputs[2 * word] = high | pulled;
      inputs[2 * word + 1] = open & ~pulled;
    }
    for (let word = EXCHANGED_BUS_WORDS; word < this.#words; word++) {
      inputs[2 * word] = this.looseIn.words[word]!.level;
      inputs[2 * word + 1] = this.looseIn.words[word]!.unknown;
    }
  }
}

/** Works out which of the bits that were read back the RTL itself drives. */
function ownDrive(masks: DrivenWord, { inputs, outputs }: Simulation, others: Wires, driven: Wires): void {
  const { word, sourced, echoed, yielding } = masks;
  const level = outputs[2 * word]!;
  const unknown = outputs[2 * word + 1]!;
  const othersDrive = ~others.words[word]!.floating;
  let released = ~sourced | (yielding & othersDrive);
  if (echoed !== 0) {
    const sentLevel = inputs[2 * word]!;
    const sentUnknown = inputs[2 * word + 1]!;
    // A two-state simulator cannot give an x back.
    released |= echoed & (~((level ^ sentLevel) | (unknown ^ sentUnknown)) | (sentLevel & sentUnknown));
  }
  // Control lines count as open drain: the RTL only clashes by pulling low a line that another part drives high.
  if (word === WORD.control) released |= others.words[word]!.low | (level & ~unknown);
  driven.words[word]!.set(level & ~released, unknown | released);
}
