import { InputError } from '../files/input-error.js';
import { detectEncoding } from '../files/text-file.js';
import type { ByteSource } from './byte-source.js';
import type { ScanOptions } from './capture.js';

/** Enough to tell the packing and the encoding. */
const MARK_BYTES = 4;
/** Gzip packs up to a thousandfold, so this bounds what one slice unpacks to. */
const PACKED_SLICE = 1 << 14;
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

/** A source's text as UTF-8 with no byte-order mark, whether or not it is gzipped or in UTF-16. */
export class TextSource {
  readonly bytes: ByteSource;
  /** The last pass found the gzip stream unfinished. */
  cutShort = false;
  #gzip = false;
  #encoding: ReturnType<typeof detectEncoding> = 'utf-8';
  #markLength = 0;

  private constructor(bytes: ByteSource) {
    this.bytes = bytes;
  }

  static async open(bytes: ByteSource): Promise<TextSource> {
    const source = new TextSource(bytes);
    const first = await head(bytes.read(false), MARK_BYTES);
    source.#gzip = first[0] === 0x1f && first[1] === 0x8b;
    const start = source.#gzip ? await head(source.read(), MARK_BYTES) : first;
    source.#encoding = detectEncoding(start);
    if (UTF8_MARK.equals(start.subarray(0, UTF8_MARK.length))) source.#markLength = UTF8_MARK.length;
    return source;
  }

  /** A pass that another will follow. */
  read(): AsyncIterable<Buffer> {
    return this.#read(false, 0);
  }

  /** Gives the text from `offset` on to `take`, until that returns false. True if it reached the end. */
  async pour(offset: number, take: (chunk: Buffer) => boolean, { preview, onProgress }: ScanOptions): Promise<boolean> {
    for await (const chunk of this.#read(!preview, offset)) {
      if (!take(chunk) || (preview && this.bytes.full)) return false;
      await onProgress?.(this.bytes.position);
    }
    return true;
  }

  async *#read(last: boolean, offset: number): AsyncIterable<Buffer> {
    const decoder = this.#encoding === 'utf-8' ? undefined : new TextDecoder(this.#encoding);
    let skip = offset + this.#markLength;
    for await (const chunk of this.#gzip ? this.#unpack(this.bytes.read(last)) : this.bytes.read(last)) {
      const text = decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk;
      if (skip < text.length) yield text.subarray(skip);
      skip = Math.max(0, skip - text.length);
    }
  }

  /** Feeds zlib by hand, since a piped stream that fails drops what it has already unpacked. */
  async *#unpack(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    const gunzip = (await import('node:zlib')).createGunzip({ chunkSize: 1 << 18 });
    const unpacked: Buffer[] = [];
    let failure: NodeJS.ErrnoException | undefined;
    let closed = false;
    let wake = (): void => {};
    gunzip.on('data', (chunk: Buffer) => unpacked.push(chunk));
    gunzip.on('error', (error) => {
      failure = error;
    });
    gunzip.on('close', () => {
      closed = true;
      wake();
    });
    const feed = (slice?: Buffer) =>
      new Promise<void>((resolve) => {
        wake = resolve;
        if (closed) resolve();
        else if (slice) gunzip.write(slice, () => resolve());
        else gunzip.end();
      });
    try {
      for await (const chunk of chunks) {
        for (let at = 0; at < chunk.length && !closed; at += PACKED_SLICE) {
          await feed(chunk.subarray(at, at + PACKED_SLICE));
          yield* unpacked.splice(0);
        }
        if (closed) break;
      }
      await feed();
      yield* unpacked;
    } finally {
      gunzip.destroy();
    }
    this.cutShort = failure?.code === 'Z_BUF_ERROR';
    if (failure && !this.cutShort) {
      throw new InputError(
        `${this.bytes.name}: the gzip data is damaged near byte ${gunzip.bytesWritten} (${failure.message}). Copy or compress it again.`,
      );
    }
  }
}
