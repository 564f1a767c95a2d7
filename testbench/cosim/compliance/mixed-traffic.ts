import { LINE_BYTES, lineBase } from '../../../model/protocol/line.js';
import { TC } from '../../../model/protocol/transfer-type.js';
import type { Random } from '../../agents/random.js';
import { patternFill } from '../../stimulus/random/options.js';
import type { Step } from '../../stimulus/step-schema.js';
import { flipped, isInside, LINE_BITS } from './aliases.js';
import { patternedRow } from './data-patterns.js';
import { refusal } from './decoder-tests.js';
import {
  BURST_READ,
  BURST_READS,
  BURST_WRITE,
  KILL,
  NO_DATA,
  ROW_READ,
  ROW_WRITE,
  type Shape,
  SINGLE_READS,
  SINGLE_WRITES,
} from './shapes.js';
import { ALONE, CACHE_ON, type Stimulus, type Transact } from './stimulus.js';
import type { Master } from './target.js';

/** The ways in which the transfers of one sequence are alike. A rare meeting of conditions is common in some sequence. */
interface Knobs {
  readonly masters: readonly Master[];
  readonly families: readonly (readonly Shape[])[];
  /** Probabilities, for each transfer. */
  readonly waits: number;
  readonly pauses: number;
  readonly refused: number;
  readonly patterned: number;
  readonly sameRow: number;
}

const FAMILIES: readonly (readonly Shape[])[] = [
  ...[SINGLE_READS, SINGLE_READS, SINGLE_WRITES, SINGLE_WRITES, SINGLE_WRITES],
  ...[[ROW_READ], [ROW_WRITE], BURST_READS, [BURST_WRITE], NO_DATA],
];
const SNOOPS: readonly (readonly Shape[])[] = [SINGLE_READS, SINGLE_WRITES, BURST_READS];
/** A pause shows on the bus only after a wait: otherwise the master has enough queued to cover it. */
const PACES: readonly Pick<Knobs, 'waits' | 'pauses'>[] = [
  ...[0, 0, 0, 0.3].map((waits) => ({ waits, pauses: 0 })),
  { waits: 0.1, pauses: 0.4 },
  { waits: 0.35, pauses: 0.6 },
];
const LONGEST_PAUSE = 14;

/**
 * Short sequences of random transfers on a few related lines. Every read is of known data, and every write is read back
 * before it is overwritten, so that a fault which strikes only once still shows.
 */
export class MixedTraffic {
  /** Those with a data tenure, so far. */
  transfers = 0;

  readonly #make: Stimulus;
  readonly #random: Random;
  /** The lines whose contents are known. */
  readonly #filled = new Set<number>();
  /** By double word: the bytes that were written and not yet read, and by whom. */
  readonly #unread = new Map<number, { lanes: number; master: Master }>();
  #knobs: Knobs;
  #row = -1;
  #data: readonly number[];
  #cacheOn = false;

  constructor(make: Stimulus) {
    this.#make = make;
    this.#random = make.random;
    this.#knobs = this.#drawKnobs();
    this.#data = make.bytes(8);
  }

  /** How many lines `sweep` would read. */
  get lines(): number {
    return this.#filled.size;
  }

