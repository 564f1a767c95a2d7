import type { Access } from '../access.js';
import { TransferError } from '../errors.js';
import { hex } from '../protocol/hex.js';
import { LINE_BYTES, type Line, newLine } from '../protocol/line.js';
import { tsizOf } from '../protocol/size.js';
import { TC, type TransferType } from '../protocol/transfer-type.js';
import { WIMG } from '../protocol/wimg.js';
import { BUS } from '../signals/bus-signals.js';

/** The unit that wants a transaction, told of its progress. */
export interface Requester {
  /** Its address tenure ended without a retry, which fixes its place in the order of memory accesses. */
  accepted(transaction: BusTransaction): void;
  /** More beats of an accepted read are good. */
  arrived?(transaction: BusTransaction): void;
  /** Both tenures are over; `failed` tells of TEA. */
  finished(transaction: BusTransaction): void;
}

/** Lanes outside a write carry no defined value. They are not zero, so that a slave that stores them is found out. */
const FILLER = 0xbdbdbdbd | 0;

export function fillerLine(): Line {
  return newLine(FILLER);
}

/** One address tenure and its data tenure, as its master sees them. */
export class BusTransaction {
  readonly type: TransferType;
  readonly address: number;
  readonly size: number;
  /** W, I and M give WT, CI and GBL. */
  readonly wimg: number;
  /** Write data comes from here, and read data lands here. */
  readonly line: Line;
  readonly requester: Requester;
  tbst: boolean;
  tsiz: number;
  tc: number = TC.data;
  cse = 0;
  /** The access that needs it, or whose fill forces it out. A push has none. */
  cause: Access | undefined = undefined;

  /** `started` from its qualified grant; a retry makes it `queued` again. */
  state: 'queued' | 'started' | 'accepted' = 'queued';
  /** Beats that are known to be good. */
  beats = 0;
  /** Bit n is set if word n of `line` was read with x or z. */
  unknownWords = 0;
  dataDone = false;
  failed = false;
  retries = 0;

  constructor(type: TransferType, address: number, size: number, wimg: number, line: Line, requester: Requester) {
    this.type = type;
    this.address = address;
    this.size = size;
    this.wimg = wimg;
    this.line = line;
    this.requester = requester;
    this.tbst = size === LINE_BYTES;
    this.tsiz = tsizOf(size);
  }

  /** eciwx and ecowx put EAR[28:31] on TBST and TSIZ, as levels. */
  setResourceId(id: number): void {
    this.tbst = (id & 8) === 0;
    this.tsiz = id & 7;
  }

  /** The levels of the bus's attribute word, without AP. */
  attributeLevels(): number {
    return (
      (this.type.code << BUS.tt.shift) |
      (this.tsiz << BUS.tsiz.shift) |
      (this.tc << BUS.tc.shift) |
      (this.cse << BUS.cse.shift) |
      (this.tbst ? 0 : BUS.tbst_n.mask) |
      (this.wimg & WIMG.W ? 0 : BUS.wt_n.mask) |
      (this.wimg & WIMG.I ? 0 : BUS.ci_n.mask) |
      (this.wimg & WIMG.M ? 0 : BUS.gbl_n.mask)
    );
  }

  toString(): string {
    return `${this.type.name} of ${this.size ? `${this.size} bytes at ` : ''}${hex(this.address)}`;
  }
}

export function transferErrorOf(transaction: BusTransaction): TransferError | undefined {
  return transaction.failed ? new TransferError(`TEA ended the ${transaction}`) : undefined;
}
