import { copyOfWires, type Wires } from '../../model/signals/wires.js';
import type { History } from './monitor/history.js';
import type { Excerpt, Grade, RuleTally, Violation } from './results.js';
import type { Sample } from './sample.js';

/** Violations of one rule that are kept; the rest are only counted. */
const KEPT_OF_EACH = 10;
const CYCLES_BEFORE = 8;
const CYCLES_AFTER = 3;

interface GrowingExcerpt extends Excerpt {
  readonly cycles: Wires[];
  readonly cores: (Wires | undefined)[][];
}

/** Counts all violations, and keeps the first few of each rule with the cycles around them. */
export class ViolationLog {
  readonly kept: Violation[] = [];
  readonly #tallies = new Map<string, { grade: Grade; count: number }>();
  private readonly excerpts = new Map<Violation, GrowingExcerpt>();
  #growing: { excerpt: GrowingExcerpt; lacks: number }[] = [];
  #sample: Sample | undefined = undefined;
  private readonly history: History;

  constructor(history: History) {
    this.history = history;
  }

  get tallies(): RuleTally[] {
    return [...this.#tallies].map(([rule, { grade, count }]) => ({
      rule,
      severity: grade === 'off' ? 'waived' : grade,
      count,
    }));
  }

  total(grade: Grade): number {
    return [...this.#tallies.values()].reduce((sum, tally) => sum + (tally.grade === grade ? tally.count : 0), 0);
  }

  /** Returns how often the rule has now been broken. */
  count(rule: string, grade: Grade): number {
    const tally = this.#tallies.get(rule) ?? { grade, count: 0 };
    this.#tallies.set(rule, tally);
    return ++tally.count;
  }

  add(violation: Violation): void {
    if (this.count(violation.rule, violation.severity) > KEPT_OF_EACH) return;
    const length = Math.min(this.history.length, CYCLES_BEFORE + 1);
    const cycles = Array.from({ length }, (_, index) => this.history.recall(length - 1 - index));
    const cores = cycles.map((_, index) => (index === length - 1 ? this.#copyCores() : []));
    const excerpt = { firstCycle: violation.cycle - Math.max(length - 1, 0), cycles, cores };
    this.kept.push(violation);
    this.excerpts.set(violation, excerpt);
    this.#growing.push({ excerpt, lacks: CYCLES_AFTER });
  }

  /** Call it with each sample, before the rules see it. */
  extendExcerpts(sample: Sample): void {
    this.#sample = sample;
    if (this.#growing.length === 0) return;
    const [bus, cores] = [copyOfWires(sample.bus), this.#copyCores()];
    for (const growing of this.#growing) {
      growing.excerpt.cycles.push(bus);
      growing.excerpt.cores.push(cores);
      growing.lacks--;
    }
    this.#growing = this.#growing.filter(({ lacks }) => lacks > 0);
  }

  /** No excerpt still waits for cycles. */
  get complete(): boolean {
    return this.#growing.length === 0;
  }

  endExcerpts(): void {
    this.#growing = [];
  }

  excerptOf(violation: Violation): Excerpt | undefined {
    return this.excerpts.get(violation);
  }

  #copyCores(): (Wires | undefined)[] {
    return this.#sample?.cores.map((wires) => wires && copyOfWires(wires)) ?? [];
  }
}
