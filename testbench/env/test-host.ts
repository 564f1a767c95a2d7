// Runs the end-of-test checks: as each test of vitest ends, and otherwise as the process exits.
import { type Checked, endOfTest, type TestHost } from '../../model/end-of-test.js';
import { atEndOfFile, atEndOfTest, currentVitestTask, type VitestTask } from './vitest-hooks.js';

/** A program may drop any number of benches, so only the latest are held unless they have something to tell. */
const MOST_HELD = 64;

class Host implements TestHost {
  /** Each with the test that made it. */
  readonly #subjects = new Map<Checked, VitestTask | undefined>();
  readonly #hooked = new WeakSet<VitestTask>();
  #limit = MOST_HELD;
  #awaitsExit = false;

  watch(subject: Checked): void {
    const task = currentVitestTask();
    // Among concurrent tests, vitest's current one need not be the caller.
    const test = task?.type === 'test' && !task.concurrent ? task : undefined;
    this.keep(subject);
    this.#subjects.set(subject, test);
    if (test) this.#hook(test, atEndOfTest, (owner) => owner === test);
  }

  keep(subject: Checked): void {
    const file = currentVitestTask()?.file;
    if (file) this.#hook(file, atEndOfFile, () => true);
    if (!this.#awaitsExit) this.#awaitExit();
    if (this.#subjects.has(subject)) return;
    if (this.#subjects.size >= this.#limit) this.#dropOldest();
    this.#subjects.set(subject, undefined);
  }

  release(subject: Checked): void {
    this.#subjects.delete(subject);
  }

  /** Not through `console`, which some of vitest's reporters hide for a test that passes. */
  warn(text: string): void {
    const task = currentVitestTask();
    const where = task?.type === 'test' && !task.concurrent ? task.fullName : task?.file.name;
    process.stderr.write(`g2bus warning${where ? ` in ${where}` : ''}: ${text}\n`);
  }

  #hook(task: VitestTask, attach: typeof atEndOfTest, chosen: (owner: VitestTask | undefined) => boolean): void {
    if (this.#hooked.has(task)) return;
    this.#hooked.add(task);
    attach(task, () => {
      this.#hooked.delete(task);
      const failures = this.#check(chosen);
      if (failures.length > 0) throw failures;
    });
  }

  #awaitExit(): void {
    this.#awaitsExit = true;
    // Node prints an uncaught error only after 'exit'. Reading it here marks it as seen.
    process.on('uncaughtExceptionMonitor', (error) => error?.message);
    process.on('exit', (code) => {
      const failures = this.#check(() => true);
      for (const { stack, message } of failures) process.stderr.write(`g2bus: ${stack ?? message}\n`);
      if (failures.length > 0 && !code) process.exitCode ||= 1;
    });
  }

  #check(chosen: (owner: VitestTask | undefined) => boolean): Error[] {
    return [...this.#subjects].flatMap(([subject, owner]) => {
      if (!chosen(owner)) return [];
      const { failures, warnings } = subject.check();
      for (const warning of warnings) this.warn(warning);
      return failures;
    });
  }

  #dropOldest(): void {
    for (const subject of [...this.#subjects.keys()].slice(0, -MOST_HELD / 2))
      if (!subject.outstanding) this.#subjects.delete(subject);
    this.#limit = Math.max(MOST_HELD, 2 * this.#subjects.size);
  }
}

endOfTest.host = new Host();
