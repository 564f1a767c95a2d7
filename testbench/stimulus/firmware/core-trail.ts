import type { BusTransaction } from '../../../model/bus/transaction.js';
import { MSR } from '../../../model/registers.js';
import type { ExceptionEvent } from '../../../model/sideband/events.js';
import type { BenchCore } from '../../agents/master-socket.js';

/** An exception, with the state of the core as it was taken. */
export interface TakenException extends ExceptionEvent {
  /** How many instructions had completed. */
  readonly instructions: number;
  /** The instruction that raised it, or before which it came. `word` means something only in the first case. */
  readonly pc: number;
  readonly word: number;
  readonly dar: number;
  readonly dsisr: number;
}

/** What one core has been through, for saying how its program went wrong. */
export class CoreTrail {
  readonly core: BenchCore;
  readonly number: number;
  exception: TakenException | undefined = undefined;
  /** The one before, if no instruction completed between the two. */
  interrupted: TakenException | undefined = undefined;

  /** A debugger keeps it from its next instruction. */
  held = false;

  #instructions = -1;
  #movedAt = 0;

  constructor(core: BenchCore, number: number) {
    this.core = core;
    this.number = number;
  }

  /** Its latest transaction that ended in TEA. */
  get refused(): BusTransaction | undefined {
    return this.core.domain.refused;
  }

  /** It loops on one branch, or sleeps, with interrupts off; or it is disabled. */
  get parked(): boolean {
    const { halted } = this.core.processor;
    return halted === 'endless-loop' || halted === 'endless-sleep' || this.core.state === 'stopped';
  }

  /** Call it from the core's event, before the core has left the instruction. */
  noteException(event: ExceptionEvent): TakenException {
    const { processor, domain } = this.core;
    const { instructions } = processor;
    const { pc, word } = domain.cpu!.context;
    const { DAR, DSISR } = domain.registers;
    this.interrupted = this.exception?.instructions === instructions ? this.exception : undefined;
    this.exception = { ...event, instructions, pc: pc >>> 0, word: word >>> 0, dar: DAR >>> 0, dsisr: DSISR };
    return this.exception;
  }

  /** For how long it has had work to do and has completed no instruction. Call it every so often. */
  stalledFor(cycle: number): number {
    const { processor, domain, state } = this.core;
    const rests = state === 'running' && domain.quiet && (processor.paused || (domain.registers.MSR & MSR.POW) !== 0);
    if (processor.instructions !== this.#instructions || rests || this.held || state === 'stopped')
      this.#movedAt = cycle;
    this.#instructions = processor.instructions;
    return cycle - this.#movedAt;
  }
}
