import { type Field, type Wires, Word } from '../../model/signals/wires.js';
import type { PackedVariable, VcdVariable, VcdWriter } from '../../waves/vcd/writer.js';

/** What is recorded of one word. */
class Track {
  readonly index: number;
  source = new Word();
  recorded = 0;
  /** The bits that are shown inverted. */
  inverted = 0;
  /** What was last written, and the bits that never were. */
  level = 0;
  unknown = 0;
  unwritten = -1;
  /** By bit. */
  readonly variables = new Array<PackedVariable>(32);

  constructor(index: number) {
    this.index = index;
  }
}

/** Writes the changes of some signals of a `Wires`. It compares whole words, so a quiet one costs little. */
export class ScopeRecorder {
  readonly #writer: VcdWriter;
  readonly #tracks: Track[] = [];
  #wires: Wires | undefined;

  constructor(writer: VcdWriter) {
    this.#writer = writer;
  }

  add({ word, mask, shift, width }: Field, { tail, tailLength }: VcdVariable, inverted: boolean): void {
    let track = this.#tracks.find(({ index }) => index === word);
    if (!track) {
      track = new Track(word);
      this.#tracks.push(track);
    }
    track.recorded |= mask;
    if (inverted) track.inverted |= mask;
    track.variables.fill({ width, tail, tailLength, mask, shift }, shift, shift + width);
  }

  record(wires: Wires): void {
    const tracks = this.#tracks;
    if (wires !== this.#wires) this.#follow(wires);
    for (let index = 0; index < tracks.length; index++) {
      const track = tracks[index]!;
      const { level, unknown } = track.source;
      const changed = ((level ^ track.level) | (unknown ^ track.unknown) | track.unwritten) & track.recorded;
      if (changed === 0) continue;
      track.level = level;
      track.unknown = unknown;
      track.unwritten = 0;
      this.#writer.changeWord(track.variables, changed, level ^ (track.inverted & ~unknown), unknown);
    }
  }

  #follow(wires: Wires): void {
    this.#wires = wires;
    for (const track of this.#tracks) track.source = wires.words[track.index]!;
  }
}
