import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError } from '../waves/files/input-error.js';
import { packagePath } from '../waves/files/package-path.js';
import { didYouMean } from '../waves/files/suggest.js';
import { fileError } from '../waves/files/text-file.js';

/** The vector files in a folder and below it, in order of name. */
function vectorFilesIn(folder: string): string[] {
  let names: string[];
  try {
    names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  } catch (error) {
    throw fileError('read', folder, error);
  }
  const files = names.filter((name) => /\.json5$/i.test(name) && !basename(name).startsWith('.'));
  if (files.length === 0) throw new InputError(`${folder} holds no .json5 file; name the vectors themselves`);
  return files.map((name) => join(folder, name)).sort();
}

/** The files of the vectors that ship with the package. */
export function builtInVectorFiles(kind?: 'legal' | 'illegal'): string[] {
  return (kind ? [kind] : ['legal', 'illegal']).flatMap((each) => vectorFilesIn(packagePath('vectors', each)));
}

/** The files that a user means by a path to a file or a folder, or by the first words of built-in vectors' names. */
export function findVectorFiles(wanted: string): string[] {
  if (existsSync(wanted)) return statSync(wanted).isDirectory() ? vectorFilesIn(wanted) : [wanted];
  if (!/^[\w-]+$/.test(wanted)) throw fileError('read', wanted || '""', { code: 'ENOENT' });
  const builtIn = builtInVectorFiles();
  const nameOf = (file: string): string => basename(file, '.json5');
  const files = builtIn.filter((file) => `${nameOf(file)}-`.startsWith(`${wanted}-`));
  if (files.length > 0) return files;
  const advice = didYouMean(wanted, builtIn.map(nameOf)) || '; g2bus vectors lists them';
  throw new InputError(`"${wanted}" is neither a file nor a built-in vector${advice}`);
}
