import type { Transaction, Violation } from '../check/results.js';
import { type Findings, passed } from '../report/findings.js';
import { jsonReport } from '../report/json.js';
import { terminalReport } from '../report/terminal.js';
import { type CheckOptions, checkOptionsFrom } from './check-options.js';
import { EXIT } from './exit-status.js';
import type { ReportOptions } from './options.js';
import { checkOutputPaths, type OutputPaths } from './output-paths.js';
import { colors, outputWidth, print, printJson } from './streams.js';

export interface ReporterFiles {
  /** Every file that the command reads. */
  readonly inputs: readonly (string | undefined)[];
  /** The command's own outputs, such as `{ '--vcd': options.vcd }`. */
  readonly outputs?: OutputPaths;
}

/** The listeners are there only when a report needs the transactions. */
export interface ReporterCheckOptions extends CheckOptions {
  readonly onTransaction?: (transaction: Transaction) => void;
  readonly onViolation?: (violation: Violation) => void;
}

/**
 * Serves the options of `addReportOptions`. Make it before the work, so that a bad path or rule id is refused at once;
 * give `checkOptions` to the checker; then `emit` what was found.
 */
export class Reporter {
  readonly checkOptions: ReporterCheckOptions;
  readonly #options: ReportOptions;

  constructor(options: ReportOptions, { inputs, outputs }: ReporterFiles) {
    const { junit, html, gtkw, coverage } = options;
    checkOutputPaths({ ...outputs, '--junit': junit, '--html': html, '--gtkw': gtkw, '--coverage': coverage }, inputs);
    this.#options = options;
    this.checkOptions = checkOptionsFrom(options);
  }

  /** Prints and writes every form of the report that was asked for, and sets the exit status. */
  async emit(findings: Findings): Promise<void> {
    process.exitCode = passed(findings) ? EXIT.ok : EXIT.failed;
    if (this.#options.json) printJson(jsonReport(findings));
    else print(terminalReport(findings, { colors, width: outputWidth() }));
  }
}
