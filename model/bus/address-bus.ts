import { AACK, ABB, ARTRY, TS } from '../signals/bus-signals.js';
import type { BusTransaction } from './transaction.js';

/** Which cycle of an address tenure, this master's or another's, is on the wires. */
enum Phase {
  Idle,
  /** This master's TS. */
  Start,
  /** From the cycle after TS through AACK. */
  Open,
  /** The cycle after AACK, in which ARTRY is qualified. */
  RetryWindow,
}

/** Address arbitration, transfer and termination (9.3). It follows every master's tenures, so it needs no ABB. */
export class AddressBus {
  /** This master's transaction, from its qualified grant through the cycle after AACK. */
  own: BusTransaction | undefined = undefined;
  br = false;
  /** At this edge, ARTRY was first seen for `own`. */
  retryStarts = false;
  /** At this edge, another master's TS was seen. */
  foreignStarts = false;
  /** This edge closed the cycle after AACK. */
  tenureEnds = false;
  /** ARTRY was asserted in that cycle. */
  qualifiedRetry = false;

  #phase: Phase = Phase.Idle;
  #sawRetry = false;
  /** This edge closed the second cycle after a retried AACK, which belongs to the snooper. */
  #pushWindow = false;

  get ts(): boolean {
    return this.#phase === Phase.Start;
  }

  /** ABB, and with it the address and the attributes. */
  get abb(): boolean {
    return this.own !== undefined && this.#phase !== Phase.RetryWindow;
  }

  /** ABB is driven negated for the first half of this cycle. */
  get abbPrecharge(): boolean {
    return this.own !== undefined && this.#phase === Phase.RetryWindow;
  }

  get idle(): boolean {
    return this.#phase === Phase.Idle && !this.br && !this.qualifiedRetry;
  }

  /** The first half of an edge: follows the tenure on the bus. `control` has the asserted control inputs. */
  follow(control: number): void {
    const artry = (control & ARTRY) !== 0;
    this.#pushWindow = this.qualifiedRetry;
    this.retryStarts = this.foreignStarts = this.tenureEnds = this.qualifiedRetry = false;
    switch (this.#phase) {
      case Phase.Start:
        this.#phase = Phase.Open;
        return;
      case Phase.Open:
        if (artry) this.#noteRetry();
        if (control & AACK) this.#phase = Phase.RetryWindow;
        return;
      case Phase.RetryWindow:
        if (artry) this.#noteRetry();
        this.tenureEnds = true;
        this.qualifiedRetry = artry;
        this.#phase = Phase.Idle;
        break;
      case Phase.Idle:
        break;
    }
    if (control & TS) {
      this.foreignStarts = true;
      this.#phase = Phase.Open;
    }
  }

  /**
   * The second half of an edge: takes a grant for `wanted`, or requests one.
   * `pushing` says that this master raised the latest retry and has a line to push.
   */
  arbitrate(
    control: number,
    bg: boolean,
    wanted: BusTransaction | undefined,
    slotFree: boolean,
    pushing: boolean,
  ): boolean {
    if (wanted === undefined || this.#phase === Phase.Start) {
      this.br = false;
      return false;
    }
    const busFree = this.#phase === Phase.Idle && (control & ABB) === 0;
    const qualifiedBusGrant = bg && busFree && this.qualifiedRetry === false && (pushing || this.#pushWindow === false);
    if (qualifiedBusGrant && slotFree) {
      this.own = wanted;
      this.#phase = Phase.Start;
      this.#sawRetry = false;
      this.br = false;
      return true;
    }
    this.br = pushing || this.qualifiedRetry === false;
    return false;
  }

  #noteRetry(): void {
    this.retryStarts = this.own !== undefined && !this.#sawRetry;
    this.#sawRetry = true;
  }
}
