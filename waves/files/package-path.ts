import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

/** A file that ships with the package, by its path from the package's root, whether we run from source or `dist`. */
export function packagePath(...parts: string[]): string {
  let root = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(root, 'package.json')) && root !== dirname(root)) root = dirname(root);
  return join(root, ...parts);
}

/** The URL of an entry of the bundle, for a worker thread to load. */
export function builtModule(entry: string): URL {
  return pathToFileURL(packagePath('dist', 'bundle', `${entry}.js`));
}
