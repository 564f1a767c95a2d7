import type { Field, Wires } from '../../model/signals/wires.js';
import type { VcdWriter } from '../../waves/vcd/writer.js';

/** Writes the changes of one `Wires` to the variables of one scope. It compares whole words, so a quiet one costs little. */
export class ScopeRecorder {
  readonly #writer: VcdWriter;
  /** By word: the bits that are recorded, those that are shown inverted, and what was last written. */
  readonly #recorded: Int32Array;
  readonly #inverted: Int32Array;
  readonly #level: Int32Array;
  readonly #unknown: Int32Array;
  /** By word and bit: the variable that holds the bit, and that variable's mask and shift. */
  readonly #variables: Int32Array;
  readonly #masks: Int32Array;
  readonly #shifts: Uint8Array;
  #first = -1;

  /** `fields` are the variables from number `firstVariable` on. */
  constructor(
    writer: VcdWriter,
    firstVariable: number,
    fields: readonly Field[],
    leftOut: readonly Field[],
    inverted: readonly Field[],
  ) {
    const words = Math.max(-1, ...fields.map(({ word }) => word)) + 1;
    this.#writer = writer;
    this.#recorded = new Int32Array(words);
    this.#inverted = new Int32Array(words);
    this.#level = new Int32Array(words);
    this.#unknown = new Int32Array(words);
    this.#variables = new Int32Array(32 * words);
    this.#masks = new Int32Array(32 * words);
    this.#shifts = new Uint8Array(32 * words);
    for (const [index, field] of fields.entries()) {
      if (leftOut.includes(field)) continue;
      const from = 32 * field.word + field.shift;
      this.#recorded[field.word]! |= field.mask;
      if (inverted.includes(field)) this.#inverted[field.word]! |= field.mask;
      this.#variables.fill(firstVariable + index, from, from + field.width);
      this.#masks.fill(field.mask, from, from + field.width);
      this.#shifts.fill(field.shift, from, from + field.width);
    }
  }

  record(wires: Wires): void {
    const recorded = this.#recorded;
    for (let word = 0; word < recorded.length; word++) {
      const { level, unknown } = wires.words[word]!;
      let changed = ((level ^ this.#level[word]!) | (unknown ^ this.#unknown[word]!) | this.#first) & recorded[word]!;
      if (changed === 0) continue;
      this.#level[word] = level;
      this.#unknown[word] = unknown;
      const shown = level ^ (this.#inverted[word]! & ~unknown);
      do {
        const bit = 32 * word + 31 - Math.clz32(changed);
        const shift = this.#shifts[bit]!;
        this.#writer.change(this.#variables[bit]!, shown >> shift, unknown >> shift);
        changed &= ~this.#masks[bit]!;
      } while (changed !== 0);
    }
    this.#first = 0;
  }
}
