import { Access } from '../access.js';
import type { FetchUnit } from '../memory/fetch-unit.js';
import type { LoadStoreUnit } from '../memory/load-store-unit.js';
import type { CoreSettings } from '../options.js';
import { WIMG } from '../protocol/wimg.js';
import { MSR, type Registers } from '../registers.js';
import { Repeats } from '../repeats.js';
import type { ExceptionEvent, ExceptionKind } from '../sideband/events.js';
import { returnFromException } from '../sideband/exception-entry.js';
import type { Exceptions } from '../sideband/exceptions.js';

const LEVEL_PINS: Readonly<Partial<Record<ExceptionKind, string>>> = {
  external: 'core_int',
  critical: 'core_cint',
  'system-management': 'core_smi',
};

interface Units {
  readonly registers: Registers;
  readonly exceptions: Exceptions;
  readonly loadStore: LoadStoreUnit;
  readonly fetch: FetchUnit;
  /** A processor that runs firmware takes the exceptions itself. */
  readonly cpu: object | undefined;
}

/** From an exception's entry until its vector has been fetched, and a stand-in handler has returned. */
interface Entry {
  readonly kind: ExceptionKind;
  readonly fetch: Access;
  started: boolean;
  clocksLeft: number;
}

/** Takes exceptions between operations. There is no handler to run, so it fetches the vector and may return at once. */
export class ExceptionSequencer {
  readonly #units: Units;
  readonly #settings: CoreSettings;
  /** Exceptions that were taken with no chance for an operation in between. */
  readonly #inARow = new Repeats();
  #latest: ExceptionKind = 'hard-reset';
  #entry: Entry | undefined;
  #busy = false;

  constructor(units: Units, settings: CoreSettings) {
    this.#units = units;
    this.#settings = settings;
  }

  /** An exception is due or under way, so no operation may start. */
  get holdsDispatch(): boolean {
    return (this.#busy === true || this.#units.exceptions.raised) && this.#units.cpu === undefined;
  }

  boot(): void {
    this.#begin(this.#units.exceptions.enter('hard-reset', 0), this.#settings.latency.bootFetch);
  }

  /** Call it at each edge at which `exceptions` has something to look at, or this holds dispatch. */
  clock(): void {
    const { exceptions } = this.#units;
    if (this.#entry) this.#continueEntry(this.#entry);
    const { due } = exceptions;
    const taken = due && !exceptions.checkstop && this.#mayTake(due) && exceptions.take(due);
    if (taken) {
      this.#latest = taken.kind;
      this.#inARow.note();
      this.#begin(taken, 0);
    }
    this.#busy = due !== undefined || this.#entry !== undefined;
    if (this.#busy) this.#inARow.clocks++;
    else this.#inARow.count = 0;
  }

  /** What must happen before an operation can start, if the cause lies at the sideband pins. */
  waitingFor(): string | undefined {
    if (this.#units.exceptions.softResetHeld) return 'core_sreset to be negated';
    if (!this.holdsDispatch || !this.#inARow.ongoing) return undefined;
    const pin = LEVEL_PINS[this.#latest];
    const storm = `it has taken the ${this.#latest} ${pin ? 'interrupt' : 'exception'} ${this.#inARow.count} times in a row`;
    return `${pin ? `${pin} to be negated` : 'its exceptions to stop'}: ${storm}, so no operation can start`;
  }

  #mayTake(kind: ExceptionKind): boolean {
    const { exceptions, loadStore, fetch } = this.#units;
    if (kind === 'machine-check') return !this.#entry || this.#settings.handlers === 'manual';
    return !this.#entry && !exceptions.softResetHeld && loadStore.drained && fetch.free;
  }

  #begin({ kind, vector }: ExceptionEvent, delay: number): void {
    // Translation is off from the handler's first fetch, which gives WIMG = 0011.
    this.#entry = { kind, fetch: new Access('fetch', vector, 4, WIMG.M | WIMG.G), started: false, clocksLeft: delay };
    this.#busy = true;
  }

  #continueEntry(entry: Entry): void {
    const { fetch, registers, exceptions } = this.#units;
    if (entry.clocksLeft > 0) {
      entry.clocksLeft--;
    } else if (!entry.started && fetch.free) {
      entry.started = true;
      // A source that is cleared when the exception is taken needs this long to show as negated.
      entry.clocksLeft = this.#settings.latency.synchronizer;
      registers.nextAddress = (entry.fetch.address + 4) | 0;
      fetch.start(entry.fetch);
    } else if (entry.fetch.complete) {
      this.#entry = undefined;
      if (this.#settings.handlers === 'manual' || entry.kind === 'hard-reset') return;
      if (entry.fetch.error && (registers.MSR & MSR.ME) === 0) exceptions.stop();
      returnFromException(registers, entry.kind === 'critical');
    }
  }
}
