import { type BusWires, HRESET, WORD } from '../../../model/signals/bus-signals.js';
import { newWords, Wires, type Word } from '../../../model/signals/wires.js';
import type { Simulation } from '../simulators/simulator.js';
import { EXCHANGED_BUS_WORDS, type Wiring } from './wiring.js';

/** How the RTL drives one word of the bus. The masks are those of `Wiring`. */
interface DrivenWord {
  readonly word: number;
  readonly drivable: number;
  readonly bidirectional: number;
  readonly weak: number;
}

/** One clock's exchange with a simulation: the others' wires go in, and the RTL's own drive comes out. */
export class BusExchange {
  readonly sidebandIn: Wires;
  readonly sidebandOut: Wires;
  /** A bit for each word in which the RTL can drive something. */
  readonly drivenWords: number;
  /** The control lines that the RTL pulled low in the latest exchange, even where another part did so too. */
  assertedControls = 0;
  /** It had an output enable of the data bus asserted. */
  drivesData = false;
  /** The RTL sees HRESET negated, whatever the bus has. */
  hidesReset = false;
  readonly #simulation: Simulation;
  readonly #pulledUp: Int32Array;
  readonly #driven: readonly DrivenWord[];
  readonly #words: number;

  constructor(simulation: Simulation, { harness, drivable, bidirectional, weak, pulledUp }: Wiring) {
    this.sidebandIn = new Wires(newWords(harness.words));
    this.sidebandOut = new Wires(newWords(harness.words));
    this.#simulation = simulation;
    this.#pulledUp = pulledUp;
    this.#words = harness.words;
    this.#driven = [...drivable.keys()]
      .filter((word) => drivable[word] !== 0)
      .map((word) => ({ word, drivable: drivable[word]!, bidirectional: bidirectional[word]!, weak: weak[word]! }));
    this.drivenWords = this.#driven.reduce((words, { word }) => words | (1 << word), 0);
  }

  /** Of the arbitration word, the RTL sees the bits of `tied` asserted and those of `hidden` negated. */
  run(others: BusWires, driven: BusWires, tied: number, hidden: number): void {
    const { inputs, outputs } = this.#simulation;
    this.#sendBus(others, inputs);
    if (this.hidesReset) inputs[2 * WORD.control]! |= HRESET;
    inputs[2 * WORD.arbitration] = (inputs[2 * WORD.arbitration]! & ~tied) | hidden;
    for (let word = EXCHANGED_BUS_WORDS; word < this.#words; word++)
      send(inputs, word, this.sidebandIn.words[word]!, 0);
    this.#simulation.step();
    for (let index = 0; index < this.#driven.length; index++) {
      const masks = this.#driven[index]!;
      ownDrive(masks, inputs, outputs, others.words[masks.word]!, driven.words[masks.word]!);
    }
    for (let word = EXCHANGED_BUS_WORDS; word < this.#words; word++) {
      this.sidebandOut.words[word]!.set(outputs[2 * word]!, outputs[2 * word + 1]!);
    }
  }

  /** Sets `assertedControls` and `drivesData` from the latest exchange. */
  noteOutputs(others: BusWires): void {
    const { outputs } = this.#simulation;
    this.drivesData = false;
    for (const { word, drivable, bidirectional, weak } of this.#driven) {
      const [level, unknown] = [outputs[2 * word]!, outputs[2 * word + 1]!];
      // An inout gives our own drive back.
      if (word === WORD.control)
        this.assertedControls = drivable & ~(level | unknown) & ~(bidirectional & others.control.low);
      if (word === WORD.dh || word === WORD.dl)
        this.drivesData ||= (drivable & ~bidirectional & ~weak & (level | ~unknown)) !== 0;
    }
  }

  #sendBus(bus: BusWires, inputs: Int32Array): void {
    const pulledUp = this.#pulledUp;
    send(inputs, WORD.control, bus.control, pulledUp[WORD.control]!);
    send(inputs, WORD.attributes, bus.attributes, pulledUp[WORD.attributes]!);
    send(inputs, WORD.a, bus.a, pulledUp[WORD.a]!);
    send(inputs, WORD.dh, bus.dh, pulledUp[WORD.dh]!);
    send(inputs, WORD.dl, bus.dl, pulledUp[WORD.dl]!);
    send(inputs, WORD.dp, bus.dp, pulledUp[WORD.dp]!);
    send(inputs, WORD.arbitration, bus.arbitration, pulledUp[WORD.arbitration]!);
  }
}

function send(inputs: Int32Array, word: number, { level, unknown }: Word, pulledUp: number): void {
  const pulled = unknown & ~level & pulledUp;
  inputs[2 * word] = level | pulled;
  inputs[2 * word + 1] = unknown ^ pulled;
}

/** Works out which of the bits that were read back the RTL itself drives. */
function ownDrive(masks: DrivenWord, inputs: Int32Array, outputs: Int32Array, others: Word, driven: Word): void {
  const { word, drivable, bidirectional, weak } = masks;
  const level = outputs[2 * word]!;
  const unknown = outputs[2 * word + 1]!;
  const othersDrive = ~others.floating;
  let released = ~drivable | (weak & othersDrive);
  if (bidirectional !== 0) {
    const sentLevel = inputs[2 * word]!;
    const sentUnknown = inputs[2 * word + 1]!;
    // A two-state simulator cannot give an x back.
    released |= bidirectional & (~((level ^ sentLevel) | (unknown ^ sentUnknown)) | (sentLevel & sentUnknown));
  }
  // Control lines count as open drain: the RTL only clashes by pulling low a line that another part drives high.
  if (word === WORD.control) released |= others.low | (level & ~unknown);
  driven.set(level & ~released, unknown | released);
}
