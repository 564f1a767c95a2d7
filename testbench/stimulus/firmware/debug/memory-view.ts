import type { BusTransaction } from '../../../../model/bus/transaction.js';
import { peekTranslation } from '../../../../model/cpu/debug-translation.js';
import { endianOf, modifiedAddress, Piece } from '../../../../model/memory/piece.js';
import { PAGE_BYTES } from '../../../../model/mmu/mmu.js';
import { hex } from '../../../../model/protocol/hex.js';
import { byteMask, getByte, type Line, lineNumber, newLine } from '../../../../model/protocol/line.js';
import { TT } from '../../../../model/protocol/transfer-type.js';
import { MSR } from '../../../../model/registers.js';
import type { BenchCore } from '../../../agents/master-socket.js';
import type { FirmwareRun } from '../firmware-run.js';
import type { Occupant } from '../memory-map.js';
import { DesignMemory } from './design-memory.js';
import { MemoryWrites } from './memory-writes.js';

const UNSEEN = 'The design has it, and the bus has not shown its value.';
const REGISTER = "It is a device's register, which a read might change.";
const WHY_UNKNOWN: Readonly<Partial<Record<Occupant, string>>> = {
  device: REGISTER,
  io: REGISTER,
  nothing: 'There is no memory there.',
  unknown: 'The design has it, and it may be a register. Name the RAM with --memory.',
};

function byteIn(line: Readonly<Line> | undefined, address: number, bytes = -1): number | undefined {
  return line && (bytes >>> (address & 31)) & 1 ? getByte(line, address) : undefined;
}

function byteInWrite(write: BusTransaction | undefined, code: number, address: number): number | undefined {
  if (write?.type.code !== code || lineNumber(write.address) !== lineNumber(address)) return undefined;
  return byteIn(write.line, address, byteMask(write.address, write.size));
}

/** The latest of a core's stores to a byte, of those that are still on their way to the cache or the bus. */
function queuedByte({ domain }: BenchCore, address: number): number | undefined {
  let byte = byteInWrite(domain.queues.store, TT['write-with-flush'], address);
  for (const store of domain.loadStore.waitingStores) {
    const [piece, line] = [new Piece(), newLine()];
    piece.start(store, endianOf(domain.registers));
    do {
      piece.write(store, line);
      if (address >= piece.address && address < piece.address + piece.size) byte = getByte(line, address);
    } while (piece.advance(store));
  }
  return byte;
}

/** Memory as a core's program sees it. Reading takes no bus cycle, and changes no cache, TLB or device. */
export class MemoryView {
  readonly writes: MemoryWrites;
  /** Addresses are taken as the bus has them. */
  physical = false;

  readonly #run: FirmwareRun;
  readonly #design: DesignMemory;

  constructor(run: FirmwareRun) {
    this.#run = run;
    this.#design = new DesignMemory(run);
    this.writes = new MemoryWrites(run);
  }

  /** As many of the bytes as are known, from the first on. */
  read(core: BenchCore, address: number, length: number): Buffer {
    const bytes: number[] = [];
    for (const at of this.#translated(core, address, length)) {
      const byte = this.#byteAt(core, at);
      if (byte === undefined) break;
      bytes.push(byte);
    }
    return Buffer.from(bytes);
  }

  /** Writes all the bytes, or none if any lies outside RAM and the reference memory. */
  write(core: BenchCore, address: number, bytes: Uint8Array): boolean {
    const places = [...this.#translated(core, address, bytes.length)];
    const takes = (at: number): boolean => this.#run.setup.map.occupantOf(at) === 'reference' || this.#design.isRam(at);
    if (places.length < bytes.length || !places.every(takes)) return false;
    for (const [index, at] of places.entries()) this.writes.add(at, bytes[index]!);
    return true;
  }

  /** Where an address leads, and why it cannot be read if that is so. */
  describe(core: BenchCore, address: number): string {
    const [at] = this.#translated(core, address, 1);
    if (at === undefined) return `No BAT, TLB entry or page table entry of ${core.name} maps ${hex(address)}.`;
    const why = this.#byteAt(core, at) === undefined && (WHY_UNKNOWN[this.#run.setup.map.occupantOf(at)] ?? UNSEEN);
    return `${hex(address)} is at the physical address ${hex(at)}. ${why || `Its line is ${core.lineState(at)} in the data cache.`}`;
  }

  /** The physical address of each byte, up to the first that has none. */
  *#translated(core: BenchCore, address: number, length: number): Generator<number> {
    const direct = this.physical || !core.domain.cpu;
    let page: number | undefined;
    for (let at = address; at < Math.min(address + length, 2 ** 32); at++) {
      const offset = at % PAGE_BYTES;
      if (page === undefined || offset === 0) page = direct ? at - offset : this.#pageOf(core, at - offset);
      if (page === undefined) return;
      yield direct ? at : modifiedAddress(page + offset, 1, endianOf(core.domain.registers));
    }
  }

  /** Code may be mapped for fetches alone. */
  #pageOf(core: BenchCore, page: number): number | undefined {
    const { context } = core.domain.cpu!;
    const wordAt = (address: number): number | undefined => {
      const bytes = [0, 1, 2, 3].map((offset) => this.#byteAt(core, address + offset));
      return bytes.includes(undefined) ? undefined : bytes.reduce<number>((word, byte) => (word << 8) | byte!, 0);
    };
    const forLoads = peekTranslation(context, page, false, wordAt);
    if (forLoads !== undefined) return forLoads;
    const holdsCode =
      (context.registers.MSR & MSR.IR) !== 0 ||
      (context.pc ^ page) >>> 12 === 0 ||
      this.#run.setup.placements.some(
        ({ address, data }) => address < page + PAGE_BYTES && page < address + data.length,
      );
    return holdsCode ? peekTranslation(context, page, true, wordAt) : undefined;
  }

  #byteAt(core: BenchCore, address: number): number | undefined {
    const occupant = this.#run.setup.map.occupantOf(address);
    if (occupant === 'device' || occupant === 'io' || occupant === 'nothing') return undefined;
    const { cache, queues, fetch } = core.domain;
    const line = lineNumber(address);
    const cached = cache.enabled ? byteIn(cache.array.find(line)?.data, address) : undefined;
    if (occupant === 'rom') return cached ?? this.#design.byteAt(address);
    if (occupant !== 'reference' && !this.#design.isRam(address))
      return cached ?? byteIn(fetch.array.find(line)?.data, address);
    return (
      this.writes.byteAt(address) ??
      queuedByte(core, address) ??
      cached ??
      byteInWrite(queues.store, TT['write-with-kill'], address) ??
      byteInWrite(queues.push, TT['write-with-kill'], address) ??
      this.#latestByte(address) ??
      (occupant === 'reference' ? this.#run.bench.memory.storage.readByte(address) : this.#design.byteAt(address))
    );
  }

  /** The scoreboard knows what other caches have modified, and what is on the bus. A cache that is off gives up nothing. */
  #latestByte(address: number): number | undefined {
    const { cores, env } = this.#run.bench;
    if (cores.some((core) => !core.domain.cache.enabled && core.lineState(address) === 'M')) return undefined;
    const latest = env.coherence.latest(address);
    return byteIn(latest?.data, address, latest?.known);
  }
}
