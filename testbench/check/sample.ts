import type { BusMode } from '../../model/protocol/mode.js';
import type { BusWires } from '../../model/signals/bus-signals.js';
import type { CoreWires } from '../../model/signals/core-signals.js';
import type { PinName } from '../../model/signals/pin-table.js';
import type { Side } from './results.js';

/** `60x` holds a master to the family's rules; `g2` adds what only this core promises. */
export type Profile = '60x' | 'g2';

export interface MasterSetup {
  /** How reports name it. */
  readonly name: string;
  readonly profile: Profile;
  /** The pins of `Sample.cores[n]` that the source has; empty if it has none. */
  readonly pins: ReadonlySet<PinName>;
}

/** What a source of samples can show. It does not change during a run. */
export interface BusSetup {
  readonly mode: BusMode;
  /** At least one. Master n has the signals `MASTERS[n]`. */
  readonly masters: readonly MasterSetup[];
  /** The names of the bus signals that the source has (`ts_n`, `br0_n`). The others float in every sample. */
  readonly signals: ReadonlySet<string>;
  /** Masters may exist whose own pins are not in the source, as in a dump of one core's ports. */
  readonly hiddenMasters: boolean;
  /** The samples may start and end in the middle of a transaction, as a trace's may. */
  readonly partial: boolean;
  /** Though partial, they start with no tenure under way and no data owed. */
  readonly startsIdle?: boolean;
  /** The samples are a waveform that g2bus wrote. A bench shortens the reset that it starts with, on purpose. */
  readonly ownWaveform?: boolean | undefined;
  /** Some bits that number a line are not in the source, so two lines may look like one. */
  readonly partialAddress?: boolean | undefined;
  /** The samples come from the ports of our HDL modules in the user's own simulation. */
  readonly attached?: boolean | undefined;
  /** The design under test and the sides that it plays. All other sides are reference parts. */
  readonly design?: { readonly name: string; readonly sides: readonly Side[] } | undefined;
}

/** Two parts that drove one wire. */
export interface Contention {
  readonly signal: string;
  readonly drivers: readonly string[];
  /** Known when one of them is a design under test and the others are reference parts. */
  readonly side?: Side | undefined;
}

/** The wires just before one rising edge of the bus clock. A source reuses the object and its `Wires`. */
export interface Sample {
  /** Rising edges, counted from 0. */
  cycle: number;
  /** In the waveform's own units. */
  time: number;
  readonly bus: BusWires;
  /** By master, in the pin table's polarity. */
  readonly cores: readonly (CoreWires | undefined)[];
  /** Only a source that knows its drivers has any; elsewhere contention shows as x. */
  contention: readonly Contention[];
}
