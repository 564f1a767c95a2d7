// The systems that Linux is booted on.
import type { Variant } from '../../../model/registers.js';
import { packagePath } from '../../../waves/files/package-path.js';
import { cosim } from '../../cosim/cosim.js';
import { Bench } from '../../env/bench.js';
import type { BenchOptions } from '../../env/options.js';
import { BUSY_ARBITER, BUSY_MEMORY, patternFill } from '../../stimulus/random/options.js';
import { KERNEL_RAM_BYTES, UART } from './board.js';
import { type Need, SetupError } from './tools.js';

/** Twice the kernel's RAM, since RAM also stands in for the platform's registers, which lie just above it. */
const RAM = { base: 0, size: 2 * KERNEL_RAM_BYTES };
/** Other addresses get TEA, so that a stray access shows. */
const memory = { regions: [RAM] };

export interface System {
  readonly name: string;
  readonly description: string;
  readonly variant: Variant;
  readonly dmaTraffic?: boolean;
  readonly needs?: readonly Need[];
  bench(options: BenchOptions): Bench | Promise<Bench>;
}

export const SYSTEMS: readonly System[] = [
  {
    name: 'g2',
    description: 'a G2 on the reference system',
    variant: 'G2',
    bench: (options) => new Bench({ ...options, memory }),
  },
  {
    name: 'g2le',
    description: 'a G2_LE on the reference system',
    variant: 'G2_LE',
    bench: (options) => new Bench({ ...options, memory }),
  },
  {
    name: 'bus32',
    description: 'a G2_LE on a 32-bit data bus',
    variant: 'G2_LE',
    bench: (options) => new Bench({ ...options, memory, bus: 32 }),
  },
  {
    name: 'busy',
    description: 'a G2_LE with random waits, ARTRY, DRTRY and DBWO, beside a DMA master that it snoops',
    variant: 'G2_LE',
    dmaTraffic: true,
    bench: (options) =>
      new Bench({
        ...options,
        memory: { ...memory, fill: patternFill, chances: { ...BUSY_MEMORY, tea: 0 } },
        arbiter: { chances: BUSY_ARBITER },
      }),
  },
  {
    name: 'verilator',
    description: 'a G2_LE with its RAM in g2_sram.v, under Verilator',
    variant: 'G2_LE',
    needs: [
      ['verilator', 'verilator'],
      ['g++', 'g++'],
      ['make', 'make'],
    ],
    bench: (options) =>
      cosim({
        ...options,
        files: [packagePath('testbench/examples/g2_sram.v')],
        top: 'g2_sram',
        sim: 'verilator',
        parameters: { ADDRESS_BITS: Math.log2(RAM.size), OTHER_BASE: UART, OTHER_SIZE: 8 },
        ram: [RAM],
      }),
  },
];

/** All of them, if no name is given. */
export function systemsNamed(names: readonly string[]): readonly System[] {
  if (names.length === 0) return SYSTEMS;
  return names.map((name) => {
    const system = SYSTEMS.find((each) => each.name === name.toLowerCase());
    if (system) return system;
    throw new SetupError(
      `There is no boot named "${name}". Choose from ${SYSTEMS.map((each) => each.name).join(', ')}.`,
    );
  });
}
