import { byteMask, getByte, LINE_BYTES, lineNumber, newLine } from '../../../../model/protocol/line.js';
import { Shadow } from '../../../check/memory/shadow.js';
import type { Transaction } from '../../../check/results.js';
import type { FirmwareRun } from '../firmware-run.js';
import type { Placement } from '../loader.js';

/** What the memory of the user's design holds, as far as the bus has shown it. Make it before the images are loaded. */
export class DesignMemory {
  readonly #run: FirmwareRun;
  readonly #shadow = new Shadow();
  readonly #line = newLine();
  /** In a slave whose RAM was not named: the lines that have had a burst, which registers do not get. */
  readonly #burstLines = new Set<number>();
  #domain: object;

  constructor(run: FirmwareRun) {
    this.#run = run;
    this.#domain = run.bench.core.domain;
    run.bench.on('transaction', (transaction) => this.#learn(transaction));
  }

  /** Whether a byte keeps what is written to it. */
  isRam(address: number): boolean {
    const occupant = this.#run.setup.map.occupantOf(address);
    if (occupant !== 'unknown') return occupant === 'ram';
    return this.#burstLines.has(lineNumber(address)) || this.#placementOf(address) !== undefined;
  }

  /** Until the bus has shown a byte of ROM, the image stands for it. */
  byteAt(address: number): number | undefined {
    this.#forgetAtReset();
    if ((this.#shadow.read(address, this.#line) >>> (address & 31)) & 1) return getByte(this.#line, address);
    const placement = this.#placementOf(address);
    return placement?.occupant === 'rom' ? placement.data[address - placement.address] : undefined;
  }

  #placementOf(address: number): Placement | undefined {
    return this.#run.setup.placements.find(
      (each) => address >= each.address && address - each.address < each.data.length,
    );
  }

  /** Hard reset gives a core a new domain, and may change the design's RAM. */
  #forgetAtReset(): void {
    const { core, settings } = this.#run.bench;
    if (core.domain !== this.#domain) this.#shadow.forgetAll(settings.rom);
    this.#domain = core.domain;
  }

  #learn({ type, address, size, outcome, line, dataBytes, guessed }: Transaction): void {
    if (address === undefined || type.data === 'none' || outcome === 'retried') return;
    const occupant = this.#run.setup.map.occupantOf(address);
    const writes = type.data === 'write';
    if (!(occupant === 'ram' || occupant === 'unknown' || (occupant === 'rom' && !writes))) return;
    this.#forgetAtReset();
    if (occupant === 'unknown' && size === LINE_BYTES) this.#burstLines.add(lineNumber(address));
    if (writes) this.#shadow.forgetBytes(address, byteMask(address, size));
    if (outcome === 'ok' && !guessed && type.form !== 'word') this.#shadow.write(address, line, dataBytes);
  }
}
