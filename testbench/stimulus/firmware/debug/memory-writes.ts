import {
  bytesOf,
  getByte,
  LINE_BYTES,
  type Line,
  lineBase,
  lineNumber,
  mergeLine,
  newLine,
  setByte,
} from '../../../../model/protocol/line.js';
import type { BenchCore } from '../../../agents/master-socket.js';
import { bytesInRange } from '../../../check/memory/shadow.js';
import type { FirmwareRun } from '../firmware-run.js';

/** Some bytes of one line. */
interface Patch {
  readonly base: number;
  readonly data: Line;
  bytes: number;
}

interface Transfer {
  readonly address: number;
  readonly size: number;
}

function isBusy({ quiet, loadStore, cpu }: BenchCore['domain']): boolean {
  return !quiet || !loadStore.drained || cpu?.context.data.underWay === true;
}

/** A whole line is a burst. Other bytes go in runs, each within a word. */
function transfersOf({ base, bytes }: Patch): Transfer[] {
  if (bytes === -1) return [{ address: base, size: LINE_BYTES }];
  const transfers: { address: number; size: number }[] = [];
  for (let offset = 0; offset < LINE_BYTES; offset++) {
    if (!((bytes >>> offset) & 1)) continue;
    if (offset % 4 !== 0 && (bytes >>> (offset - 1)) & 1) transfers.at(-1)!.size++;
    else transfers.push({ address: base + offset, size: 1 });
  }
  return transfers;
}

/**
 * A debugger's writes to memory. The bus may be carrying the old bytes, so they take effect once the cores' accesses
 * have ended, and no instruction starts until then.
 */
export class MemoryWrites {
  readonly #run: FirmwareRun;
  readonly #patches = new Map<number, Patch>();
  /** Those that are on their way to the design's RAM. */
  readonly #sent = new Map<number, Patch>();

  constructor(run: FirmwareRun) {
    this.#run = run;
  }

  get pending(): boolean {
    return this.#patches.size > 0 || this.#sent.size > 0;
  }

  add(address: number, byte: number): void {
    const base = lineBase(address);
    const patch = this.#patches.get(base) ?? { base, data: newLine(), bytes: 0 };
    this.#patches.set(base, patch);
    setByte(patch.data, address, byte);
    patch.bytes |= 1 << (address & 31);
  }

  /** A byte that has been written, and has not yet taken effect. */
  byteAt(address: number): number | undefined {
    const base = lineBase(address);
    const candidates = [this.#patches.get(base), this.#sent.get(base)];
    const patch = candidates.find((each) => each && (each.bytes >>> (address & 31)) & 1);
    return patch && getByte(patch.data, address);
  }

  /** Call it while `pending`, from a core that is running. That core writes to the design, where the bus is needed. */
  advance(core: BenchCore): void {
    const { cores, env } = this.#run.bench;
    const { address, data, owed } = env.tracker;
    if (cores.some(({ state, domain }) => state === 'running' && isBusy(domain))) return;
    if ([address, data, ...owed].some((open) => open && this.#patches.has(lineBase(open.address)))) return;
    // The fetcher goes on while a write waits for the bus, and may have cached the old code meanwhile.
    for (const patch of [...this.#sent.values(), ...this.#patches.values()]) this.#patchCode(patch);
    this.#sent.clear();
    for (const patch of this.#patches.values()) this.#apply(patch, core);
    this.#patches.clear();
    if (this.pending) return;
    // What has been prefetched may be the old code too.
    for (const { domain } of cores) domain.cpu?.jump(domain.cpu.context.pc);
  }

  #patchCode({ base, data, bytes }: Patch): void {
    for (const { domain } of this.#run.bench.cores) {
      const entry = domain.fetch.array.find(lineNumber(base));
      if (entry) mergeLine(entry.data, data, bytes);
    }
  }

  #apply(patch: Patch, writer: BenchCore): void {
    const { bench, setup } = this.#run;
    const { base, data, bytes } = patch;
    const line = lineNumber(base);
    const transfers = transfersOf(patch);
    const inReference = setup.map.occupantOf(transfers[0]!.address) === 'reference';
    let modified = false;
    for (const { domain } of bench.cores) {
      const entry = domain.cache.array.find(line);
      if (entry) mergeLine(entry.data, data, bytes);
      domain.cache.dropTouched(line);
      if (entry?.state === 'M') modified ||= domain.cache.enabled;
      // A write on the bus must find the line in no cache.
      else if (entry && !inReference) entry.state = 'I';
    }
    for (const transfer of transfers) {
      bench.env.writtenVectors.note(transfer.address, transfer.size);
      if (inReference) this.#writeReference(patch, transfer);
      if (inReference || modified) writer.domain.cache.observer?.cacheWrite(transfer.address, transfer.size, data);
      else this.#writeDesign(patch, transfer, writer);
    }
  }

  #writeReference({ data }: Patch, { address, size }: Transfer): void {
    const { memory, env } = this.#run.bench;
    for (let at = address; at < address + size; at++) memory.storage.writeByte(at, getByte(data, at));
    env.observer.forget(address, size);
  }

  #writeDesign(patch: Patch, { address, size }: Transfer, writer: BenchCore): void {
    const type = size === LINE_BYTES ? 'write-with-kill' : 'write-with-flush';
    const data = bytesOf(patch.data, bytesInRange(patch.base, address, address + size));
    this.#sent.set(patch.base, patch);
    writer.enqueue({ type, address, data }, () => {});
  }
}
