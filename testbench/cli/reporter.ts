import { InputError } from '../../waves/files/input-error.js';
import type { CheckOptions } from '../check/options.js';
import { type Findings, passed } from '../report/findings.js';
import { saveFileBeside, writeBusSaveFile } from '../report/gtkw.js';
import { jsonReport } from '../report/json.js';
import { terminalReport } from '../report/terminal.js';
import { TransactionLog } from '../report/transaction-log.js';
import { checkOptionsFrom } from './check-options.js';
import { EXIT } from './exit-status.js';
import { coverageSoFar, mergeIntoFile } from './merge-coverage.js';
import type { ReportOptions } from './options.js';
import { checkOutputPaths, type OutputPaths, writeOutput } from './output-paths.js';
import { colors, outputWidth, print, printJson } from './streams.js';

interface ReporterFiles {
  /** Every file that the command reads. */
  readonly inputs: readonly (string | undefined)[];
  /** The command's own outputs. One that has a `--vcd` option names it here even if unset: `{ '--vcd': options.vcd }`. */
  readonly outputs?: OutputPaths;
}

/**
 * Serves the options of `addReportOptions`. Make it before the work, so that a bad path or rule id is refused at once;
 * give `checkOptions` to the checker; then `emit` what was found.
 */
export class Reporter {
  /** It has listeners only when a report needs the transactions. */
  readonly checkOptions: CheckOptions;
  readonly #options: ReportOptions;
  readonly #log: TransactionLog | undefined;

  constructor(options: ReportOptions, { inputs, outputs = {} }: ReporterFiles) {
    const { junit, html, gtkw, coverage } = options;
    const reports = { ...outputs, '--junit': junit, '--html': html, '--coverage': coverage };
    const vcd = outputs['--vcd'];
    checkOutputPaths({ ...reports, '--gtkw': gtkw }, inputs);
    // Checked apart, since --gtkw may well name this same file.
    if (vcd) checkOutputPaths({ ...reports, "--vcd's save file": saveFileBeside(vcd) }, inputs);
    if (gtkw && '--vcd' in outputs && !vcd) {
      throw new InputError('--gtkw needs a waveform to point into. Add --vcd FILE.');
    }
    if (coverage) coverageSoFar(coverage);
    const log = html ? new TransactionLog() : undefined;
    this.#options = options;
    this.#log = log;
    this.checkOptions = {
      ...checkOptionsFrom(options),
      ...(log && { onTransaction: log.add.bind(log), onViolation: log.noteViolation.bind(log) }),
    };
  }

  /** Prints and writes every form of the report that was asked for, and sets the exit status. */
  async emit(findings: Findings): Promise<void> {
    process.exitCode = passed(findings) ? EXIT.ok : EXIT.failed;
    const written: string[] = [];
    try {
      await this.#writeFiles({ transactions: this.#log, ...findings }, written);
    } finally {
      // A full disk must not cost the verdict of a long run.
      if (this.#options.json) printJson(jsonReport(findings));
      else
        print(
          terminalReport(findings, { colors, width: outputWidth(), listSkipped: this.#options.listSkipped }, written),
        );
    }
  }

  async #writeFiles(findings: Findings, written: string[]): Promise<void> {
    const { junit, html, gtkw, coverage } = this.#options;
    const { waveform, setup, report } = findings;
    if (junit) {
      writeOutput(junit, (await import('../report/junit.js')).junitReport(findings));
      written.push(junit);
    }
    if (html) {
      writeOutput(html, (await import('../report/html/page.js')).htmlReport(findings));
      written.push(html);
    }
    if (coverage) {
      await mergeIntoFile(coverage, { runs: 1, bins: report.coverage.bins });
      written.push(coverage);
    }
    if (gtkw) {
      if (!waveform) throw new InputError('--gtkw needs a VCD or FST file to point into, and there is none here.');
      writeBusSaveFile(gtkw, { waveform, setup, report });
      written.push(gtkw);
    }
  }
}
