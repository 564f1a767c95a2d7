import type { Wires } from '../../../model/signals/wires.js';
import { counted } from '../../../waves/text/layout.js';
import type { SidebandPort } from './wiring.js';

/** A port of the RTL that is not a bus pin. It is read as it was at the end of the last cycle. */
export class RtlSignal {
  readonly name: string;
  readonly direction: 'input' | 'output' | 'inout';
  readonly width: number;
  /** @internal A test has driven it, so g2bus leaves it alone. */
  driven = false;
  /** Leftmost first. */
  readonly #fields: SidebandPort['fields'];
  readonly #inputs: Wires;
  readonly #shown: Wires;

  /** @internal */
  constructor({ port, fields }: SidebandPort, inputs: Wires, outputs: Wires) {
    this.name = port.name;
    this.direction = port.direction;
    this.width = port.width;
    this.#fields = fields.toReversed();
    this.#inputs = inputs;
    this.#shown = port.direction === 'input' ? inputs : outputs;
  }

  /** Each bit as `0`, `1`, `x` or `z`, leftmost first. */
  get bits(): string {
    return this.#fields.map((field) => this.#shown.bits(field)).join('');
  }

  /** A number up to 32 bits and a bigint beyond; `'z'` when all bits float, and `'x'` when some are not 0 or 1. */
  get value(): number | bigint | 'x' | 'z' {
    const { bits } = this;
    if (/[xz]/.test(bits)) return /^z+$/.test(bits) ? 'z' : 'x';
    return this.width > 32 ? BigInt(`0b${bits}`) : Number.parseInt(bits, 2);
  }

  /** Drives an input from the next cycle on. Takes a number, `'x'`, `'z'`, or one of `01xz` for each bit. */
  set(value: number | bigint | string): void {
    this.supply(value);
    this.driven = true;
  }

  /** @internal As `set`, for a value that g2bus gives. */
  supply(value: number | bigint | string): void {
    if (this.direction === 'output') throw new TypeError(`${this.name} cannot be driven: it is an output of the RTL`);
    let bits = this.#bitsOf(value);
    for (const field of this.#fields) {
      this.#inputs.setBits(field, bits.slice(0, field.width));
      bits = bits.slice(field.width);
    }
  }

  #bitsOf(value: number | bigint | string): string {
    if (value === 'x' || value === 'z') return value.repeat(this.width);
    const whole = typeof value === 'bigint' || Number.isSafeInteger(value);
    const bits = whole ? value.toString(2).padStart(this.width, '0') : value;
    if (typeof bits === 'string' && bits.length === this.width && /^[01xz]+$/.test(bits)) return bits;
    throw new RangeError(`${this.name} is ${counted(this.width, 'bit')} wide and cannot take ${value}`);
  }
}
