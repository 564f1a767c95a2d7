import type { TransactionRequest } from '../../../model/bus/raw-queue.js';
import type { BusMode } from '../../../model/protocol/mode.js';

/** One transaction to explore, with what the manual says of its beats (9.3.2.2.2, 9.3.2.3). */
interface Job {
  readonly name: string;
  readonly request: TransactionRequest;
  readonly direction: 'read' | 'write' | 'none';
  /** For each beat, the word of the line on DH. On a 64-bit bus DL has the next. */
  readonly beats: readonly number[];
  /** The words of the line that it moves, as a set. */
  readonly words: number;
}

export type Pair = readonly [Job, Job];

/** The value of a word in one try of a transaction. Every try reads other data, so that a stale beat shows. */
export function wordValue(job: number, word: number, attempt: number): number {
  return Math.imul(1 + word + 8 * job + 16 * attempt, 0x9e3779b1);
}

// biome-ignore format: one row a kind
const KINDS = [
  { name: 'single read', type: 'read', offset: 12, size: 4, wide: [2], narrow: [3] },
  { name: 'single write', type: 'write-with-flush', offset: 16, size: 4, wide: [4], narrow: [4] },
  { name: 'burst read', type: 'rwitm', offset: 16, size: 32, wide: [4, 6, 0, 2], narrow: [4, 5, 6, 7, 0, 1, 2, 3] },
  { name: 'burst write', type: 'write-with-kill', offset: 0, size: 32, wide: [0, 2, 4, 6], narrow: [0, 1, 2, 3, 4, 5, 6, 7] },
  { name: 'address-only', type: 'kill', offset: 0, size: 0, wide: [], narrow: [] },
  // Only on a 32-bit bus is this a kind of its own: two beats without TBST.
  { name: 'two-beat read', type: 'read', offset: 8, size: 8, wide: undefined, narrow: [2, 3] },
  { name: 'two-beat write', type: 'write-with-flush', offset: 24, size: 8, wide: undefined, narrow: [6, 7] },
] as const;

function jobsFor({ bus }: BusMode, index: number): Job[] {
  return KINDS.flatMap(({ name, type, offset, size, wide, narrow }) => {
    const beats = bus === 64 ? wide : narrow;
    if (!beats) return [];
    const direction = size === 0 ? 'none' : type.startsWith('write') ? 'write' : 'read';
    const first = size === 32 ? 0 : offset;
    const byteAt = (_: unknown, n: number): number =>
      (wordValue(index, (first + n) >> 2, 0) >>> (24 - 8 * (n & 3))) & 0xff;
    const data = direction === 'write' ? Array.from({ length: size }, byteAt) : undefined;
    const request = { type, address: 0x1000 * (index + 1) + offset, size, data };
    return [{ name, request, direction, beats, words: ((1 << (size / 4)) - 1) << (first / 4) }];
  });
}

/** Every ordered pair of the kinds of transaction that a mode has. */
export function pairsFor(mode: BusMode): Pair[] {
  return jobsFor(mode, 0).flatMap((first) => jobsFor(mode, 1).map((second): Pair => [first, second]));
}
