import { type Field, lowestBit, type Wires, Word } from '../../model/signals/wires.js';
import type { VcdVariable, VcdWriter } from '../../waves/vcd/writer.js';

/** Where a variable's bits lie in their word. */
interface Place {
  readonly variable: VcdVariable;
  readonly mask: number;
  readonly shift: number;
}

/** What is recorded of one word. */
class Track {
  recorded = 0;
  /** The bits that are shown inverted. */
  inverted = 0;
  /** The bits that have never been written. */
  unwritten = -1;
  readonly written = new Word();
  /** By bit. */
  readonly places = new Array<Place>(32);
}

/** Writes the changes of one `Wires` to the variables of one scope. It compares whole words, so a quiet one costs little. */
export class ScopeRecorder {
  readonly #writer: VcdWriter;
  readonly #tracks: Track[] = [];
  /** A bit for each word with something to record. */
  #words = 0;

  constructor(writer: VcdWriter) {
    this.#writer = writer;
  }

  add({ word, mask, shift, width }: Field, variable: VcdVariable, inverted: boolean): void {
    while (this.#tracks.length <= word) this.#tracks.push(new Track());
    const track = this.#tracks[word]!;
    this.#words |= 1 << word;
    track.recorded |= mask;
    if (inverted) track.inverted |= mask;
    for (let bit = shift; bit < shift + width; bit++) track.places[bit] = { variable, mask, shift };
  }

  /** `words` has a bit for each word that may have changed. */
  record(wires: Wires, words: number): void {
    for (let left = words & this.#words; left !== 0; left &= left - 1) {
      const index = lowestBit(left);
      const track = this.#tracks[index]!;
      const word = wires.words[index]!;
      const changed = (word.changesFrom(track.written) | track.unwritten) & track.recorded;
      if (changed !== 0) this.#write(track, word, changed);
    }
  }

  #write(track: Track, word: Word, changed: number): void {
    const { unknown } = word;
    const shown = word.level ^ (track.inverted & ~unknown);
    track.written.copyFrom(word);
    track.unwritten = 0;
    for (let left = changed; left !== 0; ) {
      const { variable, mask, shift } = track.places[31 - Math.clz32(left)]!;
      this.#writer.change(variable, shown >> shift, unknown >> shift);
      left &= ~mask;
    }
  }
}
