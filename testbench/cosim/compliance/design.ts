import type { BusMode } from '../../../model/protocol/mode.js';
import type { PinName } from '../../../model/signals/pin-table.js';
import type { Bench } from '../../env/bench.js';
import type { CosimBenchOptions } from '../cosim-bench.js';
import type { Roles } from '../ports/roles.js';
import type { Rtl, SystemOptions } from '../rtl.js';
import type { SystemPlan } from '../system-plan.js';

export type DesignBench = Bench & { readonly startUpCycles: number };

/** All that the suite knows of a design: RTL that `cosim` has compiled, or the simulation that `attach` serves. */
export interface DesignUnderTest {
  readonly top: string;
  /** Its speed decides how much work the suite does. */
  readonly sim: Rtl['sim'];
  readonly system: SystemOptions;
  /** The mode straps that g2bus drives for it. */
  readonly straps: readonly PinName[];
  /** g2bus can reset it. */
  readonly hasReset: boolean;
  readonly heldClocks: readonly string[];
  readonly roles: Pick<
    Roles,
    'slave' | 'arbiter' | 'master' | 'doubtfulMaster' | 'servedMasters' | 'followsOtherSlaves'
  > &
    Pick<Roles, 'reads' | 'drives' | 'owns' | 'describe'>;
  readonly plan: Pick<SystemPlan, 'cores' | 'dma' | 'ownMaster' | 'referenceArbiter' | 'assumesDataGrant'> &
    Pick<SystemPlan, 'idleAfterReset' | 'pipelinesOtherSlave' | 'checkedRam'>;
  inMode(mode: BusMode): DesignUnderTest;
  /** Powers it up on a new bench. With `onOutput`, the run is not the one that the user is to see. */
  start(options?: CosimBenchOptions, onOutput?: (text: string) => void): DesignBench;
}
