/** Why an operation did not complete. */
export class OperationError extends Error {
  override readonly name: string = 'OperationError';
}

/** Hard reset came before the operation completed. */
export class HardResetError extends OperationError {
  override readonly name: string = 'HardResetError';
}

/** The system ended the operation's data tenure with TEA. */
export class TransferError extends OperationError {
  override readonly name: string = 'TransferError';
}

/** A machine check discarded the store before it reached the bus. */
export class MachineCheckError extends OperationError {
  override readonly name: string = 'MachineCheckError';
}

/** The core is in checkstop, which only hard reset ends. */
export class CheckstopError extends OperationError {
  override readonly name: string = 'CheckstopError';
}

/** The operation raises an alignment exception, with no bus activity. */
export class AlignmentError extends OperationError {
  override readonly name: string = 'AlignmentError';
}

/** The operation matched a breakpoint register and was not executed. */
export class BreakpointError extends OperationError {
  override readonly name: string = 'BreakpointError';
}
