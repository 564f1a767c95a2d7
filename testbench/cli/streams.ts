import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import picocolors from 'picocolors';
import { InputError } from '../../waves/files/input-error.js';

const STDOUT = 1;
const STDERR = 2;
const BUFFER_CHARS = 1 << 16;
const onTerminal = isatty(STDOUT);
const sleeper = new Int32Array(new SharedArrayBuffer(4));

let pending = '';
let flushQueued = false;
let readerGone = false;
let statusShown = false;

/**
 * Blocks until the reader has taken everything. Node's own streams would queue without bound while a synchronous
 * simulation runs, and drop that queue at exit. False if the reader has gone.
 */
function writeAll(fd: number, text: string): boolean {
  const bytes = Buffer.from(text);
  for (let done = 0; done < bytes.length; ) {
    try {
      done += writeSync(fd, bytes, done);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code === 'EAGAIN') Atomics.wait(sleeper, 0, 0, 1);
      else if (fd === STDERR || code === 'EPIPE' || code === 'ECONNRESET') return false;
      else throw new InputError(`Cannot write to standard output: ${message}`);
    }
  }
  return true;
}

/** Writes out what `print` has gathered. */
export function flush(): void {
  const text = pending;
  pending = '';
  if (text === '') return;
  if (!onTerminal) {
    readerGone = !writeAll(STDOUT, text);
    return;
  }
  showStatus('');
  process.stdout.write(text);
}

/** Writes to standard output, adding no newline. Once the reader has gone (`| head`) it drops the text quietly. */
export function print(text: string): void {
  if (readerGone) return;
  pending += text;
  if (pending.length >= BUFFER_CHARS) flush();
  if (flushQueued) return;
  flushQueued = true;
  setImmediate(() => {
    flushQueued = false;
    flush();
  });
}

export function printJson(value: unknown): void {
  print(`${JSON.stringify(value, undefined, 2)}\n`);
}

/** Nobody reads standard output any more: a command that only lists may stop, one that gives a verdict goes on. */
export function outputClosed(): boolean {
  return readerGone;
}

/** Writes to standard error, after all that was printed before. */
export function printError(text: string): void {
  flush();
  showStatus('');
  writeAll(STDERR, text);
}

/** Replaces the one line of progress, which only a terminal shows. An empty text removes it. */
export function showStatus(text: string): void {
  if (text === '' ? !statusShown : !isatty(STDERR) || process.env.TERM === 'dumb') return;
  statusShown = text !== '';
  process.stderr.write(`\r${text.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
}

function wantsColor({ NO_COLOR, FORCE_COLOR, TERM }: NodeJS.ProcessEnv): boolean {
  if (NO_COLOR) return false;
  if (FORCE_COLOR) return FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
  return onTerminal && TERM !== 'dumb';
}

/** The colours of standard output; they do nothing off a terminal or under NO_COLOR. */
export const colors = picocolors.createColors(wantsColor(process.env));

/** The columns that text on standard output should fit. */
export function outputWidth(): number {
  return (onTerminal && process.stdout.columns) || 120;
}

/** The same for a table, whose rows keep to one line each off a terminal, for grep. */
export function tableWidth(): number {
  return onTerminal ? outputWidth() : Number.POSITIVE_INFINITY;
}

process.on('exit', () => {
  showStatus('');
  flush();
});
