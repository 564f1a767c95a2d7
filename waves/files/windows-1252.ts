import { isUtf8 } from 'node:buffer';

/** Bytes 0x80 to 0x9f, where the code page differs from Latin-1. Some releases of Node decode it as Latin-1. */
const OWN_CHARACTERS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const NOT_ASCII = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
const UNFINISHED = /(?:[\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf]|[\xf0-\xf4][\x80-\xbf]{2})$/;

export function decodeWindows1252(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[\x80-\x9f]/g, (byte) => OWN_CHARACTERS[byte.charCodeAt(0) - 0x80]!);
}

/** Turns a stream into UTF-8. Its encoding cannot be known ahead, so each byte that is not UTF-8 is Windows-1252. */
export async function* asUtf8(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  let held = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    const end = bytes.length - (UNFINISHED.exec(bytes.subarray(-3).toString('latin1'))?.[0].length ?? 0);
    held = Buffer.from(bytes.subarray(end));
    yield mended(bytes.subarray(0, end));
  }
  if (held.length > 0) yield mended(held);
}

function mended(bytes: Buffer): Buffer {
  if (isUtf8(bytes)) return bytes;
  const decode = (text: string): string => {
    const piece = Buffer.from(text, 'latin1');
    return isUtf8(piece) ? piece.toString() : decodeWindows1252(piece);
  };
  return Buffer.from(bytes.toString('latin1').replace(NOT_ASCII, decode));
}
