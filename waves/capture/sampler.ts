import { copyOfWires, type Wires } from '../../model/signals/wires.js';
import type { Tap, Watch } from './capture.js';
import { assertedDrivers, ClockAudit } from './clock-audit.js';

const LEVEL = 1;
const UNKNOWN = 2;
const NOT_A_BIT = 4;
/** `0000` and `zzzz`, each read as one word. */
const FOUR_ZEROS = 0x30303030;
const FOUR_FLOATING = 0x7a7a7a7a;

/** By character. VHDL's weak levels count as levels, and its other values as x. */
const BITS = new Uint8Array(256).fill(NOT_A_BIT);
for (const [characters, code] of [
  ['0lL', 0],
  ['1hH', LEVEL],
  ['zZ', UNKNOWN],
  ['xXuUwW-', UNKNOWN | LEVEL],
] as const) {
  for (const character of characters) BITS[character.charCodeAt(0)] = code;
}

export function isBit(character: number): boolean {
  return BITS[character] !== NOT_A_BIT;
}

/** The columns of a row of the tap table. */
const [OFFSET, WIDTH, WORD, SHIFT, MASK, FLIP, TAP_SIZE] = [0, 1, 2, 3, 4, 5, 6];

function maskOf({ width, shift }: Tap): number {
  return (-1 >>> (32 - width)) << shift;
}

/**
 * Turns value changes into samples. Changes gather apart from the state until their step ends, so that the order of
 * changes within a step never matters.
 */
export class Sampler {
  /** The watcher has seen enough. */
  done = false;
  /** The taps of signal n are the rows from `firstTap[n]` up to `firstTap[n + 1]`. */
  readonly #firstTap: Int32Array;
  readonly #taps: Int32Array;
  readonly #watch: Watch;
  readonly #clockWord: number;
  readonly #pending: Wires;
  readonly #audit: ClockAudit | undefined;
  /** As `assertedDrivers` last gave them; -1 before the first step. */
  #drivers = -1;
  #changed = false;
  #clockWasLow = false;
  #paused = false;

  constructor(watch: Watch, signals: number) {
    const taps = watch.taps.toSorted((a, b) => a.signal - b.signal);
    this.#taps = Int32Array.from(
      taps.flatMap((tap) => [tap.offset, tap.width, tap.word, tap.shift, maskOf(tap), tap.invert ? -1 : 0]),
    );
    this.#firstTap = new Int32Array(signals + 1);
    for (const { signal } of taps) this.#firstTap[signal + 1]! += TAP_SIZE;
    for (let signal = 0; signal < signals; signal++) this.#firstTap[signal + 1]! += this.#firstTap[signal]!;
    for (const tap of taps) watch.state.setWord(tap.word, maskOf(tap), -1, -1);
    this.#watch = watch;
    this.#clockWord = watch.clockWord ?? -1;
    this.#audit = watch.audit && new ClockAudit(watch.audit.timing, watch.audit.masks);
    this.#pending = copyOfWires(watch.state);
  }

  watches(signal: number): boolean {
    return this.#firstTap[signal] !== this.#firstTap[signal + 1];
  }

  /** Takes a value as text, a character a bit, which may be short on the left. False if a character is no bit. */
  change(signal: number, text: DataView, start: number, end: number): boolean {
    const taps = this.#taps;
    let seen = 0;
    for (let tap = this.#firstTap[signal]!, last = this.#firstTap[signal + 1]!; tap < last; tap += TAP_SIZE) {
      const stop = end - taps[tap + OFFSET]!;
      let at = stop - taps[tap + WIDTH]!;
      let level = 0;
      let unknown = 0;
      if (at < start) {
        // An x or a z extends to the left; a level is padded with zeros.
        const code = BITS[text.getUint8(start)]!;
        unknown = -((code >> 1) & 1);
        level = unknown & -(code & LEVEL);
        at = start;
      }
      for (; at + 4 <= stop; at += 4) {
        const four = text.getInt32(at);
        if ((four & ~0x01010101) === FOUR_ZEROS) {
          // The product gathers the low bits of the four characters in its top byte.
          level = (level << 4) | (Math.imul(four & 0x01010101, 0x01020408) >>> 24);
          unknown <<= 4;
        } else if (four === FOUR_FLOATING) {
          level <<= 4;
          unknown = (unknown << 4) | 0xf;
        } else break;
      }
      for (; at < stop; at++) {
        const code = BITS[text.getUint8(at)]!;
        seen |= code;
        level = (level << 1) | (code & LEVEL);
        unknown = (unknown << 1) | ((code >> 1) & 1);
      }
      this.#store(tap, level, unknown);
    }
    return seen < NOT_A_BIT;
  }

  /** The short way for a one-bit signal, which most changes are. */
  changeBit(signal: number, character: number): void {
    const code = BITS[character]!;
    for (let tap = this.#firstTap[signal]!, last = this.#firstTap[signal + 1]!; tap < last; tap += TAP_SIZE) {
      this.#store(tap, code & LEVEL, code >> 1);
    }
  }

  /** Ends the step whose changes came last. */
  endStep(time: number): void {
    const clock = this.#clockWord;
    if (clock < 0) {
      this.#commit();
      this.#sample(time);
      return;
    }
    const word = this.#pending.words[clock]!;
    const audit = this.#paused || this.done ? undefined : this.#audit;
    if ((word.unknown & 1) === 0) {
      const low = (word.level & 1) === 0;
      if (this.#clockWasLow && !low) {
        // Where a stopped clock has lost traffic, what follows would look like faults.
        if (audit?.edge(time)) this.#watch.onGap?.();
        this.#sample(time);
      }
      this.#clockWasLow = low;
    } else audit?.unknown();
    const drivers = assertedDrivers(word);
    if (drivers !== this.#drivers && audit) {
      this.#drivers = drivers;
      audit.move(time, drivers);
    }
    // While the clock is high, the next step cannot be an edge, and so nobody will look at the state.
    if (this.#clockWasLow && this.#changed) this.#commit();
  }

  /** Nothing is known from here until `resume`. */
  pause(): void {
    if (!this.#paused && !this.done) this.#watch.onGap?.();
    this.#paused = true;
    this.#audit?.restart();
    this.#drivers = -1;
  }

  resume(): void {
    if (this.#paused) this.#clockWasLow = false;
    this.#paused = false;
  }

  #sample(time: number): void {
    if (!this.#paused && !this.done) this.done = !this.#watch.onSample(time);
  }

  #store(tap: number, level: number, unknown: number): void {
    const taps = this.#taps;
    const shift = taps[tap + SHIFT]!;
    const shown = level ^ (taps[tap + FLIP]! & ~unknown);
    this.#pending.setWord(taps[tap + WORD]!, taps[tap + MASK]!, shown << shift, unknown << shift);
    this.#changed = true;
  }

  #commit(): void {
    this.#watch.state.copyFrom(this.#pending);
    this.#changed = false;
  }
}
