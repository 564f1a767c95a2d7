// `npm run soak [-- CLOCKS]`: random traffic in every mode with one to four cores. It fails on any violation, a
// warning included, and on any coverage bin that a mode leaves empty.

import { ALL_MODES, clockRatio, describeMode } from '../../../model/protocol/mode.js';
import { builtModule } from '../../../waves/files/package-path.js';
import { parseCount } from '../../cli/numbers.js';
import type { RunJob } from '../../cli/run-job.js';
import { runSeeds } from '../../cli/seeds/pool.js';
import { MAX_CORES } from '../../env/options.js';
import { mergeReports } from '../../report/merge.js';

/** With the ratios 2, 1, 3.5 and 1.5. */
const PLL_CODES = [0x04, 0x01, 0x0e, 0x00];
/** A little under the mean of all configurations. */
const CLOCKS_AN_OPERATION = 6;
const SEEDS = 2;

const target = parseCount(process.argv[2] ?? '100M');
const random = Math.ceil(target / (ALL_MODES.length * MAX_CORES * SEEDS * CLOCKS_AN_OPERATION));
const module = builtModule('run-job').href;
let first = 1;
let clocks = 0;
let failed = false;

for (const [index, mode] of ALL_MODES.entries()) {
  const reports = [];
  for (let cores = 1; cores <= MAX_CORES; cores++, first += SEEDS) {
    const pllCfg = PLL_CODES[(index + cores - 1) % PLL_CODES.length]!;
    const data: RunJob = { scenario: undefined, demo: false, random, pllCfg, options: { ...mode, cores } };
    const seeds = { first, last: first + SEEDS - 1 };
    const { report } = await runSeeds({ module, data, seeds, title: '', jobs: undefined, repeat: () => '' });
    for (const { rule, message } of report.violations) {
      console.log(
        `${describeMode(mode)}, ${cores} cores at ${clockRatio(pllCfg)}:1, ${random} operations: ${rule}: ${message}`,
      );
    }
    reports.push(report);
  }
  const { cycles, transactions, errors, warnings, coverage } = reports.reduce(mergeReports);
  const traffic = `${cycles} clocks, ${transactions.total} transactions, ${transactions.pushes} pushes (${transactions.envelopedPushes} enveloped)`;
  console.log(
    `${describeMode(mode)}: ${traffic}, ${errors + warnings} violations, ${coverage.hit} of ${coverage.total} bins`,
    ...coverage.missed,
  );
  clocks += cycles;
  failed ||= errors + warnings > 0 || coverage.hit < coverage.total;
}
console.log(`${failed ? 'FAIL' : 'PASS'}: ${clocks} clocks`);
process.exitCode = failed ? 1 : 0;
