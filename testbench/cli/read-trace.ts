import { InputError } from '../../waves/files/input-error.js';
import { counted } from '../../waves/text/layout.js';
import { printable } from '../../waves/text/printable.js';
import type { CheckOptions } from '../check/options.js';
import type { Transaction } from '../check/results.js';
import type { Findings } from '../report/findings.js';
import { transactionWriter } from '../report/transactions.js';
import { examine } from '../trace/check-trace.js';
import { type Trace, withTrace } from '../trace/trace.js';
import type { ReportOptions } from './options.js';
import { Progress } from './progress.js';
import { Reporter } from './reporter.js';
import { flush, outputClosed, print, printError } from './streams.js';
import { type TraceCommandOptions, traceOptionsFrom } from './trace-options.js';

export interface CheckCommandOptions extends TraceCommandOptions, ReportOptions {}

export interface DecodeOptions extends TraceCommandOptions {
  readonly json?: boolean;
  readonly csv?: boolean;
}

async function examineWithProgress(trace: Trace, options: CheckOptions, listing = false): Promise<Findings> {
  const { name, size } = trace.capture;
  const progress = new Progress(printable(size === undefined ? `${name}, bytes read:` : name), size);
  try {
    return await examine(trace, options, {
      onProgress: (bytes) => progress.update(bytes),
      listing,
      abandoned: listing ? outputClosed : undefined,
    });
  } finally {
    progress.end();
  }
}

export async function check(path: string, options: CheckCommandOptions): Promise<void> {
  const reporter = new Reporter(options, { inputs: [path === '-' ? undefined : path, options.map] });
  const findings = await withTrace(path, traceOptionsFrom(options), (trace) => {
    if (options.gtkw !== undefined && !trace.waveform) {
      throw new InputError(
        `--gtkw needs a VCD or FST file for GTKWave to open, and ${trace.capture.name} is none. Leave it out.`,
      );
    }
    return examineWithProgress(trace, reporter.checkOptions);
  });
  await reporter.emit(findings);
}

/** It lists and gives no verdict, so it tells of errors only on standard error. */
export async function decode(path: string, options: DecodeOptions): Promise<void> {
  const { report, notes = [] } = await withTrace(path, traceOptionsFrom(options), (trace) => {
    const writer = transactionWriter(options.json ? 'json' : options.csv ? 'csv' : 'text', trace.setup);
    let header = writer.header;
    const onTransaction = (transaction: Transaction): void => {
      print(header + writer.line(transaction));
      header = '';
    };
    return examineWithProgress(trace, { onTransaction }, true);
  });
  const errors = `The trace has ${counted(report.errors, 'protocol error')}, which g2bus check explains.`;
  const remarks = [...notes, ...(report.errors > 0 ? [errors] : [])];
  flush();
  if (!outputClosed()) printError(remarks.map((remark) => `${printable(remark)}\n`).join(''));
}
