// The programs and files that come from Debian packages.
import { accessSync, constants, existsSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import { packagePath } from '../../../waves/files/package-path.js';

export const CROSS_COMPILE = 'powerpc-linux-gnu-';

/** A program on the PATH, or a file by its absolute path, and the package that has it. */
export type Need = readonly [name: string, debianPackage: string];

/** A failure that its message explains, so that a stack trace would add nothing. */
export class SetupError extends Error {}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Throws one error that names all that is missing. */
export function requireTools(needs: readonly Need[], searchPath: string = process.env.PATH ?? ''): void {
  const present = (name: string): boolean =>
    isAbsolute(name) ? existsSync(name) : searchPath.split(delimiter).some((folder) => isProgram(join(folder, name)));
  const missing = needs.filter(([name]) => !present(name));
  if (missing.length === 0) return;
  const names = new Set(missing.map(([name]) => name));
  const packages = new Set(missing.map(([, debianPackage]) => debianPackage));
  throw new SetupError(
    `Cannot find ${[...names].join(', ')}. On Debian 12, run:\n  sudo apt-get install ${[...packages].join(' ')}`,
  );
}

export function sourceFile(name: string): string {
  return packagePath('testbench/dev/linux', name);
}
