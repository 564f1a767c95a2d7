import type { Emitter } from '../emitter.js';
import type { CoreSettings } from '../options.js';
import { MSR, type Registers } from '../registers.js';
import { CORE } from '../signals/core-signals.js';
import type { CoreEvents, WatchpointPin } from './events.js';

const IABR_ENABLE = 2;
const DABR_READ = 1;
const DABR_WRITE = 2;
const DABR_TRANSLATION = 4;
/** Fields of IBCR and DBCR. */
const CMP_SHIFT = 22;
const CMP2_SHIFT = 20;
const SIG_TYPE_AND = 0x20000;
const DO_NOT_SIGNAL = 0x10000;

/** `unit` is the register's address with its flag bits masked off, and `first` to `last` the units accessed. */
function compares(cmp: number, unit: number, first: number, last: number): boolean {
  switch (cmp & 3) {
    case 0b00:
      return first === unit || last === unit;
    case 0b10:
      return first < unit;
    case 0b11:
      return last >= unit;
    default:
      return false;
  }
}

/** The two registers of one kind, and their pins. */
class BreakpointPair {
  readonly pins: readonly [WatchpointPin, WatchpointPin];
  /** In AND mode: the registers that have matched so far. */
  #seen = 0;

  constructor(first: WatchpointPin, second: WatchpointPin) {
    this.pins = [first, second];
  }

  signalled(matches: number, control: number): WatchpointPin[] {
    if ((control & SIG_TYPE_AND) === 0) return this.pins.filter((_, index) => matches & (1 << index));
    this.#seen |= matches;
    if (this.#seen !== 3) return [];
    this.#seen = 0;
    return [this.pins[1]];
  }
}

/** The breakpoint registers and the four watchpoint outputs (chapter 11). */
export class Watchpoints {
  /** The asserted pins, as bits of the core's `sidebandOut` word. */
  pins = 0;

  readonly #registers: Registers;
  readonly #settings: CoreSettings;
  readonly #events: Emitter<CoreEvents>;
  readonly #instruction = new BreakpointPair('core_iabr', 'core_iabr2');
  readonly #data = new BreakpointPair('core_dabr', 'core_dabr2');
  #clocksLeft = 0;

  constructor(registers: Registers, settings: CoreSettings, events: Emitter<CoreEvents>) {
    this.#registers = registers;
    this.#settings = settings;
    this.#events = events;
  }

  get armed(): boolean {
    const { IABR, IABR2, DABR, DABR2 } = this.#registers;
    return (((IABR | IABR2) & IABR_ENABLE) | ((DABR | DABR2) & (DABR_READ | DABR_WRITE))) !== 0;
  }

  clock(): void {
    if (--this.#clocksLeft <= 0) this.pins = 0;
  }

  /** Returns whether an instruction hits a breakpoint. */
  checkInstruction(address: number): boolean {
    const { IABR, IABR2, IBCR } = this.#registers;
    const match = (register: number, cmp: number): boolean =>
      (register & IABR_ENABLE) !== 0 && compares(cmp, register >>> 2, address >>> 2, address >>> 2);
    const matches = (match(IABR, IBCR >>> CMP_SHIFT) ? 1 : 0) | (match(IABR2, IBCR >>> CMP2_SHIFT) ? 2 : 0);
    return this.#signal(this.#instruction, matches, IBCR, address);
  }

  /** The same for a load or a store. */
  checkData(address: number, size: number, stores: boolean): boolean {
    const { DABR, DABR2, DBCR, MSR: msr } = this.#registers;
    const enable = stores ? DABR_WRITE : DABR_READ;
    const match = (register: number, cmp: number): boolean =>
      (register & enable) !== 0 &&
      ((register & DABR_TRANSLATION) !== 0) === ((msr & MSR.DR) !== 0) &&
      compares(cmp, register >>> 3, address >>> 3, (address + size - 1) >>> 3);
    const matches = (match(DABR, DBCR >>> CMP_SHIFT) ? 1 : 0) | (match(DABR2, DBCR >>> CMP2_SHIFT) ? 2 : 0);
    return this.#signal(this.#data, matches, DBCR, address);
  }

  #signal(pair: BreakpointPair, matches: number, control: number, address: number): boolean {
    const pins = pair.signalled(matches, control);
    for (const pin of pins) {
      if ((control & DO_NOT_SIGNAL) === 0 && this.#settings.variant === 'G2_LE') this.pins |= CORE[pin].mask;
      this.#clocksLeft = this.#settings.latency.watchpoint;
      this.#events.emit('watchpoint', { pin, address });
    }
    return pins.length > 0;
  }
}
