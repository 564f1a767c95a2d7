import { ALL_MODES } from '../../../model/protocol/mode.js';
import { Bench } from '../../env/bench.js';
import { MAP } from './memory-map.js';
import type { RandomProgram } from './random-program.js';

/** What a program left behind on a bench. */
export interface BenchRun {
  /** The reference memory, which holds only what has crossed the pins. */
  readonly memory: Buffer;
  readonly instructions: number;
  readonly clocks: number;
  /** Violations, warnings of software errors, and a program that did not end. */
  readonly complaints: readonly string[];
}

/** Far more than any instruction takes. */
const CLOCKS_AN_INSTRUCTION = 50;

/** The seed chooses the bus mode. */
export async function runOnBench({ seed, image, passes, end }: RandomProgram): Promise<BenchRun> {
  const bench = new Bench({ ...ALL_MODES[seed % ALL_MODES.length], seed, history: 0, dma: false });
  const { processor } = bench.core;
  const complaints: string[] = [];
  bench.memory.write(0, image);
  bench.core.on('misuse', ({ what }) => complaints.push(what));
  processor.start({ PC: MAP.code, MSR: 0 });
  const limit = (CLOCKS_AN_INSTRUCTION * passes * image.length) / 4;
  await bench.until(() => processor.halted !== undefined || bench.cycle > limit, { timeout: 2 * limit });
  if (processor.halted !== 'endless-loop')
    complaints.push(`The program did not end: ${processor.halted ?? 'it ran on'}`);
  processor.pause();
  const { violations } = await bench.end();
  return {
    memory: Buffer.from(bench.memory.read(0, end)),
    instructions: processor.instructions,
    clocks: bench.cycle,
    complaints: [...complaints, ...violations.map(({ rule, message }) => `${rule}: ${message}`)],
  };
}
