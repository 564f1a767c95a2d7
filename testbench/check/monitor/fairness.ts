import { MAX_MASTERS } from '../../../model/signals/bus-signals.js';
import { lowestBit } from '../../../model/signals/wires.js';
import type { MasterSet } from './masters.js';
import type { Shared } from './shared.js';
import type { TrackedTransaction } from './tracked-transaction.js';

type Needs = Pick<Shared, 'limits' | 'masters' | 'edge' | 'events' | 'address'>;

/** Counts the address tenures that others win while a master keeps asking for the bus. */
export class Fairness {
  /** By master. They count only for those in `#waiting`. */
  readonly #passes = new Int32Array(MAX_MASTERS);
  readonly #since: number[] = new Array<number>(MAX_MASTERS).fill(0);
  #waiting: MasterSet = 0;
  readonly #shared: Needs;

  constructor(shared: Needs) {
    this.#shared = shared;
  }

  reset(): void {
    this.#waiting = 0;
  }

  /** The TS of the first tenure for which a master was passed over. */
  since(master: MasterSet): number {
    return this.#since[lowestBit(master)]!;
  }

  /** Call it at each TS. */
  started({ owners, start }: TrackedTransaction): void {
    const { limits, masters, edge, events, address } = this.#shared;
    // After a retry every master has to drop BR, and the snooper has to go first.
    if (address.previous?.retried) {
      this.#waiting &= ~owners;
      return;
    }
    const waiting = edge.before.br & ~edge.before.bg & masters.shows.bg & ~owners;
    for (let left = waiting; left !== 0; left &= left - 1) {
      const n = lowestBit(left);
      if ((this.#waiting & (1 << n)) === 0) {
        this.#passes[n] = 0;
        this.#since[n] = start;
      }
      if (++this.#passes[n]! === limits.passes) events.addressStarved.emit(1 << n);
    }
    this.#waiting = waiting;
  }
}
