import { MSR } from '../../../../model/registers.js';
import { FirmwareError, type FirmwareFailure } from '../firmware-error.js';
import type { FirmwareRun } from '../firmware-run.js';
import { answer, ERROR, type Target, toHex } from './commands.js';
import { Connection } from './connection.js';
import { type Action, type CoreHost, DebuggedCore } from './debugged-core.js';
import { MemoryView } from './memory-view.js';
import type { MemoryWrites } from './memory-writes.js';
import { GdbRegisters } from './registers.js';
import { blockInterruptibly } from './signals.js';
import { StopPoints } from './stop-points.js';

/** GDB's own numbers, which are the same on every host. */
const SIGNAL = { INT: '02', ILL: '04', TRAP: '05', ABRT: '06', BUS: '0a', SEGV: '0b', XCPU: '18' } as const;
const SIGNAL_OF: Readonly<Partial<Record<FirmwareFailure, string>>> = {
  checkstop: SIGNAL.BUS,
  'fetch-error': SIGNAL.BUS,
  'bus-error': SIGNAL.BUS,
  hang: SIGNAL.BUS,
  'no-handler': SIGNAL.SEGV,
  'unknown-instruction': SIGNAL.ILL,
  'max-cycles': SIGNAL.XCPU,
};
const RESUMPTION = /^(?:[cs]|[CS][\da-f]{2})(?::(-1|[\da-f]+))?$/;

export interface GdbListeners {
  /** It is about to wait for GDB on this port. */
  listening(port: number): void;
  /** The thread is about to block, so whatever a user should see must be written now. */
  stopping(): void;
}

/**
 * Serves GDB for one run of firmware. A stop blocks the thread wherever it is, even in the middle of a bus clock, so no
 * part of the simulation can tell that it happened. Make it before the images are loaded.
 */
export class GdbServer implements Target, CoreHost {
  readonly threads: readonly DebuggedCore[];
  readonly registers: GdbRegisters;
  readonly memory: MemoryView;
  readonly writes: MemoryWrites;
  readonly points = new StopPoints();
  readonly recentPoints = new StopPoints();
  selected: DebuggedCore;

  readonly #run: FirmwareRun;
  readonly #listeners: GdbListeners;
  #connection: Connection | undefined = undefined;
  #attached = false;
  #stopReply = '';

  constructor(run: FirmwareRun, listeners: GdbListeners) {
    this.#run = run;
    this.#listeners = listeners;
    this.memory = new MemoryView(run);
    this.writes = this.memory.writes;
    this.registers = new GdbRegisters(run.bench.cores.some(({ variant }) => variant === 'G2_LE') ? 'G2_LE' : 'G2');
    this.threads = run.trails.map((trail) => new DebuggedCore(trail, this));
    this.selected = this.threads[0]!;
  }

  get cycle(): number {
    return this.#run.bench.cycle;
  }

  /** Call it when the cores have been started, before their first clock. It returns when GDB lets them run. */
  async start(port: number): Promise<void> {
    const connection = await Connection.listen(port);
    this.#connection = connection;
    this.registers.littleEndian = (this.selected.core.register('MSR') & MSR.LE) !== 0;
    for (const thread of this.threads) thread.core.processor.control.debug = thread;
    this.#listeners.listening(connection.port);
    this.#stop(this.selected, SIGNAL.TRAP, '');
    connection.onRequest = () => this.#whileRunning();
    this.#whileRunning();
  }

  stop(thread: DebuggedCore, reason: string): void {
    this.#stop(thread, SIGNAL.TRAP, reason);
  }

