import type { Access } from '../access.js';
import type { Line } from '../protocol/line.js';
import type { BusTransaction } from './transaction.js';

/** Hears where each access of one master falls in the order of all memory accesses. A scoreboard is built on this. */
export interface MemoryObserver {
  /** A store took effect in the cache. */
  cacheWrite(address: number, size: number, line: Readonly<Line>): void;
  /** A load was served by the cache, or by a line on its way there. */
  cacheRead(address: number, size: number, line: Readonly<Line>): void;
  /** An instruction fetch was served. */
  fetched(address: number, line: Readonly<Line>, access: Access): void;
  /** The master took ownership of a line. `global` says that the others were told. */
  lineTaken(address: number, global: boolean): void;
  /** The latest value of a line is gone: modified data was invalidated, or its write-back ended in TEA. */
  lineLost(address: number): void;
  /** An access that goes to the bus was accepted. `seesOwnCache` is false if it bypassed its own master's cache. */
  busAccepted(transaction: BusTransaction, seesOwnCache: boolean): void;
  busFinished(transaction: BusTransaction): void;
}
