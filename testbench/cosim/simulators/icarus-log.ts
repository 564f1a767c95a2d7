import type { Assertions } from './assertions.js';
import { DUMP_FD } from './piped-simulation.js';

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
/** Icarus goes on with a memory full of x. */
const READMEM_ERROR =
  /^(?:ERROR|WARNING(?=.*non-printable)): (.*?):(\d+): (\$readmem[hb](?:: Unable to open (.*) for reading\.|.*))\n/m;
const READMEM_ERRORS = new RegExp(READMEM_ERROR, 'gm');

/** Icarus would add an extension to a name with no dot in it. */
export const DUMP_PATH: string = `/dev/./fd/${DUMP_FD}`;
const DUMP_OPENED = /^VCD info: dumpfile (.*) opened for output\.\n/m;
/** What Icarus says of our dump, and of its meeting with one of the design's own. */
const DUMP_REMARKS = new RegExp(
  `^(?:VCD info: dumpfile ${DUMP_PATH} |VCD warning: (?:.*harness\\.v:\\d+: |ignoring signals|skipping signal)| +using existing file ).*\\n`,
  'gm',
);

/** A `$readmem` whose file could not be opened. */
interface MissingFile {
  readonly name: string;
  readonly caller: string;
  readonly line: number;
}

/** Finds the design's failures in what Icarus prints, and takes those that do not count out of it. */
export class IcarusLog {
  missingFile: MissingFile | undefined;
  /** The file that the simulation's one dump goes to. */
  dumpFile: string | undefined;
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
    this.#noteReadmemError(text);
    this.dumpFile ??= DUMP_OPENED.exec(text)?.[1];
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
    return (shown + text.slice(done, end)).replace(DUMP_REMARKS, '').replace(READMEM_ERRORS, '');
  }

  #noteReadmemError(text: string): void {
    const [, file, line, said, name] = READMEM_ERROR.exec(text) ?? [];
    if (file === undefined) return;
    if (name !== undefined) this.missingFile ??= { name, caller: file, line: Number(line) };
    this.#assertions.note({ file, line: Number(line), text: said!, clock: 1 }, true);
  }

  #isShown([, head, file, line, text, time]: RegExpExecArray): boolean {
    const fatal = head === 'FATAL: ';
    if (!fatal && head !== 'ERROR: ' && !text!.startsWith(UNHANDLED_CASE)) return true;
    const clock = Math.max(1, Math.ceil(Number(time) / this.#period));
    return this.#assertions.note({ file: file!, line: Number(line), text: text!, clock }, fatal);
  }
}
