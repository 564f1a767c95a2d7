import { END_REPORT } from './ghdl-packages.js';
import { HARNESS_MODULE } from './harness.js';
import { SimulationStopped, type StopCause } from './simulator.js';

const REPORT = /^(.*?):(\d+):\d+:@(\d+)([munpf]s):\((?:\w+ )+(note|warning|error|failure)\): ?(.*)/;
const RUNTIME_ERROR = /^\S*ghdl[^:\s]*:error: ?(.*)/;
/** What GHDL adds to an error, and to the end of a simulation. */
const SEQUEL = /^(in process \.| {2}from: | {2}instance: )/;
const END = /^(?:\S*ghdl\S*:info: )?simulation (?:finished|stopped) @(\d+)([munpf]s)( by --stop-delta)?/;
const IEEE_SOURCE = /(^|\/)src\/(ieee\d*|synopsys)\//;
const NS: Readonly<Record<string, number>> = { ms: 1e6, us: 1e3, ns: 1, ps: 1e-3, fs: 1e-6 };

interface Stop {
  readonly cause: StopCause;
  readonly detail: string;
  /** GHDL gives no time with an error of its own. */
  readonly clock: number | undefined;
}

/** What all simulations of one build share. */
export interface GhdlLogOptions {
  readonly top: string;
  readonly periodNs: number;
  /** Puts the names of the user's files in place of those that GHDL was given. */
  readonly rename: (text: string) => string;
  /** The warnings of the IEEE packages that have been shown. One comes in every clock in which a bus floats. */
  readonly warned: Set<string>;
}

/** Finds the reason for a stop in what GHDL prints, and takes what is no news to the user out of it. */
export class GhdlLog {
  readonly #options: GhdlLogOptions;
  #held = '';
  #lastResetClock = Number.POSITIVE_INFINITY;
  #stop: Stop | undefined;
  #ended = false;

  constructor(options: GhdlLogOptions) {
    this.#options = options;
  }

  get failed(): boolean {
    return this.#stop !== undefined;
  }

  resetEnded(clock: number): void {
    this.#lastResetClock = clock;
  }

  /** Takes the next piece, and returns the text to show. `last` says that no more will come. */
  read(piece: string, last: boolean): string {
    const text = this.#held + piece;
    const end = last ? text.length : text.lastIndexOf('\n') + 1;
    this.#held = text.slice(end);
    const lines = this.#options.rename(text.slice(0, end)).split(/(?<=\n)/);
    return lines.filter((line) => this.#isShown(line)).join('');
  }

  /** `clock` is the one that was awaited. */
  error(clock: number): SimulationStopped | undefined {
    const { top } = this.#options;
    const stop = this.#stop;
    const detail = stop?.detail.replace(new RegExp(`\\.?${HARNESS_MODULE}\\(wiring\\)\\.dut@`, 'g'), '');
    return stop && new SimulationStopped(top, stop.cause, stop.clock ?? clock, detail!);
  }

  #clockAt(count: string, unit: string): number {
    return Math.max(1, Math.ceil((Number(count) * NS[unit]!) / this.#options.periodNs - 1e-9));
  }

  #isShown(line: string): boolean {
    this.#ended ||= line.includes(END_REPORT);
    if (this.#ended || SEQUEL.test(line)) return false;
    const report = REPORT.exec(line);
    if (report) return this.#isReportShown(report);
    const error = RUNTIME_ERROR.exec(line);
    if (error) this.#stop ??= { cause: 'error', detail: error[1]!, clock: undefined };
    const end = END.exec(line);
    if (end) {
      const [cause, detail] = end[3]
        ? (['oscillation', 'GHDL reached its limit of delta cycles'] as const)
        : (['vhdlFinish', ''] as const);
      this.#stop ??= { cause, detail, clock: this.#clockAt(end[1]!, end[2]!) };
    }
    return !error && !end;
  }

  #isReportShown([, file, line, count, unit, severity, text]: RegExpExecArray): boolean {
    const clock = this.#clockAt(count!, unit!);
    const inReset = clock <= this.#lastResetClock;
    if (severity === 'error' || severity === 'failure') {
      this.#stop ??= { cause: inReset ? 'earlyError' : 'error', detail: `${file}:${line}: ${text}`, clock };
      return true;
    }
    if (!IEEE_SOURCE.test(file!)) return true;
    const { warned } = this.#options;
    return !inReset && warned.size < warned.add(text!).size;
  }
}
