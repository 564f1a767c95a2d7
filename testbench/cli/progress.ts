import { hex } from '../../model/protocol/hex.js';
import { functionOf } from '../../waves/images/symbols.js';
import { figure } from '../../waves/text/layout.js';
import type { FirmwareRun } from '../stimulus/firmware/firmware-run.js';
import { showStatus } from './streams.js';

const YIELD_MS = 50;
const QUIET_MS = 400;
const BAR_CELLS = 24;

function progressLine(label: string, done: number, total: number | undefined, elapsedMs: number): string {
  if (!total) return `${label} ${figure(done)}`;
  const share = Math.min(1, done / total);
  const bar = '#'.repeat(Math.round(share * BAR_CELLS)).padEnd(BAR_CELLS, '.');
  const left = share > 0 ? `, ${Math.ceil((elapsedMs * (1 - share)) / share / 1000)} s left` : '';
  return `[${bar}] ${Math.floor(share * 100)}%${left}  ${label}`;
}

/** Such as `cycle 1,200,000, 950,000 instructions, in main`, with a function for each core. */
export function firmwareProgress({ bench, instructions, setup }: FirmwareRun): string {
  const places = bench.cores.map(({ domain: { cpu } }) =>
    cpu ? (functionOf(setup.symbols.nameOf(cpu.context.pc)) ?? hex(cpu.context.pc >>> 0)) : 'reset',
  );
  return `cycle ${figure(bench.cycle)}, ${figure(instructions)} instructions, in ${places.join(', ')}`;
}

/** Shows how far long work has come, on a terminal only, and lets Ctrl-C be handled. */
export class Progress {
  readonly #label: string;
  readonly #total: number | undefined;
  readonly #start = performance.now();
  #lastYield = this.#start;

  /** Without a total it shows the count after the label. */
  constructor(label: string, total?: number) {
    this.#label = label;
    this.#total = total;
  }

  /** Await it after each slice of work: now and then it yields to the event loop, where signals are handled. */
  async update(done: number): Promise<void> {
    const now = performance.now();
    if (now - this.#lastYield < YIELD_MS) return;
    this.#lastYield = now;
    if (now - this.#start > QUIET_MS) showStatus(progressLine(this.#label, done, this.#total, now - this.#start));
    await new Promise(setImmediate);
  }

  end(): void {
    showStatus('');
  }
}
