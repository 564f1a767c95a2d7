import { counted } from '../../waves/text/layout.js';
import type { Report } from '../check/results.js';
import type { Findings } from '../report/findings.js';
import { groupByRule } from '../report/summary.js';
import { PLAIN, ruleGroupLines } from '../report/terminal.js';

/** A run broke the protocol or returned wrong data. The message shows each rule's first violation. */
export class ProtocolError extends Error {
  override readonly name: string = 'ProtocolError';
  readonly report: Report;

  /** @internal */
  constructor(findings: Findings) {
    const { report, waveform } = findings;
    const errors = groupByRule(report).filter(({ first }) => first.severity === 'error');
    const lines = errors.flatMap((fold) => ruleGroupLines(fold, findings, PLAIN));
    const count = `${counted(report.errors, 'error')} on the 60x bus`;
    super([waveform ? `${count}; the waveform is ${waveform.file}` : count, ...lines].join('\n'));
    this.report = report;
  }
}
