import { LINE_BYTES, lineBase } from '../../../model/protocol/line.js';
import { Random } from '../../agents/random.js';
import type { Bench } from '../../env/bench.js';
import type { BenchOptions } from '../../env/options.js';
import type { Step, StepOf } from '../../stimulus/step-schema.js';
import type { Shape } from './shapes.js';
import type { Target } from './target.js';

export type Transact = StepOf<'transact'>;

/** The least scale at which the basic tests are whole, as they are in every mode by default. */
const BASIC_SCALE = 1 / 64;

/** The step ends before the next starts. */
export const ALONE = { wait: undefined } as const;
export const CACHE_ON: Step = { op: 'mtspr', register: 'HID0', value: ['DCE'] };

/** One named test. Its steps state no results: the checker and the scoreboards judge every cycle and every byte. */
export interface ComplianceTest {
  readonly name: string;
  /** No reset comes between two such tests, so that the design's counters run on. */
  readonly continues?: boolean;
  /** Settings that the other tests must not have. The test then gets a power-up of its own, so it comes last. */
  readonly ownBench?: BenchOptions;
  /** It is about what writes leave behind. Any other test also runs on a design that has only ROM, reading for each write. */
  readonly needsRam?: boolean;
  /** What to add to the report of a failure. */
  readonly hint?: string;
  /** Whether this design need not pass, so that a failure is only a warning. It needs `ownBench`. */
  advisory?(target: Target): boolean;
  /** Why it does not apply, if so. */
  notApplicable?(target: Target): string | false;
  steps(make: Stimulus): Iterable<Step>;
}

/** How much a test is to do. */
export interface Workload {
  /** 1 is the default on Icarus. */
  readonly scale: number;
  /** How many operations the random test runs. */
  readonly operations: number;
  /** The data transfers that earlier tests have made since the last reset. */
  readonly transfersBefore: number;
  /** The clocks that the design must be waited for after each reset. */
  readonly startUpCycles: number;
}

/** What a test makes its steps with. Transactions do not wait for each other unless a test says so. */
export class Stimulus {
  readonly target: Target;
  readonly bench: Bench;
  readonly work: Workload;
  readonly random: Random;
  /** What the test wants said beside its result, such as how it sampled. */
  detail: string | undefined;
  /** What the report must say of a test that passes. */
  readonly warnings: string[] = [];
  /** The region that `line` is in. */
  region = 0;

  constructor(target: Target, bench: Bench, test: string, work: Workload) {
    this.target = target;
    this.bench = bench;
    this.work = work;
    this.random = new Random(bench.settings.seed, test);
  }

  /** A count that is `usual` at scale 1. */
  scaled(usual: number, least = 1): number {
    return Math.max(least, Math.round(usual * this.work.scale));
  }

  /** At most `count` of the items, in their order: one by chance from each of so many equal parts. */
  sample<Item>(items: readonly Item[], count: number): readonly Item[] {
    return count >= items.length ? items : this.spread(items.length, count).map((index) => items[index]!);
  }

  /** The cases of a basic test: all of them, unless the effort is very low. */
  basic<Item>(items: readonly Item[]): readonly Item[] {
    return this.sample(items, Math.max(Math.ceil(items.length / 6), this.scaled(items.length / BASIC_SCALE)));
  }

  /** As `sample`, of the numbers below `total`. */
  spread(total: number, count: number): number[] {
    const parts = Math.min(total, count);
    const start = (part: number): number => Math.floor((part * total) / parts);
    return Array.from({ length: parts }, (_, n) => start(n) + this.random.below(start(n + 1) - start(n)));
  }

  /** The address of a line of the region, going round if it is small. */
  line(index: number): number {
    const { base, size } = this.target.regions[this.region]!;
    return base + ((index * LINE_BYTES) % size);
  }

  bytes(count: number): number[] {
    return Array.from({ length: count }, () => this.random.word() & 0xff);
  }

  word(): number {
    return this.random.word() >>> 0;
  }

  read(address: number, size: number, more: Partial<Transact> = {}): Transact {
    const burst = size === LINE_BYTES;
    return { op: 'transact', type: burst ? 'rwitm' : 'read', address, size, wait: false, ...more };
  }

  write(address: number, size: number, more: Partial<Transact> = {}): Transact {
    const type = size === LINE_BYTES ? 'write-with-kill' : 'write-with-flush';
    return { op: 'transact', type, address, data: this.bytes(size), wait: false, ...more };
  }

  /** A transfer of this shape in the double word at `row`, or in its line if it must start there. */
  transfer({ type, offset, size, writes }: Shape, row: number, more: Partial<Transact> = {}): Transact {
    const address = size === 0 || (size === LINE_BYTES && writes) ? lineBase(row) : row + offset;
    return { op: 'transact', type, address, size, data: writes ? this.bytes(size) : undefined, wait: false, ...more };
  }

  /** A hard reset, and the idle cycles that the design is promised after it. */
  *reset(): Iterable<Step> {
    yield { op: 'reset', boot: false };
    yield { op: 'cycles', count: this.target.rtl.plan.idleAfterReset };
  }

  /** Gives a line known contents by the simplest transfer there is, one at a time. */
  *fill(address: number): Iterable<Step> {
    for (let offset = 0; offset < LINE_BYTES; offset += 8) yield this.write(address + offset, 8, ALONE);
  }

  *fillLines(count: number): Iterable<Step> {
    for (let index = 0; index < count; index++) yield* this.fill(this.line(index));
  }

  /** Reads a line back in the same way as `fill` writes it. */
  *verify(address: number): Iterable<Step> {
    for (let offset = 0; offset < LINE_BYTES; offset += 8) yield this.read(address + offset, 8, ALONE);
  }

  *verifyLines(count: number): Iterable<Step> {
    for (let index = 0; index < count; index++) yield* this.verify(this.line(index));
  }
}

/** Each region may be another device, with a data path of its own. */
export function inEachRegion(steps: ComplianceTest['steps']): ComplianceTest['steps'] {
  return function* (make) {
    for (make.region = 0; make.region < make.target.regions.length; make.region++) yield* steps(make);
  };
}
