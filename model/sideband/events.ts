export const EXCEPTION_KINDS = [
  'hard-reset',
  'machine-check',
  'soft-reset',
  'critical',
  'system-management',
  'external',
  'decrementer',
  'instruction-breakpoint',
  'data-breakpoint',
  'dsi',
  'isi',
  'alignment',
  'program',
  'fp-unavailable',
  'system-call',
  'trace',
  'instruction-tlb-miss',
  'load-tlb-miss',
  'store-tlb-miss',
] as const;
export type ExceptionKind = (typeof EXCEPTION_KINDS)[number];

export type MachineCheckCause = 'mcp' | 'tea' | 'data-parity' | 'address-parity';
export const POWER_MODES = ['full', 'doze', 'nap', 'sleep'] as const;
export type PowerMode = (typeof POWER_MODES)[number];
export const WATCHPOINT_PINS = ['core_iabr', 'core_iabr2', 'core_dabr', 'core_dabr2'] as const;
export type WatchpointPin = (typeof WATCHPOINT_PINS)[number];

/**
 * Why a program can get no further: an exception's vector holds no instruction; an instruction has x or z; its fetch
 * ended in TEA with machine checks turned off; or it loops on one branch, or sleeps, with interrupts off.
 */
export type HaltCause = 'no-handler' | 'unknown-instruction' | 'fetch-error' | 'endless-loop' | 'endless-sleep';

/** An exception that a core has taken. */
export interface ExceptionEvent {
  readonly kind: ExceptionKind;
  /** Where the handler is fetched from. */
  readonly vector: number;
  /** The saved state: SRR0 and SRR1, or CSRR0 and CSRR1 for a critical interrupt. */
  readonly srr0: number;
  readonly srr1: number;
}

/** What a core tells its listeners. */
export interface CoreEvents {
  /** The core has entered an exception, and will now fetch its vector. */
  exception: ExceptionEvent;
  checkstop: { readonly cause: MachineCheckCause | 'ckstp_in' };
  power: { readonly mode: PowerMode };
  /** A breakpoint register matched; `pin` is its watchpoint output. */
  watchpoint: { readonly pin: WatchpointPin; readonly address: number };
  /** The program did something that the manuals call a software error. The core goes on as they describe. */
  misuse: { readonly what: string; readonly pc?: number };
  /** Firmware can get no further. */
  halt: { readonly cause: HaltCause; readonly pc: number };
}