  *sequence(): Iterable<Step> {
    const random = this.#random;
    const { snoopable, cacheable } = this.#make.target;
    const lines = this.#drawLines();
    this.#knobs = this.#drawKnobs();
    for (const line of lines) {
      if (!this.#filled.has(line)) yield this.#transfer(BURST_WRITE, line, 0, ALONE);
      this.#filled.add(line);
    }
    if (snoopable && cacheable && this.#isShared(lines[0]!) && random.chance(0.45)) {
      yield* this.#snooped(lines[0]!, lines.slice(1));
    } else {
      for (let left = 8 + random.below(24); left > 0; left--) yield* this.#access(lines);
    }
    for (const [row, { master }] of this.#unread) yield this.#transfer(ROW_READ, row, master);
    this.#unread.clear();
  }

  /** Reads every line that was used, for writes that strayed. */
  *sweep(): Iterable<Step> {
    for (const line of this.#filled) yield this.#transfer(BURST_READ, line, 0);
    this.#filled.clear();
  }

  #drawKnobs(): Knobs {
    const random = this.#random;
    const { masters, unmapped } = this.#make.target;
    const few = Array.from({ length: 2 + random.below(2) }, () => random.pick(FAMILIES));
    return {
      masters: random.chance(0.7) ? masters : [random.pick(masters)],
      families: random.chance(0.5) ? FAMILIES : few,
      ...random.pick(PACES),
      refused: unmapped.length > 0 ? random.pick([0, 0.05, 0.2, 0.6]) : 0,
      patterned: random.pick([0, 0.2, 0.9]),
      sameRow: random.pick([0, 0.3, 0.7]),
    };
  }

  /** A line, and others that a wrong comparison of addresses would take for it. */
  #drawLines(): number[] {
    const random = this.#random;
    const { regions } = this.#make.target;
    const anywhere = (): number => {
      const { base, size } = random.pick(regions);
      const count = size / LINE_BYTES;
      return base + LINE_BYTES * (random.chance(0.06) ? random.pick([0, count - 1]) : random.below(count));
    };
    const first = anywhere();
    const near = LINE_BITS.map((bit) => flipped(first, bit)).filter((line) => isInside(regions, line));
    const others = Array.from({ length: random.below(4) }, () =>
      random.pick([random.pick(near), random.pick(near), first + LINE_BYTES, first - LINE_BYTES, anywhere()]),
    );
    return [...new Set([first, ...others.filter((line) => isInside(regions, line))])];
  }

  /**
   * Half of the lines are snooped. A core's raw burst only looks like a fill or a cast-out, and the core would not
   * defend the line as it does a real one, so on those lines the DMA master makes the bursts.
   */
  #isShared(line: number): boolean {
    return this.#make.target.rtl.plan.dma && patternFill(line) < 128;
  }

