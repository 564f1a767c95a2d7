import { closeSync, createReadStream, openSync, readSync, statSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { InputError } from '../files/input-error.js';
import { fileError } from '../files/text-file.js';

/** Bytes that can be read from the start several times. */
export interface ByteSource {
  /** How messages name it. */
  readonly name: string;
  readonly size: number | undefined;
  /** Bytes given so far in this pass. */
  readonly position: number;
  /** A pipe has kept as much for the next pass as memory should hold. */
  readonly full: boolean;
  /** Its writer never finished it. */
  readonly cutShort?: boolean;
  /** A chunk is good only until the next is asked for. No pass may follow the `last`. */
  read(last: boolean): AsyncIterable<Buffer>;
  close(): void;
}

const CHUNK_BYTES = 1 << 18;
const MOST_KEPT_BYTES = 32 << 20;

class FileSource implements ByteSource {
  position = 0;
  readonly full = false;
  readonly name: string;
  readonly size: number;
  readonly #file: number;

  constructor(path: string, size: number) {
    this.name = path;
    this.size = size;
    this.#file = openSync(path, 'r');
  }

  async *read(): AsyncIterable<Buffer> {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    this.position = 0;
    for (let length = this.#fill(chunk); length > 0; length = this.#fill(chunk)) {
      this.position += length;
      yield chunk.subarray(0, length);
    }
  }

  close(): void {
    closeSync(this.#file);
  }

  #fill(chunk: Buffer): number {
    try {
      return readSync(this.#file, chunk, 0, chunk.length, this.position);
    } catch (error) {
      throw fileError('read', this.name, error);
    }
  }
}

/** A stream, whose start is kept until the last pass. */
export class PipeSource implements ByteSource {
  position = 0;
  readonly name: string;
  readonly size = undefined;
  readonly #stream: Readable;
  readonly #chunks: AsyncIterator<Buffer>;
  readonly #kept: Buffer[] = [];

  constructor(name: string, stream: Readable) {
    this.name = name;
    this.#stream = stream;
    this.#chunks = stream[Symbol.asyncIterator]();
  }

  get full(): boolean {
    return this.position > MOST_KEPT_BYTES;
  }

  async *read(last: boolean): AsyncIterable<Buffer> {
    this.position = 0;
    for (let index = 0; ; index++) {
      const chunk = (last ? this.#kept.shift() : this.#kept[index]) ?? (await this.#next());
      if (!chunk) return;
      if (!last) this.#kept[index] = chunk;
      this.position += chunk.length;
      yield chunk;
    }
  }

  close(): void {
    this.#stream.destroy();
  }

  async #next(): Promise<Buffer | undefined> {
    try {
      return (await this.#chunks.next()).value;
    } catch (error) {
      throw fileError('read', this.name, error);
    }
  }
}

/** `-` is standard input. */
export function openBytes(path: string): ByteSource {
  if (path === '-') {
    if (process.stdin.isTTY) throw new InputError('Standard input is a terminal. Pipe a trace in, or name a file.');
    return new PipeSource('standard input', process.stdin);
  }
  try {
    const found = statSync(path);
    return found.isFile() ? new FileSource(path, found.size) : new PipeSource(path, createReadStream(path));
  } catch (error) {
    throw fileError('read', path, error);
  }
}
