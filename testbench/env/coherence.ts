import type { Access } from '../../model/access.js';
import type { MemoryObserver } from '../../model/bus/memory-observer.js';
import type { BusTransaction } from '../../model/bus/transaction.js';
import type { G2Core } from '../../model/core.js';
import { remove } from '../../model/fifo.js';
import type { AddressRange } from '../../model/protocol/address-space.js';
import { hex } from '../../model/protocol/hex.js';
import {
  byteMask,
  differingBytes,
  LINE_BYTES,
  type Line,
  lineBase,
  lineNumber,
  mergeLine,
  newLine,
  WHOLE_LINE,
} from '../../model/protocol/line.js';
import { WIMG } from '../../model/protocol/wimg.js';
import type { TrackedTransaction } from '../agents/bus-tracker.js';
import type { Memory } from '../agents/memory.js';
import { lineMismatch } from '../check/memory/mismatch.js';
import type { DataMismatch, Transaction } from '../check/results.js';

/** The latest value of one line, by whichever master stored it and wherever it now lies. */
interface ReferenceLine {
  data: Line;
  known: number;
  /** The program broke the rules of coherency for it, so no value is promised. */
  incoherent: boolean;
  /** An instruction cache may hold an older value. */
  written: boolean;
  /** The cycle of the latest write by a master that has no observer, and the bytes that no later store has replaced. */
  externalStart: number;
  externalBytes: number;
}

/** What an uncached read must return: the latest value when its address was accepted. */
interface PendingRead {
  readonly master: number;
  readonly transaction: BusTransaction;
  readonly data: Line;
  known: number;
}

/** @internal */
interface CoherenceSetup {
  readonly names: readonly string[];
  readonly cores: readonly Pick<G2Core, 'name' | 'state' | 'domain'>[];
  readonly ram: readonly AddressRange[];
  /** Gives the contents of a line that nobody has stored to. Without it they are unknown. */
  readonly memory: Pick<Memory, 'storage' | 'regionOf'> | undefined;
  raise(
    rule: 'coherent-load' | 'line-in-two-caches',
    message: string,
    data?: DataMismatch,
    read?: { master: number; access: Access | undefined },
  ): void;
}

/** Checks coherency: a load returns the latest store from any master, and no line is valid in two caches. */
export class CoherenceScoreboard {
  /** Loads whose value was compared. */
  checkedLoads = 0;
  /** Lines that went unchecked after an access that a cache holding them could not snoop. */
  incoherentLines = 0;

  readonly #setup: CoherenceSetup;
  readonly #lines = new Map<number, ReferenceLine>();
  readonly #pendingReads: PendingRead[] = [];
  readonly #filledLines: number[] = [];

  /** @internal */
  constructor(setup: CoherenceSetup) {
    this.#setup = setup;
  }

  observer(master: number): MemoryObserver {
    return {
      cacheWrite: (address, size, line) => this.#write(this.#lineAt(address), byteMask(address, size), line),
      cacheRead: (address, size, line) => this.#checkRead(master, address, size, line, this.#lineAt(address)),
      fetched: (address, line, access) => {
        const latest = this.#lineAt(address);
        if (!latest.written) this.#checkRead(master, address, 4, line, latest, access);
      },
      lineTaken: (address, global) => {
        this.#noteUnsnooped(master, address, global, true);
        if (this.#setup.cores.length > 1) this.#filledLines.push(address);
      },
      lineLost: (address) => this.#markUnknown(address, WHOLE_LINE),
      busAccepted: (transaction, seesOwnCache) => this.#accepted(master, transaction, seesOwnCache),
      busFinished: (transaction) => this.#finished(transaction),
    };
  }

  /** For a debugger: the latest value of a line, unless the program has broken its coherency. */
  latest(address: number): { readonly data: Readonly<Line>; readonly known: number } | undefined {
    const latest = this.#lines.get(lineNumber(address));
    return latest?.incoherent && this.#isRam(address) ? undefined : latest;
  }

  /** Call when every master has had its edge. */
  endOfCycle(): void {
    while (this.#filledLines.length > 0) this.#checkOwners(this.#filledLines.pop()!);
  }

  #checkOwners(address: number): void {
    const owners = this.#setup.cores.filter((core) => core.domain.cache.owns(lineNumber(address)));
    if (owners.length < 2 || this.#lineAt(address).incoherent) return;
    const names = owners.map(({ name }) => name);
    this.#setup.raise(
      'line-in-two-caches',
      `The line at ${hex(lineBase(address))} is valid in ${names.join(' and ')} at once; a snoop should have left it in one.`,
    );
  }

  /** Hard reset empties the caches, so memory holds the latest values again. */
  reset(): void {
    this.#lines.clear();
    this.#pendingReads.length = 0;
  }

  /** A core in checkstop abandons its writes and its modified lines. */
  forgetAll(): void {
    for (const line of this.#lines.keys()) this.#markUnknown(line << 5, WHOLE_LINE);
  }

  /** `settled` says that no write is on its way to memory. */
  backdoorWrite(address: number, length: number, settled: boolean): void {
    for (let at = lineBase(address); at < address + length; at += LINE_BYTES) {
      const latest = this.#lineAt(at);
      this.#noteUnsnooped(-1, at, false, true);
      this.#markUnknown(at, WHOLE_LINE);
      const data = settled ? this.#inMemory(at) : undefined;
      if (data) this.#write(latest, WHOLE_LINE, data);
    }
  }

  /** The TS of a master that has no observer, such as a user's RTL. Its write is unknown until it has ended. */
  externalStarted({ type, address, size, global, start, master }: TrackedTransaction): void {
    if (type.data === 'none' && type.snoop !== 'kill') return;
    this.#noteUnsnooped(master, address, global && type.snoop !== 'none', true);
    if (type.data === 'read') return;
    const latest = this.#lineAt(address);
    this.#markUnknown(address, type.snoop === 'kill' ? WHOLE_LINE : byteMask(address, size));
    latest.externalStart = start;
    latest.externalBytes = type.form === 'word' ? 0 : byteMask(address, size);
  }

  externalEnded({ type, address, start, outcome, line, dataBytes }: Transaction): void {
    if (type.data !== 'write' || outcome !== 'ok' || address === undefined) return;
    const latest = this.#lineAt(address);
    if (latest.externalStart === start) this.#write(latest, latest.externalBytes & dataBytes, line);
  }

  #isRam(address: number): boolean {
    const base = lineBase(address);
    return this.#setup.ram.some((region) => base >= region.base && base + LINE_BYTES <= region.base + region.size);
  }

  #inMemory(address: number): Line | undefined {
    const { memory } = this.#setup;
    return memory?.regionOf(address) && memory.storage.readLine(address);
  }

