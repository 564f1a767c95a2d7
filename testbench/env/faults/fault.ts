import type { TransactionRequest } from '../../../model/bus/raw-queue.js';
import type { TrackedTransaction } from '../../agents/bus-tracker.js';
import type { Plan } from '../../agents/plan.js';
import type { MemoryResponse } from '../../agents/response.js';
import type { Scene } from './scene.js';

/** The reference part that breaks a rule. */
export type Culprit = 'arbiter' | 'memory' | 'dma';

/**
 * A legal transaction on a spare line, which brings a fitting moment about. A fault that spoils a transaction spoils
 * one of these, and leaves the test's own data alone. A write carries what the line holds already.
 */
export interface Errand extends Pick<TransactionRequest, 'type' | 'size' | 'global'> {
  /** In the line. Default 0. */
  readonly offset?: number;
  /** Core 0 runs it, and not the DMA master. */
  readonly byCore?: boolean;
  /** How the memory answers each try. Default: plainly. Of a `MemoryResponse`, `artry` is for the first try only. */
  readonly response?: MemoryResponse | ((scene: Scene) => MemoryResponse);
}

/** What a fault does in one cycle after another: each `yield` ends a cycle. */
export type Deed = Generator<void, void, void>;

interface Common {
  readonly rule: string;
  readonly part: Culprit;
  /**
   * Queued together, and again until the fault has struck. `scene.errand` is the last of them; the others lead up to
   * it, and are all answered like the first.
   */
  readonly errands?: readonly Errand[];
  /** For a fault that errands cannot bring about: what the test's own traffic must have. */
  readonly awaits?: string;
  /** What the bench lacks for it, if anything. */
  lacks?(scene: Scene): string | false;
  /** Bends the memory's plan for an errand. */
  replan?(plan: Plan, tenure: TrackedTransaction, scene: Scene): void;
  /** Whether the coming cycle is a fitting moment. */
  ready(scene: Scene): boolean;
}

/** One way to break one rule. */
export type Fault = Common &
  (
    | {
        /** Changes the outputs of the coming cycle alone, and that cycle breaks the rule. */
        flip(scene: Scene): void;
      }
    | {
        /** Starts in the coming cycle, and calls `scene.breaks()` when it is time. If it never does, it is armed again. */
        play(scene: Scene): Deed;
      }
  );

/** Does something in every cycle for as long as a condition holds. */
export function* throughout(condition: () => boolean, action?: () => void): Deed {
  while (condition()) {
    action?.();
    yield;
  }
}
