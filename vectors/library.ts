import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../waves/files/package-path.js';
import { fileError } from '../waves/files/text-file.js';

/** The vector files in a folder and below it, in order of name. */
export function vectorFilesIn(folder: string): string[] {
  try {
    const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
    return names
      .filter((name) => /\.json5$/i.test(name))
      .map((name) => join(folder, name))
      .sort();
  } catch (error) {
    throw fileError('read', folder, error);
  }
}

/** The files of the vectors that ship with the package. */
export function builtInVectorFiles(kind?: 'legal' | 'illegal'): string[] {
  return (kind ? [kind] : ['legal', 'illegal']).flatMap((each) => vectorFilesIn(packagePath('vectors', each)));
}
