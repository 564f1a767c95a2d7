import { checkUnsigned } from '../../../model/arguments.js';
import { Fifo } from '../../../model/fifo.js';
import type { BusMode } from '../../../model/protocol/mode.js';
import type { Variant } from '../../../model/registers.js';
import { Random } from '../../agents/random.js';
import type { Bench } from '../../env/bench.js';
import { runSteps, type StepSource } from '../step-runner.js';
import type { Step } from '../step-schema.js';
import { RandomAccesses } from './accesses.js';
import { addressPools } from './address-pools.js';
import { type RandomOptions, randomConstraints } from './options.js';
import { RandomSequences } from './sequences.js';

/** What the stimulus must know of the bench that it is for. */
interface RandomTarget {
  readonly mode: BusMode;
  readonly seed: number;
  /** By core. */
  readonly variants: readonly Variant[];
  readonly hasDma: boolean;
}

export function randomTarget(bench: Bench): RandomTarget {
  const { mode, settings, cores } = bench;
  return { mode, seed: settings.seed, variants: cores.map(({ variant }) => variant), hasDma: settings.dma };
}

/** Seeded constrained-random steps. An operation is one draw, which may take several steps. */
export function randomSteps(target: RandomTarget, operations: number, options: RandomOptions = {}): StepSource {
  const constraints = randomConstraints(options);
  const cores = target.variants.length;
  const random = new Random(target.seed, 'stimulus');
  const pools = addressPools(constraints.regions, cores, random);
  const accesses = new RandomAccesses(random, pools, target.mode, constraints);
  const sequences = new RandomSequences(random, pools, constraints, target.variants, accesses.dcbzAllowed);
  const dma = target.hasDma && constraints.dma !== false;
  const queued = new Fifo<Step>();
  let left = operations;

  const sequence = (steps: Step[]): Step => {
    for (const step of steps) queued.push(step);
    return queued.shift()!;
  };

  /** The bounds are out of 10,000. */
  const draw = (): Step => {
    const core = cores === 1 ? 0 : random.below(cores);
    const roll = random.below(10_000);
    if (roll < 2900) return accesses.load(core);
    if (roll < 5700) return accesses.store(core);
    if (roll < 7200) return dma ? accesses.raw('dma') : accesses.store(core);
    if (roll < 8100) return accesses.fetch(core);
    if (roll < 8900) return accesses.blockOperation(core);
    if (roll < 9300) return accesses.raw(core);
    if (roll < 9600) return sequence(accesses.atomic(core));
    if (roll < 9700) return accesses.externalControl(core);
    if (roll < 9800) return accesses.barrier(core);
    if (roll < 9930) return { op: 'cycles', count: 1 + random.below(12) };
    if (roll < 9975) return sequence(sequences.configure(core));
    if (roll < 9999) return constraints.sideband ? sequence(sequences.sideband(core)) : accesses.load(core);
    return constraints.resets ? sequence(sequences.hardReset()) : accesses.load(core);
  };

  for (const step of sequences.configureAll()) queued.push(step);
  return () => {
    if (queued.length > 0) return queued.shift();
    if (left === 0) return undefined;
    left--;
    constraints.onOperation?.();
    return draw();
  };
}

/**
 * Runs so many random operations on a bench, drawn from its seed, for every master. Wrong data and hangs show as
 * violations, so follow it with `finish()`. Give the memory and the arbiter `chances` to vary their side too.
 */
export async function runRandom(bench: Bench, operations: number, options?: RandomOptions): Promise<void> {
  checkUnsigned('The number of operations', operations, 32);
  await runSteps(bench, randomSteps(randomTarget(bench), operations, options), (index) => `random step ${index + 1}`);
}
