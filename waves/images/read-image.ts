import { readFileSync } from 'node:fs';
import { InputError } from '../files/input-error.js';
import { decodeText, fileError } from '../files/text-file.js';
import { ELF_MAGIC, readElf } from './elf.js';
import { readRecords, recordFormatOf } from './hex-records.js';
import { checkNoOverlap, type Image } from './image.js';
import { Symbols } from './symbols.js';

const SNIFFED_BYTES = 4096;

function bytesOf(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** The reader for a format that gives its own addresses, if the bytes have one. */
function readerFor(bytes: Buffer): ((name: string) => Image) | undefined {
  if (bytes.toString('latin1', 0, ELF_MAGIC.length) === ELF_MAGIC) return (name) => readElf(name, bytes);
  const format = recordFormatOf(decodeText(bytes.subarray(0, SNIFFED_BYTES)));
  return format && ((name) => readRecords(name, decodeText(bytes), format));
}

/** Whether a file holds ELF, S-records or Intel HEX. One that cannot be read is left for its own reader to refuse. */
export function isImage(path: string): boolean {
  try {
    return readerFor(readFileSync(path)) !== undefined;
  } catch {
    return false;
  }
}

/**
 * Reads an ELF file, S-records or Intel HEX, told apart by their content. Given an address, it takes the file as raw
 * bytes for that place. Throws an `InputError` for a file that is cut, damaged or for another machine.
 */
export function readImage(path: string, address?: number): Image {
  const bytes = bytesOf(path);
  if (bytes.length === 0) throw new InputError(`${path}: it is empty. Build it again.`);
  const image =
    address === undefined
      ? readerFor(bytes)?.(path)
      : {
          name: path,
          segments: [{ address, data: bytes }],
          entry: undefined,
          littleEndian: false,
          symbols: new Symbols(),
        };
  if (!image) {
    throw new InputError(
      `${path}: it is not ELF, S-records or Intel HEX. A raw image needs an address, as in --load ${path}@0xfff00000.`,
    );
  }
  checkNoOverlap([image]);
  return image;
}
