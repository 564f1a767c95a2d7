import type { TransactionRequest } from '../../model/bus/raw-queue.js';
import {
  AlignmentError,
  BreakpointError,
  CheckstopError,
  HardResetError,
  MachineCheckError,
  type OperationError,
  TransferError,
} from '../../model/errors.js';
import { criticalReturn, registerOperation } from '../../model/program/instructions.js';
import { Operation, type OperationKind } from '../../model/program/operation.js';
import { HID0, HID2, MSR, type RegisterName, type Variant } from '../../model/registers.js';
import type { Step, StepOf } from './step-schema.js';

const ERRORS = {
  tea: TransferError,
  'hard-reset': HardResetError,
  alignment: AlignmentError,
  checkstop: CheckstopError,
  'machine-check': MachineCheckError,
  breakpoint: BreakpointError,
} as const;
type ErrorName = keyof typeof ERRORS;
export const ERROR_NAMES = Object.keys(ERRORS) as ErrorName[];

export function isError(error: OperationError, name: ErrorName): boolean {
  return error instanceof ERRORS[name];
}

type StepValue = number | string | readonly [number, number];
export type InstructionStep = StepOf<OperationKind>;

export function wideValue(value: StepValue): bigint {
  if (typeof value === 'object') return (BigInt(value[0]) << 32n) | BigInt(value[1]);
  return BigInt(typeof value === 'string' ? value.replaceAll('_', '') : value);
}

export function stepBytes(bytes: string | readonly number[]): ArrayLike<number> {
  return typeof bytes === 'string' ? Buffer.from(bytes.replace(/^0x|[\s_]/gi, ''), 'hex') : bytes;
}

const NAMED_BITS: Partial<Record<RegisterName, Readonly<Record<string, number>>>> = { MSR, HID0, HID2 };

export function registerValue(register: RegisterName, value: number | readonly string[]): number {
  if (typeof value === 'number') return value;
  const bits = NAMED_BITS[register];
  if (!bits) throw new RangeError(`${register} has no named bits; give a number`);
  const stranger = value.find((name) => !Object.hasOwn(bits, name));
  if (stranger !== undefined)
    throw new RangeError(`${register} has no bit ${stranger}; it has ${Object.keys(bits).join(', ')}`);
  return value.reduce((sum, name) => sum | bits[name]!, 0) >>> 0;
}

/** Throws a RangeError for a step that no instruction can do. */
export function operationOf(step: InstructionStep, variant: Variant): Operation {
  switch (step.op) {
    case 'load':
      return new Operation('load', step.address, step.size, step.wimg);
    case 'store':
      return withValue(new Operation('store', step.address, step.size, step.wimg), step.value);
    case 'fetch':
    case 'lwarx':
      return new Operation(step.op, step.address, 4, step.wimg);
    case 'stwcx':
      return withValue(new Operation('stwcx', step.address, 4, step.wimg), step.value);
    case 'eciwx':
      return new Operation('eciwx', step.address, 4);
    case 'ecowx':
      return withValue(new Operation('ecowx', step.address, 4), step.value);
    case 'rfci':
      return criticalReturn(variant);
    case 'mtspr':
      return registerOperation(variant, step.register, registerValue(step.register, step.value));
    case 'mfspr':
      return registerOperation(variant, step.register);
    default:
      return 'address' in step ? new Operation(step.op, step.address, 0, step.wimg) : new Operation(step.op);
  }
}

function withValue(operation: Operation, value: StepValue): Operation {
  if (typeof value !== 'object' || operation.size !== 8)
    return operation.withValue(typeof value === 'number' ? value : wideValue(value));
  operation.high = value[0] | 0;
  operation.low = value[1] | 0;
  return operation;
}

export function requestOf(step: StepOf<'transact'>): TransactionRequest {
  return typeof step.data === 'string' ? { ...step, data: stepBytes(step.data) } : (step as TransactionRequest);
}

const BENCH_OPS: ReadonlySet<string> = new Set([
  'respond',
  'grant',
  'inject',
  'poke',
  'peek',
  'line',
  'drive',
  'probe',
  'await',
  'scan',
  'cycles',
  'drain',
  'reset',
]);
export type BenchStep = Exclude<Step, InstructionStep | StepOf<'transact'>>;

/** A step for the bench itself, as against work for a master. */
export function isBenchStep(step: Step): step is BenchStep {
  return BENCH_OPS.has(step.op);
}
