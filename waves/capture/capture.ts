import type { Wires } from '../../model/signals/wires.js';
import { InputError } from '../files/input-error.js';
import { printable } from '../text/printable.js';
import type { ClockTiming, StrobeMasks } from './clock-timing.js';

/** Each is far above real use. A file that passes one is refused on the spot. */
export const LIMITS = {
  /** Bytes in one word of a VCD, or in one row of a CSV. */
  token: 2 ** 20 + 1,
  /** Bits in one variable. */
  width: 2 ** 20,
  /** Characters in the name of a variable or a scope. */
  name: 4096,
  depth: 256,
  variables: 4_000_000,
  time: Number.MAX_SAFE_INTEGER,
} as const;

/** A variable of a VCD, or a column of a CSV. */
export interface Variable {
  /** Dotted; empty at the top. */
  readonly scope: string;
  /** Without the range or index that ends it. */
  readonly name: string;
  readonly width: number;
  /** The declared number of its leftmost and rightmost bit. Both are 3 for `a[3]`. */
  readonly range: readonly [left: number, right: number] | undefined;
  /** Numbers its stream of values. Aliases share one. */
  readonly signal: number;
  /** False for reals, strings and events. */
  readonly logic: boolean;
}

/** Copies up to 32 neighbouring bits of a signal into a word of a `Wires`. */
export interface Tap {
  readonly signal: number;
  /** Of the lowest bit taken, counted from the signal's right end. */
  readonly offset: number;
  readonly width: number;
  readonly word: number;
  readonly shift: number;
  readonly invert: boolean;
}

/** What to follow through a capture, and when to look at it. */
export interface Watch {
  readonly taps: readonly Tap[];
  /** Holds the tapped bits at each call of `onSample`; its other bits are left alone. */
  readonly state: Wires;
  /**
   * The word whose lowest bit is the clock: a sample is the state just before the step in which it rises.
   * Without one, a sample is the state after each step (a timestamp, or a row).
   */
  readonly clockWord: number | undefined;
  /** With no clock, a VCD gives a sample for each unit of its time, and not only for each timestamp. */
  readonly eachTimeUnit?: boolean | undefined;
  /** Has the clock compared with the pins that share its word. `timing` is complete once the scan has ended. */
  readonly audit?: { readonly masks: StrobeMasks; readonly timing: ClockTiming } | undefined;
  /** Returns false when it has seen enough. */
  onSample(time: number): boolean;
  /** The recording stops here, and may resume later. */
  onGap?(): void;
}

export interface ScanOptions {
  /** Another scan will follow. On a pipe, it ends early rather than hold too much in memory. */
  readonly preview?: boolean;
  /** Awaited after each chunk, with the bytes read so far. */
  readonly onProgress?: ((bytes: number) => Promise<void>) | undefined;
}

/** A recording of signals, in any of the formats that we read. */
export interface Capture {
  /** How messages name it. */
  readonly name: string;
  /** In bytes, if known. */
  readonly size: number | undefined;
  readonly variables: readonly Variable[];
  /** Of a dump that a waveform viewer can open: `100ps`. */
  readonly timescale: string | undefined;
  /** The tool that made it, where the file says. */
  readonly writer?: string;
  /** Its steps are evenly spaced rows, and so may be one clock each. */
  readonly evenRows: boolean;
  /**
   * Why each step is known to be one bus clock, such as "it comes from a Vivado ILA". A scan with no clock then gives
   * one sample for each clock, those that the file leaves out as unchanged included.
   */
  readonly clockedBy?: string | undefined;
  /** Reads the values from the start. Returns what the reader should be told about the file. */
  scan(watch: Watch, options?: ScanOptions): Promise<string[]>;
  close(): void;
}

/** Takes the range or index off the end of a name. */
export function splitRange(reference: string): Pick<Variable, 'name' | 'range'> {
  const parts = /\[ ?(-?\d{1,9}) ?(?:(?::|\.\.) ?(-?\d{1,9}) ?)?\]$/.exec(reference);
  if (!parts || parts.index === 0) return { name: reference, range: undefined };
  return { name: reference.slice(0, parts.index).trimEnd(), range: [Number(parts[1]), Number(parts[2] ?? parts[1])] };
}

export function errorAt(file: string, line: number, text: string): InputError {
  return new InputError(`${file}: line ${line}: ${text}`);
}

/** A piece of a file, fit to stand in a message. */
export function quoted(text: string): string {
  return `"${printable(text.length > 40 ? `${text.slice(0, 40)}...` : text)}"`;
}

export function cutShortWarning(line: number): string {
  return `Warning: the file ends abruptly at line ${line}, so it may have been cut short. It was read as far as it goes.`;
}
