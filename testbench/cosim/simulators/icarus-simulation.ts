import { type StdioOptions, spawn, spawnSync } from 'node:child_process';
import { closeSync, existsSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { InputError } from '../../../waves/files/input-error.js';
import { copyInto } from '../../../waves/files/nameless-file.js';
import { Assertions } from './assertions.js';
import { DUMP_PATH, IcarusLog } from './icarus-log.js';
import type { IcarusProgram } from './icarus-program.js';
import type { MemoryFiles } from './memory-files.js';
import {
  type Harness,
  type Simulation,
  type SimulationOptions,
  SimulationStopped,
  type StopCause,
} from './simulator.js';
import { Watchdog } from './watchdog.js';

export const REPLY_FD = 3;
export const DUMP_PLUSARG = 'g2bus_dump';
const CLOCKS_BETWEEN_LOG_READS = 64;
const NOT_FOUND = 127;
const SIGNALLED = 128;

/**
 * Runs vvp and sends its exit status after its last reply. A line on descriptor 4, or its closing because we died,
 * kills vvp even in an endless loop.
 */
const SUPERVISOR = `
exec 6<&0
vvp -n /dev/fd/5 "$@" <&6 & simulator=$!
{ read -r line <&4; kill -KILL $simulator; } ${REPLY_FD}>&- 2>&- & guard=$!
exec 2>&-
wait $simulator; status=$?
kill $guard; wait
printf %s $status >&${REPLY_FD}`;

/** The clock period in the program's finest unit of time, in which its messages give the time. */
function periodIn(program: Buffer, periodNs: number): number {
  const exponent = /^:vpi_time_precision - (\d+);/m.exec(program.toString('latin1', 0, 4096))?.[1] ?? 12;
  return periodNs * 10 ** (Number(exponent) - 9);
}

type Descriptors = Readonly<Record<'requests' | 'replies' | 'killPipe' | 'log', number>>;

/** Starts the simulator on named pipes, which can be read synchronously. Their names are gone when this returns. */
function launch({ code: program, folders }: IcarusProgram, dump: number | undefined): Descriptors {
  const folder = mkdtempSync(join(tmpdir(), 'g2bus-'));
  try {
    const paths = ['requests', 'replies', 'killPipe'].map((name) => join(folder, name));
    const made = spawnSync('mkfifo', paths, { encoding: 'utf8' });
    if (made.status !== 0) {
      throw new InputError(`mkfifo cannot make pipes in ${tmpdir()}: ${made.error?.message ?? made.stderr.trim()}`);
    }
    const [requests, replies, killPipe] = paths.map(openPipe) as [Pipe, Pipe, Pipe];
    const log = openSync(join(folder, 'log'), 'a+');
    const code = openSync(join(folder, 'program'), 'w+');
    writeSync(code, program, 0, program.length, 0);
    const opened = folders.map((path) => openSync(path, 'r'));
    // The supervisor uses descriptor 6 itself.
    const stdio: StdioOptions = [
      requests.read,
      log,
      log,
      replies.write,
      killPipe.read,
      code,
      'ignore',
      dump ?? 'ignore',
      ...opened,
    ];
    const args = dump === undefined ? [] : ['-vcd', `+${DUMP_PLUSARG}`];
    spawn('/bin/sh', ['-c', SUPERVISOR, 'sh', ...args], { detached: true, stdio }).unref();
    for (const theirs of [requests.read, replies.write, killPipe.read, code, ...opened]) closeSync(theirs);
    return { requests: requests.write, replies: replies.read, killPipe: killPipe.write, log };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

type Pipe = Readonly<Record<'read' | 'write', number>>;

function openPipe(path: string): Pipe {
  // Opening one end blocks until the other is open, so hold both for a moment.
  const both = openSync(path, 'r+');
  const pipe = { read: openSync(path, 'r'), write: openSync(path, 'w') };
  closeSync(both);
  return pipe;
}

export class IcarusSimulation implements Simulation {
  readonly inputs: Int32Array;
  readonly outputs: Int32Array;
  readonly #top: string;
  readonly #options: SimulationOptions;
  readonly #fds: Descriptors;
  readonly #watchdog: Watchdog;
  readonly #decoder = new StringDecoder();
  readonly #chunk = Buffer.alloc(1 << 16);
  readonly #assertions: Assertions;
  readonly #log: IcarusLog;
  readonly #memoryFiles: MemoryFiles;
  #logPosition = 0;
  #logTail = '';
  #clocks = 0;
  #stopped: Error | undefined;

  constructor(top: string, program: IcarusProgram, { words, periodNs }: Harness, options: SimulationOptions) {
    this.inputs = new Int32Array(2 * words);
    this.outputs = new Int32Array(2 * words);
    this.#top = top;
    this.#options = options;
    this.#assertions = new Assertions(top);
    this.#log = new IcarusLog(this.#assertions, periodIn(program.code, periodNs));
    this.#memoryFiles = program.memoryFiles;
    this.#fds = launch(program, options.dump);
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
    if (this.#assertions.failed) throw this.#stop('0');
  }

  resetEnded(): void {
    this.#assertions.resetEnded(this.#clocks);
  }

  close(): void {
    if (this.#stopped) return;
    const error = this.#stop('0');
    if (this.#assertions.failed) throw error;
    this.#stopped = new Error(`The simulation of ${this.#top} is closed`);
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
      const text = this.#log.read(this.#decoder.write(this.#chunk.subarray(0, count)), last && count === 0);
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
    this.#copyOwnDump();
    this.#stopped = this.#explain(status === '' ? undefined : Number(status));
    return this.#stopped;
  }

  /** A design that has opened a dump of its own has our signals in that. */
  #copyOwnDump(): void {
    const { dump } = this.#options;
    const { dumpFile = DUMP_PATH } = this.#log;
    if (dump === undefined || dumpFile === DUMP_PATH || !existsSync(dumpFile)) return;
    copyInto(dump, dumpFile);
  }

  #explain(status: number | undefined): Error {
    const stopped = (cause: StopCause, detail: string): Error =>
      new SimulationStopped(this.#top, cause, this.#clocks, detail);
    const missing = this.#log.missingFile;
    if (missing) return this.#memoryFiles.missing(missing.name, missing.caller, missing.line);
    if (this.#assertions.failed) return this.#assertions.error!;
    if (this.#watchdog.fired) return stopped('hang', `one clock took over ${this.#options.hangSeconds} s`);
    if (status === 0) return stopped('finish', '');
    if (status === NOT_FOUND) return new InputError('vvp, which runs what iverilog compiles, is not on the PATH');
    const signal = Object.entries(constants.signals).find(([, number]) => number + SIGNALLED === status)?.[0];
    return stopped('crash', signal ? `vvp got ${signal}` : this.#logTail.trim().split('\n').at(-1)!);
  }
}
