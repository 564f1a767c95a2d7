import { printable } from '../text/printable.js';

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
    for (const symbol of this.#symbols) {
      if (symbol.address > address || address >= symbol.sectionEnd) continue;
      if (address < symbol.address + symbol.size) return offsetFrom(symbol, address);
      if (!nearest || symbol.address > nearest.address) nearest = symbol;
    }
    return nearest?.size === 0 ? offsetFrom(nearest, address) : undefined;
  }
}

function offsetFrom({ name, address: start }: ImageSymbol, address: number): string {
  return printable(name) + (address === start ? '' : `+0x${(address - start).toString(16)}`);
}
