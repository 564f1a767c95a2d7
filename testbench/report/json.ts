import { type Findings, passed } from './findings.js';

/** The checker's report, with what the command knows besides. */
export function jsonReport(findings: Findings): object {
  const { report, title, setup, tests, notes, matched, waveform, extra } = findings;
  const ok = passed(findings);
  return { ...report, ok, title, mode: setup.mode, waveform: waveform?.file, matched, tests, notes, ...extra };
}
