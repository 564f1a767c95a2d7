import { type CallSite, withStackOf } from '../../model/call-site.js';
import { type Checked, endOfTest, type Oversights, type TestHost } from '../../model/end-of-test.js';
import { InputError } from '../../waves/files/input-error.js';
import { counted } from '../../waves/text/layout.js';
import type { Report, Violation } from '../check/results.js';
import type { Clock } from './clock.js';
import type { Environment } from './environment.js';
import { addCycleAndViolations, listViolations } from './explanations.js';
import { onFirstRead } from './first-read.js';

const MOST_KEPT = 100;
const MOST_WARNINGS = 5;

interface BenchState {
  readonly env: Environment;
  readonly clock: Clock;
}

function firstFew(warnings: readonly string[], noun: string): string[] {
  const more = warnings.length - MOST_WARNINGS;
  return [...warnings.slice(0, MOST_WARNINGS), ...(more > 0 ? [`The same goes for ${counted(more, noun)}.`] : [])];
}

/** Keeps track of what a bench has found and its test has not looked at, so that no mistake passes in silence. */
export class BenchOversights implements Checked {
  readonly #bench: BenchState;
  readonly #site: CallSite;
  readonly #host: TestHost | undefined;
  /** Errors on the bus since the test last looked. */
  #unseen: Violation[] = [];
  /** Errors from the user's parts and listeners, whose messages nobody has read. */
  readonly #unread = new Set<Error>();
  readonly #explained = new WeakSet<Error>();
  readonly #warned = new Set<string>();
  /** The live list of violations, once the test has it. */
  #held: readonly Violation[] | undefined;
  #closed = false;
  /** The test has been given the report. */
  #reported = false;

  /** `supervised` is a bench that g2bus runs and reports on itself. */
  constructor(bench: BenchState, site: CallSite, supervised: boolean) {
    this.#bench = bench;
    this.#site = site;
    this.#host = supervised ? undefined : endOfTest.host;
  }

  get outstanding(): boolean {
    return this.#unseen.length > 0 || this.#unread.size > 0 || (!this.#closed && this.#unfinishedWork(true).length > 0);
  }

  /** The bench is ready. */
  start(): void {
    this.#host?.watch(this);
  }

  /** A violation that no listener was told of. Those that closing causes are ignored: they are only unfinished work. */
  unobserved(violation: Violation): void {
    if (violation.severity !== 'error' || this.#closed || this.#unseen.length === MOST_KEPT) return;
    this.#unseen.push(violation);
    if (this.#held?.at(-1) === violation) onFirstRead(this.#held, [`${this.#held.length - 1}`], () => this.seen());
    this.#host?.keep(this);
  }

  /** The test may keep this list, and look at later violations through it. */
  lookedAt(violations: readonly Violation[]): void {
    this.#held = violations;
    this.seen();
  }

  /** The test has looked at the violations so far. */
  seen(): void {
    if (this.#unseen.length > 0) this.#unseen = [];
  }

  /** An error has ended a cycle. One of the simulator's says where it happened already. */
  thrown(error: Error): void {
    if (error instanceof InputError || this.#explained.has(error)) return;
    const { clock, env } = this.#bench;
    this.#explained.add(error);
    addCycleAndViolations(error, clock.cycle, env.observer.violations());
    if (!this.#host) return;
    this.#unread.add(error);
    this.#host.keep(this);
    onFirstRead(error, ['message', 'stack'], () => this.#markRead(error));
  }

  /** This error, which lists the violations before it, has reached the user. */
  #markRead(error: Error): void {
    if (this.#unread.delete(error)) this.seen();
  }

  /** Call it before the clock stops. */
  closing(): void {
    if (this.#closed) return;
    this.#closed = true;
    if (!this.#host) return;
    for (const warning of this.#notYetWarned(this.#unfinishedWork(false))) this.#host.warn(warning);
    if (!this.outstanding) this.#host.release(this);
  }

  /** The report goes to the test, which may or may not read it. */
  handOver(report: Report): Report {
    if (this.#host && !this.#reported && this.#unseen.length > 0)
      onFirstRead(report, Object.keys(report), () => this.seen());
    this.#reported = true;
    return report;
  }

  /** A failure for each error that the test has swallowed, once. */
  swallowed(): Error[] {
    const failures = [...this.#unread].map((cause) => {
      const message = `A listener or a part threw an error, and the test swallowed it: ${cause.message}`;
      return withStackOf(cause, new Error(message));
    });
    this.#unread.clear();
    return failures;
  }

  check(): Oversights {
    const warnings = this.#closed ? [] : this.#notYetWarned(this.#unfinishedWork(true));
    const failures = this.swallowed();
    const errors = listViolations(this.#unseen);
    if (errors && this.#reported) {
      warnings.push(
        `Nobody read the report of end() or close(), which has errors. finish() would throw them.${errors}`,
      );
    } else if (errors) {
      const message = `A bench was never finished, and nobody looked at its errors. End the test with "await bench.finish()".${errors}`;
      failures.push(withStackOf(this.#site, new Error(message)));
    }
    this.seen();
    return { failures, warnings };
  }

  /** A bench that closes rejects its waits, which tells whoever follows one. A bench that runs on tells nobody. */
  #unfinishedWork(running: boolean): string[] {
    const { clock, env } = this.#bench;
    const waits = clock.pending(running ? ['ignored', 'chained', 'awaited'] : ['ignored']);
    const script = [env.memory, env.arbiter].flatMap((part) => part?.unusedScript ?? []);
    return [
      ...firstFew(
        waits.map(
          ({ what, where }) => `The wait for ${what} was still pending at the end. Is an await missing?${where}`,
        ),
        'other wait',
      ),
      ...firstFew(
        script.map((entry) => `A scripted response was never used: ${entry}.`),
        'other response',
      ),
    ];
  }

  #notYetWarned(warnings: readonly string[]): string[] {
    const fresh = warnings.filter((warning) => !this.#warned.has(warning));
    for (const warning of fresh) this.#warned.add(warning);
    return fresh;
  }
}
