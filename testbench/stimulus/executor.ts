import { resultOf, type TransactionRequest } from '../../model/bus/raw-queue.js';
import type { BusTransaction } from '../../model/bus/transaction.js';
import type { G2Core } from '../../model/core.js';
import type { OperationError } from '../../model/errors.js';
import { criticalReturn, registerOperation } from '../../model/program/instructions.js';
import { Operation } from '../../model/program/operation.js';
import { hexBytes } from '../../model/protocol/hex.js';
import type { Variant } from '../../model/registers.js';
import type { DmaMaster } from '../agents/dma-master.js';
import type { StepOf } from './step-schema.js';
import {
  type InstructionStep,
  type MasterStep,
  registerValue,
  type StepValue,
  stepBytes,
  wideValue,
} from './step-values.js';

/** A core on a bench, or a bare one. */
type Core = Pick<G2Core, 'variant' | 'execute' | 'enqueue'>;

/** What a step became in its master, which holds its result once it has ended. */
export type Executed = Operation | BusTransaction;

/**
 * Starts a step of a scenario, of random stimulus or of a vector, and calls `done` from inside the clock when it ends.
 * Only a core takes an instruction. Throws a RangeError for a step that the master cannot do.
 */
export function execute(
  master: Core | DmaMaster,
  step: MasterStep,
  done: (executed: Executed, error?: OperationError) => void,
): void {
  if (step.op === 'transact') {
    master.enqueue(requestOf(step), done);
  } else {
    const core = master as Core;
    core.execute(operationOf(step, core.variant), (operation) => done(operation, operation.error));
  }
}

/** The data that a step gave, as two hex digits a byte. */
export function dataOf(executed: Executed): string {
  if (!(executed instanceof Operation)) return hexBytes(resultOf(executed).data);
  return executed.value.toString(16).padStart(2 * (executed.size || 4), '0');
}

/** Whether a stwcx. stored. */
export function hasStored(executed: Executed): boolean {
  return executed instanceof Operation && executed.low === 1;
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
