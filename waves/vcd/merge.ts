import { closeSync, openSync } from 'node:fs';
import { copyInto, openNamelessFile, writeAll } from '../files/nameless-file.js';
import { fileError } from '../files/text-file.js';
import { DumpLines } from './dump-lines.js';
import { identifier } from './writer.js';

/** What to add to a VCD that we wrote. */
export interface Addition {
  /** An open VCD, which may be empty or cut short. */
  readonly dump: number;
  /** The first of its scopes that has this name is taken, with all below it. */
  readonly scope: string;
  readonly newName: string;
  /** Given its unit of time in femtoseconds, turns its times into ours. What comes before time 0 gives the start values. */
  timeBase(unitFs: number): (time: number) => number;
  /** A variable that is 0 at first, and counts up at `first` and every `period` after it. */
  readonly counter: { readonly scope: string; readonly name: string; readonly first: number; readonly period: number };
  /** The times to keep, if not all. What comes before `start` gives the start values. */
  readonly window?: { readonly start: number; readonly end: number } | undefined;
}

/** A variable of the scope that was added. */
export interface AddedVariable {
  /** Below that scope, as in `fifo.level`. */
  readonly name: string;
  /** Such as `[7:0]`, or empty. GTKWave names an integer without it. */
  readonly range: string;
}

interface Taken {
  readonly declarations: string[];
  readonly variables: AddedVariable[];
  /** Our identifier and a newline, by the key of theirs. */
  readonly tails: Map<number, Uint8Array>;
  readonly unitFs: number;
}

const UNITS = ['fs', 'ps', 'ns', 'us', 'ms', 's'];
const BUFFER_BYTES = 1 << 20;
const SPACE = 0x20;
const DOLLAR = 0x24;

function keyOf(bytes: Uint8Array, start: number, end: number): number {
  let key = 0;
  for (let at = start; at < end; at++) key = 95 * key + (bytes[at]! - SPACE);
  return key;
}

function takeScope(header: string, { scope, newName }: Addition, firstCode: number): Taken {
  const [, count = '1', unit = 's'] = /\$timescale\s+(\d+)\s*(\w+)/.exec(header) ?? [];
  const taken: Taken = {
    declarations: [],
    variables: [],
    tails: new Map(),
    unitFs: Number(count) * 1000 ** UNITS.indexOf(unit),
  };
  const codes = new Map<string, string>();
  const open: string[] = [];
  let root: readonly string[] | undefined;
  const isInside = (): boolean => root?.every((name, depth) => open[depth] === name) ?? false;
  for (const [, command, text] of header.matchAll(/\$(scope|upscope|var)\s+(.*?)\s*(?<!\S)\$end(?!\S)/gs)) {
    const words = text!.split(/\s+/);
    if (command === 'scope') {
      open.push(words[1]!);
      if (words[1] === scope) root ??= [...open];
      // Some readers know only the kinds of scope that Verilog has.
      const kind = ['task', 'function', 'begin', 'fork'].includes(words[0]!) ? words[0] : 'module';
      if (isInside())
        taken.declarations.push(`$scope ${kind} ${open.length === root!.length ? newName : words[1]} $end`);
    } else if (command === 'upscope') {
      if (isInside()) taken.declarations.push('$upscope $end');
      open.pop();
    } else if (isInside()) {
      const [type, width, theirs = '', ...reference] = words;
      const code = codes.get(theirs) ?? identifier(firstCode + codes.size);
      codes.set(theirs, code);
      taken.tails.set(keyOf(Buffer.from(theirs, 'latin1'), 0, theirs.length), Buffer.from(`${code}\n`));
      taken.declarations.push(`$var ${type} ${width} ${code} ${reference.join(' ')} $end`);
      const [, name, range = ''] = /^(.*?)(\[-?\d+:-?\d+\])?$/.exec(reference.join(''))!;
      taken.variables.push({
        name: [...open.slice(root!.length), name].join('.'),
        range: type === 'integer' ? '' : range,
      });
    }
  }
  return taken;
}

class Output {
  readonly #file: number;
  #bytes = Buffer.allocUnsafe(BUFFER_BYTES);
  #used = 0;

  constructor(file: number) {
    this.#file = file;
  }

  text(text: string): void {
    this.#makeRoom(text.length);
    for (let at = 0; at < text.length; at++) this.#bytes[this.#used++] = text.charCodeAt(at);
  }

