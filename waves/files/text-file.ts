import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { InputError } from './input-error.js';
import { decodeWindows1252 } from './windows-1252.js';

/** The encoding that a file's first bytes show: by byte-order mark, or by the zero bytes of ASCII in UTF-16. */
export function detectEncoding(bytes: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  const [first, second] = bytes;
  if (second === undefined) return 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

/** Text with no byte-order mark and `\n` line ends. A file that is neither UTF-16 nor UTF-8 is taken as Windows-1252. */
export function decodeText(bytes: Buffer): string {
  const encoding = detectEncoding(bytes);
  const legacy = encoding === 'utf-8' && !isUtf8(bytes) && !bytes.toString('utf8', 0, 3).startsWith('\ufeff');
  return (legacy ? decodeWindows1252(bytes) : new TextDecoder(encoding).decode(bytes)).replace(/\r\n?/g, '\n');
}

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file; check the path',
  EISDIR: 'it is a folder; name a file',
  ENOTDIR: 'a part of its path is a file, not a folder; check the path',
  EEXIST: 'a part of its path is a file, not a folder; check the path',
  EACCES: 'permission is denied; check its owner and mode',
  EROFS: 'the file system is read-only; choose another place',
  ENOSPC: 'the disk is full; free some space',
};

/** Turns what the file system threw into a message for the user. */
export function fileError(verb: 'read' | 'write', path: string, error: unknown): InputError {
  const { code, message } = error as NodeJS.ErrnoException;
  return new InputError(`Cannot ${verb} ${path}: ${CAUSES[code ?? ''] ?? message}`, { cause: error });
}

export function readTextFile(path: string): string {
  try {
    return decodeText(readFileSync(path));
  } catch (error) {
    throw fileError('read', path, error);
  }
}
