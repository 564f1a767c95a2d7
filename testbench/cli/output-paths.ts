import {
  accessSync,
  constants,
  existsSync,
  fstatSync,
  mkdirSync,
  mkdtempSync,
  realpathSync,
  rmdirSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../waves/files/input-error.js';

/** Paths by the option that names them, such as `{ '--vcd': options.vcd }`. */
export type OutputPaths = Readonly<Record<string, string | undefined>>;

const CAUSES: Readonly<Record<string, string>> = {
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  ENAMETOOLONG: 'the name is too long',
  ENOTDIR: 'a part of the path is a file, not a folder',
  ENOENT: 'no file can be made there',
};

export function unwritable(what: string, cause: unknown): InputError {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return new InputError(`${what} cannot be written: ${CAUSES[code] ?? message}. Choose another path.`);
}

/** The same for every spelling of one file, links included. */
function identity(path: string): string {
  const full = resolve(path);
  if (!existsSync(path)) return existsSync(full) ? identity(full) : join(identity(dirname(full)), basename(full));
  const { dev, ino } = statSync(path, { bigint: true });
  return ino === 0n ? realpathSync(path) : `${dev}:${ino}`;
}

function checkWritable(path: string): void {
  const found = statSync(path, { throwIfNoEntry: false });
  if (found?.isDirectory() || /[\\/]$/.test(path)) throw new Error('it is a folder');
  if (found) {
    accessSync(path, constants.W_OK);
    return;
  }
  let folder = dirname(resolve(path));
  while (!existsSync(folder)) folder = dirname(folder);
  if (!statSync(folder).isDirectory()) throw new Error(CAUSES.ENOTDIR);
  // Permissions do not tell all: a folder may belong to the kernel, or lie on a share that refuses this user.
  rmdirSync(mkdtempSync(join(folder, '.g2bus-')));
}

/** Refuses, before any work is done, an output that cannot be written or is an input or another output. */
export function checkOutputPaths(outputs: OutputPaths, inputs: readonly (string | undefined)[]): void {
  const stdin = fstatSync(0, { bigint: true });
  const taken = new Map([[`${stdin.dev}:${stdin.ino}`, 'the file on standard input']]);
  for (const input of inputs) if (input) taken.set(identity(input), `the input ${input}`);
  for (const [option, path] of Object.entries(outputs)) {
    if (path === undefined) continue;
    try {
      checkWritable(path);
    } catch (error) {
      throw unwritable(`${option} ${path}`, error);
    }
    if (existsSync(path) && !statSync(path).isFile()) continue;
    const other = taken.get(identity(path));
    if (other) throw new InputError(`${option} ${path} would overwrite ${other}. Choose another name.`);
    taken.set(identity(path), `the file of ${option}`);
  }
}

/** Writes a whole file, making its folders. */
export function writeOutput(path: string, text: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  } catch (error) {
    throw unwritable(path, error);
  }
}
