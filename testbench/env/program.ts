import type { Findings } from '../report/findings.js';

/** What a bench needs to know of the firmware that its cores run. */
export interface BenchProgram {
  /** For how many cycles a wait may last while the program computes or sleeps; 0 once it can get no further. */
  readonly patience: number;
  /** No cycle may be skipped, however idle the bus. */
  readonly needsEveryClock: boolean;
  /** Called after every edge, or after the last of those that were skipped. */
  clock(): void;
  /** Where the program stands, as lines for a timeout's message. */
  explain(): string;
  /** Throws a failure of the program that the test has not been told of. */
  throwUnreported(): void;
  addTo(findings: Findings): Findings;
}
