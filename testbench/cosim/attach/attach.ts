import { checkOptionNames } from '../../../model/arguments.js';
import { benchSettings } from '../../env/options.js';
import type { AttachBench } from './attach-bench.js';
import { AttachedDesign } from './attached-design.js';
import { ATTACH_BENCH_OPTIONS, type AttachOptions } from './options.js';

const SIMULATOR_OPTIONS = ['command', 'cwd', 'ready', 'hangSeconds', 'startSeconds', 'onOutput'];

/**
 * Runs your own simulation, and gives a bench whose cores are the instances of `g2_core` and `g2_cpu` in it. It resolves
 * when your testbench's hard reset has ended. End the test with `finish()`, which also ends the simulation.
 */
export async function attach(options: AttachOptions): Promise<AttachBench> {
  checkOptionNames('attach', options, [...SIMULATOR_OPTIONS, ...ATTACH_BENCH_OPTIONS]);
  const { command, cwd, ready, hangSeconds, startSeconds, onOutput, ...given } = options;
  const { core, cores = Array.isArray(core) ? core.length : undefined } = given;
  benchSettings({ ...given, cores });
  const simulator = { command, cwd, ready, hangSeconds, startSeconds, onOutput };
  const design = await AttachedDesign.connect(simulator, given);
  try {
    const bench = design.start({ ...given, cores });
    if (bench.cores.length > 0) await bench.ready();
    return bench;
  } catch (error) {
    design.kill();
    throw error;
  }
}
