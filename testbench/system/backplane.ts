import type { BusMode } from '../../model/protocol/mode.js';
import { APE, ARTRY, BUS_SIGNALS, BUS_WORDS, DPE, newBusWires, WORD } from '../../model/signals/bus-signals.js';
import { lowestBit, type Wires } from '../../model/signals/wires.js';
import type { Contention } from '../check/sample.js';
import { type Part, Port } from './part.js';

/** Several parts may drive these at once, if they agree. */
const WIRED_OR = ARTRY | APE | DPE;
const PULLED_UP_WORDS = (1 << WORD.control) | (1 << WORD.arbitration) | (1 << WORD.own);
const NO_CONTENTION: readonly Contention[] = [];

/** The bus's wires and the parts on them. Parts read the old cycle and drive the next; only then does the bus change. */
export class Backplane {
  readonly wires: Wires = newBusWires();
  contention: readonly Contention[] = NO_CONTENTION;
  /** A bit for each word that the latest `commit` may have changed. */
  changedWords = 0;

  readonly #mode: BusMode;
  readonly #masters: number;
  readonly #parts: Part[] = [];
  readonly #ports: Port[] = [];
  readonly #settling: number[] = [];
  readonly #clashes = new Int32Array(BUS_WORDS);
  /** A bit for each word that some part drives. The others float. */
  #drivenWords = 0;

  constructor(mode: BusMode, masters: number) {
    this.#mode = mode;
    this.#masters = masters;
  }

  get parts(): readonly Part[] {
    return this.#parts;
  }

  /** In the order of `parts`. */
  get ports(): readonly Port[] {
    return this.#ports;
  }

  /** Returns the part's port. */
  attach(part: Part): Port {
    const port = new Port(this.wires, this.#mode, this.#masters);
    if (part.settle) this.#settling.push(this.#parts.length);
    this.#parts.push(part);
    this.#ports.push(port);
    return port;
  }

  clock(): void {
    const parts = this.#parts;
    for (let index = 0; index < parts.length; index++) parts[index]!.clock(this.#ports[index]!);
  }

  /** Resolves what the parts drive into the next cycle's wires. */
  commit(): void {
    this.changedWords = 0;
    this.#resolve();
    for (let index = 0; index < this.#settling.length; index++) this.#settle(this.#settling[index]!);
    this.changedWords |= this.#drivenWords;
    const { level, unknown } = this.wires;
    pullUp(level, unknown, WORD.control);
    pullUp(level, unknown, WORD.arbitration);
    pullUp(level, unknown, WORD.own);
  }

  /** A part that had let go of the bus only adds to it, which spares going over the others again. */
  #settle(index: number): void {
    const port = this.#ports[index]!;
    const onlyAdds = port.activeWords === 0 && this.contention === NO_CONTENTION;
    this.#parts[index]!.settle!(port);
    if (!onlyAdds) this.#resolve();
    else if (this.#add(port)) this.contention = this.#showClashes();
  }

  #resolve(): void {
    const ports = this.#ports;
    const before = this.#drivenWords | PULLED_UP_WORDS;
    let clashing = false;
    this.#drivenWords = 0;
    for (let index = 0; index < ports.length; index++) {
      const port = ports[index]!;
      if (port.activeWords !== 0 && this.#add(port)) clashing = true;
    }
    const { level, unknown } = this.wires;
    for (let words = before & ~this.#drivenWords; words !== 0; words &= words - 1) {
      const word = lowestBit(words);
      level[word] = 0;
      unknown[word] = -1;
    }
    this.changedWords |= before;
    if (clashing) this.contention = this.#showClashes();
    else if (this.contention !== NO_CONTENTION) this.contention = NO_CONTENTION;
  }

  /** Returns whether it clashes with what is on the wires. */
  #add({ driven, activeWords }: Port): boolean {
    const { level, unknown } = this.wires;
    const { level: levels, unknown: unknowns } = driven;
    const shared = this.#drivenWords & activeWords;
    let clashing = false;
    this.#drivenWords |= activeWords;
    for (let words = activeWords; words !== 0; words &= words - 1) {
      const word = lowestBit(words);
      let newLevel = levels[word]!;
      let newUnknown = unknowns[word]!;
      if (shared & (1 << word)) {
        const oldLevel = level[word]!;
        const oldUnknown = unknown[word]!;
        const both = (newLevel | ~newUnknown) & (oldLevel | ~oldUnknown);
        if (both !== 0 && this.#noteClash(word, both, newLevel, newUnknown)) clashing = true;
        // z is (0, 1), which changes neither.
        newLevel |= oldLevel;
        newUnknown &= oldUnknown;
      }
      level[word] = newLevel;
      unknown[word] = newUnknown;
    }
    return clashing;
  }

  #noteClash(word: number, both: number, level: number, unknown: number): boolean {
    const agree = ~((level ^ this.wires.level[word]!) | unknown | this.wires.unknown[word]!);
    const clash = word === WORD.control ? both & ~(WIRED_OR & agree) : both;
    this.#clashes[word]! |= clash;
    return clash !== 0;
  }

  #showClashes(): Contention[] {
    const clashes = this.#clashes;
    const contention = [...BUS_SIGNALS.values()]
      .filter(({ word, mask }) => clashes[word]! & mask)
      .map((signal) => {
        const { name, word, mask } = signal;
        const drivers = this.#parts.filter((_, index) => {
          const { driven, activeWords } = this.#ports[index]!;
          return activeWords & (1 << word) && (driven.level[word]! | ~driven.unknown[word]!) & mask;
        });
        const side = drivers.find((part) => part.sideOf)?.sideOf?.(signal);
        return { signal: name, drivers: drivers.map((part) => part.name), side };
      });
    for (const [word, clash] of clashes.entries()) this.wires.setWord(word, clash, -1, -1);
    clashes.fill(0);
    return contention;
  }
}

function pullUp(level: Int32Array, unknown: Int32Array, word: number): void {
  const high = level[word]!;
  const open = unknown[word]!;
  level[word] = high | open;
  unknown[word] = high & open;
}
