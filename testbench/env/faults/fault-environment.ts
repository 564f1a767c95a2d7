import type { BusWires } from '../../../model/signals/bus-signals.js';
import type { Arbiter } from '../../agents/arbiter.js';
import type { Backplane } from '../../agents/backplane.js';
import type { BusTracker } from '../../agents/bus-tracker.js';
import type { DmaMaster } from '../../agents/dma-master.js';
import type { BenchCore } from '../../agents/master-socket.js';
import type { Memory } from '../../agents/memory.js';
import type { Checker } from '../../check/checker.js';
import type { CheckOptions } from '../../check/options.js';
import type { BusSetup } from '../../check/sample.js';

/** Overrides the reference parts' outputs, to inject a fault. */
export interface FaultDriver {
  /** The bench is not idle yet. */
  readonly busy: boolean;
  /** Called when the parts have had their edge. */
  overrideOutputs(): void;
  /** Called when the next cycle is on `bus`. Returns that cycle as the reference parts are to read it. */
  restore(bus: BusWires): BusWires;
}

export type FaultSettings = Pick<CheckOptions, 'grades' | 'limits'>;

/** All that fault injection needs of a bench's environment. */
export interface FaultEnvironment {
  readonly setup: BusSetup;
  readonly backplane: Pick<Backplane, 'drivers' | 'ports' | 'wires'>;
  readonly tracker: BusTracker;
  readonly cores: readonly BenchCore[];
  readonly arbiter: Arbiter | undefined;
  readonly memory: Memory | undefined;
  readonly dma: DmaMaster | undefined;
  readonly observer: Pick<Checker, 'raise' | 'forget'>;
  readonly coherence: { backdoorWrite(address: number, length: number, settled: boolean): void };
  faultDriver: FaultDriver | undefined;
}
