import { LINE_BYTES } from '../../../model/protocol/line.js';
import { MSR } from '../../../model/registers.js';
import { Random } from '../../agents/random.js';
import { BLOCK_BYTES } from '../../stimulus/random/address-pools.js';
import type { RandomOptions } from '../../stimulus/random/options.js';
import { randomSteps, randomTarget } from '../../stimulus/random/random-steps.js';
import type { Step } from '../../stimulus/step-schema.js';
import { ALONE, type ComplianceTest, type Stimulus } from './stimulus.js';
import type { Target } from './target.js';

/** Random stimulus keeps to a few lines, so that masters meet. A controller has to be tried at more addresses than that. */
const OPERATIONS_A_ROUND = 1000;
/** A reset makes the scoreboards forget, so that memory stays flat however large the RAM. */
const OPERATIONS_A_RESET = 100 * OPERATIONS_A_ROUND;

function constraintsFor({
  rtl: { roles },
  ram,
  rom,
  other,
  cacheable,
  snoopable,
  masters,
  injects,
}: Target): RandomOptions {
  return {
    // The design's RAM keeps most of the traffic.
    regions: rom.length + other.length > 0 ? [...ram, ...ram, ...rom, ...other] : ram,
    caches: cacheable,
    sharing: snoopable || masters.length === 1,
    dma: 'g2',
    parity: !roles.master && (!roles.slave || roles.drives('dp')),
    errors: injects.tea,
    externalControl: false,
    sideband: false,
    resets: false,
  };
}

/** Writes each block before its first use, so that every read has a known answer. At the end it flushes and reads all. */
function* round(make: Stimulus, seed: number, operations: number): Iterable<Step> {
  const { bench, target } = make;
  const next = randomSteps({ ...randomTarget(bench), seed }, operations, constraintsFor(target));
  const blocks = new Set<number>();
  const linesOf = (block: number): number[] => [block >>> 0, (block >>> 0) + LINE_BYTES];
  for (let step = next(); step; step = next()) {
    // An interrupt from the RTL would fetch its vector from outside the regions.
    if (step.op === 'mtspr' && step.register === 'MSR') step.value = (step.value as number) & ~(MSR.EE | MSR.CE);
    const { address } = step as { address?: number };
    if (address !== undefined && !blocks.has(address & -BLOCK_BYTES)) {
      blocks.add(address & -BLOCK_BYTES);
      for (const line of linesOf(address & -BLOCK_BYTES)) yield make.write(line, LINE_BYTES, ALONE);
    }
    yield step;
  }
  const lines = [...blocks].flatMap(linesOf);
  for (const core of bench.cores.keys()) {
    for (const address of lines) yield { op: 'dcbf', core, address, wimg: 0, wait: false };
    yield { op: 'sync', core };
  }
  // A master's transactions start in order, so its earlier ones are ahead of the reads below.
  for (const master of target.masters) yield { op: 'transact', master, type: 'flush', address: make.line(0) };
  for (const line of lines) yield make.read(line, LINE_BYTES, line === lines.at(-1) ? ALONE : {});
}

function* rounds(make: Stimulus): Iterable<Step> {
  const seeds = new Random(make.bench.settings.seed, 'rounds');
  for (let done = 0; done < make.work.operations; done += OPERATIONS_A_ROUND) {
    if (done > 0 && done % OPERATIONS_A_RESET === 0 && make.target.resettable) yield* make.reset();
    yield* round(make, seeds.word() >>> 0, Math.min(OPERATIONS_A_ROUND, make.work.operations - done));
  }
}

export const RANDOM_TEST: ComplianceTest = { name: 'random', steps: rounds };
