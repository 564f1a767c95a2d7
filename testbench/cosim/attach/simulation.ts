import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../../waves/files/input-error.js';
import { printable } from '../../../waves/text/printable.js';
import { SimulationStopped } from '../simulators/simulator.js';
import { type CommandOptions, CommandProcess, exitStatusIn } from './command-process.js';
import { REPLY_FLAG } from './hdl/modules.js';
import { Instance } from './instance.js';

const POLL_MS = 5;
/** Polls between two looks at what the command is doing. */
const POLLS_A_LOOK = 100;
const EDGES_BETWEEN_LOG_READS = 64;
const CANNOT_RUN = [126, 127];
const SIGNALLED = 128;

export interface SimulationOptions extends CommandOptions {
  /** How long the command may take to reach its first clock edge, and to exit at the end, while no compiler runs. */
  readonly startSeconds: number;
}

/** One rising edge of one instance's clock. */
export interface Edge {
  readonly instance: Instance;
  readonly time: number;
  readonly bits: string;
}

/** The user's simulation has ended before its time. */
export class EndedEarly extends SimulationStopped {
  override readonly cycle: number;

  constructor(message: string, cycle: number) {
    super('', 'finish', 0, '');
    this.message = message;
    this.cycle = cycle;
  }
}

/** Work that has to wait for the command now and then. It yields where it does. */
export type Polling<Result> = Generator<void, Result>;

/** Signals and timers get their turn meanwhile. */
export async function whenDone<Result>(work: Polling<Result>): Promise<Result> {
  for (let step = work.next(); ; step = work.next()) {
    if (step.done) return step.value;
    await sleep(POLL_MS);
  }
}

export function blockUntilDone<Result>(work: Polling<Result>): Result {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  for (let step = work.next(); ; step = work.next()) {
    if (step.done) return step.value;
    Atomics.wait(cell, 0, 0, POLL_MS);
  }
}

function describeExit(status: number): string {
  const signal = Object.entries(constants.signals).find(([, number]) => number + SIGNALLED === status)?.[0];
  if (Number.isNaN(status)) return 'was killed';
  return signal ? `crashed with ${signal}` : `failed with exit status ${status}`;
}

/** One run of the user's command: the instances in it, their edges, and its end. */
export class Simulation {
  /** In the order in which they announced themselves. */
  readonly instances: Instance[] = [];
  /** The command's, once it has ended. */
  status: number | undefined = undefined;
  /** Of the latest edge. */
  time = 0;

  readonly #options: SimulationOptions;
  readonly #process: CommandProcess;
  readonly #name: string;
  /** The instance that waits for a reply. */
  #waiting: Instance | undefined;
  #log = '';
  #edges = 0;

  constructor(options: SimulationOptions) {
    this.#options = options;
    this.#name = `"${options.command[0]}"`;
    this.#process = new CommandProcess(options);
  }

  /** It has ended by itself, with no error. */
  get endedWell(): boolean {
    return this.status === 0 && !this.#process.hung;
  }

  /** Waits for the first edge, however long a build takes. There is none if the command has ended. */
  *firstEdge(): Polling<Edge | undefined> {
    const { startSeconds } = this.#options;
    for (const line of this.#pollLines()) {
      if (line === undefined) yield;
      const edge = line === undefined ? undefined : this.#take(line);
      if (edge || this.status !== undefined) return edge;
    }
    const [first] = this.instances;
    throw new InputError(
      first
        ? `The simulation hangs, or has no clock: ${first.module.clock} of ${first.path} has not risen in ${startSeconds} s. If it only starts late, raise --start-seconds.`
        : `No instance of g2_core, g2_cpu or g2_monitor has connected in ${startSeconds} s. Put one from \`g2bus hdl\` into the testbench; if ${this.#name} is only slow to start, raise --start-seconds.`,
    );
  }

