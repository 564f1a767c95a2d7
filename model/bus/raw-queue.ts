import { checkOptionNames, checkSwitch, checkUnsigned, shown } from '../arguments.js';
import type { OperationError } from '../errors.js';
import { Fifo, remove } from '../fifo.js';
import { hex } from '../protocol/hex.js';
import { byteMask, bytesOf, LINE_BYTES, lineBase, setByte } from '../protocol/line.js';
import type { BusMode } from '../protocol/mode.js';
import { TRANSFER_NAMES, type TransferName, type TransferType, TT, transferType } from '../protocol/transfer-type.js';
import { WIMG } from '../protocol/wimg.js';
import type { Scheduler, Waiter } from '../scheduler.js';
import type { MemoryObserver } from './memory-observer.js';
import { BusTransaction, fillerLine, type Requester, transferErrorOf } from './transaction.js';

/** A bus transaction as its pins will show it. It bypasses the caches. */
export interface TransactionRequest {
  /** A name, or a TT code. */
  readonly type: TransferName | number;
  readonly address: number;
  /** 1 to 8 bytes, or 32 for a burst. Defaults to the length of `data`, or to 32 for a type that only bursts. */
  readonly size?: number | undefined;
  /** What a write carries, lowest address first. */
  readonly data?: ArrayLike<number> | undefined;
  /** GBL. Default false. */
  readonly global?: boolean | undefined;
  readonly cacheInhibited?: boolean | undefined;
  readonly writeThrough?: boolean | undefined;
  readonly tc?: number | undefined;
  readonly cse?: number | undefined;
  /** For `eciwx` and `ecowx`: EAR[28:31], shown on TBST and TSIZ. */
  readonly resourceId?: number | undefined;
}

/** What a raw transaction gave. */
export interface TransactionResult {
  /** The bytes that moved, lowest address first, whatever the order of the beats. */
  readonly data: Uint8Array;
  /** How often ARTRY made it start again. */
  readonly retries: number;
}

export type RawDone = (transaction: BusTransaction, error?: OperationError) => void;

/** A master that takes raw transactions. */
interface RawMaster extends Waiter {
  readonly name: string;
  enqueue(request: TransactionRequest, done: RawDone): BusTransaction;
}

export function resultOf({ line, address, size, retries }: BusTransaction): TransactionResult {
  return { data: bytesOf(line, byteMask(address, size)), retries };
}

const FLAGS = ['global', 'cacheInhibited', 'writeThrough'] as const;
const REQUEST_KEYS = ['type', 'address', 'size', 'data', ...FLAGS, 'tc', 'cse', 'resourceId'];

function checkRequest(request: TransactionRequest): void {
  checkOptionNames('A transaction', request, REQUEST_KEYS);
  const { size, data } = request;
  for (const flag of FLAGS) if (request[flag] !== undefined) checkSwitch(flag, request[flag]);
  if (size !== undefined && typeof size !== 'number') throw new RangeError(`size must be a number, not ${shown(size)}`);
  if (data !== undefined && (typeof data !== 'object' || typeof data?.length !== 'number'))
    throw new RangeError(`data must be a list of bytes, not ${shown(data)}`);
}

/** A raw transaction as a promise. */
export function transact(
  master: RawMaster,
  scheduler: Scheduler,
  request: TransactionRequest,
): Promise<TransactionResult> {
  let transaction: BusTransaction;
  return scheduler.wait(
    () => `${master.name}'s ${transaction}`,
    (resolve, reject) => {
      checkRequest(request);
      transaction = master.enqueue(request, (ended, error) => (error ? reject(error) : resolve(resultOf(ended))));
    },
    master,
  );
}

function typeOf({ type }: TransactionRequest): TransferType {
  if (typeof type === 'number') return transferType(checkUnsigned('TT', type, 5));
  if (!Object.hasOwn(TT, type)) throw new RangeError(`"${type}" is no transfer type; use ${TRANSFER_NAMES.join(', ')}`);
  return transferType(TT[type]);
}

