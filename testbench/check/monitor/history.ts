import { BusWires } from '../../../model/signals/bus-signals.js';
import type { Field } from '../../../model/signals/wires.js';
import type { Sample } from '../sample.js';

const DEPTH = 16;

/** The bus in the last few cycles. */
export class History {
  private readonly cycles = Array.from({ length: DEPTH }, () => new BusWires());
  #count = 0;

  /** How many cycles can be recalled, the present one included. */
  get length(): number {
    return Math.min(this.#count, DEPTH);
  }

  record({ bus }: Sample): void {
    this.cycles[this.#count++ & (DEPTH - 1)]!.copyBus(bus);
  }

  /** The bus has stayed as it is for so many cycles more. */
  repeat(sample: Sample, cycles: number): void {
    for (let left = Math.min(cycles, DEPTH); left > 0; left--) this.record(sample);
  }

  forget(): void {
    this.#count = 0;
  }

  /** Whether a pin has been asserted in each of the last cycles, the present one included. */
  steady(pin: Field, cycles: number): boolean {
    return (
      this.length >= cycles &&
      Array.from({ length: cycles }, (_, ago) => this.recall(ago)).every((then) => then.asserted(pin))
    );
  }

  /** A copy of the bus as it was some cycles ago. */
  recall(cyclesAgo: number): BusWires {
    const wires = new BusWires();
    wires.copyBus(this.cycles[(this.#count - 1 - cyclesAgo) & (DEPTH - 1)]!);
    return wires;
  }
}
