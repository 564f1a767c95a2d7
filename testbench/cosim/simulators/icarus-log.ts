import type { Assertions } from './assertions.js';

const HEAD = '(?:INFO|WARNING|ERROR|FATAL): ';
/** What the severity tasks print. After `$error` or a failed assertion Icarus would go on, and the run might pass. */
const MESSAGE = new RegExp(
  `(${HEAD})([^\\n]*?):(\\d+): ((?:(?!\\n${HEAD})[^]){0,4000}?)\\n +Time: (\\d+) +Scope: .*\\n`,
  'g',
);
/** A head with a place, or a last line that may yet become one. */
const OPEN_MESSAGE = new RegExp(`${HEAD}[^\\n]*?:\\d+: |[^\\n]+$`);
const LONGEST_MESSAGE = 8192;
/** Icarus only warns of this. */
const UNHANDLED_CASE = 'value is unhandled for priority or unique case statement';

/** Finds the design's failures in what Icarus prints, and takes those that do not count out of it. */
export class IcarusLog {
  readonly #assertions: Assertions;
  readonly #period: number;
  /** The start of what may be a message. */
  #held = '';

  /** `period` is the clock's, in the simulation's finest unit of time. */
  constructor(assertions: Assertions, period: number) {
    this.#assertions = assertions;
    this.#period = period;
  }

  /** Takes the next piece, and returns the text to show. `last` says that no more will come. */
  read(piece: string, last: boolean): string {
    const text = this.#held + piece;
    let shown = '';
    let done = 0;
    for (const match of text.matchAll(MESSAGE)) {
      shown += text.slice(done, match.index) + (this.#isShown(match) ? match[0] : '');
      done = match.index + match[0].length;
    }
    const from = Math.max(done, text.length - LONGEST_MESSAGE);
    const open = last ? -1 : text.slice(from).search(OPEN_MESSAGE);
    const end = open < 0 ? text.length : from + open;
    this.#held = text.slice(end);
    return shown + text.slice(done, end);
  }

  #isShown([, head, file, line, text, time]: RegExpExecArray): boolean {
    const fatal = head === 'FATAL: ';
    if (!fatal && head !== 'ERROR: ' && !text!.startsWith(UNHANDLED_CASE)) return true;
    const clock = Math.max(1, Math.ceil(Number(time) / this.#period));
    return this.#assertions.note({ file: file!, line: Number(line), text: text!, clock }, fatal);
  }
}
