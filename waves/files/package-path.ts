import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

/** A file that ships with the package, by its path from the package's root, whether we run from source or `dist`. */
export function packagePath(...parts: string[]): string {
  let root = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(root, 'package.json')) && root !== dirname(root)) root = dirname(root);
  return join(root, ...parts);
}

/** The URL of a compiled module, for a worker thread to load. The command is bundled, so no relative URL would do. */
export function builtModule(path: string): URL {
  return pathToFileURL(packagePath('dist', path));
}