  *#access(lines: readonly number[]): Iterable<Step> {
    const random = this.#random;
    const knobs = this.#knobs;
    const shape = random.pick(random.pick(knobs.families));
    const master = random.pick(knobs.masters);
    const stays = lines.includes(lineBase(this.#row)) && random.chance(knobs.sameRow);
    const offset = random.chance(knobs.sameRow) ? this.#row & 24 : 8 * random.below(4);
    const row = stays ? this.#row : random.pick(lines) + offset;
    const pace = random.chance(knobs.waits) ? ALONE : {};
    this.#row = row;
    if (random.chance(knobs.refused)) {
      yield this.#transfer(shape, this.#unmappedAlias(row), master, { ...refusal(shape), ...pace });
    } else if (shape.size === 0 && random.chance(0.3)) {
      yield* this.#readBack(BURST_WRITE, row);
      yield* [this.#transfer(KILL, row, master), this.#write(BURST_WRITE, row, master, ALONE)];
    } else if (shape.writes) {
      yield* this.#readBack(shape, row);
      yield this.#write(shape, row, master, pace);
    } else {
      yield this.#transfer(shape, row, master, pace);
    }
    if (random.chance(knobs.pauses)) yield { op: 'cycles', count: 1 + random.below(LONGEST_PAUSE) };
  }

  /** The core keeps a line modified, so that the DMA master is retried at every depth of the pipeline. */
  *#snooped(line: number, others: readonly number[]): Iterable<Step> {
    const make = this.#make;
    const random = this.#random;
    if (!this.#cacheOn) yield CACHE_ON;
    this.#cacheOn = true;
    // Whatever is still queued for the line would not be snooped.
    for (const master of make.target.masters) yield this.#transfer(ROW_READ, line, master, ALONE);
    const snoop = (shape: Shape, row: number, more?: Partial<Transact>): Step =>
      this.#transfer(shape, row, 'dma', { global: true, ...more });
    for (let left = 3 + random.below(8); left > 0; left--) {
      yield { op: 'store', address: line + 4 * random.below(8), size: 4, value: make.word(), wimg: 'M' };
      const timed = others.length > 0 && random.chance(0.6);
      const count = others.length > 0 && !timed ? random.below(6) : 0;
      const ahead = random.below(count + 1);
      const row = line + 8 * random.below(4);
      if (timed) yield* this.#oneAhead(random.pick(others));
      for (let index = 0; index < ahead; index++) yield* this.#access(others);
      yield snoop(random.pick(random.pick(SNOOPS)), row);
      for (let index = ahead; index < count; index++) yield* this.#access(others);
      yield snoop(BURST_READ, row, random.chance(0.7) ? ALONE : {});
    }
    yield* [{ op: 'dcbf', address: line, wimg: 'M' } as const, { op: 'sync' } as const, snoop(BURST_READ, line, ALONE)];
  }

  /** On an idle bus, so that the pause decides which cycle of this transfer the next one meets. */
  *#oneAhead(line: number): Iterable<Step> {
    const random = this.#random;
    const shape = random.pick([BURST_READ, BURST_READ, BURST_WRITE, ROW_READ, ROW_WRITE]);
    const master = random.pick(this.#make.target.masters);
    const row = line + 8 * random.below(4);
    if (shape.writes) yield* this.#readBack(shape, row);
    yield shape.writes ? this.#write(shape, row, master, {}) : this.#transfer(shape, row, master);
    yield { op: 'cycles', count: random.below(10) };
  }

  /** An unmapped address with the same low bits, where the range is large enough. */
  #unmappedAlias(row: number): number {
    const { unmapped } = this.#make.target;
    const near = LINE_BITS.map((bit) => flipped(row, bit)).filter((address) => isInside(unmapped, address));
    if (near.length > 0 && this.#random.chance(0.7)) return this.#random.pick(near);
    const { base, size } = this.#random.pick(unmapped);
    return base + 8 * this.#random.below(size / 8);
  }

  /** Reads what this write would overwrite unseen. Its own writer reads it, since only one master's transfers keep their order. */
  *#readBack(shape: Shape, row: number): Iterable<Step> {
    for (const each of rowsOf(shape, row)) {
      const unread = this.#unread.get(each);
      if (!unread || (unread.lanes & lanesOf(shape)) === 0) continue;
      const whole = shape.size === LINE_BYTES;
      yield this.#transfer(whole ? BURST_READ : ROW_READ, each, unread.master);
      for (const read of whole ? rowsOf(shape, row) : [each]) this.#unread.delete(read);
    }
  }

  #write(shape: Shape, row: number, master: Master, more: Partial<Transact>): Transact {
    const step = this.#transfer(shape, row, master, more);
    const data: number[] = [];
    for (const each of rowsOf(shape, row)) {
      const patterned = this.#random.chance(this.#knobs.patterned);
      this.#data = patterned ? patternedRow(this.#random, each, this.#data) : this.#make.bytes(8);
      data.push(...this.#data.slice(shape.offset, shape.offset + shape.size));
      this.#unread.set(each, { lanes: lanesOf(shape) | (this.#unread.get(each)?.lanes ?? 0), master: step.master! });
    }
    step.data = data;
    return step;
  }

  /** With any attributes that the G2 could give it. */
  #transfer(shape: Shape, row: number, wanted: Master, more?: Partial<Transact>): Transact {
    const random = this.#random;
    const { size, offset, writes } = shape;
    const shared = this.#isShared(lineBase(row));
    const burst = size === LINE_BYTES;
    const master = shared && (burst || shape === KILL) ? 'dma' : wanted;
    const unsnooped = master === 0 && this.#make.bench.cores.length === 1;
    const step = this.#make.transfer(shape, row);
    step.master = master;
    if (size > 0) this.transfers++;
    if (burst) step.cse = random.below(4);
    if (shape !== BURST_WRITE) {
      step.global = (shared || unsnooped) && random.chance(0.5);
      step.cacheInhibited = size > 0 && !burst && random.chance(0.5);
      step.writeThrough = size > 0 && random.chance(0.3);
    }
    if (!writes && size >= 4 && offset % 4 === 0 && !shape.type.endsWith('atomic') && random.chance(0.3)) {
      step.tc = burst ? random.pick([TC.fetch, TC.touch]) : TC.fetch;
    }
    return Object.assign(step, more);
  }
}

function rowsOf({ size }: Shape, row: number): number[] {
  return size === LINE_BYTES ? [0, 8, 16, 24].map((offset) => lineBase(row) + offset) : [row];
}

function lanesOf({ offset, size }: Shape): number {
  return size >= 8 ? 0xff : ((1 << size) - 1) << offset;
}
