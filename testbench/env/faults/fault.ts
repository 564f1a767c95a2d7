import type { TransactionRequest } from '../../../model/bus/raw-queue.js';
import type { TrackedTransaction } from '../../agents/bus-tracker.js';
import type { Plan } from '../../agents/plan.js';
import type { MemoryResponse } from '../../agents/response.js';
import type { FaultContext } from './fault-context.js';

/** The reference part that breaks a rule. */
export type Culprit = 'arbiter' | 'memory' | 'dma';

/**
 * A legal transaction on a spare line, which creates the conditions for a fault. A fault that corrupts a transaction
 * corrupts one of these, and leaves the test's own data alone. A write carries what the line holds already.
 */
export interface Trigger extends Pick<TransactionRequest, 'type' | 'size' | 'global'> {
  /** In the line. Default 0. */
  readonly offset?: number;
  /** Core 0 runs it, and not the DMA master. */
  readonly byCore?: boolean;
  /** How the memory answers each attempt. Default: at once. A fixed `artry` is for the first attempt only. */
  readonly response?: MemoryResponse | ((context: FaultContext) => MemoryResponse);
}

/** What a fault does in one cycle after another: each `yield` ends a cycle. */
export type FaultSequence = Generator<void, void, void>;

interface FaultConditions {
  readonly rule: string;
  /**
   * Queued together, and again until the fault is injected. `context.trigger` is the last of them; the others lead
   * up to it, and are all answered like the first.
   */
  readonly triggers?: readonly Trigger[];
  /** For a fault whose conditions no trigger can create: what the test's own traffic must have. */
  readonly awaits?: string;
  /** What the bench lacks for it, if anything. */
  lacks?(context: FaultContext): string | false;
  /** Changes the memory's plan for a trigger. */
  replan?(plan: Plan, tenure: TrackedTransaction, context: FaultContext): void;
  /** Whether the coming cycle suits the fault. */
  ready(context: FaultContext): boolean;
}

/** One way to break one rule. */
export type Fault = FaultConditions &
  (
    | {
        /** Changes the outputs of the coming cycle alone, and that cycle breaks the rule. */
        force(context: FaultContext): void;
      }
    | {
        /** Starts in the coming cycle, and calls `markViolation()` when it is time, or else is armed again. */
        sequence(context: FaultContext): FaultSequence;
      }
  );

export type PartFault = Fault & { readonly part: Culprit };

/** Does something in every cycle for as long as a condition holds. */
export function* throughout(condition: () => boolean, action?: () => void): FaultSequence {
  while (condition()) {
    action?.();
    yield;
  }
}

/** Breaks the rule in the coming cycle, and goes on for as long as the parts mean to assert one of the pins. */
export function forceWhile(
  pins: number,
  force: (context: FaultContext) => void,
): (context: FaultContext) => FaultSequence {
  return function* (context) {
    context.markViolation();
    while (context.next.has(pins)) {
      force(context);
      yield;
    }
  };
}
