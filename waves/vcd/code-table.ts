export const NO_SIGNAL = -1;

/** The longest code that is its own key. */
const SHORT = 3;
const GOLDEN = 0x9e3779b1 | 0;

/** A hash whose top bit keeps it apart from every short code. */
function longKey(bytes: Uint8Array, start: number, end: number): number {
  let key = 0;
  for (let at = start; at < end; at++) key = Math.imul(key ^ bytes[at]!, 0x01000193);
  return key | (1 << 31);
}

/** Finds the signal of an identifier code from its bytes, making no string. */
export class CodeTable {
  /** Pairs of key and signal, by open addressing. No key is 0. */
  readonly #slots: Int32Array;
  readonly #shift: number;
  readonly #codes: readonly string[];

  /** Codes are in order of signal, a character a byte. */
  constructor(codes: readonly string[]) {
    this.#shift = Math.clz32(Math.max(codes.length * 3, 1024));
    this.#slots = new Int32Array(2 * 2 ** (32 - this.#shift));
    this.#codes = codes;
    codes.forEach((code, signal) => {
      const bytes = Buffer.from(code, 'latin1');
      const key = bytes.length <= SHORT ? bytes.readUIntLE(0, bytes.length) : longKey(bytes, 0, bytes.length);
      let slot = this.#home(key);
      while (this.#slots[slot] !== 0) slot = this.#after(slot);
      this.#slots[slot] = key;
      this.#slots[slot + 1] = signal;
    });
  }

  /** For a code of up to three bytes, given as a little-endian number. */
  findShort(key: number): number {
    const slots = this.#slots;
    for (let slot = this.#home(key); slots[slot] !== 0; slot = this.#after(slot)) {
      if (slots[slot] === key) return slots[slot + 1]!;
    }
    return NO_SIGNAL;
  }

  findLong(bytes: Uint8Array, start: number, end: number): number {
    const slots = this.#slots;
    const key = longKey(bytes, start, end);
    for (let slot = this.#home(key); slots[slot] !== 0; slot = this.#after(slot)) {
      if (slots[slot] !== key) continue;
      const code = this.#codes[slots[slot + 1]!]!;
      let same = 0;
      while (same < code.length && code.charCodeAt(same) === bytes[start + same]) same++;
      if (same === code.length && start + same === end) return slots[slot + 1]!;
    }
    return NO_SIGNAL;
  }

  /** Whether a longer code starts with this one. */
  isPrefix(text: string): boolean {
    return this.#codes.some((code) => code.length > text.length && code.startsWith(text));
  }

  #home(key: number): number {
    return (Math.imul(key, GOLDEN) >>> this.#shift) << 1;
  }

  #after(slot: number): number {
    return (slot + 2) & (this.#slots.length - 1);
  }
}
