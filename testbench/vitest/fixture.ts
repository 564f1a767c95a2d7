import { rmSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { test as base, type TestAPI, type TestContext } from 'vitest';
import { Bench } from '../bench/bench.js';
import type { BenchOptions } from '../bench/options.js';
import { ProtocolError } from '../bench/protocol-error.js';
import type { Violation } from '../check/results.js';
import { Watch, watchOf } from './watch.js';

export interface BenchFixtures {
  /** A new bench. As the test ends it is drained, and the test fails if it broke a rule. */
  bench: Bench;
  /** Makes another such bench, with these options on top of `benchOptions`. */
  newBench: (options?: BenchOptions) => Bench;
  /** The options of this test's benches. Set them with `testWith` or `test.override`. */
  benchOptions: BenchOptions;
}

type Task = TestContext['task'];

const WAVES_FOLDER = join('out', 'waves');
const LONGEST_NAME = 100;

/** The id tells apart tests whose names are alike. */
function waveFolderOf({ file, name, id }: Task): string {
  const words = `${basename(file.name).split('.')[0]} ${name}`.match(/[a-z\d]+/gi) ?? [];
  return resolve(WAVES_FOLDER, `${words.join('-').slice(0, LONGEST_NAME)}.${id.replace(/\W/g, '')}`);
}

function failOn(violations: readonly Violation[], bench: Bench): void {
  const expected = watchOf(bench)?.expectedRules;
  const faults = violations.filter(({ severity, rule }) => severity === 'error' && !expected?.has(rule));
  if (faults.length === 0) return;
  const findings = bench.findings('bench');
  const tallies = findings.report.tallies.filter(({ rule }) => faults.some((fault) => fault.rule === rule));
  const errors = tallies.reduce((sum, { count }) => sum + count, 0);
  throw new ProtocolError({
    ...findings,
    waveform: undefined,
    report: { ...findings.report, violations: faults, errors },
  });
}

async function judge(bench: Bench, { result }: Task): Promise<void> {
  if (result?.state === 'pass') {
    failOn((await bench.end()).violations, bench);
  } else if (result?.state === 'fail' && result.errors?.at(-1)?.name !== 'ProtocolError') {
    // A broken rule may explain the failure. Work that the failure left open would not, so nothing is drained.
    failOn([...bench.violations], bench);
  }
}

function settleWaves(task: Task, benches: readonly Bench[]): void {
  if (task.result?.state !== 'fail' || task.fails) {
    rmSync(waveFolderOf(task), { recursive: true, force: true });
    return;
  }
  const error = task.result.errors?.at(-1);
  for (const { settings } of benches) {
    if (!error || settings.vcd === undefined || error.message.includes(settings.vcd)) continue;
    const message = `${error.message}\nThe waveform (seed ${settings.seed}) is ${settings.vcd}`;
    // Some reporters print the stack, and vitest shows errors with the same stack only once.
    error.stack = error.stack?.replace(error.message, () => message);
    error.message = message;
  }
}

/** Vitest's `test`, with the fixtures `bench`, `newBench` and `benchOptions`. */
export const test: TestAPI<BenchFixtures> = base.extend<BenchFixtures>({
  benchOptions: {},
  async newBench({ benchOptions, task, onTestFinished }, use) {
    const benches: Bench[] = [];
    const faults: unknown[] = [];
    onTestFinished(() => settleWaves(task, benches));
    // Thrown from the teardown itself, a fault would be reported twice and keep other fixtures from closing.
    onTestFinished(() => {
      if (faults.length > 0) throw faults;
    });
    await use((own) => {
      const vcd = join(waveFolderOf(task), `bench${benches.length + 1}.vcd`);
      const options = { vcd, ...benchOptions, ...own };
      const bench = new Bench({ ...options, parts: [...(options.parts ?? []), new Watch()] });
      benches.push(bench);
      return bench;
    });
    for (const bench of benches) await judge(bench, task).catch((error) => faults.push(error));
    for (const bench of benches) bench.close();
  },
  bench: ({ newBench }, use) => use(newBench()),
});

/** A `test` whose benches have these options. A function is called for each test, which suits parts with state. */
export function testWith(options: BenchOptions | (() => BenchOptions | Promise<BenchOptions>)): TestAPI<BenchFixtures> {
  return test.extend<Pick<BenchFixtures, 'benchOptions'>>({
    benchOptions: async ({ task: _ }, use) => use(typeof options === 'function' ? await options() : options),
  });
}
