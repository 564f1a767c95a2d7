import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, relative, resolve } from 'node:path';
import { InputError } from '../../../waves/files/input-error.js';
import type { Design } from './simulator.js';
import { COMMENTS_AND_STRINGS, readSource, withoutComments } from './source-text.js';

const NAMED_FOLDERS = 3;
const READMEM = /\$readmem[hb]\b/;

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function differ(a: string, b: string): boolean {
  return !readFileSync(a).equals(readFileSync(b));
}

function shown(path: string): string {
  const near = relative('.', path) || '.';
  return near.startsWith('..') ? path : near;
}

/**
 * Finds the files that `$readmemh` and `$readmemb` name. Simulators look only in the current folder. After that we look
 * beside the source that has the call, and then in the design's other folders.
 */
export class MemoryFiles {
  /** The sources that have such a call. */
  readonly callers: readonly string[];
  readonly #top: string;
  readonly #callerFolders: readonly string[];
  readonly #folders: readonly string[];

  constructor({ top, includes }: Design, sources: readonly string[]) {
    this.#top = top;
    this.callers = [...new Set(sources)].filter((file) => READMEM.test(withoutComments(readSource(file))));
    this.#callerFolders = [...new Set(this.callers.map((file) => resolve(dirname(file))))];
    this.#folders = [...this.#callerFolders, ...includes.map((folder) => resolve(folder))];
  }

  /** One name might stand for two files, so it matters which source a call is in. */
  get callersAreApart(): boolean {
    return this.#callerFolders.length > 1;
  }

  /** Where to look after the current folder. */
  foldersFor(caller: string | undefined): string[] {
    return [...new Set([...(caller === undefined ? [] : [resolve(dirname(caller))]), ...this.#folders])];
  }

  find(name: string, caller: string | undefined): string {
    if (isFile(name)) return name;
    const inFolders = (folders: readonly string[]): string[] =>
      folders.map((folder) => resolve(folder, name)).filter(isFile);
    const [path] = inFolders(this.foldersFor(caller));
    if (path === undefined) throw this.missing(name, caller);
    const rival = caller === undefined && inFolders(this.#callerFolders).find((other) => differ(path, other));
    if (!rival) return path;
    throw new InputError(
      `${this.#top}: $readmem names ${name}, which may be ${shown(path)} or ${shown(rival)}. Give the two different names.`,
    );
  }

  missing(name: string, caller: string | undefined, line?: number): InputError {
    const place = line === undefined ? this.#placeOf(name, caller) : `${caller}:${line}`;
    const folders = this.foldersFor(caller)
      .map(shown)
      .filter((folder) => folder !== '.');
    if (folders.length > NAMED_FOLDERS) folders.splice(NAMED_FOLDERS, Infinity, "the design's other folders");
    const where = isAbsolute(name)
      ? 'There is no such file, or it cannot be read.'
      : `It is not in ${['the current folder', ...folders].join(', nor in ')}. Put it beside the source, or give its folder with -I.`;
    return new InputError(`${place}: $readmem cannot open ${name}. ${where}`);
  }

  /** For a simulator that does not say: the call that has this name in it, or else the only call. */
  #placeOf(name: string, caller: string | undefined): string {
    const calls = (caller === undefined ? this.callers : [caller]).flatMap((file) =>
      withoutComments(readSource(file))
        .split('\n')
        .flatMap((text, index) => (READMEM.test(text) ? [{ text, place: `${file}:${index + 1}` }] : [])),
    );
    const call = calls.length === 1 ? calls[0] : calls.find(({ text }) => text.includes(`"${name}"`));
    return call?.place ?? this.#top;
  }
}

/** A warning for each file that a source names and has beside it, but that another in the current folder hides. */
export function hiddenMemoryFiles(design: Design): string[] {
  const texts = design.files.map((file) => ({ file, text: withoutComments(readSource(file)) }));
  if (!texts.some(({ text }) => READMEM.test(text))) return [];
  const warnings = texts.flatMap(({ file, text }) =>
    (text.replace(/`include\s*".*?"/g, '').match(COMMENTS_AND_STRINGS) ?? []).flatMap((literal) => {
      const name = literal.slice(1, -1);
      const beside = resolve(dirname(file), name);
      if (!(isFile(name) && isFile(beside) && differ(name, beside))) return [];
      return [`Warning: ${name} is read from the current folder, and differs from the one beside ${basename(file)}.`];
    }),
  );
  return [...new Set(warnings)];
}
