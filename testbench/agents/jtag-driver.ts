import { checkUnsigned, shown } from '../../model/arguments.js';
import { INSTRUCTION_BITS } from '../../model/sideband/tap.js';
import type { CorePins } from '../../model/signals/core-pins.js';

type JtagPins = Pick<CorePins, 'core_tck' | 'core_tdi' | 'core_tms' | 'core_tdo'>;
/** A sequence of pin changes that yields once for each half period of TCK. */
type PinSequence<Result> = Generator<undefined, Result>;

/** One TCK period for each value of TMS. */
function* clockTms(pins: JtagPins, ...values: number[]): PinSequence<void> {
  for (const tms of values) {
    pins.core_tms.set(tms);
    yield;
    pins.core_tck.set(1);
    yield;
    pins.core_tck.set(0);
  }
}

function reset(pins: JtagPins): PinSequence<void> {
  return clockTms(pins, 1, 1, 1, 1, 1, 0);
}

/** From Run-Test/Idle through one register and back. */
function* shift(pins: JtagPins, register: 'IR' | 'DR', bits: number, value: bigint): PinSequence<bigint> {
  if (!(Number.isInteger(bits) && bits >= 1)) throw new RangeError(`A scan has 1 or more bits, not ${shown(bits)}`);
  if (BigInt.asUintN(bits, value) !== value) throw new RangeError(`${value} does not fit in ${bits} bits`);
  yield* register === 'IR' ? clockTms(pins, 1, 1, 0, 0) : clockTms(pins, 1, 0, 0);
  let out = 0n;
  for (let bit = 0; bit < bits; bit++) {
    out |= BigInt(pins.core_tdo.toNumber()) << BigInt(bit);
    pins.core_tdi.set(Number((value >> BigInt(bit)) & 1n));
    yield* clockTms(pins, bit === bits - 1 ? 1 : 0);
  }
  yield* clockTms(pins, 1, 0);
  return out;
}

/** @internal A reset, an instruction and a data scan. */
export function* scanPins(pins: JtagPins, instruction: number, bits: number, value: bigint): PinSequence<bigint> {
  yield* reset(pins);
  yield* shift(pins, 'IR', INSTRUCTION_BITS, BigInt(instruction));
  return yield* shift(pins, 'DR', bits, value);
}

/** Drives a core's TAP through its pins. Each scan starts and ends in Run-Test/Idle, so call `reset` first. */
export class JtagDriver {
  readonly #pins: JtagPins;
  readonly #bench: { cycles(count: number): Promise<void> } | undefined;

  /** With a bench, TCK runs at half the bus clock and shows in the waveform; without one, no bus time passes. */
  constructor(core: { readonly pins: JtagPins }, bench?: { cycles(count: number): Promise<void> }) {
    if (!core?.pins?.core_tck) throw new RangeError('JtagDriver takes a core first, such as bench.core');
    if (bench !== undefined && typeof bench?.cycles !== 'function') {
      throw new RangeError(`JtagDriver takes a bench or nothing after the core, not ${shown(bench)}`);
    }
    this.#pins = core.pins;
    this.#bench = bench;
  }

  /** Resets the TAP with TMS alone. */
  reset(): Promise<void> {
    return this.#play(reset(this.#pins));
  }

  /** Loads an instruction, and returns what Capture-IR loaded. */
  async instruction(code: number): Promise<number> {
    const value = BigInt(checkUnsigned('A TAP instruction', code, INSTRUCTION_BITS));
    return Number(await this.#play(shift(this.#pins, 'IR', INSTRUCTION_BITS, value)));
  }

  /** Shifts bits through the selected data register, least significant first, and returns what came out. */
  async data(bits: number, value: bigint | number = 0n): Promise<bigint> {
    if (typeof value !== 'bigint' && !Number.isSafeInteger(value)) {
      throw new RangeError(`A scan takes a bigint, or a whole number below 2 ** 53, not ${shown(value)}`);
    }
    return this.#play(shift(this.#pins, 'DR', bits, BigInt(value)));
  }

  async #play<Result>(sequence: PinSequence<Result>): Promise<Result> {
    for (;;) {
      const { done, value } = sequence.next();
      if (done) return value;
      await this.#bench?.cycles(1);
    }
  }
}
