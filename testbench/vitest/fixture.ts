import type { TestAPI, TestContext } from 'vitest';
import * as vitest from 'vitest';
import { type CosimOptions, cosim } from '../cosim/cosim.js';
import type { CosimBench } from '../cosim/cosim-bench.js';
import { Bench } from '../env/bench.js';
import type { BenchOptions } from '../env/options.js';
import { Benches } from './benches.js';

/** From version 5 on, vitest has a `bench` of its own in every test's context, for benchmarks. */
type Vitest4Fixtures = 'bench' extends keyof TestContext
  ? Record<never, never>
  : {
      /** The same bench as `g2`. Only on vitest 4. */
      bench: Bench;
    };

/** What a test of `g2bus/vitest` can ask for. */
export interface BenchFixtures extends Vitest4Fixtures {
  /** A new bench. As the test ends it is drained, and the test fails if it broke a rule. */
  g2: Bench;
  /** Makes another such bench, with these options on top of `benchOptions`. */
  newBench: (options?: BenchOptions) => Bench;
  /** The same, with your RTL on the bus, as from `cosim`. */
  newCosim: (options: CosimOptions) => Promise<CosimBench>;
  /** The options of this test's benches. Set them with `testWith` or `test.override`. */
  benchOptions: BenchOptions;
}

const common = vitest.test.extend<Omit<BenchFixtures, 'bench'> & { g2busBenches: Benches; g2busBench: Bench }>({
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
  // `bench` does not depend on `g2`, since a user's own fixture of that name may depend on `bench`.
  g2busBench: ({ newBench }, use) => use(newBench()),
  g2: ({ g2busBench }, use) => use(g2busBench),
});

const BENCH_FIELDS = ['core', 'cores', 'bus', 'drive', 'mode'];

/** A test from vitest 4 gets vitest's own `bench`, and would fail with no more than "cannot read undefined". */
function explainRenaming(vitestsOwn: object): void {
  const get = (): never => {
    throw new TypeError("On vitest 5 the fixture of g2bus is `g2`, since `bench` is vitest's own");
  };
  for (const name of [...BENCH_FIELDS, ...Object.getOwnPropertyNames(Bench.prototype)])
    if (!(name in vitestsOwn)) Reflect.defineProperty(vitestsOwn, name, { get, configurable: true });
}

/** Vitest's `test`, with the fixtures `g2`, `newBench`, `newCosim` and `benchOptions`. */
export const test: TestAPI<BenchFixtures> =
  // Vitest 5 moved `bench` from its exports into the context.
  (
    'bench' in vitest
      ? common.extend<{ bench: Bench }>({ bench: ({ g2busBench }, use) => use(g2busBench) })
      : common.extend<{ g2busAdvice: unknown; bench?: object }>({
          g2busAdvice: [({ bench }, use) => use(explainRenaming(bench ?? {})), { auto: true }],
        })
  ) as TestAPI<BenchFixtures>;

/** A `test` whose benches have these options. A function is called for each test, which suits parts with state. */
export function testWith(options: BenchOptions | (() => BenchOptions | Promise<BenchOptions>)): TestAPI<BenchFixtures> {
  return test.extend<Pick<BenchFixtures, 'benchOptions'>>({
    benchOptions: async ({ task: _ }, use) => use(typeof options === 'function' ? await options() : options),
  });
}
