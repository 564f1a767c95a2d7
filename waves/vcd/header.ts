import { errorAt, LIMITS, quoted, splitRange, type Variable } from '../capture/capture.js';

/** The declarations of a VCD. */
export interface VcdHeader {
  readonly variables: readonly Variable[];
  /** The number of each identifier code, whose bytes are given as Latin-1. */
  readonly signals: ReadonlyMap<string, number>;
  /** By signal. */
  readonly widths: readonly number[];
  readonly timescale: string;
  /** The start of `$version`. */
  readonly writer: string;
  /** Where the value changes start. */
  readonly bodyOffset: number;
  readonly bodyLine: number;
}

const NOT_LOGIC = new Set(['real', 'realtime', 'shortreal', 'real_parameter', 'string', 'event']);
const KEPT = new Set(['$var', '$scope', '$upscope', '$timescale', '$enddefinitions']);
const MOST_WORDS = 32;
// biome-ignore lint/suspicious/noControlCharactersInRegex: every control character separates words
const WORD = /\n|[^\x00- ]+/g;

/** Names are read a byte a character, and only those that need it are decoded. */
function fromUtf8(text: string): string {
  return /[\x80-\xff]/.test(text) ? Buffer.from(text, 'latin1').toString() : text;
}

/** Reads declarations from chunks that may end anywhere. */
export class HeaderParser {
  readonly #file: string;
  readonly #variables: Variable[] = [];
  readonly #signals = new Map<string, number>();
  readonly #widths: number[] = [];
  /** The path of each open scope. */
  readonly #scopes: string[] = [];
  #timescale = '1ns';
  #writer = '';
  #started = false;
  #command: string | undefined;
  #commandLine = 0;
  #words: string[] = [];
  #line = 1;
  /** A word that the last chunk may have cut, and its offset. */
  #rest = '';
  #offset = 0;

  constructor(file: string) {
    this.#file = file;
  }

  /** Returns the header once it is whole. */
  feed(chunk: Buffer): VcdHeader | undefined {
    const text = this.#rest + chunk.toString('latin1');
    this.#rest = '';
    WORD.lastIndex = 0;
    for (let match = WORD.exec(text); match; match = WORD.exec(text)) {
      const word = match[0];
      if (word.length > LIMITS.token) this.#fail(`a word is longer than the limit of ${LIMITS.token} bytes`);
      if (word === '\n') this.#line++;
      else if (match.index + word.length === text.length) this.#rest = word;
      else if (this.#startsBody(word)) return this.#header(match.index);
      else if (this.#take(word)) return this.#header(match.index + word.length);
    }
    this.#offset += text.length - this.#rest.length;
    return undefined;
  }

  /** The file has ended. */
  end(): VcdHeader {
    const header = this.feed(Buffer.from(' '));
    if (header) return header;
    const place = this.#command
      ? `inside the ${quoted(this.#command)} of line ${this.#commandLine}`
      : 'among its declarations';
    throw errorAt(this.#file, this.#line, `the file ends ${place}, before any value. It was cut short: dump it again.`);
  }

  /** Some writers leave out `$enddefinitions`. */
  #startsBody(word: string): boolean {
    return this.#command === undefined && this.#started && /^(#\d|\$dump)/.test(word);
  }

  /** True at the end of the declarations. */
  #take(word: string): boolean {
    const command = this.#command;
    if (command === undefined) {
      this.#begin(word);
    } else if (word === '$end' && !(command === '$var' && this.#words.length === 2)) {
      this.#command = undefined;
      if (command === '$var') this.#declare(this.#words);
      else if (command === '$scope') this.#openScope(this.#words);
      else if (command === '$upscope') this.#scopes.pop();
      else if (command === '$timescale') this.#timescale = this.#words.join('');
      else if (command === '$version') this.#writer = this.#words.join(' ');
      return command === '$enddefinitions';
    } else if (command === '$version') {
      if (this.#words.length < MOST_WORDS) this.#words.push(word);
    } else if (KEPT.has(command)) {
      if (this.#words.push(word) > MOST_WORDS || (KEPT.has(word) && this.#words.length !== 3)) {
        this.#fail(`the ${command} of line ${this.#commandLine} has no $end`);
      }
      if (word.length > LIMITS.name) this.#fail(`a name is longer than the limit of ${LIMITS.name} characters`);
    }
    return false;
  }

  #begin(word: string): void {
    if (word.startsWith('$') && word !== '$end') {
      this.#started = true;
      this.#command = word;
      this.#commandLine = this.#line;
      this.#words = [];
    } else if (this.#started) {
      this.#fail(`${quoted(fromUtf8(word))} stands where a declaration such as $var or $scope is due`);
    }
  }

  #openScope(words: readonly string[]): void {
    if (this.#scopes.length >= LIMITS.depth) this.#fail(`scopes are nested deeper than the limit of ${LIMITS.depth}`);
    const outer = this.#scopes.at(-1) ?? '';
    const name = fromUtf8(words.slice(1).join(' '));
    this.#scopes.push(outer === '' || name === '' ? outer + name : `${outer}.${name}`);
  }

  #declare([type = '', size = '', code = '', ...reference]: readonly string[]): void {
    if (reference.length === 0) this.#fail('a $var needs a type, a width, an identifier code and a name');
    if (type === 'port') this.#fail('this is an extended VCD', 'Dump with $dumpvars, not $dumpports.');
    if (!/^\d+$/.test(size)) this.#fail(`the width of a $var is ${quoted(size)}, not a number`);
    const width = Number(size);
    if (width > LIMITS.width) {
      this.#fail(`a variable is wider than the limit of ${LIMITS.width} bits`, 'Leave it out of the dump.');
    }
    if (this.#variables.length >= LIMITS.variables) {
      this.#fail(`there are more variables than the limit of ${LIMITS.variables}`, "Dump only the bus's scope.");
    }
    const signal = this.#signals.get(code) ?? this.#signals.size;
    this.#signals.set(code, signal);
    this.#widths[signal] = Math.max(width, this.#widths[signal] ?? 0);
    const whole = fromUtf8(reference.join(' '));
    const split = splitRange(whole);
    // In `mem[3]`, 8 bits wide, the index is a part of the name.
    const fits = split.range && Math.abs(split.range[0] - split.range[1]) + 1 === width;
    const { name, range } = fits ? split : { name: whole, range: undefined };
    const logic = width > 0 && !NOT_LOGIC.has(type);
    this.#variables.push({ scope: this.#scopes.at(-1) ?? '', name, width, range, signal, logic });
  }

  #header(index: number): VcdHeader {
    return {
      variables: this.#variables,
      signals: this.#signals,
      widths: this.#widths,
      timescale: this.#timescale,
      writer: this.#writer,
      bodyOffset: this.#offset + index,
      bodyLine: this.#line,
    };
  }

  #fail(cause: string, remedy = 'Mend the line, or dump the file again.'): never {
    throw errorAt(this.#file, this.#line, `${cause}. ${remedy}`);
  }
}
