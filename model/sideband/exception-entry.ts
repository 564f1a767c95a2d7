import { absentBits, HID0, MSR, type Registers } from '../registers.js';
import type { ExceptionEvent, ExceptionKind } from './events.js';

/** Those that a core can take while it runs operations. */
const SIDEBAND_OFFSETS = {
  'hard-reset': 0x0100,
  'soft-reset': 0x0100,
  'machine-check': 0x0200,
  'data-breakpoint': 0x0300,
  external: 0x0500,
  decrementer: 0x0900,
  critical: 0x0a00,
  'instruction-breakpoint': 0x1300,
  'system-management': 0x1400,
};
const VECTOR_OFFSETS: Readonly<Record<ExceptionKind, number>> = {
  ...SIDEBAND_OFFSETS,
  dsi: 0x0300,
  isi: 0x0400,
  alignment: 0x0600,
  program: 0x0700,
  'fp-unavailable': 0x0800,
  'system-call': 0x0c00,
  trace: 0x0d00,
  'instruction-tlb-miss': 0x1000,
  'load-tlb-miss': 0x1100,
  'store-tlb-miss': 0x1200,
};
const ALL_OFFSETS = Object.values(SIDEBAND_OFFSETS);
const HIGH_VECTORS = 0xfff00000;
/** MSR[5-9, 16-31]. */
const SAVED_BITS = 0x07c0ffff;
const CRITICAL_SAVED_BITS = 0x0000ffff;

export function isVector(address: number): boolean {
  const offset = address >= HIGH_VECTORS ? address - HIGH_VECTORS : address;
  return ALL_OFFSETS.includes(offset & ~7);
}

/** Saves the machine's state and changes MSR as chapter 5 says. `causes` are the exception's own bits of SRR1. */
export function enterException(registers: Registers, kind: ExceptionKind, causes: number): ExceptionEvent {
  const msr = registers.MSR;
  const vector = (msr & MSR.IP ? HIGH_VECTORS : 0) + VECTOR_OFFSETS[kind];
  if (kind === 'hard-reset') return { kind, vector, srr0: 0, srr1: 0 };

  const srr0 = registers.nextAddress;
  const srr1 = kind === 'critical' ? msr & CRITICAL_SAVED_BITS : (msr & SAVED_BITS) | causes;
  registers[kind === 'critical' ? 'CSRR0' : 'SRR0'] = srr0;
  registers[kind === 'critical' ? 'CSRR1' : 'SRR1'] = srr1;

  let kept = MSR.ILE | MSR.IP;
  if (kind !== 'machine-check') kept |= MSR.ME;
  if (kind !== 'machine-check' && kind !== 'critical' && kind !== 'soft-reset') kept |= MSR.CE;
  registers.MSR = (msr & kept) | (msr & MSR.ILE ? MSR.LE : 0);
  if (kind.endsWith('tlb-miss')) registers.MSR |= MSR.TGPR;
  if (kind === 'soft-reset') registers.HID0 &= ~HID0.ICE;
  return { kind, vector, srr0: srr0 >>> 0, srr1: srr1 >>> 0 };
}

/** rfi, or rfci. POW is not among the bits restored, so a core that was woken stays awake. */
export function returnFromException(registers: Registers, critical: boolean): void {
  const restored = (critical ? CRITICAL_SAVED_BITS : SAVED_BITS) & ~absentBits('MSR', registers.variant);
  registers.MSR = (registers.MSR & ~restored) | ((critical ? registers.CSRR1 : registers.SRR1) & restored);
  registers.nextAddress = (critical ? registers.CSRR0 : registers.SRR0) & ~3;
}
