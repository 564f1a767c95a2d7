import type { HaltCause } from '../../../model/sideband/events.js';

/**
 * Beside the core's own reasons to halt: a checkstop; an exit that came too soon, or with the wrong code; the bound on
 * cycles; a core that waits in vain; a broken bus rule; an image that RAM did not take; a register that a scenario
 * expects otherwise; GDB's `kill`.
 */
export type FirmwareFailure =
  HaltCause | 'checkstop' | 'exit' | 'max-cycles' | 'hang' | 'bus-error' | 'load' | 'expectation' | 'killed';

/** Firmware did not get where it was meant to. The message has the PC, the function and the last instructions. */
export class FirmwareError extends Error {
  override readonly name: string = 'FirmwareError';
  readonly reason: FirmwareFailure;
  /** The number of the core that the message is about, and the instruction at fault. */
  readonly core: number | undefined;
  readonly pc: number | undefined;

  /** @internal */
  constructor(reason: FirmwareFailure, message: string, core?: number, pc?: number) {
    super(message);
    this.reason = reason;
    this.core = core;
    this.pc = pc;
  }
}
