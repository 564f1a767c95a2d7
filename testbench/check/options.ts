import type { AddressRange } from '../../model/protocol/address-space.js';
import { InputError } from '../../waves/files/input-error.js';
import type { Grade, Transaction, Violation } from './results.js';

/** Bounds that the manual leaves open. All but `retries` and `passes` count bus clocks. */
export interface Limits {
  /** From BR to BG. */
  readonly busGrant: number;
  /** From TS to AACK. */
  readonly aack: number;
  /** From AACK, or the end of the older data tenures, to the start of a data tenure. */
  readonly dataGrant: number;
  /** From the start of a data tenure, or from one good beat, to the next. */
  readonly ta: number;
  /** How often in a row one transaction may be retried. */
  readonly retries: number;
  /** Tenures of other masters that may go ahead of one that waits for BG or DBG. */
  readonly passes: number;
  /** From `core_ckstp_in` to `core_ckstp_out`. */
  readonly checkstop: number;
  /** From QACK, or the core's last work after it, until the core has stopped. */
  readonly quiesce: number;
  /** Idle clocks after which a trace that starts without a reset is taken to owe no data from before its start. */
  readonly resync: number;
  /** The former name of `resync`, which counts if that is not given. */
  readonly footing: number;
}

export const DEFAULT_LIMITS: Limits = {
  busGrant: 1000,
  aack: 1000,
  dataGrant: 1000,
  ta: 1000,
  retries: 1000,
  passes: 32,
  checkstop: 16,
  quiesce: 32,
  resync: 100,
  footing: 100,
};

/** What each limit bounds, for the rule reference. */
export const LIMIT_MEANINGS: Readonly<Record<keyof Limits, string>> = {
  busGrant: 'Clocks from BR to BG',
  aack: 'Clocks from TS to AACK',
  dataGrant: 'Clocks for which the data bus stands idle while a data tenure is owed',
  ta: 'Clocks from the start of a data tenure, or from a good beat, to the next beat',
  retries: 'Retries in a row of one transaction',
  passes: 'Tenures of other masters that go ahead of one that waits for BG or DBG',
  checkstop: 'Clocks from `core_ckstp_in` to `core_ckstp_out`',
  quiesce: "Clocks from QACK, or the core's last work after it, until the core has stopped",
  resync: 'Idle clocks after which a trace with no reset is taken to owe no data from before its start',
  footing: 'The same as `resync`, by its former name',
};

export function limitsFrom(chosen: Partial<Limits> = {}): Limits {
  const limits = { ...DEFAULT_LIMITS };
  for (const [name, value] of Object.entries(chosen)) {
    if (!(name in limits))
      throw new InputError(`There is no limit "${name}". The limits are ${Object.keys(limits).join(', ')}.`);
    if (value === undefined) continue;
    if (!(value >= 1) || Math.floor(value) !== value)
      throw new InputError(`The limit ${name} is ${value}; give a whole number from 1 up.`);
    limits[name as keyof Limits] = value;
  }
  limits.resync = limits.footing = chosen.resync ?? limits.footing;
  return limits;
}

export interface CheckOptions {
  /** By rule id. A grade also turns on a rule that would not apply to this source. */
  readonly grades?: Readonly<Record<string, Grade>> | undefined;
  /** RAM, whose reads must return the last write. */
  readonly memory?: readonly AddressRange[] | undefined;
  /** ROM, each byte of which must read the same every time, whatever is written there and through any reset. */
  readonly rom?: readonly AddressRange[] | undefined;
  /** Registers, whose data is not compared. */
  readonly io?: readonly AddressRange[] | undefined;
  readonly limits?: Partial<Limits> | undefined;
  /** Called when a transaction is over, so not always in the order of their ids. */
  readonly onTransaction?: ((transaction: Transaction) => void) | undefined;
  /** Called for every violation that is not waived, including the repeats that the report leaves out. */
  readonly onViolation?: ((violation: Violation) => void) | undefined;
}

const GRADES: readonly string[] = ['error', 'warning', 'off'] satisfies Grade[];

/** A misspelt grade would count as neither an error nor a warning, and so let a broken rule pass. */
export function checkGrades(grades: Readonly<Record<string, Grade>>): void {
  for (const [rule, grade] of Object.entries(grades)) {
    if (grade !== undefined && !GRADES.includes(grade))
      throw new InputError(`The grade of ${rule} is "${grade}"; give one of ${GRADES.join(', ')}.`);
  }
}
