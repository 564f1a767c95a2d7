import type { Excerpt, Report, Violation } from '../check/results.js';
import type { BusSetup } from '../check/sample.js';
import type { TransactionLog } from './transaction-log.js';

/** One named test of a suite. */
export interface TestResult {
  readonly name: string;
  readonly status: 'passed' | 'failed' | 'not-applicable';
  /** Why it failed or does not apply. It may have several lines. */
  readonly detail?: string | undefined;
  /** The command line that repeats a failure. */
  readonly repeat?: string | undefined;
  readonly cycles?: number | undefined;
}

/** Where a dump holds one of our signals. A signal in several pieces has an entry for each. */
export interface DumpedSignal {
  /** Our name: `sysclk`, a bus signal such as `ts_n` or `br0_n`, or a `core_*` pin. */
  readonly name: string;
  /** Whose `core_*` pin it is. */
  readonly master?: number | undefined;
  /** As GTKWave names it, with its range: `tb.dut.addr[31:0]`. */
  readonly path: string;
  /** For a vector that the dump holds bit by bit: the bits' paths, leftmost first. `path` then only names it. */
  readonly bits?: readonly string[] | undefined;
  /** Its value is not the whole signal in the manual's bit order, so its codes cannot be shown by name. */
  readonly raw?: boolean | undefined;
}

/** What a co-simulation's waveform holds beside the bus. Paths are as GTKWave names them. */
interface DumpedDesign {
  readonly top: string;
  /** The number of the cycle. */
  readonly counter: string;
  readonly ports: readonly { readonly path: string; readonly width: number }[];
  /** Of this run alone. A suite's report has those of later runs too, at times that mean nothing here. */
  readonly report: Pick<Report, 'violations' | 'tallies'>;
  /** When the design ended its simulation, if it did. */
  readonly stopTime: number | undefined;
}

/** The cycles of a run that its waveform holds, and the times at which the first opens and the last closes. */
export interface ShownCycles {
  readonly firstCycle: number;
  readonly cycles: number;
  readonly start: number;
  readonly end: number;
}

/** A waveform file that shows what was checked. */
export interface Waveform {
  readonly file: string;
  /** Such as `100ps`. */
  readonly timescale: string;
  /** Absent for a VCD that g2bus wrote. */
  readonly signals?: readonly DumpedSignal[] | undefined;
  /** The length of a bus cycle in the file's time units, if known. */
  readonly period?: number | undefined;
  readonly design?: DumpedDesign | undefined;
  /** Absent if it shows the whole run. */
  readonly window?: ShownCycles | undefined;
  /** How many cores show their PC and function. */
  readonly programs?: number | undefined;
}

/** All that a run, a trace or a co-simulation has to tell. Every form of report is made from it. */
export interface Findings {
  /** What was checked, such as a file's name. */
  readonly title: string;
  readonly report: Report;
  readonly setup: BusSetup;
  excerptOf(violation: Violation): Excerpt | undefined;
  /** For the HTML page. A `Reporter` supplies its own. */
  readonly transactions?: TransactionLog | undefined;
  readonly waveform?: Waveform | undefined;
  readonly tests?: readonly TestResult[] | undefined;
  /** Sentences for the reader. One that starts with `Warning:` stands out. */
  readonly notes?: readonly string[] | undefined;
  /** All that firmware sent to its UART. */
  readonly console?: string | undefined;
  /** The user's signal or port for each of our names. */
  readonly matched?: Readonly<Record<string, string>> | undefined;
  /** Further keys of the JSON report, such as the seed. */
  readonly extra?: Readonly<Record<string, unknown>> | undefined;
}

/** The verdict: no error, and no failed test. */
export function passed({ report, tests = [] }: Pick<Findings, 'report' | 'tests'>): boolean {
  return report.ok && tests.every((test) => test.status !== 'failed');
}