  #lineAt(address: number): ReferenceLine {
    return this.#lines.get(lineNumber(address)) ?? this.#firstUse(address);
  }

  #firstUse(address: number): ReferenceLine {
    const ram = this.#isRam(address);
    const data = ram ? this.#inMemory(address) : undefined;
    const latest = {
      data: data ?? newLine(),
      known: data ? WHOLE_LINE : 0,
      incoherent: !ram,
      written: false,
      externalStart: -1,
      externalBytes: 0,
    };
    this.#lines.set(lineNumber(address), latest);
    return latest;
  }

  #write(latest: ReferenceLine, bytes: number, line: Readonly<Line>): void {
    mergeLine(latest.data, line, bytes);
    latest.known |= bytes;
    latest.externalBytes &= ~bytes;
    latest.written = true;
  }

  #markUnknown(address: number, bytes: number): void {
    const latest = this.#lineAt(address);
    latest.known &= ~bytes;
    latest.externalBytes &= ~bytes;
    latest.written = true;
    this.#markReadsUnknown(address, bytes, undefined);
  }

  #markReadsUnknown(address: number, bytes: number, master: number | undefined): void {
    for (const read of this.#pendingReads) {
      const sameLine = lineNumber(read.transaction.address) === lineNumber(address);
      if (sameLine && (master ?? read.master) === read.master) read.known &= ~bytes;
    }
  }

  #noteUnsnooped(master: number, address: number, snooped: boolean, seesOwnCache: boolean): void {
    const { cores } = this.#setup;
    const line = lineNumber(address);
    for (let index = 0; index < cores.length; index++) {
      const { domain, state } = cores[index]!;
      const { cache } = domain;
      const sees =
        index === master ? seesOwnCache : snooped && state === 'running' && cache.enabled && domain.bus.snoop.enabled;
      if (sees || !(cache.owns(line) || cache.writingBack(line))) continue;
      const latest = this.#lineAt(address);
      if (!latest.incoherent) this.incoherentLines++;
      latest.incoherent = true;
    }
  }

  #accepted(master: number, transaction: BusTransaction, seesOwnCache: boolean): void {
    const { type, address, size, wimg, line } = transaction;
    if (type.data === 'none' && type.snoop !== 'kill') return;
    this.#noteUnsnooped(master, address, (wimg & WIMG.M) !== 0 && type.snoop !== 'none', seesOwnCache);
    const latest = this.#lineAt(address);
    const bytes = byteMask(address, size);
    if (type.snoop === 'kill') latest.known = latest.externalBytes = 0;
    if (type.form === 'word' || type.reserved) {
      // Whether these reach memory is the system's choice.
      if (type.data === 'write') this.#markUnknown(address, bytes);
    } else if (type.data === 'write') {
      this.#write(latest, bytes, line);
      // DBWO may let this write pass the same master's earlier read.
      this.#markReadsUnknown(address, bytes, master);
    } else if (type.data === 'read' && !latest.incoherent) {
      this.#pendingReads.push({ master, transaction, data: latest.data.slice(), known: latest.known });
    }
  }

  #finished(transaction: BusTransaction): void {
    const { type, address, size, line, failed } = transaction;
    if (type.data === 'write' && failed) this.#markUnknown(address, byteMask(address, size));
    if (type.data !== 'read') return;
    for (const read of this.#pendingReads) {
      if (read.transaction !== transaction) continue;
      remove(this.#pendingReads, read);
      if (!failed) this.#compare(read.master, address, size, line, read, transaction.cause);
      return;
    }
  }

  #checkRead(
    master: number,
    address: number,
    size: number,
    line: Readonly<Line>,
    latest: ReferenceLine,
    access?: Access,
  ): void {
    if (!latest.incoherent) this.#compare(master, address, size, line, latest, access);
  }

  #compare(
    master: number,
    address: number,
    size: number,
    line: Readonly<Line>,
    due: ReferenceLine | PendingRead,
    access: Access | undefined,
  ): void {
    const bytes = byteMask(address, size);
    if ((bytes & due.known) === 0) return;
    this.checkedLoads++;
    if (differingBytes(line, due.data, bytes & due.known) === 0) return;
    const expected = line.slice();
    mergeLine(expected, due.data, due.known);
    const data = lineMismatch(address, bytes, line, expected);
    const what = `${this.#setup.names[master]} read ${data.seen} from ${hex(data.address)}`;
    // One fault, one report: the line is unknown until it is stored to again.
    this.#markUnknown(address, WHOLE_LINE);
    this.#setup.raise('coherent-load', `${what}, but the latest value there is ${data.due}.`, data, { master, access });
  }
}
