import type { ByteSource } from '../capture/byte-source.js';
import { gunzipped } from '../capture/gunzip.js';
import { InputError } from '../files/input-error.js';

/** What the chain of an FST's blocks shows, before any is unpacked. */
export interface FstOutline {
  /** In bytes, out of any gzip wrapper. */
  readonly size: number;
  /** The simulator closed it. */
  readonly closed: boolean;
  /** It holds the names of its signals. */
  readonly named: boolean;
  /** Of the last block of values. */
  readonly endTime: bigint;
}

const [HEADER, BLACKOUT, GEOMETRY, UNFINISHED] = [0, 2, 3, 255];
const VALUE_BLOCKS = [1, 5, 8];
const HIERARCHY_BLOCKS = [4, 6, 7];
/** A block's type, then its length, which counts itself but not the type. */
const LEAD_BYTES = 9;
/** The wrapper's lead, and the length of what it holds. */
const WRAPPER_BYTES = 17;
const END_TIME_AT = 17;
const VALUE_BLOCK_COUNT_AT = 65;
/** Enough of a block to hold all of those. */
const START_BYTES = 73;

interface Block {
  readonly type: number;
  readonly at: number;
  readonly end: number;
  readonly start: Buffer;
}

export function damagedFst(name: string, cause: string): InputError {
  return new InputError(
    `${name}: the FST is cut short or damaged: ${cause}. An FST is whole only once the simulator has closed it: copy it or dump it again.`,
  );
}

async function* skipping(chunks: AsyncIterable<Buffer>, bytes: number): AsyncIterable<Buffer> {
  let left = bytes;
  for await (const chunk of chunks) {
    if (left < chunk.length) yield chunk.subarray(left);
    left = Math.max(0, left - chunk.length);
  }
}

/** Follows the chain until it ends or makes no sense. */
async function walk(chunks: AsyncIterable<Buffer>): Promise<{ blocks: Block[]; size: number }> {
  const blocks: Block[] = [];
  let size = 0;
  let next = 0;
  let start = Buffer.alloc(0);
  const take = (least: number): void => {
    while (start.length >= least && next < Infinity) {
      const length = Number(start.readBigUInt64BE(1)) + 1;
      blocks.push({ type: start[0]!, at: next, end: next + length, start });
      next = length < LEAD_BYTES || start[0] === UNFINISHED ? Infinity : next + length;
      start = start.subarray(length);
    }
  };
  for await (const chunk of chunks) {
    for (let from = next + start.length - size; from < chunk.length; from = next + start.length - size) {
      start = Buffer.concat([start, chunk.subarray(from, from + START_BYTES)]);
      take(START_BYTES);
    }
    size += chunk.length;
  }
  take(LEAD_BYTES);
  return { blocks, size };
}

/** Refuses an FST whose blocks are not all there, since fst2vcd may hang on it or convert only a part. */
export async function outlineFst(bytes: ByteSource, wrapped: boolean): Promise<FstOutline> {
  const refuse = (cause: string): never => {
    throw damagedFst(bytes.name, cause);
  };
  const unwrapped = () =>
    gunzipped(bytes.name, skipping(bytes.read(false), WRAPPER_BYTES), () => refuse('its gzip data ends early'));
  const { blocks, size } = await walk(wrapped ? unwrapped() : bytes.read(false));
  const unfinished = blocks.at(-1)?.type === UNFINISHED ? blocks.pop() : undefined;
  const known = [HEADER, BLACKOUT, GEOMETRY, ...VALUE_BLOCKS, ...HIERARCHY_BLOCKS];
  for (const { type, at, end } of blocks) {
    if (!known.includes(type) || end - at < LEAD_BYTES) refuse(`there is no block at byte ${at}`);
    if (end > size) refuse(`it has ${size} bytes, and the block at byte ${at} needs ${end}`);
  }
  const [header] = blocks;
  if (header?.type !== HEADER || header.start.length < START_BYTES) return refuse('it has no header');
  const values = blocks.filter(({ type, start }) => VALUE_BLOCKS.includes(type) && start.length >= END_TIME_AT + 8);
  const counted = Number(header.start.readBigUInt64BE(VALUE_BLOCK_COUNT_AT));
  // The writer counts its blocks as it closes the file.
  if (counted > values.length) refuse(`it has ${values.length} of its ${counted} blocks of values`);
  const named = blocks.some(({ type }) => HIERARCHY_BLOCKS.includes(type));
  if (counted > 0 && !blocks.some(({ type }) => type === GEOMETRY)) refuse('the list of its signals is missing');
  if (values.length === 0) refuse('it holds no values');
  return {
    size,
    closed: !unfinished && (named || counted > 0),
    named,
    endTime: values.at(-1)!.start.readBigUInt64BE(END_TIME_AT),
  };
}
