import { fstatSync, readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { isatty } from 'node:tty';
import type { FirmwareRun } from '../stimulus/firmware/firmware-run.js';
import { firmwareProgress } from './progress.js';
import { print, printError, showStatus } from './streams.js';

const STDIN = 0;
/** How long a pipe is given to deliver, so that `echo text | g2bus` runs the same every time. */
const PIPE_WAIT_MS = 100;
/** Beyond this, an endless source such as `yes` is held back. */
const MOST_WAITING_BYTES = 1 << 20;
const STATUS_MS = 250;

/** Joins the firmware's UART to the command's standard input and output. */
export class FirmwareConsole {
  readonly #write: (text: string) => void;
  readonly #early: Buffer[] = [];
  #run: FirmwareRun | undefined;
  #timer: NodeJS.Timeout | undefined;
  #reading = false;
  #last = '';

  /** Standard output is kept for the report if that is JSON. */
  constructor(json: boolean | undefined) {
    this.#write = json ? printError : print;
  }

  /** Starts to read standard input. Returns what is there at once, which is all of a file. */
  async open(): Promise<Uint8Array> {
    const stats = fstatSync(STDIN);
    if (stats.isFile()) return readFileSync(STDIN);
    if (!(stats.isFIFO() || stats.isSocket() || isatty(STDIN))) return new Uint8Array();
    const { stdin } = process;
    const ended = new Promise((resolve) => stdin.on('end', resolve).on('error', resolve));
    this.#reading = true;
    stdin.on('data', (bytes: Buffer) => this.#receive(bytes));
    if (!isatty(STDIN)) await Promise.race([ended, delay(PIPE_WAIT_MS)]);
    return Buffer.concat(this.#early.splice(0));
  }

  /** From now on input goes to this run, and a terminal shows its progress, unless that would wipe out a line that it has begun. */
  follow(run: FirmwareRun): void {
    this.#run = run;
    for (const bytes of this.#early.splice(0)) run.setup.uart?.input(bytes);
    this.#timer = setInterval(() => {
      if (this.#last === '' || this.#last.endsWith('\n')) showStatus(firmwareProgress(run));
      if (this.#reading && this.#waiting < MOST_WAITING_BYTES) process.stdin.resume();
    }, STATUS_MS);
  }

  output(text: string): void {
    // Through a pipe, as with `| tee`, the text may still come to the same terminal.
    showStatus('');
    this.#write(text);
    this.#last = text || this.#last;
  }

  /** Leaves a blank line for the report to start after. */
  close(): void {
    clearInterval(this.#timer);
    showStatus('');
    if (this.#reading) process.stdin.destroy();
    if (this.#last !== '') this.#write(this.#last.endsWith('\n') ? '\n' : '\n\n');
  }

  get #waiting(): number {
    return this.#run?.setup.uart?.unread ?? this.#early.reduce((sum, { length }) => sum + length, 0);
  }

  #receive(bytes: Buffer): void {
    if (this.#run) this.#run.setup.uart?.input(bytes);
    else this.#early.push(bytes);
    if (this.#waiting >= MOST_WAITING_BYTES) process.stdin.pause();
  }
}