function sizeOf(request: TransactionRequest, type: TransferType, g2: boolean): number {
  const form = g2 ? type.g2Form : type.form;
  if (!form) throw new RangeError(`The G2 never issues ${type.name}; the DMA master can`);
  const implied = form === 'none' ? 0 : form === 'word' ? 4 : form === 'burst' ? LINE_BYTES : undefined;
  const size = request.size ?? request.data?.length ?? implied;
  if (size === undefined) throw new RangeError(`${type.name} needs a size`);
  if (implied !== undefined) {
    if (size === implied) return size;
    throw new RangeError(`${type.name} moves ${implied} bytes${g2 ? ' on the G2' : ''}, not ${size}`);
  }
  const single = Number.isInteger(size) && size >= 1 && size <= 8 && !(g2 && size > 4 && size < 8);
  if (single || (size === LINE_BYTES && form === 'either')) return size;
  const sizes = g2 ? '1, 2, 3, 4 or 8 bytes on the G2' : form === 'either' ? '1 to 8 bytes, or 32' : '1 to 8 bytes';
  throw new RangeError(`${type.name} moves ${sizes}, not ${size}`);
}

function checkAlignment(type: TransferType, address: number, size: number, wordAtMost: boolean): void {
  const burstWrite = size === LINE_BYTES && type.data === 'write';
  const unit = burstWrite ? LINE_BYTES : size < 8 && (wordAtMost || type.form === 'word') ? 4 : 8;
  if ((address & (unit - 1)) + Math.min(size, unit) <= unit && (size <= unit || size === LINE_BYTES)) return;
  const rule = size >= 8 ? `start on a multiple of ${unit}` : `stay within ${unit} aligned bytes`;
  throw new RangeError(`${type.name} of ${size} bytes at ${hex(address)} must ${rule}`);
}

/** Raw transactions, which reach the bus in the order in which they were queued. */
export class RawQueue implements Requester {
  readonly #observer: MemoryObserver | undefined;
  readonly #g2: boolean;
  readonly #waiting = new Fifo<RawTransaction>();
  readonly #accepted: RawTransaction[] = [];

  /** `g2` limits it to what the core can issue. */
  constructor(g2: boolean, observer: MemoryObserver | undefined) {
    this.#observer = observer;
    this.#g2 = g2;
  }

  get length(): number {
    return this.#waiting.length + this.#accepted.length;
  }

  /** The one behind a started transaction keeps BR asserted; by the next grant the first is accepted or queued again. */
  get next(): BusTransaction | undefined {
    const first = this.#waiting.at(0);
    return first && first.state === 'started' ? this.#waiting.at(1) : first;
  }

  /** Throws a RangeError for a request that the bus cannot carry. */
  add(request: TransactionRequest, mode: BusMode, done: RawDone): BusTransaction {
    const type = typeOf(request);
    const address = checkUnsigned('The address', request.address, 32);
    const size = sizeOf(request, type, this.#g2);
    checkAlignment(type, address, size, this.#g2 || mode.bus !== 64);
    const wimg =
      (request.writeThrough ? WIMG.W : 0) | (request.cacheInhibited ? WIMG.I : 0) | (request.global ? WIMG.M : 0);
    const transaction = new RawTransaction(type, address, size, wimg, fillerLine(), this);
    transaction.done = done;
    transaction.tc = checkUnsigned('TC', request.tc ?? 0, 2);
    transaction.cse = checkUnsigned('CSE', request.cse ?? 0, 2);
    if (type.form === 'word') transaction.setResourceId(checkUnsigned('The resource ID', request.resourceId ?? 0, 4));
    if (type.data === 'write') loadData(transaction, request.data);
    else if (request.data?.length) throw new RangeError(`${type.name} is no write, so it takes no data`);
    this.#waiting.push(transaction);
    return transaction;
  }

  accepted(transaction: BusTransaction): void {
    this.#accepted.push(this.#waiting.shift()!);
    this.#observer?.busAccepted(transaction, false);
  }

  finished(transaction: BusTransaction): void {
    const raw = transaction as RawTransaction;
    remove(this.#accepted, raw);
    this.#observer?.busFinished(raw);
    raw.done!(raw, transferErrorOf(raw));
  }

  rejectAll(error: (what: string) => OperationError): void {
    for (const raw of [...this.#accepted.splice(0), ...this.#waiting.drain()]) raw.done!(raw, error(`${raw}`));
  }
}

class RawTransaction extends BusTransaction {
  done: RawDone | undefined = undefined;
}

function loadData({ type, address, size, line }: BusTransaction, data: ArrayLike<number> | undefined): void {
  if (data?.length !== size)
    throw new RangeError(`${type.name} of ${size} bytes was given ${data?.length ?? 'no'} data bytes`);
  const start = size === LINE_BYTES ? lineBase(address) : address;
  for (let index = 0; index < size; index++)
    setByte(line, start + index, checkUnsigned('A data byte', data[index]!, 8));
}
