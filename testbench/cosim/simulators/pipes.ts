import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../../waves/files/input-error.js';

export type Pipe = Readonly<Record<'read' | 'write', number>>;

function openPipe(path: string): Pipe {
  // Opening one end blocks until the other is open, so hold both for a moment.
  const both = openSync(path, 'r+');
  const pipe = { read: openSync(path, 'r'), write: openSync(path, 'w') };
  closeSync(both);
  return pipe;
}

function makeFolder(): string {
  try {
    return mkdtempSync(join(tmpdir(), 'g2bus-'));
  } catch (error) {
    throw new InputError(`Cannot make a folder in ${tmpdir()}: ${(error as Error).message}. Set TMPDIR to another.`);
  }
}

/**
 * Opens named pipes, which unlike Node's own can be read synchronously, and empty files. Their names are gone when this
 * returns, so nothing can be left behind.
 */
export function openUnnamed(pipes: number, files: number): { pipes: Pipe[]; files: number[] } {
  const folder = makeFolder();
  const paths = (stem: string, length: number): string[] =>
    Array.from({ length }, (_, index) => join(folder, `${stem}${index}`));
  try {
    const made = spawnSync('mkfifo', paths('pipe', pipes), { encoding: 'utf8' });
    if (made.status !== 0) {
      throw new InputError(`mkfifo cannot make pipes in ${tmpdir()}: ${made.error?.message ?? made.stderr.trim()}`);
    }
    return {
      pipes: paths('pipe', pipes).map(openPipe),
      // A design may open its log a second time, as /dev/stdout, and neither writer must overwrite the other.
      files: paths('file', files).map((path) => openSync(path, 'a+')),
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
