import { readSync } from 'node:fs';

const CHUNK_BYTES = 1 << 20;
const NEWLINE = 0x0a;
const HASH = 0x23;
const ZERO = 0x30;

/** A VCD as simulators write it, with one change on each line, taken a line at a time. A last line that is cut is dropped. */
export class DumpLines {
  bytes: Buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  /** The current line in `bytes`, without its end. */
  start = 0;
  end = -1;
  /** Of the changes that come next; infinite once there are no more. */
  time = 0;
  readonly #file: number;
  #filled = 0;
  #position = 0;

  constructor(file: number) {
    this.#file = file;
  }

  /** The lines of the declarations, up to `$enddefinitions`. */
  header(): string[] {
    const lines: string[] = [];
    while (this.#nextLine()) {
      const line = this.bytes.toString('latin1', this.start, this.end);
      if (line.includes('$enddefinitions')) return lines;
      lines.push(line);
    }
    return [];
  }

  /** Moves to the next change of this time. If there is none, returns false and moves `time` on. */
  nextChange(): boolean {
    if (!this.#nextLine()) {
      this.time = Number.POSITIVE_INFINITY;
      return false;
    }
    const { bytes, start, end } = this;
    if (bytes[start] !== HASH) return true;
    let time = 0;
    for (let at = start + 1; at < end; at++) time = 10 * time + (bytes[at]! - ZERO);
    this.time = time;
    return false;
  }

  #nextLine(): boolean {
    this.start = this.end + 1;
    for (;;) {
      const { bytes } = this;
      const filled = this.#filled;
      let at = this.start;
      while (at < filled && bytes[at] !== NEWLINE) at++;
      if (at < filled) {
        this.end = at;
        return true;
      }
      if (!this.#fill()) return false;
    }
  }

  #fill(): boolean {
    const kept = this.bytes.subarray(this.start, this.#filled);
    if (kept.length === this.bytes.length) this.bytes = Buffer.allocUnsafe(2 * kept.length);
    kept.copy(this.bytes);
    const count = readSync(this.#file, this.bytes, kept.length, this.bytes.length - kept.length, this.#position);
    this.#position += count;
    this.#filled = kept.length + count;
    [this.start, this.end] = [0, -1];
    return count > 0;
  }
}
