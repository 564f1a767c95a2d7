import { existsSync, mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../waves/files/input-error.js';
import { type Hits, mergeRuns, readCoverage } from '../report/coverage-file.js';
import { unwritable, writeOutput } from './output-paths.js';

/** A merge takes milliseconds, so a lock this old was left by a process that died. */
const STALE_LOCK_MS = 20_000;

/** What the file of `--coverage` holds so far. Any other kind of file is refused, not overwritten. */
export function coverageSoFar(path: string): Hits[] {
  if (!existsSync(path)) return [];
  const earlier = readCoverage(path);
  if (!earlier.isReport) return [earlier];
  throw new InputError(`--coverage ${path} would overwrite a report. Choose another name.`);
}

function tryLock(lock: string): boolean {
  try {
    mkdirSync(dirname(lock), { recursive: true });
    mkdirSync(lock);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw unwritable(lock, error);
    const since = statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Math.abs(Date.now() - since) > STALE_LOCK_MS) rmSync(lock, { recursive: true, force: true });
    return false;
  }
}

/** The jobs of a regression may share one file: they take turns, and it is replaced whole. */
export async function mergeIntoFile(path: string, hits: Hits): Promise<void> {
  const lock = `${path}.g2bus-lock`;
  while (!tryLock(lock)) await sleep(10);
  try {
    const merged = mergeRuns([...coverageSoFar(path), hits]);
    writeOutput(`${lock}/next`, `${JSON.stringify(merged, undefined, 2)}\n`);
    renameSync(`${lock}/next`, path);
  } finally {
    rmSync(lock, { recursive: true, force: true });
  }
}
