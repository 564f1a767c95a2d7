import { Worker } from 'node:worker_threads';
import { FIRST_CLOCK_HANG_FACTOR } from './simulator.js';

const TICK_MS = 100;

/** The cells that a watchdog shares with the thread. */
const CELL = { waitingFor: 0, state: 1 } as const;
const STATE = { watching: 0, fired: 1, over: 2 } as const;

// It counts ticks and not time, so that a suspended process is not taken for a hung one.
const THREAD = `
const { writeSync } = require('node:fs');
require('node:worker_threads').parentPort.on('message', ({ cells, killPipe, ticks }) => {
  let last = 0;
  let still = 0;
  const timer = setInterval(() => {
    if (Atomics.load(cells, ${CELL.state}) !== ${STATE.watching}) return clearInterval(timer);
    const clock = Atomics.load(cells, ${CELL.waitingFor});
    still = clock !== 0 && clock === last ? still + 1 : 0;
    last = clock;
    if (still < ticks * (clock === 1 ? ${FIRST_CLOCK_HANG_FACTOR} : 1)) return;
    const was = Atomics.compareExchange(cells, ${CELL.state}, ${STATE.watching}, ${STATE.fired});
    if (was === ${STATE.watching}) writeSync(killPipe, '\\n');
  }, ${TICK_MS});
});`;

let thread: Worker | undefined;

/** Writes a line to `killPipe` when one wait lasts too long. It needs a thread, since ours is blocked in a read. */
export class Watchdog {
  readonly #cells = new Int32Array(new SharedArrayBuffer(8));

  constructor(killPipe: number, seconds: number) {
    thread ??= new Worker(THREAD, { eval: true, execArgv: [] });
    thread.postMessage({ cells: this.#cells, killPipe, ticks: Math.ceil((seconds * 1000) / TICK_MS) });
    thread.unref();
  }

  get fired(): boolean {
    return Atomics.load(this.#cells, CELL.state) === STATE.fired;
  }

  /** Clocks count from 1; 0 says that nothing is awaited. */
  waitFor(clock: number): void {
    this.#cells[CELL.waitingFor] = clock;
  }

  stop(): void {
    Atomics.compareExchange(this.#cells, CELL.state, STATE.watching, STATE.over);
  }
}
