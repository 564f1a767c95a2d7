import { LINE_BYTES, type Line, newLine } from '../protocol/line.js';

const SETS = 128;
const WAYS = 4;

/** Addresses this far apart share a set. */
export const SET_STRIDE: number = SETS * LINE_BYTES;

/** Modified, exclusive or invalid. The instruction cache uses `E` for valid. */
export type LineState = 'M' | 'E' | 'I';

/** One way of one set. */
export class CacheEntry {
  readonly way: number;
  state: LineState = 'I';
  line = 0;
  data: Line = newLine();
  lastUsed = 0;
  /** In the instruction cache, the words that were read as x or z. */
  unknownWords = 0;

  constructor(way: number) {
    this.way = way;
  }

  get address(): number {
    return (this.line << 5) >>> 0;
  }
}

/** 16 KB in four ways, with strict LRU replacement. Lines go by their `lineNumber`. */
export class CacheArray {
  /** A set is made when it is first used, so that a reset costs little. */
  readonly #sets: (CacheEntry[] | undefined)[] = Array.from({ length: SETS }, () => undefined);
  #uses = 0;

  find(line: number): CacheEntry | undefined {
    const set = this.#sets[line & (SETS - 1)];
    if (!set) return undefined;
    for (let way = 0; way < WAYS; way++) {
      const entry = set[way]!;
      if (entry.line === line && entry.state !== 'I') return entry;
    }
    return undefined;
  }

  /** The lowest invalid way, locked or not; else the least recently used of the unlocked ways. */
  victim(line: number, lockedWays: number): CacheEntry {
    const set = this.set(line);
    let oldest = set[lockedWays]!;
    for (const entry of set) {
      if (entry.state === 'I') return entry;
      if (entry.way > lockedWays && entry.lastUsed < oldest.lastUsed) oldest = entry;
    }
    return oldest;
  }

  use(entry: CacheEntry): void {
    entry.lastUsed = ++this.#uses;
  }

  install(entry: CacheEntry, line: number, data: Line, state: LineState): void {
    entry.line = line;
    entry.data = data;
    entry.state = state;
    this.use(entry);
  }

  set(line: number): CacheEntry[] {
    const index = line & (SETS - 1);
    this.#sets[index] ??= Array.from({ length: WAYS }, (_, way) => new CacheEntry(way));
    return this.#sets[index];
  }

  validEntries(): CacheEntry[] {
    return this.#sets.flatMap((set) => set?.filter((entry) => entry.state !== 'I') ?? []);
  }
}
