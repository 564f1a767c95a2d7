import type { BusTransaction } from '../bus/transaction.js';
import { lineNumber, NO_LINE } from '../protocol/line.js';

export function lineOf(transaction: BusTransaction | undefined): number {
  return transaction !== undefined ? lineNumber(transaction.address) : NO_LINE;
}

function queued(transaction: BusTransaction | undefined): BusTransaction | undefined {
  return transaction !== undefined && transaction.state === 'queued' ? transaction : undefined;
}

/** The bus interface's address buffers (4.10). A write leaves its buffer when it is accepted, a read when it ends. */
export class Queues {
  push: BusTransaction | undefined = undefined;
  /** Shared by cast-outs, single-beat stores and address-only broadcasts. */
  store: BusTransaction | undefined = undefined;
  load: BusTransaction | undefined = undefined;
  fetch: BusTransaction | undefined = undefined;
  touch: BusTransaction | undefined = undefined;
  /** A snoop hit the cast-out in `store`, which now serves as the push. */
  promoted = false;
  /** What was in `store` as a program's latest fetch ended. If it still is, it goes ahead of the next fetch. */
  overtaken: BusTransaction | undefined = undefined;

  get hasPush(): boolean {
    return this.push !== undefined || this.promoted;
  }

  get empty(): boolean {
    return !this.push && !this.store && !this.load && !this.fetch && !this.touch;
  }

  /** The queued transaction of highest priority. A fill outranks the cast-out that it causes. */
  get next(): BusTransaction | undefined {
    return (
      queued(this.push) ??
      (this.promoted === true ? queued(this.store) : undefined) ??
      queued(this.load) ??
      (this.store === this.overtaken ? queued(this.store) : undefined) ??
      queued(this.fetch) ??
      queued(this.touch) ??
      queued(this.store)
    );
  }
}
