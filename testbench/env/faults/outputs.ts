import { BusWires, WORD } from '../../../model/signals/bus-signals.js';
import type { Field } from '../../../model/signals/wires.js';
import type { Port } from '../../agents/part.js';

/** One part's outputs for the coming cycle, which a fault may override. The part finds them again as it left them. */
export class Outputs {
  readonly #port: Port;
  readonly #intended = new BusWires();
  #intendedWords: number | undefined;

  constructor(port: Port) {
    this.#port = port;
  }

  /** Drives the bits of `mask` in one word. */
  drive(word: number, mask: number, level: number, unknown = 0): void {
    const port = this.#port;
    if (this.#intendedWords === undefined) {
      this.#intended.copyFrom(port.driven);
      this.#intendedWords = port.activeWords;
    }
    if ((port.activeWords & (1 << word)) === 0) port.driven.setWord(word, -1, 0, -1);
    port.activeWords |= 1 << word;
    port.driven.setWord(word, mask, level, unknown);
  }

  set({ word, mask, shift }: Field, value: number): void {
    this.drive(word, mask, value << shift);
  }

  /** Takes masks such as `TS | ABB`, unless another word of active-low signals is named. */
  assert(pins: number, word: number = WORD.control): void {
    this.drive(word, pins, 0);
  }

  /** Leaves the pins to their pull-ups. */
  negate(pins: number, word: number = WORD.control): void {
    this.drive(word, pins, 0, -1);
  }

  invert({ word, mask, shift }: Field, bits: number): void {
    this.drive(word, mask, this.#port.driven.words[word]!.level ^ (bits << shift));
  }

  /** Makes ones x and zeros z, which the parts of the bench still read as the value that was meant. */
  makeUnknown({ word, mask }: Field): void {
    this.drive(word, mask, this.#port.driven.words[word]!.level, -1);
  }

  restore(): void {
    if (this.#intendedWords === undefined) return;
    this.#port.driven.copyFrom(this.#intended);
    this.#port.activeWords = this.#intendedWords;
    this.#intendedWords = undefined;
  }
}
