import { withDefaults } from '../../../model/arguments.js';
import type { Report } from '../../check/results.js';
import { passed, type TestResult } from '../../report/findings.js';
import { type RtlOptions, splitOptions } from '../options.js';
import { compileRtl, type SystemOptions } from '../rtl.js';
import { runSuite } from './suite.js';
import { checkSuiteOptions, type SuiteOptions } from './suite-options.js';

/** The RTL, the mode, and which tests to run on it. */
export type ComplianceOptions = RtlOptions & SystemOptions & SuiteOptions;

/** The suite's verdict: `ok` means no error and no failed test. */
export interface ComplianceResult {
  readonly ok: boolean;
  readonly tests: readonly TestResult[];
  readonly report: Report;
}

const SYSTEM_KEYS = ['bus', 'drtry', 'cores', 'dma', 'ready'];
const BENCH_KEYS = [
  'ram',
  'rom',
  'io',
  'seed',
  'vcd',
  'vcdWindow',
  'timeout',
  'grades',
  'limits',
  'onTransaction',
  'onViolation',
];
const SUITE_KEYS = ['other', 'unmapped', 'tests', 'skip', 'random', 'effort', 'bail'];
const UNSET = Object.fromEntries([...SYSTEM_KEYS, ...BENCH_KEYS, ...SUITE_KEYS].map((key) => [key, undefined]));

/** Runs the compliance suite on RTL, as `g2bus cosim` does. A failed test's `detail` says what went wrong. */
export async function compliance(options: ComplianceOptions): Promise<ComplianceResult> {
  const [design, rest] = splitOptions<SystemOptions & SuiteOptions>(options);
  const { bus, drtry, cores, dma, ready, ...suite } = withDefaults<typeof rest>('compliance', UNSET, rest);
  checkSuiteOptions({ bus, drtry, cores, dma, ready, ...suite });
  const rtl = await compileRtl(
    design,
    { bus, drtry, cores, dma, ready, readyTimeout: suite.timeout },
    suite.vcd !== undefined,
  );
  const findings = await runSuite(rtl, suite, { failed: ({ shrunk }) => ({ detail: shrunk?.text }) });
  return { ok: passed(findings), tests: findings.tests ?? [], report: findings.report };
}
