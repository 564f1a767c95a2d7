import type { Emitter } from '../emitter.js';
import type { FetchUnit } from '../memory/fetch-unit.js';
import type { LoadStoreUnit } from '../memory/load-store-unit.js';
import type { CoreSettings } from '../options.js';
import { Operation } from '../program/operation.js';
import { WIMG } from '../protocol/wimg.js';
import { HID0, MSR, type Registers } from '../registers.js';
import { Repeats } from '../repeats.js';
import { CORE } from '../signals/core-signals.js';
import type { CoreEvents, ExceptionKind, MachineCheckCause } from './events.js';
import { enterException, returnFromException } from './exception-entry.js';
import type { Timers } from './timers.js';

const INT = CORE.core_int.mask;
const CINT = CORE.core_cint.mask;
const SMI = CORE.core_smi.mask;
const MCP = CORE.core_mcp.mask;
const SRESET = CORE.core_sreset.mask;
const CKSTP_IN = CORE.core_ckstp_in.mask;
const REQUESTS = INT | CINT | SMI | MCP | SRESET | CKSTP_IN;
/** The inputs that act on a falling edge. */
export const EDGE_INPUTS: number = MCP | SRESET;

const LEVEL_PINS: Readonly<Partial<Record<ExceptionKind, string>>> = {
  external: 'core_int',
  critical: 'core_cint',
  'system-management': 'core_smi',
};

/** SRR1[12-15]. */
const CAUSE_BITS: Readonly<Record<MachineCheckCause, number>> = {
  mcp: 0x80000,
  tea: 0x40000,
  'data-parity': 0x20000,
  'address-parity': 0x10000,
};

interface Units {
  readonly registers: Registers;
  readonly timers: Timers;
  readonly loadStore: LoadStoreUnit;
  readonly fetch: FetchUnit;
}

/** From an exception's entry until its vector has been fetched, and a stand-in handler has returned. */
interface Entry {
  readonly kind: ExceptionKind;
  readonly fetch: Operation;
  started: boolean;
  clocksLeft: number;
}

/** Which exception is taken when (5.1), and checkstop. */
export class Exceptions {
  /** Set for good when the core must stop. */
  checkstop: CoreEvents['checkstop']['cause'] | undefined;
  /** An exception is due or under way, so no operation may start. */
  holdsDispatch = false;

  readonly #units: Units;
  readonly #settings: CoreSettings;
  readonly #events: Emitter<CoreEvents>;
  /** Exceptions that were taken with no chance for an operation in between. */
  readonly #inARow = new Repeats();
  #latest: ExceptionKind = 'hard-reset';
  #previousInputs: number;
  #causes = 0;
  #softReset = false;
  #breakpoint: ExceptionKind | undefined;
  #entry: Entry | undefined;

  /** `held` has the edge inputs that fell before hard reset ended. */
  constructor(units: Units, settings: CoreSettings, events: Emitter<CoreEvents>, held: number) {
    this.#previousInputs = held;
    this.#units = units;
    this.#settings = settings;
    this.#events = events;
  }

  boot(): void {
    this.#enter('hard-reset', 0, this.#settings.latency.bootFetch);
  }

