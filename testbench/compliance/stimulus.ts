import { LINE_BYTES } from '../../model/protocol/line.js';
import type { Bench } from '../bench/bench.js';
import type { Step, StepOf } from '../stimulus/step-schema.js';
import { Random } from '../system/random.js';
import type { Target } from './target.js';

export type Transact = StepOf<'transact'>;

/** One named test. Its steps state no results: the checker and the scoreboards judge every cycle and every byte. */
export interface ComplianceTest {
  readonly name: string;
  /** Why it does not apply, if so. */
  unfit?(target: Target): string | false;
  steps(make: Stimulus): Iterable<Step>;
}

/** What a test makes its steps with. Transactions do not wait for each other unless a test says so. */
export class Stimulus {
  readonly target: Target;
  readonly bench: Bench;
  /** How many operations the random test runs. */
  readonly operations: number;
  /** The region that `line` is in. */
  region = 0;
  readonly #random: Random;

  constructor(target: Target, bench: Bench, test: string, operations: number) {
    this.target = target;
    this.bench = bench;
    this.operations = operations;
    this.#random = new Random(bench.settings.seed, test);
  }

  /** The address of a line of the region, going round if it is small. */
  line(index: number): number {
    const { base, size } = this.target.regions[this.region]!;
    return base + ((index * LINE_BYTES) % size);
  }

  bytes(count: number): number[] {
    return Array.from({ length: count }, () => this.#random.word() & 0xff);
  }

  word(): number {
    return this.#random.word() >>> 0;
  }

  read(address: number, size: number, more: Partial<Transact> = {}): Transact {
    const burst = size === LINE_BYTES;
    return { op: 'transact', type: burst ? 'rwitm' : 'read', address, size, wait: false, ...more };
  }

  write(address: number, size: number, more: Partial<Transact> = {}): Transact {
    const type = size === LINE_BYTES ? 'write-with-kill' : 'write-with-flush';
    return { op: 'transact', type, address, data: this.bytes(size), wait: false, ...more };
  }

  /** Gives a line known contents by the simplest transfer there is, one at a time. */
  *fill(address: number): Iterable<Step> {
    for (let offset = 0; offset < LINE_BYTES; offset += 8) yield this.write(address + offset, 8, { wait: undefined });
  }

  *fillLines(count: number): Iterable<Step> {
    for (let index = 0; index < count; index++) yield* this.fill(this.line(index));
  }

  /** Reads a line back in the same way as `fill` writes it. */
  *verify(address: number): Iterable<Step> {
    for (let offset = 0; offset < LINE_BYTES; offset += 8) yield this.read(address + offset, 8, { wait: undefined });
  }

  *verifyLines(count: number): Iterable<Step> {
    for (let index = 0; index < count; index++) yield* this.verify(this.line(index));
  }
}
