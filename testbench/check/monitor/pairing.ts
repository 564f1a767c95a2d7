import { DRTRY, TA, TEA } from '../../../model/signals/bus-signals.js';
import type { DataGrant } from './data-grant.js';
import { NEVER } from './edge.js';
import { isOneMaster } from './masters.js';
import type { Shared } from './shared.js';
import { moveDataTenure, OPEN_ENDED, type TrackedTransaction, unseenTransaction } from './tracked-transaction.js';

type Needs = Pick<Shared, 'setup' | 'edge' | 'recovery'>;

/**
 * Where a pin is missing, or a trace began in mid-pipeline, a data tenure could serve one of several transactions. The
 * likeliest is assumed, and another takes its place when the pins contradict it. Each method returns the transaction
 * that fits best from then on.
 */
export class Pairing {
  /** The running data tenure may serve another transaction than the one assumed. */
  inDoubt = false;
  readonly #shared: Needs;
  readonly #grant: Readonly<DataGrant>;

  constructor(shared: Needs, grant: Readonly<DataGrant>) {
    this.#shared = shared;
    this.#grant = grant;
  }

  begin(txn: TrackedTransaction, seesDbb: boolean): void {
    const { recovery } = this.#shared;
    const grant = this.#grant;
    // Without DBB, nothing will show which of two lengths is the right one.
    if (!seesDbb && grant.rivals.some(({ beats }) => beats !== txn.beats)) recovery.unseen.suspectAny(txn.servers);
    this.inDoubt = txn.id >= 0 && (grant.rivals.length > 0 || (grant.drivers & recovery.unseen.masters) !== 0);
    if (!this.inDoubt && txn.depth > 1 && !txn.guessed) grant.noteOrder(txn);
  }

  /** DBB has stayed, or gone, against the length of the assumed transaction, after so many beats had a TA. */
  afterDbb(assumed: TrackedTransaction, stayed: boolean, beats: number): TrackedTransaction {
    const { setup, recovery } = this.#shared;
    const { rivals, drivers } = this.#grant;
    const rival = rivals.find((other) =>
      stayed ? other.beats > beats : other.beats === beats || other.beats === OPEN_ENDED,
    );
    if (rival) return this.#replace(assumed, rival);
    const whole = setup.mode.bus === 64 ? [1, 4] : [1, 2, 8];
    const unsure = drivers & recovery.unseen.masters;
    const lengths = whole.filter((length) => (stayed ? length > beats : length === beats));
    const anyLength = (unsure & recovery.unseen.afterFault) !== 0;
    if (unsure === 0 || (lengths.length === 0 && !anyLength)) return assumed;
    recovery.unseen.consume(unsure);
    this.inDoubt = false;
    const unseen = unseenTransaction(assumed.owners);
    // Data that is owed from before the start is still a whole transfer.
    if (stayed && lengths.length === 1 && !anyLength) unseen.beats = lengths[0]!;
    return this.#replace(assumed, unseen);
  }

  /** In the cycle after a TA: DRTRY or a late TEA speaks for a read, and another TA with no dead cycle for a longer transfer. */
  afterTa(assumed: TrackedTransaction, beats: number, seesDbb: boolean, dbbGone: boolean): TrackedTransaction {
    const { setup, edge, recovery } = this.#shared;
    const { rivals, drivers } = this.#grant;
    let rival: TrackedTransaction | undefined;
    if (setup.mode.drtry && edge.has(dbbGone ? DRTRY | TEA : DRTRY)) {
      if (!assumed.isWrite) return assumed;
      // Against an explicit DBWO, a DRTRY is too weak a sign: it may be one that follows a write.
      if (this.#grant.reordered && edge.has(DRTRY)) {
        assumed.guessed = true;
        return assumed;
      }
      rival = rivals.find((other) => other.isRead && (dbbGone ? other.beats === beats : other.beats >= beats));
      if (!rival && (drivers & recovery.unseen.masters || rivals.some(({ guessed }) => guessed)))
        assumed.guessed = true;
    } else if (!seesDbb && beats >= assumed.beats && edge.has(TA)) {
      rival = rivals.find((other) => other.beats > beats);
    }
    return rival ? this.#replace(assumed, rival) : assumed;
  }

  /** ARTRY has come for one of the candidates: the tenure ends now if it is that one's, and goes on if not. */
  afterArtry(assumed: TrackedTransaction, retried: TrackedTransaction): TrackedTransaction {
    const { rivals, drivers } = this.#grant;
    const { recovery } = this.#shared;
    if (retried !== assumed && !rivals.includes(retried)) return assumed;
    const others = [assumed, ...rivals].filter((txn) => txn !== retried);
    const unseen = this.#replace(assumed, unseenTransaction(assumed.owners | drivers));
    for (const txn of others) recovery.giveUp(txn);
    recovery.unseen.forgetOrder(drivers);
    this.inDoubt = false;
    return unseen;
  }

  /** The tenure is over. Either its length has singled out one transaction, or the pairing stays a guess. */
  settle(served: TrackedTransaction, lengthTells: boolean): void {
    const { recovery } = this.#shared;
    const { rivals, drivers, reordered } = this.#grant;
    this.inDoubt = false;
    for (const rival of rivals) {
      const alike = rival.beats === served.beats;
      if (!alike && lengthTells && rival.beats !== OPEN_ENDED && served.beats !== OPEN_ENDED) continue;
      served.guessed = rival.guessed = true;
      // One of the two is still owed. If they are of one length, the rival can stand for whichever it is.
      rival.servers |= served.servers;
      if (!alike) recovery.giveUp(rival);
    }
    if (drivers & recovery.unseen.masters) {
      if (!isOneMaster(drivers | served.servers)) recovery.unseen.suspectAny(served.servers);
      else if (reordered || rivals.length > 0) recovery.unseen.forgetOrder(drivers);
      else recovery.unseen.pair(served, lengthTells);
      if (drivers & recovery.unseen.masters) served.guessed = true;
    }
    if (!served.guessed) this.#grant.noteOrder(served);
  }

  #replace(assumed: TrackedTransaction, better: TrackedTransaction): TrackedTransaction {
    this.#grant.swapRival(better, assumed);
    moveDataTenure(assumed, better);
    if (assumed.artryAt !== NEVER) assumed.dataOpen = false;
    return better;
  }
}
