import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { InputError } from '../../waves/files/input-error.js';
import { readTextFile } from '../../waves/files/text-file.js';
import type { Libraries } from './simulators/simulator.js';

/** What some file lists say. Every path in it exists. */
export interface Listed {
  /** The lists themselves, with those that they name. */
  readonly lists: string[];
  readonly files: string[];
  readonly includes: string[];
  readonly defines: Record<string, string>;
  readonly libraries: { readonly [Key in keyof Libraries]: string[] };
}

interface Word {
  readonly text: string;
  /** `FILE:LINE` */
  readonly place: string;
}

/** A comment, a line's continuation, or a word. Within a word, `//` and `/*` may be part of a path. */
const TOKEN = /(?:\/\/|#).*|\/\*[\s\S]*?(?:\*\/|$)|\\(?=\s)|((?:\\"|"(?:\\.|[^"\n])*"|(?!(?<=\.s?vh?)\/[/*])\S)+)/g;
const VARIABLE = /\$(?:\{(\w+)\}|\((\w+)\)|(\w+))/g;
/** Other simulators' choices of language, warnings and output, which do not change the design. */
const IGNORED =
  /^(?:-{1,2}(?:sv|sverilog|v2k|vlog01compat|full64|64bit|64|quiet|q|nologo|mfcu|lint|notice|kdb|lca|timing|assert|trace\S*|debug\S*|g20\d\d\S*|W\S+)|\+(?:v2k|sv|acc\S*|lint=\S+|warn=\S+|librescan|liborder|notimingchecks?|nospecify|\w+ext\+\S+))$/;
const IGNORED_WITH_VALUE = /^-{1,2}(?:top|top-module|s|work|access|suppress|l)$/;

function wordsOf(list: string): Word[] {
  const text = readTextFile(list);
  let line = 1;
  let counted = 0;
  return [...text.matchAll(TOKEN)].flatMap(({ 1: word, index }) => {
    for (; counted < index; counted++) if (text[counted] === '\n') line++;
    return word === undefined ? [] : [{ text: word, place: `${list}:${line}` }];
  });
}

function withVariables({ text, place }: Word): string {
  return text.replace(VARIABLE, (_, braced?: string, bracketed?: string, bare?: string) => {
    const name = (braced ?? bracketed ?? bare)!;
    const value = process.env[name];
    if (value === undefined) throw new InputError(`${place}: the environment variable ${name} is not set`);
    return value;
  });
}

/** The path if it exists, or the files that a `*` in its last part stands for. */
function existing(path: string): string[] {
  if (existsSync(path)) return [path];
  const [folder, name] = [dirname(path), basename(path)];
  if (!name.includes('*') || !existsSync(folder) || !statSync(folder).isDirectory()) return [];
  const pattern = new RegExp(`^(?!\\.)${name.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`);
  const names = readdirSync(folder).filter((each) => pattern.test(each));
  return names.sort().map((each) => join(folder, each));
}

/** Reads one list, and those that it names, into `listed`. */
class ListReader {
  readonly #listed: Listed;
  /** This list, and then those that led to it. */
  readonly #chain: readonly string[];
  readonly #words: Word[];

  constructor(listed: Listed, chain: readonly string[]) {
    this.#listed = listed;
    this.#chain = chain;
    this.#words = wordsOf(chain[0]!);
    listed.lists.push(chain[0]!);
  }

  read(): void {
    for (let word = this.#words.shift(); word; word = this.#words.shift()) this.#take(withVariables(word), word.place);
  }

  #take(text: string, place: string): void {
    const { files, includes, libraries } = this.#listed;
    const [, option, attached = ''] =
      /^(\+(?:incdir|define|libext)\+|-[ID])(.*)$/s.exec(text) ?? /^(-[\w-]+)(?:=(.*))?$/s.exec(text) ?? [];
    const value = (): string => attached || this.#valueOf(text, place);
    const parts = attached.match(/(?:"[^"]*"|[^+])+/g) ?? [];
    switch (option) {
      case '+incdir+':
        for (const part of parts) includes.push(...this.#find(part, 'folder', place));
        break;
      case '-I':
      case '-incdir':
        includes.push(...this.#find(value(), 'folder', place));
        break;
      case '+define+':
        for (const part of parts) this.#define(part, place);
        break;
      case '-D':
      case '-define':
        this.#define(value(), place);
        break;
      case '+libext+':
        libraries.extensions.push(...parts);
        break;
      case '-y':
        libraries.folders.push(...this.#find(value(), 'folder', place));
        break;
      case '-v':
        libraries.files.push(...this.#find(value(), 'file', place));
        break;
      case '-f':
      case '-F':
      case '-file':
        for (const list of this.#find(value(), 'file', place)) this.#readNested(list, place);
        break;
      case '-timescale':
      case '--timescale':
        checkTimescale(value(), place);
        break;
      default:
        if (!/^[-+]/.test(text)) files.push(...this.#find(text, 'file', place));
        else if (text.startsWith('+timescale+')) checkTimescale(text.slice('+timescale+'.length), place);
        else if (IGNORED_WITH_VALUE.test(option ?? '')) value();
        else if (!IGNORED.test(text)) {
          throw new InputError(
            `${place}: ${text} is no option that g2bus knows in a file list. Take it out; --sim-arg passes an option to the simulator.`,
          );
        }
    }
  }

  #valueOf(option: string, place: string): string {
    const word = this.#words.shift();
    if (!word) throw new InputError(`${place}: ${option} needs a value after it`);
    return withVariables(word);
  }

  /** Quotes in a value are the macro's own, however the list protects them from a shell. */
  #define(text: string, place: string): void {
    const [, name, value = '1'] = /^([A-Za-z_][\w$]*)(?:=(.*))?$/s.exec(text.replace(/^"(.*)"$/, '$1')) ?? [];
    if (name === undefined) throw new InputError(`${place}: cannot define ${text}. Give NAME or NAME=VALUE.`);
    this.#listed.defines[name] = value.replaceAll('\\"', '"').replace(/^(['"])(".*")\1$/, '$2');
  }

  /** Beside this list first. Lists for other tools count from the folder in which those are run. */
  #find(quoted: string, kind: 'file' | 'folder', place: string): string[] {
    const given = quoted.replaceAll('"', '');
    const [own, ...outer] = this.#chain.map(dirname);
    const folders = [...new Set([own!, '.', ...outer])];
    const spellings = [given, given.replaceAll('\\', '/')];
    const candidates = folders.flatMap((folder) =>
      spellings.map((path) => (isAbsolute(path) ? path : under(folder, path))),
    );
    const found = candidates.map(existing).find((paths) => paths.length > 0);
    const where = isAbsolute(given) ? '' : ', beside the list or in the current folder';
    if (!found) throw new InputError(`${place}: there is no ${kind} ${given}${where}`);
    const misfit = found.find((path) => statSync(path).isDirectory() !== (kind === 'folder'));
    if (misfit) throw new InputError(`${place}: ${misfit} is not a ${kind}`);
    return found;
  }

  #readNested(list: string, place: string): void {
    if (this.#chain.some((outer) => existsSync(outer) && realpathSync(outer) === realpathSync(list)))
      throw new InputError(`${place}: the list ${list} includes itself`);
    new ListReader(this.#listed, [list, ...this.#chain]).read();
  }
}

/** After a symbolic link, `..` does not lead back, so such a path is left as it is. */
function under(folder: string, path: string): string {
  const [whole, short] = [`${folder}/${path}`, join(folder, path)];
  const differs =
    existsSync(whole) && !(existsSync(short) && realpathSync.native(short) === realpathSync.native(whole));
  return differs ? whole : short;
}

function checkTimescale(timescale: string, place: string): void {
  if (/^"?1 ?ns\b/.test(timescale)) return;
  throw new InputError(
    `${place}: the time unit is 1 ns where a file gives none, and cannot be ${timescale}. Put a \`timescale in the first file.`,
  );
}

/** Reads file lists, in the form that Verilog simulators take with `-f`. */
export function readFileLists(lists: readonly string[]): Listed {
  const libraries = { files: [], folders: [], extensions: [] };
  const listed: Listed = { lists: [], files: [], includes: [], defines: {}, libraries };
  for (const list of lists) new ListReader(listed, [list]).read();
  return listed;
}
