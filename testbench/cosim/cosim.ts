import { InputError } from '../../waves/files/input-error.js';
import { didYouMean } from '../../waves/files/suggest.js';
import { type BenchOptions, benchSettings } from '../env/options.js';
import type { CosimBench } from './cosim-bench.js';
import { RTL_OPTION_NAMES, type RtlOptions, splitOptions } from './options.js';
import { compileRtl } from './rtl.js';

/** The RTL, and the bench around it. */
export type CosimOptions = RtlOptions & BenchOptions;

/** Before the compiler runs, and before the wiring is built on them. */
function checkBenchOptions(options: BenchOptions): void {
  const { observer: _observer, design: _design, supervised: _supervised, ...known } = benchSettings({});
  const names = [...RTL_OPTION_NAMES, ...Object.keys(known)];
  const [unknown] = Object.entries(options).find(([name, value]) => value !== undefined && !names.includes(name)) ?? [];
  if (unknown) throw new RangeError(`cosim has no option "${unknown}"${didYouMean(unknown, names)}`);
  // The design's ports may yet decide how many masters there are.
  const { core, cores = Array.isArray(core) ? core.length : undefined, dma = false } = options;
  benchSettings({ ...options, cores, dma });
}

/**
 * Compiles RTL and puts it on the bus of a new bench, already reset. The reference system plays whatever roles the RTL
 * does not. End the test with `finish()`.
 */
export async function cosim(options: CosimOptions): Promise<CosimBench> {
  const [design, bench] = splitOptions(options);
  checkBenchOptions(bench);
  const { bus, drtry, cores, dma, memory, arbiter } = bench;
  const rtl = await compileRtl(design, { bus, drtry, cores, dma });
  if (memory && rtl.roles.slave) {
    throw new InputError(
      `${rtl.top} is the slave, so \`memory\` has nothing to set up. Say where its RAM is with \`ram\`.`,
    );
  }
  if (arbiter && !rtl.plan.referenceArbiter) {
    const why = rtl.roles.arbiter ? 'is the arbiter' : 'sees neither DBG nor DBB and has its grants tied';
    throw new InputError(`${rtl.top} ${why}, so \`arbiter\` has nothing to set up.`);
  }
  return rtl.start(bench);
}
