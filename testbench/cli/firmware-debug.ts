import { closeSync, openSync, writeFileSync } from 'node:fs';
import { hex } from '../../model/protocol/hex.js';
import { GdbServer } from '../stimulus/firmware/debug/gdb-server.js';
import type { FirmwareRun } from '../stimulus/firmware/firmware-run.js';
import { unwritable, writeOutput } from './output-paths.js';
import { flush, printError, showStatus } from './streams.js';

const BUFFER_CHARS = 1 << 16;
const CYCLE_WIDTH = 9;
const SYMBOL_WIDTH = 28;

export interface DebugOptions {
  readonly gdb?: number | undefined;
  readonly instructionTrace?: string | undefined;
}

/** The file of `--instruction-trace`: a line for each instruction, and one for each exception. */
class TraceFile {
  readonly #path: string;
  readonly #file: number;
  readonly #stops: (() => void)[];
  readonly #flushAtExit = (): void => this.flush();
  #pending = '';

  constructor(path: string, { bench, trace }: FirmwareRun) {
    writeOutput(path, '');
    this.#path = path;
    this.#file = openSync(path, 'w');
    this.#stops = [
      trace.listen(({ core, cycle, address, symbol = '-', word, text }) =>
        this.#add(cycle, core, `${hex(address)}  ${symbol.padEnd(SYMBOL_WIDTH)}  ${hex(word).slice(2)}  ${text}`),
      ),
      ...bench.cores.map((core, number) =>
        core.on('exception', ({ kind, vector, srr0 }) =>
          this.#add(bench.cycle, number, `exception: ${kind}, from ${hex(srr0)} to ${hex(vector)}`),
        ),
      ),
    ];
    process.on('exit', this.#flushAtExit);
  }

  flush(): void {
    const text = this.#pending;
    this.#pending = '';
    try {
      if (text !== '') writeFileSync(this.#file, text);
    } catch (error) {
      throw unwritable(`--instruction-trace ${this.#path}`, error);
    }
  }

  close(): void {
    for (const stop of this.#stops) stop();
    process.off('exit', this.#flushAtExit);
    this.flush();
    closeSync(this.#file);
  }

  #add(cycle: number, core: number, text: string): void {
    this.#pending += `${String(cycle).padStart(CYCLE_WIDTH)}  core${core}  ${text}\n`;
    if (this.#pending.length >= BUFFER_CHARS) this.flush();
  }
}

/** Serves `--gdb` and `--instruction-trace` for one run. Make it before the images are loaded. */
export class FirmwareDebugging {
  readonly #port: number | undefined;
  readonly #trace: TraceFile | undefined;
  readonly #server: GdbServer | undefined;

  constructor({ gdb, instructionTrace }: DebugOptions, run: FirmwareRun) {
    const listening = (port: number): void => printError(`Waiting for GDB: target remote 127.0.0.1:${port}\n`);
    const stopping = (): void => {
      flush();
      showStatus('');
      this.#trace?.flush();
    };
    this.#port = gdb;
    this.#trace = instructionTrace === undefined ? undefined : new TraceFile(instructionTrace, run);
    this.#server = gdb === undefined ? undefined : new GdbServer(run, { listening, stopping });
  }

  /** The cores are about to have their first clock. */
  async started(): Promise<void> {
    await this.#server?.start(this.#port!);
  }

  /** `inOrder` is false if an error has cut the run short. */
  async ended(inOrder: boolean): Promise<void> {
    await this.#server?.finish(inOrder);
    this.#trace?.close();
  }
}
