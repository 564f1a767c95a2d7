import type { BusWires } from '../../../model/signals/bus-signals.js';
import { type TrackedTransaction, unseenTransaction } from './tracked-transaction.js';

export const MOST_BEATS = 8;

/** Bit n is set where byte n of a word, counting from the most significant, has any bit set. */
export function lanesOf(word: number): number {
  return (word & 0xff000000 ? 1 : 0) | (word & 0xff0000 ? 2 : 0) | (word & 0xff00 ? 4 : 0) | (word & 0xff ? 8 : 0);
}

/** The data bus at one TA. Sets of lanes have bit n for lane n. */
export class Beat {
  txn: TrackedTransaction = unseenTransaction(0);
  index = 0;
  cycle = 0;
  dh = 0;
  dl = 0;
  dp = 0;
  dpUnknown = 0;
  /** Lanes with an x or z bit. */
  unknownLanes = 0;
  /** Lanes that carry the transfer; none if the pins do not tell. */
  lanes = 0;
  /** The offset in the line of the byte on lane 0. */
  offset = 0;
  /** DBDIS had taken the master's data off the bus. */
  disabled = false;

  /** The bytes of the line that it carries with known values. */
  get knownBytes(): number {
    return (this.lanes & ~this.unknownLanes) << this.offset;
  }
}

export function capture(beat: Beat, { dh, dl, dp }: BusWires): void {
  beat.dh = dh.level;
  beat.dl = dl.level;
  beat.dp = dp.level & 0xff;
  beat.dpUnknown = dp.unknown & 0xff;
  beat.unknownLanes = (dh.unknown | dl.unknown) === 0 ? 0 : lanesOf(dh.unknown) | (lanesOf(dl.unknown) << 4);
}
