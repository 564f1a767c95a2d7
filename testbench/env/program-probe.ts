import type { G2Core } from '../../model/core.js';
import { functionOf } from '../../waves/images/symbols.js';
import { Causes, type ProgramSymbols } from './causes.js';

/** @internal */
type ProbedCore = Pick<G2Core, 'processor' | 'domain'>;

/** In place of the PC of a core that runs no program, as in hard reset. */
export const NO_PC = -1;

const ADDRESS = /^0x[\da-f]{1,8}$/i;

/** The instruction that a symbol, or an address in hex, names. Throws a RangeError if there is none. */
export function instructionAddress(place: string, symbols: ProgramSymbols): number {
  const address = ADDRESS.test(place) ? Number(place) : symbols.addressOf(place);
  if (address % 4 !== 0) throw new RangeError(`No instruction starts at ${place}`);
  return address;
}

/** What the waveform and the reports see of the firmware on a bench's cores. Looking changes nothing. */
export class ProgramProbe {
  readonly causes: Causes;
  readonly #cores: readonly ProbedCore[];
  readonly #symbols: ProgramSymbols;

  /** @internal */
  constructor(cores: readonly ProbedCore[], symbols: ProgramSymbols) {
    this.causes = new Causes(cores, symbols);
    this.#cores = cores;
    this.#symbols = symbols;
  }

  get cores(): number {
    return this.#cores.length;
  }

  pcOf(core: number): number {
    const { cpu } = this.#cores[core]!.domain;
    return cpu === undefined ? NO_PC : cpu.context.pc >>> 0;
  }

  functionAt(address: number): string | undefined {
    return functionOf(this.#symbols.nameOf(address));
  }

  /** The result tells whether a core has come to that place since. One may pass it in the middle of a bus clock. */
  watchFor(place: string): () => boolean {
    const address = instructionAddress(place, this.#symbols);
    for (const { processor } of this.#cores) processor.control.watchedAddress = address | 0;
    return () =>
      this.#cores.some(({ processor }, core) => processor.control.passedWatched || this.pcOf(core) === address);
  }
}
