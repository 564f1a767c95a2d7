import type { Emitter } from '../emitter.js';
import { HID0, MSR, type Registers } from '../registers.js';
import { CORE } from '../signals/core-signals.js';
import type { CoreEvents, ExceptionEvent, ExceptionKind, MachineCheckCause } from './events.js';
import { enterException } from './exception-entry.js';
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

/** SRR1[12-15]. */
export const CAUSE_BITS: Readonly<Record<MachineCheckCause, number>> = {
  mcp: 0x80000,
  tea: 0x40000,
  'data-parity': 0x20000,
  'address-parity': 0x10000,
};

interface Units {
  readonly registers: Registers;
  readonly timers: Timers;
  readonly loadStore: { readonly storesDrained: boolean; discardStore(): void };
}

/** Which exception is due (5.1), its entry, and checkstop. The front end chooses the moment at which to take it. */
export class Exceptions {
  /** Set for good when the core must stop. */
  checkstop: CoreEvents['checkstop']['cause'] | undefined = undefined;
  /** Whether TEA and parity errors raise a machine check. */
  machineChecks: boolean;

  readonly #units: Units;
  readonly #events: Emitter<CoreEvents>;
  /** The asserted inputs. */
  #requests: number;
  #causes = 0;
  #softReset = false;
  #breakpoint: ExceptionKind | undefined;

  /** `held` has the edge inputs that fell before hard reset ended. */
  constructor(units: Units, machineChecks: boolean, events: Emitter<CoreEvents>, held: number) {
    this.#requests = held;
    this.#units = units;
    this.machineChecks = machineChecks;
    this.#events = events;
  }

  /** A machine check or a breakpoint has arisen, perhaps since `clock`. */
  get raised(): boolean {
    return this.#causes !== 0 || this.#breakpoint !== undefined;
  }

  get softResetPending(): boolean {
    return this.#softReset;
  }

  /** Soft reset is taken only once its pin has been negated. */
  get softResetHeld(): boolean {
    return this.#softReset && (this.#requests & SRESET) !== 0;
  }

  /** The one of highest priority. */
  get due(): ExceptionKind | undefined {
    const { registers, timers } = this.#units;
    const requests = this.#requests;
    if (this.#causes !== 0) return 'machine-check';
    if (this.#softReset) return 'soft-reset';
    if (this.#breakpoint) return this.#breakpoint;
    if (requests & CINT && registers.MSR & MSR.CE) return 'critical';
    if ((registers.MSR & MSR.EE) === 0) return undefined;
    if (requests & SMI) return 'system-management';
    if (requests & INT) return 'external';
    return timers.decrementerRequest ? 'decrementer' : undefined;
  }

  busError(cause: MachineCheckCause): void {
    if (this.machineChecks) this.#causes |= CAUSE_BITS[cause];
  }

  breakpoint(kind: ExceptionKind): void {
    this.#breakpoint = kind;
  }

  /** Takes the asserted sideband inputs, after their synchronizers. Returns whether they or the decrementer ask for anything. */
  clock(inputs: number): boolean {
    const { registers, timers } = this.#units;
    const requests = inputs & REQUESTS;
    if ((requests | this.#requests) === 0) return timers.decrementerRequest === true && (registers.MSR & MSR.EE) !== 0;
    const falling = requests & ~this.#requests;
    this.#requests = requests;
    if (requests & CKSTP_IN) this.checkstop = 'ckstp_in';
    if (falling & MCP && registers.HID0 & HID0.EMCP) this.#causes |= CAUSE_BITS.mcp;
    if (falling & SRESET) this.#softReset = true;
    return true;
  }

  /** Enters the exception that is due. Returns nothing if that is a machine check which stops the core instead. */
  take(kind: ExceptionKind): ExceptionEvent | undefined {
    const { registers, timers, loadStore } = this.#units;
    const causes = this.#causes;
    if (kind === 'machine-check') {
      if ((registers.MSR & MSR.ME) === 0) return void this.stop();
      this.#causes = 0;
      // Only a drained store queue is recoverable, and SRR1 shows RI only then.
      if (!loadStore.storesDrained) registers.MSR &= ~MSR.RI;
      loadStore.discardStore();
    }
    if (kind === 'soft-reset') this.#softReset = false;
    if (kind === 'decrementer') timers.decrementerRequest = false;
    if (kind === this.#breakpoint) this.#breakpoint = undefined;
    return this.enter(kind, causes);
  }

  /** `causes` are the exception's own bits of SRR1. */
  enter(kind: ExceptionKind, causes: number): ExceptionEvent {
    const event = enterException(this.#units.registers, kind, causes);
    this.#events.emit('exception', event);
    return event;
  }

  /** Checkstop, for the machine check that is due. */
  stop(): void {
    this.checkstop = (Object.keys(CAUSE_BITS) as MachineCheckCause[]).find((cause) => this.#causes & CAUSE_BITS[cause]);
  }
}