  /** Tells GDB how the run has ended. A failure is first a stop, at which all can still be looked at. */
  async finish(endedInOrder: boolean): Promise<void> {
    const connection = this.#connection;
    if (!connection) return;
    const { result, stop } = this.#run;
    const failure = result instanceof FirmwareError ? result : undefined;
    const signal = (failure && SIGNAL_OF[failure.reason]) ?? SIGNAL.ABRT;
    const exited = endedInOrder && (!failure || failure.reason === 'exit');
    for (const { core } of this.threads) core.processor.control.debug = undefined;
    if (this.#attached && failure && !exited) {
      for (const line of failure.message.split('\n')) connection.send(`O${toHex(`${line}\n`)}`);
      this.#stop(this.#reporter(failure.core), signal, '');
    }
    // GDB has eight bits for a code, and must not take a failure for 0.
    const code = stop?.code ? stop.code & 0xff || 0xff : 0;
    if (this.#attached) connection.send(exited ? `W${code.toString(16).padStart(2, '0')}` : `X${signal}`);
    await connection.close();
  }

  /** GDB takes a stop only from a thread that it has resumed. */
  #reporter(core = this.selected.thread - 1): DebuggedCore {
    return [this.threads[core]!, ...this.threads].find(({ action }) => action !== 'stay')!;
  }

  #whileRunning(): void {
    const connection = this.#connection!;
    for (let request = connection.peek(); request !== undefined; request = connection.peek()) {
      if (request === 'connected') this.#stop(this.selected, SIGNAL.TRAP, '');
      else if (connection.next() === 'closed') this.#detach();
      else if (request === 'interrupt' && this.#attached) this.#stop(this.#reporter(), SIGNAL.INT, '');
    }
  }

  #stop(thread: DebuggedCore, signal: string, reason: string): void {
    this.selected = thread;
    this.#stopReply = `T${signal}thread:${thread.thread};${reason}`;
    this.#listeners.stopping();
    blockInterruptibly(() => {
      if (this.#attached) this.#connection!.send(this.#stopReply);
      while (!this.#serve());
    });
  }

  /** Serves one request. Returns whether the run is to go on. */
  #serve(): boolean {
    const connection = this.#connection!;
    const request = connection.next();
    if (request === 'connected' || request === 'interrupt') return false;
    if (request === 'closed') {
      // A connection that never spoke was no debugger.
      const left = this.#attached;
      this.#detach();
      return left;
    }
    const { packet } = request;
    this.#attached = true;
    if (/^(D|k$|vKill)/.test(packet)) return this.#leave(packet);
    if (packet.startsWith('vCont;')) return this.#resume(packet.split(';').slice(1));
    if (RESUMPTION.test(packet)) return this.#resume([`${packet}:${this.selected.thread}`, 'c']);
    if (packet === 'QStartNoAckMode') connection.acknowledges = false;
    connection.send(packet === '?' ? this.#stopReply : packet === 'QStartNoAckMode' ? 'OK' : answer(this, packet));
    return false;
  }

  /** Each thread takes the first action that names it, or that names no thread. A signal is ignored. */
  #resume(requested: readonly string[]): boolean {
    const actions = this.threads.map(({ thread }): Action => {
      const first = requested.find((text) => {
        const [known, id = '-1'] = RESUMPTION.exec(text) ?? [];
        return known && (id === '-1' || Number.parseInt(id, 16) === thread);
      });
      return first === undefined ? 'stay' : /^s/i.test(first) ? 'step' : 'continue';
    });
    if (actions.every((action) => action === 'stay')) {
      this.#connection!.send(ERROR);
      return false;
    }
    if (!actions.includes('stay')) this.recentPoints.clear();
    this.recentPoints.addAll(this.points);
    for (const [index, thread] of this.threads.entries()) thread.resume(actions[index]!);
    return true;
  }

  #leave(packet: string): true {
    if (packet !== 'k') this.#connection!.send('OK');
    this.#connection!.hangUp();
    this.#detach();
    if (!packet.startsWith('D')) this.#run.kill(this.#run.trails[this.selected.thread - 1]!);
    return true;
  }

  #detach(): void {
    this.#attached = this.memory.physical = false;
    this.points.clear();
    this.#resume(['c']);
  }
}
