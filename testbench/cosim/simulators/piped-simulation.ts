import { type StdioOptions, spawn } from 'node:child_process';
import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import { constants } from 'node:os';
import { StringDecoder } from 'node:string_decoder';
import { InputError } from '../../../waves/files/input-error.js';
import { openUnnamed, type Pipe } from './pipes.js';
import { type Simulation, type SimulationOptions, SimulationStopped, type StopCause } from './simulator.js';
import { Watchdog } from './watchdog.js';

export const REPLY_FD = 3;
export const CODE_FD = 5;
export const DUMP_FD = 7;
export const FIRST_INPUT_FD = 8;
const CLOCKS_BETWEEN_LOG_READS = 64;
const NOT_FOUND = 127;
const SIGNALLED = 128;

/**
 * Runs the simulator and sends its exit status after its last reply. A line on descriptor 4, or its closing because we
 * died, kills the simulator even in an endless loop.
 */
const SUPERVISOR = `
exec 6<&0
"$@" <&6 & simulator=$!
{ read -r line <&4; kill -KILL $simulator; } ${REPLY_FD}>&- 2>&- & guard=$!
exec 2>&-
wait $simulator; status=$?
kill $guard; wait
printf %s $status >&${REPLY_FD}`;

/** One run of a simulator that takes a record a clock on its standard input, and answers on `REPLY_FD`. */
export interface PipedRun {
  readonly top: string;
  readonly command: readonly [string, ...string[]];
  /** It finds this on `CODE_FD`. */
  readonly code: Uint8Array;
  /** It finds these from `FIRST_INPUT_FD` on: a path to open, or the contents of a file. */
  readonly inputs: readonly (string | Uint8Array)[];
  /** The log has shown a failure of the design. */
  readonly failed: boolean;
  /** Takes the next piece of the log, and returns the text to show. `last` says that no more will come. */
  read(piece: string, last: boolean): string;
  resetEnded(clock: number): void;
  /** Called once, when the simulator has gone. Returns the reason that its log gave, if any. */
  end(clock: number): Error | undefined;
}

type Descriptors = Readonly<Record<'requests' | 'replies' | 'killPipe' | 'log', number>>;

function launch({ command, code, inputs }: PipedRun, dump: number | undefined): Descriptors {
  const contents = [code, ...inputs];
  const { pipes, files } = openUnnamed(3, 1 + contents.filter((input) => typeof input !== 'string').length);
  const [requests, replies, killPipe] = pipes as [Pipe, Pipe, Pipe];
  const log = files.pop()!;
  const opened = contents.map((input) => {
    if (typeof input === 'string') return openSync(input, 'r');
    const file = files.pop()!;
    writeSync(file, input, 0, input.length, 0);
    return file;
  });
  const [codeFile, ...inputFiles] = opened;
  // The supervisor uses descriptor 6 itself.
  const fixed = [requests.read, log, log, replies.write, killPipe.read, codeFile, 'ignore', dump ?? 'ignore'] as const;
  const stdio: StdioOptions = [...fixed, ...inputFiles];
  spawn('/bin/sh', ['-c', SUPERVISOR, 'sh', ...command], { detached: true, stdio }).unref();
  for (const theirs of [requests.read, replies.write, killPipe.read, ...opened]) closeSync(theirs);
  return { requests: requests.write, replies: replies.read, killPipe: killPipe.write, log };
}

/** A simulator in a process of its own. */
export class PipedSimulation implements Simulation {
  readonly inputs: Int32Array;
  readonly outputs: Int32Array;
  readonly #run: PipedRun;
  readonly #options: SimulationOptions;
  readonly #fds: Descriptors;
  readonly #watchdog: Watchdog;
  readonly #decoder = new StringDecoder();
  readonly #chunk = Buffer.alloc(1 << 16);
  #logPosition = 0;
  #logTail = '';
  #clocks = 0;
  #stopped: Error | undefined;

  constructor(run: PipedRun, words: number, options: SimulationOptions) {
    this.inputs = new Int32Array(2 * words);
    this.outputs = new Int32Array(2 * words);
    this.#run = run;
    this.#options = options;
    this.#fds = launch(run, options.dump);
    this.#watchdog = new Watchdog(this.#fds.killPipe, options.hangSeconds);
  }

  step(): void {
    if (this.#stopped) throw this.#stopped;
    this.#watchdog.waitFor(++this.#clocks);
    this.#send();
    const received = this.#receive(this.outputs);
    this.#watchdog.waitFor(0);
    if (received < this.outputs.byteLength) throw this.#stop(Buffer.from(this.outputs.buffer, 0, received).toString());
    if (this.#clocks % CLOCKS_BETWEEN_LOG_READS !== 0) return;
    this.#readLog(false);
    if (this.#run.failed) throw this.#stop('0');
  }

  resetEnded(): void {
    this.#run.resetEnded(this.#clocks);
  }

  close(): void {
    if (this.#stopped) return;
    const error = this.#stop('0');
    if (this.#run.failed) throw error;
    this.#stopped = new Error(`The simulation of ${this.#run.top} is closed`);
  }

  #send(): void {
    try {
      for (let sent = 0; sent < this.inputs.byteLength; ) sent += writeSync(this.#fds.requests, this.inputs, sent);
    } catch (error) {
      // The simulator has gone, and the reply pipe says why.
      if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
    }
  }

  /** Fills the buffer, or as much of it as comes before the pipe's end. */
  #receive(buffer: Int32Array | Buffer): number {
    let received = 0;
    while (received < buffer.byteLength) {
      try {
        const count = readSync(this.#fds.replies, buffer, received, buffer.byteLength - received, null);
        if (count === 0) break;
        received += count;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EINTR') throw error;
      }
    }
    return received;
  }

  #readLog(last: boolean): void {
    for (;;) {
      const count = readSync(this.#fds.log, this.#chunk, 0, this.#chunk.length, this.#logPosition);
      this.#logPosition += count;
      const text = this.#run.read(this.#decoder.write(this.#chunk.subarray(0, count)), last && count === 0);
      if (text) {
        this.#logTail = (this.#logTail + text).slice(-1024);
        this.#options.onOutput(text);
      }
      if (count === 0) return;
    }
  }

  /** Waits for the simulator to go, frees everything, and says why it went. */
  #stop(status: string): Error {
    closeSync(this.#fds.requests);
    this.#watchdog.waitFor(this.#clocks + 1);
    this.#receive(this.#chunk);
    this.#watchdog.stop();
    this.#readLog(true);
    for (const fd of [this.#fds.replies, this.#fds.killPipe, this.#fds.log]) closeSync(fd);
    this.#stopped = this.#explain(status === '' ? undefined : Number(status));
    return this.#stopped;
  }

  #explain(status: number | undefined): Error {
    const { top, command } = this.#run;
    const stopped = (cause: StopCause, detail: string): Error =>
      new SimulationStopped(top, cause, this.#clocks, detail);
    const logged = this.#run.end(this.#clocks);
    if (logged) return logged;
    if (this.#watchdog.fired) return stopped('hang', `one clock took over ${this.#options.hangSeconds} s`);
    if (status === 0) return stopped('finish', '');
    if (status === NOT_FOUND)
      return new InputError(`${command[0]}, which runs the compiled design, is not on the PATH`);
    const signal = Object.entries(constants.signals).find(([, number]) => number + SIGNALLED === status)?.[0];
    return stopped('crash', signal ? `${command[0]} got ${signal}` : this.#logTail.trim().split('\n').at(-1)!);
  }
}
