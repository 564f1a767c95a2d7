import { test as base, type TestAPI } from 'vitest';
import { Bench } from '../bench/bench.js';
import type { BenchOptions } from '../bench/options.js';
import { type CosimOptions, cosim } from '../cosim/cosim.js';
import type { CosimBench } from '../cosim/cosim-bench.js';
import { Benches } from './benches.js';

/** What a test of `g2bus/vitest` can ask for. */
export interface BenchFixtures {
  /** A new bench. As the test ends it is drained, and the test fails if it broke a rule. */
  bench: Bench;
  /** Makes another such bench, with these options on top of `benchOptions`. */
  newBench: (options?: BenchOptions) => Bench;
  /** The same, with your RTL on the bus, as from `cosim`. */
  newCosim: (options: CosimOptions) => Promise<CosimBench>;
  /** The options of this test's benches. Set them with `testWith` or `test.override`. */
  benchOptions: BenchOptions;
}

/** Vitest's `test`, with the fixtures `bench`, `newBench`, `newCosim` and `benchOptions`. */
export const test: TestAPI<BenchFixtures> = base.extend<BenchFixtures & { g2busBenches: Benches }>({
  benchOptions: {},
  async g2busBenches({ benchOptions, task, onTestFinished }, use) {
    const benches = new Benches(task, benchOptions);
    const faults: unknown[] = [];
    // These run last to first. Thrown from the teardown itself, a fault would be reported twice and keep other
    // fixtures from closing.
    onTestFinished(() => benches.settleWaves());
    onTestFinished(() => {
      if (faults.length > 0) throw faults;
    });
    await use(benches);
    faults.push(...(await benches.end()));
  },
  newBench: ({ g2busBenches }, use) => use((own = {}) => g2busBenches.adopt(new Bench(g2busBenches.optionsFor(own)))),
  newCosim: ({ g2busBenches }, use) =>
    use(async (own) => g2busBenches.adopt(await cosim(g2busBenches.optionsFor(own)))),
  bench: ({ newBench }, use) => use(newBench()),
});

/** A `test` whose benches have these options. A function is called for each test, which suits parts with state. */
export function testWith(options: BenchOptions | (() => BenchOptions | Promise<BenchOptions>)): TestAPI<BenchFixtures> {
  return test.extend<Pick<BenchFixtures, 'benchOptions'>>({
    benchOptions: async ({ task: _ }, use) => use(typeof options === 'function' ? await options() : options),
  });
}
