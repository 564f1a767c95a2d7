import type { Access } from '../../model/access.js';
import type { G2Core } from '../../model/core.js';
import { disassemble } from '../../model/cpu/disassemble.js';
import type { Cause } from '../check/results.js';

/** The names in a program's images. */
export interface ProgramSymbols {
  /** Throws a RangeError for a name that no image has. */
  addressOf(name: string): number;
  /** Such as `main+0x1c`. */
  nameOf(address: number): string | undefined;
}

const MOST_KEPT = 1 << 16;

/** Names the instructions behind the cores' accesses, from the tag that each access got as it was made. */
export class Causes {
  readonly #cores: readonly Pick<G2Core, 'domain'>[];
  readonly #symbols: ProgramSymbols;
  /** By address. A fetch has the odd number after it, and no word. */
  readonly #known = new Map<number, { readonly word: number | undefined; readonly cause: Cause }>();

  /** @internal */
  constructor(cores: readonly Pick<G2Core, 'domain'>[], symbols: ProgramSymbols) {
    this.#cores = cores;
    this.#symbols = symbols;
  }

  /** Of the address tenure that a master has on the bus. A cast-out that a snoop has hit is a push, and has none. */
  ofTenure(master: number): Cause | undefined {
    const domain = this.#cores[master]?.domain;
    const own = domain?.bus.address.own;
    if (!domain || !own || (domain.queues.promoted && own === domain.queues.store)) return undefined;
    return this.#of(own.cause);
  }

  /** Of a read that a master has just been served. With no access it is the load at the PC, which waits for its data. */
  ofRead(master: number, access: Access | undefined): Cause | undefined {
    const context = this.#cores[master]?.domain.cpu?.context;
    return access ? this.#of(access) : context && this.#at(context.pc, context.word);
  }

  #of(access: Access | undefined): Cause | undefined {
    if (access?.pc === undefined) return undefined;
    return this.#at(access.pc, access.kind === 'fetch' ? undefined : access.word);
  }

  #at(pc: number, word: number | undefined): Cause {
    const key = pc | (word === undefined ? 1 : 0);
    const known = this.#known.get(key);
    if (known && known.word === word) return known.cause;
    if (this.#known.size === MOST_KEPT) this.#known.clear();
    const address = pc >>> 0;
    const instruction = word === undefined ? null : disassemble(word >>> 0, address).replace(/\s+/g, ' ');
    const cause = { address, symbol: this.#symbols.nameOf(address) ?? null, instruction };
    this.#known.set(key, { word, cause });
    return cause;
  }
}
