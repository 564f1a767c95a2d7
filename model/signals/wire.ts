import type { Field, Wires } from './wires.js';

/** A number when every bit is 0 or 1, `'z'` when all float, and `'x'` otherwise. */
type WireValue = number | 'x' | 'z';

/** A four-state wire that can be read. */
export interface Wire {
  readonly name: string;
  readonly width: number;
  /** The electrical level: an asserted active-low pin is 0. */
  readonly value: WireValue;
  /** Each bit as `0`, `1`, `x` or `z`, PowerPC bit 0 first. */
  readonly bits: string;
  /** The value, or an error that names the wire if any bit is x or z. */
  toNumber(): number;
}

/** A wire with an active level. */
export interface ControlWire extends Wire {
  /** False for x and z. */
  readonly asserted: boolean;
}

/** A wire that can be driven. It keeps its value until it is driven again. */
export interface DrivenWire extends Wire {
  /** Takes a number, `'x'`, `'z'`, or one of `01xz` for each bit. */
  set(value: number | string): void;
  /** Lets it float. */
  release(): void;
}

/** A wire with an active level that can be driven. */
export interface DrivenControlWire extends ControlWire, DrivenWire {
  /** Drives the active level, or the other one if `when` is false. */
  assert(when?: boolean): void;
  negate(): void;
}

interface HandleOptions {
  /** Why it cannot be driven, if so. */
  readonly readOnly?: string | undefined;
  /** The wire shows the opposite of the level that `Wires` holds. */
  readonly inverted?: boolean | undefined;
  readonly changed?: (() => void) | undefined;
}

/** The one implementation of every wire type; the types hide what a given wire cannot do. */
export class WireHandle implements DrivenControlWire {
  readonly name: string;
  readonly width: number;
  readonly #wires: Wires;
  readonly #field: Field;
  readonly #options: HandleOptions;

  constructor(wires: Wires, field: Field, options: HandleOptions = {}) {
    this.name = field.name;
    this.width = field.width;
    this.#wires = wires;
    this.#field = field;
    this.#options = options;
  }

  get value(): WireValue {
    const level = this.#wires.get(this.#field);
    const unknown = this.#wires.unknownBits(this.#field);
    if (unknown === 0) return this.#options.inverted ? level ^ 1 : level;
    return level === 0 && unknown === 2 ** this.width - 1 ? 'z' : 'x';
  }

  get bits(): string {
    return this.width === 1 ? `${this.value}` : this.#wires.bits(this.#field);
  }

  get asserted(): boolean {
    return this.#wires.asserted(this.#field);
  }

  toNumber(): number {
    const value = this.value;
    if (typeof value !== 'number') throw new RangeError(`${this.name} is ${this.bits}, which is not a number`);
    return value;
  }

  set(value: number | string): void {
    this.#checkDrivable();
    if (typeof value === 'string') this.#wires.setBits(this.#field, this.#checkedBits(value));
    else this.#wires.set(this.#field, this.#checkedNumber(value));
    if (this.#options.inverted && this.#wires.unknownBits(this.#field) === 0) {
      this.#wires.set(this.#field, this.#wires.get(this.#field) ^ 1);
    }
    this.#options.changed?.();
  }

  release(): void {
    this.set('z');
  }

  assert(when = true): void {
    this.#checkDrivable();
    const { active } = this.#field;
    if (active !== 'low' && active !== 'high') throw new TypeError(`${this.name} has no active level: use set()`);
    this.#wires.setAsserted(this.#field, Boolean(when));
    this.#options.changed?.();
  }

  negate(): void {
    this.assert(false);
  }

  #checkDrivable(): void {
    if (this.#options.readOnly) throw new TypeError(`${this.name} cannot be driven: ${this.#options.readOnly}`);
  }

  #checkedBits(value: string): string {
    const bits = value === 'x' || value === 'z' ? value.repeat(this.width) : value;
    if (bits.length === this.width && /^[01xz]+$/.test(bits)) return bits;
    throw new RangeError(`${this.name} takes ${this.width} of the characters 0, 1, x and z, not "${value}"`);
  }

  #checkedNumber(value: number): number {
    const most = 2 ** this.width - 1;
    if (Number.isInteger(value) && value >= 0 && value <= most) return value;
    const bits = this.width === 1 ? '1 bit' : `${this.width} bits`;
    throw new RangeError(`${this.name} is ${bits} wide and takes a whole number from 0 to ${most}, not ${value}`);
  }
}
