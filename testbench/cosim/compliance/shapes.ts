import { LINE_BYTES } from '../../../model/protocol/line.js';
import type { TransferName } from '../../../model/protocol/transfer-type.js';

/** A transfer, but for its double word, its master and its attributes. */
export interface Shape {
  readonly type: TransferName;
  /** Within the double word. */
  readonly offset: number;
  /** 0 for address-only. */
  readonly size: number;
  readonly writes: boolean;
}

/** Every single-beat transfer that the G2 makes within a double word (9.3.2.4). */
export const SINGLE_BEATS: readonly (readonly [offset: number, size: number])[] = [
  ...[0, 1, 2, 3, 4, 5, 6, 7].flatMap((offset) =>
    [1, 2, 3, 4].filter((size) => (offset % 4) + size <= 4).map((size) => [offset, size] as const),
  ),
  [0, 8],
];

function shape(type: TransferName, offset: number, size: number): Shape {
  return { type, offset, size, writes: type.startsWith('write') };
}

export const SINGLE_READS: readonly Shape[] = [
  ...SINGLE_BEATS.map(([offset, size]) => shape('read', offset, size)),
  ...[0, 4].map((offset) => shape('read-atomic', offset, 4)),
];
export const SINGLE_WRITES: readonly Shape[] = [
  ...SINGLE_BEATS.map(([offset, size]) => shape('write-with-flush', offset, size)),
  ...[0, 4].map((offset) => shape('write-with-flush-atomic', offset, 4)),
];
export const ROW_READ: Shape = shape('read', 0, 8);
export const ROW_WRITE: Shape = shape('write-with-flush', 0, 8);
export const BURST_READ: Shape = shape('rwitm', 0, LINE_BYTES);
export const BURST_READS: readonly Shape[] = [BURST_READ, shape('rwitm-atomic', 0, LINE_BYTES)];
export const BURST_WRITE: Shape = shape('write-with-kill', 0, LINE_BYTES);
/** After a kill a line's contents are undefined, so it is not among the others. */
export const KILL: Shape = shape('kill', 0, 0);
export const NO_DATA: readonly Shape[] = [shape('clean', 0, 0), shape('flush', 0, 0)];

/** All that the G2 issues to memory, but for kill. */
export const SHAPES: readonly Shape[] = [...SINGLE_READS, ...SINGLE_WRITES, ...BURST_READS, BURST_WRITE, ...NO_DATA];
