import { createHash, randomUUID } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, readdirSync, renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';

const KEPT_FILES = 100;
const ENTRY = /^[0-9a-f]{32}\.(node|o)$/;

export function cacheFolder(): string {
  const { G2BUS_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(G2BUS_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'g2bus'));
}

/**
 * The path of a file that depends only on `inputs`; `make` builds it if the cache lacks it. Where the cache cannot
 * be written, the path is the one that `make` gave.
 */
export async function cached(
  inputs: readonly (string | Uint8Array)[],
  extension: 'node' | 'o',
  make: () => Promise<string>,
): Promise<string> {
  const hash = createHash('sha256');
  for (const input of inputs) hash.update(`${input.length}:`).update(input);
  const path = join(cacheFolder(), `${hash.digest('hex').slice(0, 32)}.${extension}`);
  if (existsSync(path)) {
    attempt(() => utimesSync(path, new Date(), new Date()));
    return path;
  }
  const made = await make();
  if (!attempt(() => store(made, path))) return made;
  attempt(() => prune(dirname(path)));
  return path;
}

/** The cache only saves time, so a folder that is full or read-only must not stop a run. */
function attempt(change: () => void): boolean {
  try {
    change();
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).syscall === undefined) throw error;
    return false;
  }
}

/** By a rename, so that another run never sees half a file. */
function store(made: string, path: string): void {
  mkdirSync(dirname(path), { recursive: true });
  const partial = `${path}.${randomUUID()}`;
  try {
    copyFileSync(made, partial);
    renameSync(partial, path);
  } finally {
    rmSync(partial, { force: true });
  }
}

function prune(folder: string): void {
  const entries = readdirSync(folder)
    .filter((name) => ENTRY.test(name))
    .map((name) => ({ path: join(folder, name), used: statSync(join(folder, name)).mtimeMs }))
    .sort((a, b) => b.used - a.used);
  for (const { path } of entries.slice(KEPT_FILES)) rmSync(path, { force: true });
}
