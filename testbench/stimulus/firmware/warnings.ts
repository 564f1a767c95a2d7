import { endOfTest } from '../../../model/end-of-test.js';
import { hex } from '../../../model/protocol/hex.js';
import { getByte, LINE_BYTES, lineBase } from '../../../model/protocol/line.js';
import { TC } from '../../../model/protocol/transfer-type.js';
import type { Transaction } from '../../check/results.js';
import type { Bench } from '../../env/bench.js';
import type { Placement } from './loader.js';
import type { MemoryMap } from './memory-map.js';
import type { SymbolTable } from './symbol-table.js';

const MOST_WARNINGS = 20;

interface WarningSetup {
  readonly map: MemoryMap;
  readonly placements: readonly Placement[];
  readonly symbols: SymbolTable;
  readonly exit: number | undefined;
}

/** What is suspect in a run of firmware, and does not stop it. Each kind is told once. */
export class FirmwareWarnings {
  readonly #bench: Bench;
  readonly #map: MemoryMap;
  readonly #rom: readonly Placement[];
  /** A cached store serves as well there. */
  readonly #exitLine: number | undefined;
  readonly #texts = new Map<string, string>();

  constructor(bench: Bench, { map, placements, symbols, exit }: WarningSetup) {
    this.#bench = bench;
    this.#map = map;
    this.#exitLine = exit === undefined ? undefined : lineBase(exit);
    this.#rom = placements.filter(({ occupant }) => occupant === 'rom');
    for (const core of bench.cores) {
      core.on('misuse', ({ what, pc = core.domain.cpu?.context.pc ?? 0 }) =>
        this.add(`${core.name} ${what}`, () => `in ${core.name} at ${symbols.place(pc)}, ${what}.`),
      );
    }
    bench.on('transaction', (transaction) => this.#inspect(transaction));
  }

  get list(): string[] {
    return [...this.#texts.values()];
  }

  add(kind: string, text: () => string): void {
    if (this.#texts.has(kind) || this.#texts.size === MOST_WARNINGS) return;
    this.#texts.set(kind, text());
    if (!this.#bench.settings.supervised) endOfTest.host?.warn(`Firmware: ${this.#texts.get(kind)}`);
  }

  #inspect(transaction: Transaction): void {
    const { type, address, size, tc, master, outcome } = transaction;
    if (type.data !== 'read' || address === undefined || outcome === 'retried') return;
    if (this.#rom.length > 0 && outcome === 'ok') this.#compareRom(transaction, lineBase(address));
    const core = size === LINE_BYTES && tc !== TC.fetch && master !== undefined && this.#bench.cores[master];
    const occupant = core && this.#map.occupantOf(address);
    if (!core || lineBase(address) === this.#exitLine || occupant !== 'io') return;
    this.add(
      'cached registers',
      () =>
        `${core.name} read the registers at ${hex(address)} into its data cache, so its stores there stay in the cache. ` +
        'In real mode every address is cacheable: map devices with a BAT whose I bit is set.',
    );
  }

  /** The design's ROM is filled by the design, perhaps from an older build. */
  #compareRom({ line, dataBytes }: Transaction, base: number): void {
    for (const { image, address, data } of this.#rom) {
      const end = Math.min(base + LINE_BYTES, address + data.length);
      for (let at = Math.max(base, address); at < end; at++) {
        const [seen, due] = [getByte(line as number[], at), data[at - address]!];
        // A tool may fill the gaps between sections otherwise than with the zeros of an ELF file.
        if (seen === due || due === 0 || !((dataBytes >>> (at - base)) & 1)) continue;
        this.add(
          `ROM ${image}`,
          () =>
            `the ROM gave ${hex(seen, 2)} at ${hex(at)}, where ${image} has ${hex(due, 2)}. Was it filled from another build?`,
        );
      }
    }
  }
}
