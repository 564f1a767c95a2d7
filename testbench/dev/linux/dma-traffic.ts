// A DMA master beside Linux. It reads the lines that the core is using, and serves the mailbox of init.c.
import { getByte, LINE_BYTES, lineBase } from '../../../model/protocol/line.js';
import { Random } from '../../agents/random.js';
import type { Transaction } from '../../check/results.js';
import type { Bench } from '../../env/bench.js';
import { KERNEL_RAM_BYTES } from './board.js';

export const SIGNATURE: Uint8Array = Buffer.from("the mailbox of g2bus's test init").map((byte) => byte ^ 0x80);
/** Offsets in `struct mailbox`. */
export const MAILBOX = { present: 32, request: 33, reply: 34, data: 64 } as const;
const DATA_BYTES = 256;
const RECENT_LINES = 256;
const LONGEST_PAUSE = 400;

export class DmaTraffic {
  transactions = 0;
  /** How often the core answered its snoop with ARTRY and pushed the line. */
  pushes = 0;

  readonly #bench: Bench;
  readonly #random: Random;
  readonly #recent: number[] = [0];
  readonly #ended: Promise<Error | undefined>;
  #fills = 0;
  #retriedLine: number | undefined = undefined;
  #mailbox: number | undefined = undefined;
  #served: number | undefined = undefined;
  #stopping = false;

  /** It runs from now on, whenever the bench's clock does. */
  constructor(bench: Bench) {
    this.#bench = bench;
    this.#random = new Random(bench.settings.seed, 'linux dma');
    bench.on('transaction', (transaction) => this.#watch(transaction));
    this.#ended = this.#run().then(
      () => undefined,
      (error: Error) => error,
    );
  }

  /** Returns the error that ended it early, if one did. */
  stop(): Promise<Error | undefined> {
    this.#stopping = true;
    return this.#ended;
  }

  #watch({ master, type, address, size, line, outcome }: Transaction): void {
    if (address === undefined || address >= KERNEL_RAM_BYTES) return;
    const base = lineBase(address);
    if (master !== 0) {
      this.#retriedLine = outcome === 'retried' ? base : undefined;
      if (outcome === 'ok') this.transactions++;
      return;
    }
    if (outcome !== 'ok' || size !== LINE_BYTES) return;
    if (type.data !== 'write') this.#recent[this.#fills++ % RECENT_LINES] = base;
    else {
      if (base === this.#retriedLine) this.pushes++;
      if (SIGNATURE.every((byte, offset) => getByte(line as number[], offset) === byte)) this.#mailbox ??= base;
    }
  }

  async #run(): Promise<void> {
    const random = this.#random;
    while (!this.#stopping) {
      // The kernel owns this memory, so it is only read. The coherence scoreboard checks the data.
      const line = random.chance(0.8) ? random.pick(this.#recent) : lineBase(random.below(KERNEL_RAM_BYTES));
      const offset = random.chance(0.5) ? 0 : random.below(LINE_BYTES);
      const length = offset === 0 ? LINE_BYTES : 1 + random.below(LINE_BYTES - offset);
      await this.#bench.dma.read(line + offset, length);
      if (this.#mailbox !== undefined) await this.#serve(this.#mailbox);
      await this.#bench.cycles(random.below(LONGEST_PAUSE));
    }
  }

  async #serve(mailbox: number): Promise<void> {
    const { dma } = this.#bench;
    if (this.#served === undefined) await dma.write(mailbox + MAILBOX.present, [1]);
    this.#served ??= 0;
    const request = (await dma.read(mailbox + MAILBOX.request, 1))[0]!;
    if (request === this.#served) return;
    const inverted = (await dma.read(mailbox + MAILBOX.data, DATA_BYTES)).map((byte) => ~byte);
    // The line at the cut goes in single beats, and the others as bursts.
    const cut = 1 + this.#random.below(DATA_BYTES - 1);
    await dma.write(mailbox + MAILBOX.data, inverted.subarray(0, cut));
    await dma.write(mailbox + MAILBOX.data + cut, inverted.subarray(cut));
    await dma.write(mailbox + MAILBOX.reply, [request]);
    this.#served = request;
  }
}
