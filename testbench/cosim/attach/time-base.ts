import { UNKNOWN_UNIT } from './hdl/verilog.js';

const UNITS = ['s', 'ms', 'us', 'ns', 'ps', 'fs'];
const FINEST = -15;

function exponentOf(unit: string): number | undefined {
  return UNITS.includes(unit) ? -3 * UNITS.indexOf(unit) : undefined;
}

/** How a simulator counts time: in whole steps of its precision, as its own waveforms do. */
export class TimeBase {
  /** A step is ten to this power of a second. It is unknown if the testbench's time format names no unit. */
  readonly #exponent: number | undefined;
  /** Steps in the unit of a Verilog module's `$realtime`; VHDL sends the steps themselves. */
  readonly #stepsInUnit: number | undefined;
  readonly #bytes = Buffer.alloc(8);

  /** From a module's hello: `vhdl` and a time, or the unit of Verilog's `%t` and what that prints for 1.0. */
  constructor(unit: string, sample: string) {
    const [, whole = '1', decimals = '', suffix = ''] = /(\d+)(?:\.(\d+))?\s*(\w*)/.exec(sample) ?? [];
    const named = exponentOf(suffix);
    if (unit === 'vhdl') {
      this.#exponent = named;
      return;
    }
    const steps = Number(`${whole}${decimals}`);
    const exponent = Number(unit) === UNKNOWN_UNIT ? named && Math.max(FINEST, named - decimals.length) : Number(unit);
    this.#stepsInUnit = steps || 1;
    this.#exponent = steps > 0 ? exponent : undefined;
  }

  /** As a VCD gives it, such as `100ps`. */
  get timescale(): string | undefined {
    if (this.#exponent === undefined) return undefined;
    const index = Math.ceil(-this.#exponent / 3);
    return `${10 ** (this.#exponent + 3 * index)}${UNITS[index]}`;
  }

  /** Reads the time of a request. */
  steps(text: string): number {
    if (this.#stepsInUnit === undefined) return Number.parseInt(text, 10);
    this.#bytes.write(text, 'hex');
    return Math.round(this.#bytes.readDoubleBE() * this.#stepsInUnit);
  }

  /** Such as `1235000 (1235 ns)`. */
  describe(steps: number): string {
    if (this.#exponent === undefined) return `${steps}`;
    const [unit, exponent] = this.#exponent > -9 ? ['s', 0] : ['ns', -9];
    return `${steps} (${Number(`${steps}e${this.#exponent - exponent}`)} ${unit})`;
  }
}
