/** A carriage return at the end of a chunk may be half of a line end. */
export const LINE_END = /\r*\n|\r(?!\r*$)/;

/** A spreadsheet's `#REF!` is no comment, but a damaged value. */
export function isComment(line: string): boolean {
  return /^\s*([;#]+(\s|$)|\/\/|META |FRAME-|sep=.$|$)/.test(line);
}

export function splitRow(line: string, separator: string): string[] {
  if (!line.includes('"')) return line.split(separator);
  const cells = [''];
  let inQuotes = false;
  for (let at = 0; at < line.length; at++) {
    const character = line[at]!;
    if (character === '"' && !(inQuotes && line[at + 1] === '"' && ++at)) inQuotes = !inQuotes;
    else if (character === separator && !inQuotes) cells.push('');
    else cells[cells.length - 1] += character;
  }
  return cells;
}

/** Some tools write every number with a point. */
export function withoutPoint(cell: string): string {
  return cell.replace(/(?<=\d)[.,]0+$/, '');
}

/** Splits lines into rows. Vivado writes an ASCII probe as it is, with any commas, quotes and line ends in it. */
export class RowSplitter {
  readonly #separator: string;
  /** By column: the characters in an ASCII probe, or 0. */
  readonly #lengths: readonly number[];
  readonly #characters: number;
  #held: string[] = [];

  constructor(separator: string, lengths: readonly number[]) {
    this.#separator = separator;
    this.#lengths = lengths;
    this.#characters = lengths.reduce((sum, length) => sum + length, 0);
  }

  /** A row has been begun and not ended. */
  get unfinished(): boolean {
    return this.#held.length > 0;
  }

  /** Undefined if the line completes no row. */
  cellsOf(line: string): string[] | undefined {
    if (!this.unfinished && isComment(line)) return undefined;
    if (this.#characters === 0) return splitRow(line, this.#separator);
    // What follows a line end in the last probe of the row before.
    if (!this.unfinished && line.length < this.#lengths.at(-1)! && !this.#startsRow(line)) return undefined;
    const held = this.#held;
    this.#held = [];
    if (held.length > 0 && this.#startsRow(line) && this.#splitText(line))
      return held.join('\n').split(this.#separator);
    const text = [...held, line].join('\n');
    const cells = this.#splitText(text);
    const plain = cells ?? text.split(this.#separator);
    if (cells || plain.length > this.#lengths.length || held.length >= this.#characters) return plain;
    this.#held = [...held, line];
    return undefined;
  }

  #startsRow(line: string): boolean {
    return /^\d+\W\d+\W[01]\W/.test(line);
  }

  #splitText(text: string): string[] | undefined {
    const lengths = this.#lengths;
    const exact = this.#splitByLengths(text);
    if (exact) return exact;
    // A spreadsheet may have saved the file again, with quotes.
    const quoted = splitRow(text, this.#separator);
    if (quoted.length === lengths.length) return quoted;
    const plain = text.split(this.#separator);
    const surplus = plain.length - lengths.length;
    if (surplus === 0) return plain;
    const first = lengths.findIndex(Boolean);
    const adjacent = lengths.slice(first, lengths.findLastIndex(Boolean)).every(Boolean);
    if (surplus < 0 || surplus > this.#characters || !adjacent) return undefined;
    return plain.toSpliced(first, surplus);
  }

  #splitByLengths(text: string): string[] | undefined {
    const cells: string[] = [];
    let at = 0;
    for (const length of this.#lengths) {
      const next = text.indexOf(this.#separator, at);
      const end = length > 0 ? at + length : next < 0 ? text.length : next;
      if (at > text.length || (end !== text.length && text[end] !== this.#separator)) return undefined;
      cells.push(text.slice(at, end));
      at = end + 1;
    }
    return at > text.length ? cells : undefined;
  }
}
