import { MAX_MASTERS } from '../../../model/signals/bus-signals.js';
import { lowestBit } from '../../../model/signals/wires.js';
import { isOneMaster, type MasterSet, type Masters } from './masters.js';
import { OPEN_ENDED, type TrackedTransaction } from './tracked-transaction.js';

const NONE_UNSEEN = 0b1;
const UP_TO_ONE = 0b11;
const UP_TO_TWO = 0b111;
const UP_TO_FOUR = 0b11111;
const MOST_UNSEEN = 4;
/** A saturated pipeline leaves gaps this short, and they prove nothing. */
const SHORT_GAP = 3;

/**
 * Whether a master may be owed data tenures for address tenures that were not seen: they came before the trace began,
 * or a fault hid them. For each master it keeps the counts that are still possible (bit k for "k more than are
 * outstanding") and strikes them out as the evidence comes in.
 */
export class UnseenTenures {
  /** The masters for which a count above zero is still possible. */
  masters: MasterSet = 0;
  /** Those of them for which a fault is the reason, so that an unseen tenure may have any length. */
  afterFault: MasterSet = 0;
  /** Data tenures that were put down to address tenures before the start. */
  excusedTenures = 0;
  excusedBeats = 0;
  readonly #counts = new Int32Array(MAX_MASTERS + 1);
  /** By master, the lengths of its latest transactions that were paired with data, latest first. */
  readonly #lengths: number[][] = Array.from({ length: MAX_MASTERS + 1 }, () => []);
  readonly #masters: Masters;
  readonly #idleLimit: number;
  #paired: MasterSet = 0;
  #gap = 0;
  #idle = 0;

  constructor(masters: Masters, idleLimit: number) {
    this.#masters = masters;
    this.#idleLimit = idleLimit;
  }

  startLate(): void {
    this.#paired = 0;
    this.forgetOrder(this.#masters.all);
    this.#idle = 0;
    this.#each(this.#masters.all, (n) => this.#set(n, this.#masters.g2 & (1 << n) ? UP_TO_TWO : UP_TO_FOUR));
  }

  /** After a fault, these masters may be owed one data tenure more. */
  suspect(masters: MasterSet): void {
    this.#each(masters, (n) => this.#set(n, (this.#counts[n]! | (this.#counts[n]! << 1) | UP_TO_ONE) & UP_TO_FOUR));
    this.forgetOrder(masters);
    this.afterFault |= masters;
    this.#idle = 0;
  }

  ruleOut(masters: MasterSet): void {
    this.#each(masters & this.masters, (n) => this.#set(n, NONE_UNSEEN));
  }

  /** A G2 has two slots, so what it is seen to have outstanding bounds what is unseen. */
  boundBy(master: MasterSet, outstanding: number): void {
    const n = lowestBit(master);
    this.#set(n, this.#counts[n]! & (UP_TO_TWO >> outstanding));
  }

  /** A data tenure fitted no outstanding transaction. */
  consume(masters: MasterSet): void {
    const candidates = masters & this.masters;
    if ((candidates & this.afterFault) === 0) this.excusedTenures++;
    this.#idle = 0;
    if (!isOneMaster(candidates)) return;
    const n = lowestBit(candidates);
    // Until one of its own is paired, a master other than the G2 may have had any number outstanding.
    if (this.#paired & candidates || (this.#masters.g2 | this.afterFault) & candidates)
      this.#set(n, this.#counts[n]! >> 1);
  }

  /** A transaction of these masters may have been paired with the data of a master that may be owed unseen ones. */
  suspectAny(masters: MasterSet): void {
    this.#each(masters, (n) => this.#set(n, UP_TO_FOUR));
    this.forgetOrder(masters);
  }

  /** The order of these masters' data tenures is in doubt, so the lengths seen so far prove nothing. */
  forgetOrder(masters: MasterSet): void {
    this.#each(masters, (n) => this.#lengths[n]!.splice(0));
  }

  /** Without DBB, a TA fitted no outstanding transaction. */
  excuseBeat(): void {
    this.excusedBeats++;
    this.#idle = 0;
  }

  /**
   * A data tenure was paired with a transaction. Were k tenures unseen, it would really belong to the transaction k
   * places earlier, so a length that differs from that one's rules k out.
   */
  pair({ owners, beats }: TrackedTransaction, lengthTells: boolean): void {
    this.#paired |= owners;
    this.#each(owners & this.masters, (n) => {
      const lengths = this.#lengths[n]!;
      if (lengthTells && isOneMaster(owners) && beats !== OPEN_ENDED) {
        const ruledOut = lengths.reduce(
          (set, length, index) => (length === beats || length === OPEN_ENDED ? set : set | (2 << index)),
          0,
        );
        this.#set(n, this.#counts[n]! & ~ruledOut);
      }
      if (lengths.unshift(beats) > MOST_UNSEEN) lengths.pop();
    });
  }

  /** Called every cycle while `masters` is not empty. Data that is owed does not stay away for ever. */
  clock(nothingOwedOrRunning: boolean, beforeFirstTs: boolean): void {
    this.#gap = nothingOwedOrRunning ? this.#gap + 1 : 0;
    if (this.#gap > (beforeFirstTs ? 0 : SHORT_GAP) && ++this.#idle >= this.#idleLimit) this.ruleOut(this.masters);
  }

  #set(n: number, counts: number): void {
    this.#counts[n] = counts | NONE_UNSEEN;
    if (counts > NONE_UNSEEN) {
      this.masters |= 1 << n;
    } else {
      this.masters &= ~(1 << n);
      this.afterFault &= ~(1 << n);
    }
  }

  #each(masters: MasterSet, action: (n: number) => void): void {
    for (let left = masters; left !== 0; left &= left - 1) action(lowestBit(left));
  }
}
