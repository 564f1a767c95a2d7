import { printable } from '../text/printable.js';

const PAGE_BYTES = 4096;

/** A function, a variable or a label. */
export interface ImageSymbol {
  readonly name: string;
  readonly address: number;
  /** In bytes. A label has none, and reaches to the next symbol or to `sectionEnd`. */
  readonly size: number;
  readonly sectionEnd: number;
  readonly global: boolean;
}

/** The names in an image, at the addresses that its program uses. */
export class Symbols {
  readonly #symbols: readonly ImageSymbol[];
  readonly #byPage = new Map<number, readonly ImageSymbol[]>();

  constructor(symbols: readonly ImageSymbol[] = []) {
    // Where two share an address or a name, a sized or a global one says more.
    this.#symbols = symbols.toSorted(
      (a, b) => Number(b.global) - Number(a.global) || Math.sign(b.size) - Math.sign(a.size),
    );
  }

  get names(): string[] {
    return this.#symbols.map(({ name }) => name);
  }

  addressOf(name: string): number | undefined {
    return this.#symbols.find((symbol) => symbol.name === name)?.address;
  }

  /** Such as `main+0x1c`. */
  describe(address: number): string | undefined {
    let nearest: ImageSymbol | undefined;
    for (const symbol of this.#candidatesFor(address)) {
      if (symbol.address > address || address >= symbol.sectionEnd) continue;
      if (address < symbol.address + symbol.size) return offsetFrom(symbol, address);
      if (!nearest || symbol.address > nearest.address) nearest = symbol;
    }
    return nearest?.size === 0 ? offsetFrom(nearest, address) : undefined;
  }

  /** Those that can bear on the address's page. A trace asks about every instruction of a kernel. */
  #candidatesFor(address: number): readonly ImageSymbol[] {
    const start = address - (address % PAGE_BYTES);
    const known = this.#byPage.get(start);
    if (known) return known;
    const inSection = this.#symbols.filter((each) => each.address < start + PAGE_BYTES && each.sectionEnd > start);
    const lastBefore = new Map<number, number>();
    for (const { address: at, sectionEnd } of inSection)
      if (at < start) lastBefore.set(sectionEnd, Math.max(at, lastBefore.get(sectionEnd) ?? 0));
    const candidates = inSection.filter(
      (each) => each.address + each.size >= start || each.address === lastBefore.get(each.sectionEnd),
    );
    this.#byPage.set(start, candidates);
    return candidates;
  }
}

/** `main`, of `main+0x1c`. */
export function functionOf(described: string | undefined): string | undefined {
  return described?.replace(/\+0x[\da-f]+$/, '');
}

function offsetFrom({ name, address: start }: ImageSymbol, address: number): string {
  return printable(name) + (address === start ? '' : `+0x${(address - start).toString(16)}`);
}