  /** Waits for the next edge. There is none if the command has ended. */
  nextEdge(): Edge | undefined {
    if (++this.#edges % EDGES_BETWEEN_LOG_READS === 0) this.#process.readLog();
    while (this.status === undefined) {
      const edge = this.#take(this.#process.readLine());
      if (edge) return edge;
    }
    return undefined;
  }

  /** Lets the instance that sent the latest edge go on, with these outputs. */
  reply(outputs: string, flags = 0): void {
    if (!this.#waiting) return;
    const log = this.#log;
    this.#waiting = undefined;
    this.#log = '';
    this.#process.write(log ? `${flags | REPLY_FLAG.print}${outputs}\n${log}\n` : `${flags}${outputs}\n`);
  }

  /** Has the simulator print a line with the next reply. */
  print(line: string): void {
    this.#log += `${Buffer.from(printable(line)).toString('latin1')}\n`;
  }

  /** Tells the simulator to finish, if it is listening. */
  finish(): void {
    if (this.#waiting) this.reply(this.#waiting.idleOutputs, REPLY_FLAG.finish);
  }

  /** After `finish`: lets the command do the rest of its work. Throws if that fails. */
  *exit(): Polling<void> {
    if (this.status !== undefined) return;
    try {
      for (const line of this.#pollLines()) {
        if (line === undefined) yield;
        else if (this.#take(line)) this.finish();
        if (this.status === 0) return;
        if (this.status !== undefined) {
          throw new InputError(`${this.#name} ${describeExit(this.status)} after the stimulus ended. See its output.`);
        }
      }
      throw new InputError(
        `${this.#name} hangs: it still runs ${this.#options.startSeconds} s after the simulation was told to finish. If it has more to do, raise --start-seconds.`,
      );
    } finally {
      this.kill();
    }
  }

  kill(): void {
    this.status ??= Number.NaN;
    this.#waiting = undefined;
    this.#process.kill();
  }

  /** Says why the command has ended, in a cycle in which it was not due to. */
  endedEarly(cycle: number, before: string): EndedEarly {
    return new EndedEarly(this.#whyEnded(cycle, before), cycle);
  }

  #whyEnded(cycle: number, before: string): string {
    const status = this.status ?? Number.NaN;
    const [first] = this.instances;
    if (!first) {
      if (CANNOT_RUN.includes(status)) return `${this.#name}, or a program that it starts, cannot be found or run.`;
      if (status !== 0) return `${this.#name} ${describeExit(status)} before any simulation connected. See its output.`;
      return `${this.#name} has ended, and no instance of g2_core, g2_cpu or g2_monitor has connected. It must run a simulation that has one from \`g2bus hdl\`.`;
    }
    const when =
      cycle > 0
        ? `after cycle ${cycle - 1}, time ${first.timeBase.describe(this.time)}`
        : 'before its first clock edge';
    if (this.#process.hung) {
      return `The simulation hangs ${when}: no clock edge came in ${this.#options.hangSeconds} s. Look for a clock that stops, an endless loop or logic that oscillates; if it is only slow, raise --hang-seconds.`;
    }
    if (status !== 0)
      return `The simulator ended early: ${this.#name} ${describeExit(status)} ${when}. See its output.`;
    return `The simulation ended early, ${when}, before ${before}. Keep the clock running, and leave $finish to g2bus.`;
  }

  /** Gives each line, and nothing where none has come. It counts polls and not time, as the watchdog does. */
  *#pollLines(): Generator<string | undefined> {
    const most = (1000 * this.#options.startSeconds) / POLL_MS;
    for (let polls = 1; polls < most; polls++) {
      for (let line = this.#process.pollLine(); line !== undefined; line = this.#process.pollLine()) yield line;
      this.#process.readLog();
      if (polls % POLLS_A_LOOK === 0 && this.#process.compiling) polls = 0;
      yield undefined;
    }
  }

  #take(line: string): Edge | undefined {
    const instance = line.charCodeAt(0) <= 0x39 ? this.instances[Number.parseInt(line, 10)] : undefined;
    const start = line.lastIndexOf(' ') + 1;
    if (instance && line.length - start === instance.requestBits) {
      this.#waiting = instance;
      this.time = instance.timeBase.steps(line.slice(line.indexOf(' ') + 1, start - 1));
      return { instance, time: this.time, bits: line.slice(start) };
    }
    if (line.startsWith('hello ')) this.#admit(new Instance(line));
    else this.status = exitStatusIn(line);
    if (this.status !== undefined) this.kill();
    else if (!line.startsWith('hello ')) {
      throw new InputError(
        `The simulation has sent a line that no module of this version sends: "${line.slice(0, 40)}". Write the file again with \`g2bus hdl\`, and recompile.`,
      );
    }
    return undefined;
  }

  #admit(instance: Instance): void {
    if (this.time > 0 || this.instances.some(({ path }) => path === instance.path)) {
      throw new InputError(`${this.#name} has started a second simulation. One attach serves one simulation.`);
    }
    // The modules read this as hex and some send it back in decimal, which is the same up to 9.
    if (this.instances.length > 9) throw new InputError('The simulation has more than four cores and one monitor.');
    this.#process.write(`0${this.instances.push(instance) - 1}\n`);
  }
}
