import type { OperationError } from './errors.js';
import { hex } from './protocol/hex.js';

export const BLOCK_ACCESSES = ['dcbz', 'dcbf', 'dcbst', 'dcbi', 'dcbt', 'dcbtst'] as const;

export type BlockAccess = (typeof BLOCK_ACCESSES)[number];
export type AccessKind = BlockAccess | 'fetch' | 'load' | 'lwarx' | 'eciwx' | 'store' | 'stwcx' | 'ecowx';

export function isStore(kind: string | undefined): boolean {
  return kind === 'store' || kind === 'stwcx' || kind === 'ecowx';
}

export function describeBytes(count: number): string {
  return count > 1 ? `${count} bytes` : `${count} byte`;
}

/** A request to the fetch unit or the load-store unit. */
export class Access<Kind extends string = AccessKind> {
  readonly kind: Kind;
  /** Physical. */
  readonly address: number;
  readonly size: number;
  readonly wimg: number;
  /** The operand going in, or the result coming out; for stwcx., 1 if it stored. Signed 32-bit halves. */
  high = 0;
  low = 0;
  /** In a program: the effective address of the instruction that made it or is fetched, and that instruction. */
  pc: number | undefined = undefined;
  word = 0;
  /** A load that need not wait for a store to another line which is still queued for the bus. */
  passesStores = false;
  /** Its unit has finished with it: a load has its result, though a store may have the bus still before it. */
  ready = false;
  error: OperationError | undefined = undefined;
  /** Its unit, and each of its bus transactions, hold it open. */
  #holds = 1;

  constructor(kind: Kind, address: number, size: number, wimg: number) {
    this.kind = kind;
    this.address = address;
    this.size = size;
    this.wimg = wimg;
  }

  get complete(): boolean {
    return this.#holds <= 0;
  }

  hold(): void {
    this.#holds++;
  }

  /** The last release completes it, with the first error. */
  release(error?: OperationError): void {
    this.error ??= error;
    if (--this.#holds === 0) this.completed();
  }

  /** Completes it now, whoever holds it. */
  abandon(error: OperationError): void {
    if (this.complete) return;
    this.#holds = 0;
    this.error = error;
    this.completed();
  }

  toString(): string {
    return `${this.kind} ${this.size ? `of ${describeBytes(this.size)} ` : ''}at ${hex(this.address)}`;
  }

  protected completed(): void {}
}
