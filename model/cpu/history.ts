import { disassemble } from './disassemble.js';

const KEPT = 16;

/** An instruction that has completed. */
export interface CompletedInstruction {
  readonly address: number;
  readonly word: number;
  /** As assembly language. */
  readonly text: string;
}

/** The latest instructions, for saying how a program went wrong. */
export class History {
  readonly #addresses = new Int32Array(KEPT);
  readonly #words = new Int32Array(KEPT);
  #next = 0;
  #full = false;

  add(address: number, word: number): void {
    const next = this.#next;
    // A branch to itself would push out all that led to it.
    if (address === this.#addresses[(next - 1) & (KEPT - 1)] && (next > 0 || this.#full)) return;
    this.#addresses[next] = address;
    this.#words[next] = word;
    this.#next = (next + 1) & (KEPT - 1);
    if (this.#next === 0) this.#full = true;
  }

  /** Oldest first. */
  list(): CompletedInstruction[] {
    const count = this.#full ? KEPT : this.#next;
    return Array.from({ length: count }, (_, n) => {
      const slot = (this.#next - count + n) & (KEPT - 1);
      const [address, word] = [this.#addresses[slot]! >>> 0, this.#words[slot]! >>> 0];
      return { address, word, text: disassemble(word, address) };
    });
  }
}
