import { createRequire } from 'node:module';
import type JSON5 from 'json5';
import { InputError } from './input-error.js';

/** The keys and indexes that lead to a value. */
export type Path = readonly PropertyKey[];

const MAX_DEPTH = 100;
const TOKEN = /\/\/.*|\/\*[\s\S]*?\*\/|"(?:[^"\\]|\\[\s\S])*"|'(?:[^'\\]|\\[\s\S])*'|[{}[\],:]|[^\s{}[\],:/]+/g;

/** As a script would write it: `signal[2].wave`. */
export function formatPath(path: Path): string {
  const parts = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
  return parts.join('').replace(/^\./, '');
}

let json5: typeof JSON5 | undefined;

/** The parser is loaded when it is first needed, since most commands read no such file. */
function parse(text: string): unknown {
  json5 ??= createRequire(import.meta.url)('json5') as typeof JSON5;
  return json5.parse(text);
}

const idOf = (path: Path): string => JSON.stringify(path);
const keyOf = (token: string): string => Object.keys(parse(`{${token}:0}`) as object)[0]!;

/** A parsed JSON5 text that remembers where each value stands, so that an error can point at it. */
export class Json5Source {
  readonly value: unknown;
  readonly #text: string;
  readonly #name: string;
  readonly #offsets = new Map<string, number>();

  constructor(text: string, name: string) {
    this.#text = text;
    this.#name = name;
    this.value = this.#parse();
    this.#index();
  }

  /** `file:line:column: path: problem`. A path that is missing stands at its nearest parent. */
  describe(path: Path, problem: string): string {
    let known = path;
    while (known.length > 0 && !this.#offsets.has(idOf(known))) known = known.slice(0, -1);
    return this.#describeAt(this.#offsets.get(idOf(known)) ?? 0, path, problem);
  }

  error(path: Path, problem: string): InputError {
    return new InputError(this.describe(path, problem));
  }

  #describeAt(offset: number, path: Path, problem: string): string {
    const lines = this.#text.slice(0, offset).split('\n');
    const subject = path.length > 0 ? `${formatPath(path)}: ` : '';
    return `${this.#name}:${lines.length}:${lines.at(-1)!.length + 1}: ${subject}${problem}`;
  }

  #parse(): unknown {
    if (this.#text.trim() === '') throw new InputError(`${this.#name}: the file is empty; it should hold JSON5`);
    try {
      return parse(this.#text);
    } catch (error) {
      const { message, lineNumber, columnNumber } = error as SyntaxError & { lineNumber: number; columnNumber: number };
      const cause = message.replace(/^JSON5: | at \d+:\d+$/g, '');
      const remedy = /[‘’“”]/.test(cause) ? 'use straight quotes' : 'look for a missing comma, quote or bracket';
      throw new InputError(`${this.#name}:${lineNumber}:${columnNumber}: not JSON5: ${cause}; ${remedy}`);
    }
  }

  /** The text is known to be well formed, so its tokens are enough to follow the nesting. */
  #index(): void {
    const path: (string | number)[] = [];
    let keyIsDue = false;
    for (const { 0: token, index } of this.#text.matchAll(TOKEN)) {
      if (token[0] === '/' || token === ':') continue;
      const last = path.at(-1);
      if (token === '}' || token === ']') {
        path.pop();
        keyIsDue = false;
      } else if (token === ',') {
        if (typeof last === 'number') path[path.length - 1] = last + 1;
        else keyIsDue = true;
      } else if (keyIsDue) {
        path[path.length - 1] = keyOf(token);
        this.#place(path, index);
        keyIsDue = false;
      } else {
        if (typeof last !== 'string') this.#place(path, index);
        if (token === '{' || token === '[') path.push(token === '{' ? '' : 0);
        keyIsDue = token === '{';
      }
    }
  }

  #place(path: Path, offset: number): void {
    if (path.length > MAX_DEPTH) {
      throw new InputError(this.#describeAt(offset, [], `nested more than ${MAX_DEPTH} deep; flatten it`));
    }
    if (this.#offsets.has(idOf(path))) {
      throw new InputError(this.#describeAt(offset, path, 'this key is given twice; remove one'));
    }
    this.#offsets.set(idOf(path), offset);
  }
}
