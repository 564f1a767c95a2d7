// Motorola S-records and Intel HEX: a record of hex digits on each line, with a length and a checksum.
import { InputError } from '../files/input-error.js';
import type { Image, Segment } from './image.js';
import { Symbols } from './symbols.js';

/** What a file's records have said so far. */
interface Contents {
  readonly pieces: Segment[];
  base: number;
  entry: number | undefined;
  ended: boolean;
}

export interface RecordFormat {
  readonly name: string;
  /** A whole line: its type where that is not among its bytes, and its bytes. */
  readonly line: RegExp;
  /** The bytes of a record that its first, the length, does not count. */
  readonly overhead: number;
  /** The low byte of the sum of a record's bytes. */
  readonly sum: number;
  /** Returns what is wrong with the record, if anything. */
  take(bytes: Buffer, contents: Contents, type: number): string | undefined;
}

/** By type. S4 is reserved. */
const ADDRESS_BYTES = [2, 2, 3, 4, undefined, 2, 3, 4, 3, 2];

const S_RECORDS: RecordFormat = {
  name: 'S-record',
  line: /^S(\d)((?:[\da-f]{2})+)$/i,
  overhead: 1,
  sum: 0xff,
  take(bytes, contents, type) {
    const width = ADDRESS_BYTES[type];
    if (width === undefined || bytes.length < width + 2) return `it is no valid S${type} record`;
    const address = bytes.readUIntBE(1, width);
    const { pieces } = contents;
    if (type >= 1 && type <= 3) pieces.push({ address, data: bytes.subarray(1 + width, -1) });
    if ((type === 5 || type === 6) && address !== pieces.length)
      return `it counts ${address} data records, but ${pieces.length} came before it`;
    contents.ended = type >= 7;
    // The last record has no way to say that there is no entry but 0.
    if (contents.ended && address !== 0) contents.entry = address;
    return undefined;
  },
};

/** Of the data in a record of each type but 0. */
const INTEL_LENGTHS = [undefined, 0, 2, 4, 2, 4];

const INTEL_HEX: RecordFormat = {
  name: 'Intel HEX record',
  line: /^:()((?:[\da-f]{2})+)$/i,
  overhead: 5,
  sum: 0,
  take(bytes, contents) {
    const [type, data] = [bytes[3]!, bytes.subarray(4, -1)];
    if (type !== 0 && data.length !== INTEL_LENGTHS[type]) return `it is no valid record of type ${type}`;
    if (type === 0) contents.pieces.push({ address: contents.base + bytes.readUInt16BE(1), data });
    if (type === 2 || type === 4) contents.base = data.readUInt16BE() * (type === 2 ? 16 : 0x10000);
    if (type === 3) contents.entry = 16 * data.readUInt16BE() + data.readUInt16BE(2);
    if (type === 5) contents.entry = data.readUInt32BE();
    contents.ended = type === 1;
    return undefined;
  },
};

/** Blank lines, comments, and the mark that DOS puts at the end of a file. */
function isFiller(line: string): boolean {
  return line === '' || line === '\x1a' || /^(#|;|\/\/)/.test(line);
}

/** The format that a text's first record has, if any. */
export function recordFormatOf(text: string): RecordFormat | undefined {
  const first =
    text
      .split('\n', 64)
      .map((line) => line.trim())
      .find((line) => !isFiller(line)) ?? '';
  return /^S\d[\da-f]{6}/i.test(first) ? S_RECORDS : /^:[\da-f]{8}/i.test(first) ? INTEL_HEX : undefined;
}

function takeLine(line: string, format: RecordFormat, contents: Contents): string | undefined {
  const [, type, digits] = format.line.exec(line) ?? [];
  if (digits === undefined) return `it is no whole ${format.name}`;
  const bytes = Buffer.from(digits, 'hex');
  if (bytes.length !== bytes[0]! + format.overhead)
    return `it has ${bytes.length} bytes, but its length says ${bytes[0]! + format.overhead}`;
  if ((bytes.reduce((sum, byte) => sum + byte, 0) & 0xff) !== format.sum) return 'its checksum is wrong';
  return format.take(bytes, contents, Number(type));
}

function joined(pieces: readonly Segment[]): Segment[] {
  const runs: { address: number; end: number; parts: Uint8Array[] }[] = [];
  for (const { address, data } of pieces.toSorted((a, b) => a.address - b.address)) {
    if (data.length === 0) continue;
    if (runs.at(-1)?.end !== address) runs.push({ address, end: address, parts: [] });
    runs.at(-1)!.parts.push(data);
    runs.at(-1)!.end += data.length;
  }
  return runs.map(({ address, parts }) => ({ address, data: Buffer.concat(parts) }));
}

export function readRecords(name: string, text: string, format: RecordFormat): Image {
  const contents: Contents = { pieces: [], base: 0, entry: undefined, ended: false };
  for (const [index, line] of text.split('\n').entries()) {
    const problem = isFiller(line.trim()) ? undefined : takeLine(line.trim(), format, contents);
    if (problem)
      throw new InputError(`${name}: line ${index + 1}: ${problem}. The file is damaged or cut short; make it again.`);
  }
  if (!contents.ended) throw new InputError(`${name}: it has no end record, so it has been cut short. Make it again.`);
  const segments = joined(contents.pieces);
  if (segments.length === 0) throw new InputError(`${name}: it has no data records.`);
  return { name, segments, entry: contents.entry, littleEndian: false, symbols: new Symbols() };
}
