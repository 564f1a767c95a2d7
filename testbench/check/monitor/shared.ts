import type { Limits } from '../options.js';
import type { BusSetup } from '../sample.js';
import type { AddressTenures } from './address-tenures.js';
import type { DbbVisibility } from './dbb-visibility.js';
import type { Edge } from './edge.js';
import type { Events } from './events.js';
import type { Masters } from './masters.js';
import type { OutstandingTransactions } from './outstanding.js';
import type { Recovery } from './recovery.js';

/** The state below the parts that follow the bus. Each part picks what it needs, and can assign to none of it. */
export interface Shared {
  readonly setup: BusSetup;
  readonly limits: Limits;
  readonly masters: Masters;
  readonly edge: Readonly<Edge>;
  readonly events: Events;
  readonly outstanding: Readonly<OutstandingTransactions>;
  readonly address: Readonly<AddressTenures>;
  readonly dbb: Readonly<DbbVisibility>;
  readonly recovery: Readonly<Recovery>;
}
