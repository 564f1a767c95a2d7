import type { TrackedTransaction } from './tracked-transaction.js';

/** Which transactions stand where on the address bus. Only `AddressBus` changes it. */
export class AddressTenures {
  /** The one that waits for AACK. */
  current: TrackedTransaction | undefined = undefined;
  /** The one whose AACK is in this cycle, and the one whose AACK was in the cycle before. */
  acknowledged: TrackedTransaction | undefined = undefined;
  closing: TrackedTransaction | undefined = undefined;
  /** The one whose ARTRY begins in this cycle. */
  retriedNow: TrackedTransaction | undefined = undefined;
  /** The latest to have had its AACK. */
  previous: TrackedTransaction | undefined = undefined;

  /** The one that has the address bus in this cycle, once the cycle has been followed. */
  get owner(): TrackedTransaction | undefined {
    return this.current ?? this.acknowledged;
  }
}
