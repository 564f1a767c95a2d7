import type { AddressRange } from '../../model/protocol/address-space.js';
import type { TransferType } from '../../model/protocol/transfer-type.js';
import type { Wires } from '../../model/signals/wires.js';

export type Severity = 'error' | 'warning';
/** Whose fault a violation is. `system` is the board: reset, straps, clocks and wires that nobody owns. */
export type Side = 'master' | 'slave' | 'arbiter' | 'snooper' | 'system';

/** `retried` by ARTRY, `error` by TEA, cut short by `reset`, or still `open` when the samples ended. */
export type Outcome = 'ok' | 'retried' | 'error' | 'reset' | 'open';

/** The instruction of the firmware for which a core went to the bus. */
export interface Cause {
  /** The instruction's effective address; for a fetch, the address that was wanted. */
  readonly address: number;
  /** Such as `main+0x1c`. */
  readonly symbol: string | null;
  /** As assembly language; null for a fetch. */
  readonly instruction: string | null;
}

/** One address tenure and its data tenure, rebuilt from the pins. A value that the pins do not give is `undefined`. */
export interface Transaction {
  /** Counts address tenures from 0. */
  readonly id: number;
  readonly master: number | undefined;
  readonly type: TransferType;
  readonly address: number | undefined;
  /** In bytes; 0 for address-only, or if the pins do not tell. */
  readonly size: number;
  readonly global: boolean;
  readonly cacheInhibited: boolean;
  readonly writeThrough: boolean;
  readonly tc: number | undefined;
  readonly cse: number | undefined;
  /** The aligned 32 bytes around the address, as eight big-endian signed 32-bit words. */
  readonly line: readonly number[];
  /** Bit n is set if byte n of `line` was seen on the bus. The other bytes mean nothing. */
  readonly dataBytes: number;
  /** Cycles of TS, AACK and the end of both tenures. */
  readonly start: number;
  readonly aack: number | undefined;
  readonly end: number;
  /** The time of TS. */
  readonly time: number;
  /** How often the master had this same transaction retried before. */
  readonly retries: number;
  readonly waitStates: number;
  /** Beats that DRTRY voided. */
  readonly voidedBeats: number;
  /** It was the write-back of a snoop push. */
  readonly push: boolean;
  /** Its data went ahead of an older read's, by DBWO. */
  readonly enveloped: boolean;
  /** The pins do not prove that this data is its own: a trace began in mid-pipeline, or lacks DBG or DBWO. */
  readonly guessed: boolean;
  readonly outcome: Outcome;
  /** Only where firmware asked for it. The core tells this, not the pins. */
  readonly cause?: Cause;
}

/** Bytes that were read, beside those that were due. Both are hex digits, lowest address first. */
export interface DataMismatch {
  /** Of the first byte. */
  readonly address: number;
  readonly seen: string;
  readonly due: string;
}

/** One breach of one rule. */
export interface Violation {
  readonly rule: string;
  readonly severity: Severity;
  readonly side: Side;
  /** The first edge at which the trace can no longer be legal. */
  readonly cycle: number;
  readonly time: number;
  /** What was seen, what was due, in which transaction, and whose fault it is. */
  readonly message: string;
  /** Only where a read returned wrong data. */
  readonly data?: DataMismatch;
  /** With firmware: of the first transaction that the message names, or of the read that got wrong data. */
  readonly cause?: Cause;
}

/** The bus in the cycles around a violation. */
export interface Excerpt {
  readonly firstCycle: number;
  readonly cycles: readonly Wires[];
  /** The cores' pins, by cycle and then by master; empty in the cycles before the violation. */
  readonly cores?: readonly (readonly (Wires | undefined)[])[];
}

/** How often a rule fired, including the repeats that `violations` has no room for. */
export interface RuleTally {
  readonly rule: string;
  readonly severity: Severity | 'waived';
  readonly count: number;
}

export interface CoverageSummary {
  readonly hit: number;
  readonly total: number;
  readonly missed: readonly string[];
  /** Hits of every bin that the mode allows, by `group.bin`. */
  readonly bins: Readonly<Record<string, number>>;
}

/** A range of RAM or ROM, and how many bytes read from it were compared with a known value. A byte counts at each read. */
export interface RangeEvidence extends AddressRange {
  readonly bytesCompared: number;
  /** Only for a range of ROM. */
  readonly rom?: true;
}

/** How much a verdict rests on. */
export interface Evidence {
  /** Transactions that ran to their end, with or without TEA. */
  readonly completed: number;
  readonly memory: readonly RangeEvidence[];
  /** The ranges of registers, if any were given. No data is compared there. */
  readonly io?: readonly AddressRange[];
  /** Cycles whose traffic was not judged: in hard reset, spoilt by x or contention, or missing from a recording. */
  readonly cyclesLeftOut: Readonly<Record<'reset' | 'unknown' | 'gaps', number>>;
}

/** The verdict on a run or a trace. It is plain data: `--json` prints it. */
export interface Report {
  readonly format: 1;
  /** No rule of severity `error` was broken. */
  readonly ok: boolean;
  readonly cycles: number;
  /** Cycles sampled asserted. */
  readonly counts: Readonly<Record<'ts' | 'aack' | 'artry' | 'ta' | 'drtry' | 'tea', number>>;
  readonly transactions: Readonly<Record<'total' | Outcome | 'pushes' | 'envelopedPushes', number>>;
  readonly evidence: Evidence;
  readonly errors: number;
  readonly warnings: number;
  readonly waived: number;
  /** In order of cycle: the first few of each rule, so that memory stays flat. */
  readonly violations: readonly Violation[];
  readonly tallies: readonly RuleTally[];
  readonly skipped: readonly { readonly rule: string; readonly why: string }[];
  readonly coverage: CoverageSummary;
}

/** A rule that is `off` is waived: it is still counted, but not reported. */
export type Grade = Severity | 'off';
