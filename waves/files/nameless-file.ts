import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from './input-error.js';

const CHUNK_BYTES = 1 << 20;

/** The descriptor of a temporary file. It has no name, so nothing is left of it however the process ends. */
export function openNamelessFile(): number {
  const path = join(tmpdir(), `g2bus-${randomUUID()}`);
  try {
    const file = openSync(path, 'wx+', 0o600);
    unlinkSync(path);
    return file;
  } catch (error) {
    throw new InputError(`Cannot make a file in ${tmpdir()}: ${(error as Error).message}. Set TMPDIR to another.`);
  }
}

export function writeAll(file: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length; ) done += writeSync(file, bytes, done);
}

/** Adds the contents of `path` to an open file. */
export function copyInto(file: number, path: string): void {
  const source = openSync(path, 'r');
  try {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    for (let count = readSync(source, chunk); count > 0; count = readSync(source, chunk))
      writeAll(file, chunk.subarray(0, count));
  } finally {
    closeSync(source);
  }
}
