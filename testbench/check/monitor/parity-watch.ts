import { lineNumber, NO_LINE } from '../../../model/protocol/line.js';
import type { PinName } from '../../../model/signals/pin-table.js';
import { HIDDEN, isOneMaster, type MasterSet } from './masters.js';
import type { Shared } from './shared.js';
import type { TrackedTransaction } from './tracked-transaction.js';

type Needs = Pick<Shared, 'setup' | 'masters'>;

const LINES_REMEMBERED = 1024;

/** Which drivers of some parity pins have been seen to drive them, and which to leave them floating. */
class ParityDrivers {
  driven: MasterSet = 0;
  floated: MasterSet = 0;

  /** True if these masters have now done both. Each change counts once. */
  changes(masters: MasterSet, floats: boolean): boolean {
    const changed = ((floats ? this.driven : this.floated) & masters) !== 0;
    this.driven = floats ? this.driven : this.driven | masters;
    this.floated = floats && !changed ? this.floated | masters : this.floated & ~masters;
    return changed;
  }
}

/**
 * Decides whether parity may float. The pins of a trace or a design that has them must be driven. A bench has parity
 * wires whatever its parts are, so there a part has no parity for as long as it never drives any.
 */
export class ParityWatch {
  /** The latest address tenure, and the latest beat, had floating parity where some is due, or the reverse. */
  addressFault = false;
  dataFault = false;
  /** Some read has had its parity driven. */
  readsHaveParity = false;
  readonly #addresses = new ParityDrivers();
  readonly #writes = new ParityDrivers();
  /** The pins do not name a slave, so it is known by the lines that it serves. */
  readonly #lines = new Int32Array(LINES_REMEMBERED).fill(NO_LINE);
  readonly #lineFloats = new Uint8Array(LINES_REMEMBERED);
  readonly #shared: Needs;

  constructor(shared: Needs) {
    this.#shared = shared;
  }

  /** Takes a TS at which all of AP floats, or not. */
  address({ owners }: TrackedTransaction, floats: boolean): void {
    const changed = isOneMaster(owners) && this.#addresses.changes(owners, floats);
    this.addressFault = this.#owesParity(owners, 'core_ap_in') ? floats : changed;
  }

  /** Takes a beat in which all of DP floats, or not. */
  beat(txn: TrackedTransaction, floats: boolean): void {
    const { owners, isRead, guessed } = txn;
    const { partial, design } = this.#shared.setup;
    if (isRead && !floats) this.readsHaveParity = true;
    if (!isRead) {
      const changed = isOneMaster(owners) && !guessed && this.#writes.changes(owners, floats);
      this.dataFault = this.#owesParity(owners, 'core_dp_in') ? floats : changed;
    } else if (partial || design?.sides.includes('slave')) {
      this.dataFault = floats;
    } else {
      this.dataFault = this.#slaveChanges(txn, floats);
    }
  }

  /** Takes a beat that has no data, whose parity says nothing of its driver. */
  emptyBeat(): void {
    this.dataFault = false;
  }

  #owesParity(owners: MasterSet, input: PinName): boolean {
    const { setup, masters } = this.#shared;
    if (masters.allG2(owners)) return true;
    if (!setup.partial) return (owners & masters.design) !== 0;
    // A dump of a core's outputs shows nobody else's parity.
    return (
      !(owners & HIDDEN) ||
      setup.masters.every(({ pins }) => pins.size === 0) ||
      setup.masters.some(({ pins }) => pins.has(input))
    );
  }

  #slaveChanges({ address, addressUnknown, guessed }: TrackedTransaction, floats: boolean): boolean {
    if (addressUnknown !== 0 || guessed) return false;
    const line = lineNumber(address);
    const slot = line & (LINES_REMEMBERED - 1);
    const changed = this.#lines[slot] === line && this.#lineFloats[slot] !== Number(floats);
    this.#lines[slot] = line;
    this.#lineFloats[slot] = Number(floats && !changed);
    return changed;
  }
}
