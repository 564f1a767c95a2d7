import { InputError } from '../../../waves/files/input-error.js';
import { didYouMean } from '../../../waves/files/suggest.js';
import { figure } from '../../../waves/text/layout.js';
import { idlesHigh } from '../ports/port-names.js';
import type { RtlSignal } from './rtl-signal.js';

/** Time for a reset synchronizer to let go, before the first transaction. */
export const CYCLES_AFTER_RESET = 16;
/** The 500 us that a DDR3 device takes to start are 66,000 clocks at 133 MHz. */
const LEAST_READY_LIMIT = 100_000;

/** How a design says that it can be used after a reset. */
export interface ReadyOptions {
  /** After each reset, wait for this output (`!name` if it is low when ready), or for so many clocks. */
  readonly ready?: string | number | undefined;
  /** @internal The user's timeout, where that may be longer than the usual wait for the port. */
  readonly readyTimeout?: number | undefined;
}

export function checkReady(ready: unknown): void {
  const valid = typeof ready === 'string' ? ready !== '' : Number.isSafeInteger(ready) && (ready as number) >= 0;
  if (ready === undefined || valid) return;
  throw new RangeError(`ready is the name of an output or a count of clocks, not ${JSON.stringify(ready)}`);
}

/** The output's level when the design is ready. */
export function readyPortOf(ready: string): { name: string; level: number } {
  const name = ready.replace(/^!/, '');
  return { name, level: name !== ready || idlesHigh(name) ? 0 : 1 };
}

function outputNamed(top: string, name: string, signals: ReadonlyMap<string, RtlSignal>): RtlSignal {
  const outputs = [...signals.values()].filter(({ direction, width }) => direction !== 'input' && width === 1);
  const found = outputs.find((output) => output.name === name);
  if (found) return found;
  const names = outputs.map((output) => output.name);
  const advice =
    didYouMean(name, names) || `. Give a count of clocks${names.length > 0 ? `, or one of ${names.join(', ')}` : ''}.`;
  throw new InputError(`--ready: ${top} has no one-bit output "${name}" apart from its bus pins${advice}`);
}

/** Follows a design from the end of each reset until it is ready. */
export class StartUp {
  /** Clocks from the end of the latest reset until now, or until the design was ready. */
  cycles = 0;
  readonly #top: string;
  readonly #least: number;
  readonly #limit: number;
  readonly #port: { readonly signal: RtlSignal; readonly level: number } | undefined;
  #wasNegated = false;
  #asserted = false;

  constructor(top: string, options: ReadyOptions, signals: ReadonlyMap<string, RtlSignal>) {
    const { ready, readyTimeout = 0 } = options;
    const port = typeof ready === 'string' ? readyPortOf(ready) : undefined;
    this.#top = top;
    this.#least = Math.max(CYCLES_AFTER_RESET, typeof ready === 'number' ? ready : 0);
    this.#limit = Math.max(LEAST_READY_LIMIT, readyTimeout);
    this.#port = port && { signal: outputNamed(top, port.name, signals), level: port.level };
  }

  get #over(): boolean {
    return this.cycles >= this.#least && (this.#asserted || this.#port === undefined);
  }

  /** Call after each exchange. */
  clock(inReset: boolean): void {
    if (inReset) {
      this.cycles = 0;
      this.#asserted = this.#wasNegated = false;
    } else if (!this.#over) {
      this.cycles++;
      if (this.#port === undefined) return;
      // At first the port may still show the time before the reset, through a synchronizer.
      if (this.#port.signal.value !== this.#port.level) this.#wasNegated = true;
      else if (this.#wasNegated || this.cycles >= this.#least) this.#asserted = true;
    }
  }

  /** Throws an `InputError` when the port has taken too long. */
  isReady(): boolean {
    if (this.#over || !this.#port || this.cycles < this.#limit) return this.#over;
    const { signal, level } = this.#port;
    throw new InputError(
      `${this.#top} never became ready: ${figure(this.cycles)} clocks after reset, ${signal.name} is ${signal.value}, and --ready waits for ${level}. ` +
        'Check its level and the inputs that it needs. If it takes longer than that, give a larger --timeout.',
    );
  }
}