  /** Lines are short, so a loop is faster than a call to copy. */
  copy(source: Uint8Array, start: number, end: number): void {
    this.#makeRoom(end - start);
    const bytes = this.#bytes;
    let used = this.#used;
    for (let at = start; at < end; at++) bytes[used++] = source[at]!;
    this.#used = used;
  }

  flush(): void {
    writeAll(this.#file, this.#bytes.subarray(0, this.#used));
    this.#used = 0;
  }

  #makeRoom(count: number): void {
    if (this.#used + count <= this.#bytes.length) return;
    this.flush();
    if (count > this.#bytes.length) this.#bytes = Buffer.allocUnsafe(count);
  }
}

/** Where the identifier starts: after a vector's blank, or after a bit's one character. */
function codeStart({ bytes, start, end }: DumpLines): number {
  let at = end;
  while (at > start + 1 && bytes[at - 1] !== SPACE) at--;
  return at;
}

function tailOf(lines: DumpLines, at: number, { tails }: Taken): Uint8Array | undefined {
  return lines.bytes[lines.start] === DOLLAR ? undefined : tails.get(keyOf(lines.bytes, at, lines.end));
}

/** The last value that each variable takes up to our time `start`. */
function startValues(theirs: DumpLines, taken: Taken, timeOf: (time: number) => number, start: number): string {
  const values = new Map<Uint8Array, string>();
  while (timeOf(theirs.time) <= start) {
    while (theirs.nextChange()) {
      const at = codeStart(theirs);
      const tail = tailOf(theirs, at, taken);
      if (tail) values.set(tail, theirs.bytes.toString('latin1', theirs.start, at));
    }
  }
  return Array.from(values, ([tail, value]) => value + Buffer.from(tail).toString()).join('');
}

function merge(ours: DumpLines, output: Output, addition: Addition): AddedVariable[] {
  const { counter, window: { start, end } = { start: 0, end: Number.POSITIVE_INFINITY } } = addition;
  const theirs = new DumpLines(addition.dump);
  const header = ours.header();
  const ownCodes = header.filter((line) => line.startsWith('$var')).length;
  const counterCode = identifier(ownCodes);
  const taken = takeScope(theirs.header().join('\n'), addition, ownCodes + 1);
  const convert = addition.timeBase(taken.unitFs);
  const timeOf = (time: number): number => (time === Number.POSITIVE_INFINITY ? time : convert(time));
  const counterScope = [
    `$scope module ${counter.scope} $end`,
    `$var wire 32 ${counterCode} ${counter.name} [31:0] $end`,
    '$upscope $end',
  ];
  output.text(`${[...header, ...counterScope, ...taken.declarations].join('\n')}\n$enddefinitions $end\n`);
  let count = Math.floor((start - counter.first) / counter.period) + 1;
  output.text(`#${start}\nb${count.toString(2)} ${counterCode}\n${startValues(theirs, taken, timeOf, start)}`);
  let [nextCount, theirTime] = [counter.first + count * counter.period, timeOf(theirs.time)];
  for (let time = start; ; ) {
    while (ours.time <= time) while (ours.nextChange()) output.copy(ours.bytes, ours.start, ours.end + 1);
    for (; theirTime <= time; theirTime = timeOf(theirs.time)) {
      while (theirs.nextChange()) {
        const at = codeStart(theirs);
        const tail = tailOf(theirs, at, taken);
        if (tail === undefined) continue;
        output.copy(theirs.bytes, theirs.start, at);
        output.copy(tail, 0, tail.length);
      }
    }
    if (Math.min(ours.time, theirTime) === Number.POSITIVE_INFINITY) break;
    time = Math.min(ours.time, theirTime, nextCount);
    if (time > end) break;
    output.text(`#${time}\n`);
    if (time !== nextCount) continue;
    output.text(`b${(++count).toString(2)} ${counterCode}\n`);
    nextCount += counter.period;
  }
  output.flush();
  return taken.variables;
}

/** Rewrites a VCD that `VcdWriter` has closed, with a scope of another dump and a counter in it. */
export function addToVcd(path: string, addition: Addition): AddedVariable[] {
  const copy = openNamelessFile();
  let file: number | undefined;
  try {
    copyInto(copy, path);
    file = openSync(path, 'w');
    return merge(new DumpLines(copy), new Output(file), addition);
  } catch (error) {
    throw (error as NodeJS.ErrnoException).syscall ? fileError('write', path, error) : error;
  } finally {
    closeSync(copy);
    if (file !== undefined) closeSync(file);
  }
}
