import { InputError } from '../../waves/files/input-error.js';
import { didYouMean } from '../../waves/files/suggest.js';
import { refuseOverlaps } from '../check/memory/ranges.js';
import { benchSettings } from '../env/options.js';
import { checkRanges } from '../stimulus/random/options.js';
import type { CosimBench, CosimBenchOptions } from './cosim-bench.js';
import { checkReady, type ReadyOptions } from './exchange/start-up.js';
import { heldClockWarning } from './held-clocks.js';
import { RTL_OPTION_NAMES, type RtlOptions, splitOptions } from './options.js';
import { compileRtl } from './rtl.js';

/** The RTL, and the bench around it. */
export type CosimOptions = RtlOptions & CosimBenchOptions & ReadyOptions;

/** Before the compiler runs, and before the wiring is built on them. */
function checkBenchOptions({ other = [], ...options }: CosimBenchOptions): void {
  const { observer: _observer, design: _design, supervised: _supervised, ...known } = benchSettings({});
  const names = [...RTL_OPTION_NAMES, 'other', 'ready', ...Object.keys(known)];
  const [unknown] = Object.entries(options).find(([name, value]) => value !== undefined && !names.includes(name)) ?? [];
  if (unknown) throw new RangeError(`cosim has no option "${unknown}"${didYouMean(unknown, names)}`);
  // The design's ports may yet decide how many masters there are.
  const { core, cores = Array.isArray(core) ? core.length : undefined, dma = false } = options;
  benchSettings({ ...options, cores, dma });
  checkRanges('other', other);
  refuseOverlaps({ ...options, other });
}

/**
 * Compiles RTL and puts it on the bus of a new bench, already reset. The reference system plays whatever roles the RTL
 * does not. End the test with `finish()`.
 */
export async function cosim(options: CosimOptions): Promise<CosimBench> {
  const [design, { ready, ...bench }] = splitOptions(options);
  checkReady(ready);
  checkBenchOptions(bench);
  const { bus, drtry, cores, dma, memory, arbiter, timeout } = bench;
  const rtl = await compileRtl(
    design,
    { bus, drtry, cores, dma, ready, readyTimeout: timeout },
    bench.vcd !== undefined,
  );
  if (memory && rtl.roles.slave && !rtl.plan.hasOtherSlave(bench)) {
    throw new InputError(
      `${rtl.top} is the slave, so \`memory\` has nothing to set up. Say where its RAM is with \`ram\`.`,
    );
  }
  if (arbiter && !rtl.plan.referenceArbiter) {
    const why = rtl.roles.arbiter ? 'is the arbiter' : 'sees neither DBG nor DBB and has its grants tied';
    throw new InputError(`${rtl.top} ${why}, so \`arbiter\` has nothing to set up.`);
  }
  const warning = heldClockWarning(rtl);
  if (warning) process.stderr.write(`g2bus: ${warning}\n`);
  const started = rtl.start(bench);
  started.heldClocks = rtl.heldClocks;
  return started;
}