  busError(cause: MachineCheckCause): void {
    if (this.#settings.machineChecks) this.#raiseMachineCheck(CAUSE_BITS[cause]);
  }

  breakpoint(kind: ExceptionKind): void {
    this.#breakpoint = kind;
    this.holdsDispatch = true;
  }

  /** `inputs` has the asserted sideband inputs, after their synchronizers. */
  clock(inputs: number): void {
    const requests = inputs & REQUESTS;
    const { registers, timers } = this.#units;
    const decrementer = timers.decrementerRequest && (registers.MSR & MSR.EE) !== 0;
    if ((requests | this.#previousInputs) === 0 && !this.holdsDispatch && !decrementer) return;

    const falling = requests & ~this.#previousInputs;
    this.#previousInputs = requests;
    if (requests & CKSTP_IN) this.checkstop = 'ckstp_in';
    if (falling & MCP && registers.HID0 & HID0.EMCP) this.#raiseMachineCheck(CAUSE_BITS.mcp);
    if (falling & SRESET) this.#softReset = true;
    if (this.#entry) this.#continueEntry(this.#entry);

    const due = this.#highestPending(requests);
    if (due && !this.checkstop && this.#mayTake(due, requests)) this.#take(due);
    this.holdsDispatch = due !== undefined || this.#entry !== undefined;
    if (this.holdsDispatch) this.#inARow.clocks++;
    else this.#inARow.count = 0;
  }

  /** What must happen before an operation can start, if the cause lies at the sideband pins. */
  waitingFor(): string | undefined {
    if (this.#softReset && this.#previousInputs & SRESET) return 'core_sreset to be negated';
    if (!this.holdsDispatch || !this.#inARow.ongoing) return undefined;
    const pin = LEVEL_PINS[this.#latest];
    const storm = `it has taken the ${this.#latest} ${pin ? 'interrupt' : 'exception'} ${this.#inARow.count} times in a row`;
    return `${pin ? `${pin} to be negated` : 'its exceptions to stop'}: ${storm}, so no operation can start`;
  }

  #raiseMachineCheck(bit: number): void {
    this.#causes |= bit;
    this.holdsDispatch = true;
  }

  #highestPending(requests: number): ExceptionKind | undefined {
    const { registers, timers } = this.#units;
    if (this.#causes !== 0) return 'machine-check';
    if (this.#softReset) return 'soft-reset';
    if (this.#breakpoint) return this.#breakpoint;
    if (requests & CINT && registers.MSR & MSR.CE) return 'critical';
    if ((registers.MSR & MSR.EE) === 0) return undefined;
    if (requests & SMI) return 'system-management';
    if (requests & INT) return 'external';
    return timers.decrementerRequest ? 'decrementer' : undefined;
  }

  #mayTake(kind: ExceptionKind, requests: number): boolean {
    if (kind === 'machine-check') return !this.#entry || this.#settings.handlers === 'manual';
    if (this.#entry || (kind === 'soft-reset' && requests & SRESET)) return false;
    return this.#units.loadStore.drained && this.#units.fetch.free;
  }

  #take(kind: ExceptionKind): void {
    const causes = this.#causes;
    if (kind === 'machine-check') {
      if ((this.#units.registers.MSR & MSR.ME) === 0) {
        this.#stop();
        return;
      }
      this.#causes = 0;
      // Only a drained store queue is recoverable, and SRR1 shows RI only then.
      if (!this.#units.loadStore.storesDrained) this.#units.registers.MSR &= ~MSR.RI;
      this.#units.loadStore.stores.discardStore();
    }
    if (kind === 'soft-reset') this.#softReset = false;
    if (kind === 'decrementer') this.#units.timers.decrementerRequest = false;
    if (kind === this.#breakpoint) this.#breakpoint = undefined;
    this.#latest = kind;
    this.#inARow.note();
    this.#enter(kind, causes, 0);
  }

  #stop(): void {
    this.checkstop = (Object.keys(CAUSE_BITS) as MachineCheckCause[]).find((cause) => this.#causes & CAUSE_BITS[cause]);
  }

  #enter(kind: ExceptionKind, causes: number, delay: number): void {
    const event = enterException(this.#units.registers, kind, causes);
    // Translation is off from the handler's first fetch, which gives WIMG = 0011.
    const fetch = new Operation('fetch', event.vector, 4, WIMG.M | WIMG.G);
    this.#entry = { kind, fetch, started: false, clocksLeft: delay };
    this.holdsDispatch = true;
    this.#events.emit('exception', event);
  }

  #continueEntry(entry: Entry): void {
    const { fetch, registers } = this.#units;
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
      if (entry.fetch.error && (registers.MSR & MSR.ME) === 0) this.#stop();
      returnFromException(registers, entry.kind === 'critical');
    }
  }
}
