import {
  AlignmentError,
  BreakpointError,
  CheckstopError,
  HardResetError,
  MachineCheckError,
  type OperationError,
  TransferError,
} from '../../model/errors.js';

const ERRORS = {
  tea: TransferError,
  'hard-reset': HardResetError,
  alignment: AlignmentError,
  checkstop: CheckstopError,
  'machine-check': MachineCheckError,
  breakpoint: BreakpointError,
} as const;
export type ErrorName = keyof typeof ERRORS;
export const ERROR_NAMES = Object.keys(ERRORS) as ErrorName[];

/** The name under which a scenario or a vector expects the error. */
export function errorName(error: OperationError): ErrorName | undefined {
  return ERROR_NAMES.find((name) => error instanceof ERRORS[name]);
}
