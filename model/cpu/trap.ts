import type { ExceptionKind } from '../sideband/events.js';

/** An exception that an instruction has raised, and that the core has yet to enter. */
export interface Trap {
  readonly kind: ExceptionKind;
  /** What SRR0 is to hold. */
  readonly address: number;
  /** The exception's own bits of SRR1. */
  readonly causes: number;
}

/** Bits of SRR1 after a program exception. `earlier` says that SRR0 is past the instruction that caused it. */
export const PROGRAM = {
  floatingPoint: 0x100000,
  illegal: 0x80000,
  privileged: 0x40000,
  trap: 0x20000,
  earlier: 0x10000,
} as const;

/** Bits of SRR1 after an ISI. */
export const ISI = { noExecute: 0x10000000, protection: 0x08000000 } as const;

/** Bits of DSISR after a DSI. */
export const DSI = {
  protection: 0x08000000,
  directStore: 0x04000000,
  store: 0x02000000,
  breakpoint: 0x00400000,
  externalControl: 0x00100000,
} as const;

/** DSISR after an alignment exception: pieces of the instruction, from which a handler can emulate it. */
export function alignmentStatus(word: number): number {
  const registers = (word >>> 16) & 0x3ff;
  if (word >>> 26 !== 31) return (((word >>> 26) & 1) << 14) | (((word >>> 27) & 15) << 10) | registers;
  return (((word >>> 1) & 3) << 15) | (((word >>> 6) & 1) << 14) | (((word >>> 7) & 15) << 10) | registers;
}
