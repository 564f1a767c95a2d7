import { detectEncoding } from '../files/text-file.js';
import { asUtf8 } from '../files/windows-1252.js';
import type { ByteSource } from './byte-source.js';
import type { ScanOptions } from './capture.js';
import { gunzipped } from './gunzip.js';

/** Enough to tell the packing and the encoding. */
const MARK_BYTES = 4;
const UTF8_MARK = Buffer.from('\ufeff');

/** The first bytes of some chunks: at least `length`, if there are as many. */
export async function head(chunks: AsyncIterable<Buffer>, length: number): Promise<Buffer> {
  const parts: Buffer[] = [];
  let total = 0;
  for await (const chunk of chunks) {
    parts.push(Buffer.from(chunk));
    total += chunk.length;
    if (total >= length) break;
  }
  return Buffer.concat(parts);
}

/** A source's text as UTF-8 with no byte-order mark, whether or not it is gzipped, in UTF-16 or in Windows-1252. */
export class TextSource {
  readonly bytes: ByteSource;
  /** The source, or the gzip stream in it, was found unfinished. */
  cutShort: boolean;
  #gzip = false;
  #encoding: ReturnType<typeof detectEncoding> = 'utf-8';
  #markLength = 0;

  private constructor(bytes: ByteSource) {
    this.bytes = bytes;
    this.cutShort = bytes.cutShort ?? false;
  }

  static async open(bytes: ByteSource): Promise<TextSource> {
    const source = new TextSource(bytes);
    const first = await head(bytes.read(false), MARK_BYTES);
    source.#gzip = first[0] === 0x1f && first[1] === 0x8b;
    const start = source.#gzip ? await head(source.#unpacked(false), MARK_BYTES) : first;
    source.#encoding = detectEncoding(start);
    if (UTF8_MARK.equals(start.subarray(0, UTF8_MARK.length))) source.#markLength = UTF8_MARK.length;
    return source;
  }

  /** A pass that another will follow. */
  read(): AsyncIterable<Buffer> {
    return this.#read(false, 0);
  }

  /** Gives the text from `offset` on to `take`, until that returns false. True if it reached the end. */
  async readChunks(
    offset: number,
    take: (chunk: Buffer) => boolean,
    { preview, onProgress }: ScanOptions,
  ): Promise<boolean> {
    for await (const chunk of this.#read(!preview, offset)) {
      if (!take(chunk) || (preview && this.bytes.full)) return false;
      await onProgress?.(this.bytes.position);
    }
    return true;
  }

  #unpacked(last: boolean): AsyncIterable<Buffer> {
    if (!this.#gzip) return this.bytes.read(last);
    return gunzipped(this.bytes.name, this.bytes.read(last), () => {
      this.cutShort = true;
    });
  }

  async *#read(last: boolean, offset: number): AsyncIterable<Buffer> {
    const decoder = this.#encoding === 'utf-8' ? undefined : new TextDecoder(this.#encoding);
    let skip = offset + this.#markLength;
    for await (const chunk of decoder ? this.#unpacked(last) : asUtf8(this.#unpacked(last))) {
      const text = decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk;
      if (skip < text.length) yield text.subarray(skip);
      skip = Math.max(0, skip - text.length);
    }
  }
}
