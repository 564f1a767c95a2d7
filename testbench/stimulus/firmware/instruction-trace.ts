import { disassemble } from '../../../model/cpu/disassemble.js';
import type { Bench } from '../../env/bench.js';
import type { SymbolTable } from './symbol-table.js';

/** A loop is disassembled once. Beyond so many addresses it starts afresh, so that memory stays bounded. */
const MOST_KEPT = 1 << 17;

/** An instruction that a core has executed. */
export interface TracedInstruction {
  /** The core's number, and the bus clock in which it completed. */
  readonly core: number;
  readonly cycle: number;
  /** Its effective address. */
  readonly address: number;
  readonly word: number;
  /** As `objdump -d` shows it. */
  readonly text: string;
  /** The function in which it lies, such as `main+0x1c`. */
  readonly symbol: string | undefined;
}

type Listener = (instruction: TracedInstruction) => void;

/** Tells listeners of each instruction of a run. While it has none, the cores do not call it. */
export class InstructionTrace {
  readonly #bench: Bench;
  readonly #symbols: SymbolTable;
  readonly #known = new Map<number, Pick<TracedInstruction, 'word' | 'text' | 'symbol'>>();
  #listeners: readonly Listener[] = [];

  constructor(bench: Bench, symbols: SymbolTable) {
    this.#bench = bench;
    this.#symbols = symbols;
  }

  /** Returns a function that removes the listener. */
  listen(listener: Listener): () => void {
    this.#use([...this.#listeners, listener]);
    return () => this.#use(this.#listeners.filter((other) => other !== listener));
  }

  #use(listeners: readonly Listener[]): void {
    this.#listeners = listeners;
    for (const [core, { processor }] of this.#bench.cores.entries()) {
      const tell = (address: number, word: number): void => this.#tell(core, address >>> 0, word >>> 0);
      processor.control.onInstruction = listeners.length > 0 ? tell : undefined;
    }
  }

  #tell(core: number, address: number, word: number): void {
    let known = this.#known.get(address);
    if (known?.word !== word) {
      const nameOf = (place: number): string | undefined => this.#symbols.nameOf(place);
      known = { word, text: disassemble(word, address, nameOf), symbol: nameOf(address) };
      if (this.#known.size >= MOST_KEPT) this.#known.clear();
      this.#known.set(address, known);
    }
    const instruction = { core, cycle: this.#bench.cycle, address, word, text: known.text, symbol: known.symbol };
    for (const listener of this.#listeners) listener(instruction);
  }
}
