import { ALL_MODES, type BusMode, describeMode } from '../../../model/protocol/mode.js';
import type { Findings, TestResult } from '../../report/findings.js';
import { mergeReports } from '../../report/merge.js';
import type { DesignUnderTest } from './design.js';

/** The modes that the design's straps offer beside the 64-bit bus with DRTRY. None, if the user has chosen one. */
export function furtherModes({ system, straps }: DesignUnderTest): BusMode[] {
  if (system.bus !== undefined || system.drtry !== undefined) return [];
  const strapFor = { 64: undefined, 32: 'core_32bitmode', reduced: 'core_redpinmode' } as const;
  return ALL_MODES.slice(1).filter(({ bus, drtry }) =>
    [strapFor[bus], drtry ? undefined : ('core_drtrymode' as const)].every((pin) => !pin || straps.includes(pin)),
  );
}

/** The share of the effort that a further mode gets. The plain 32-bit bus has most, being another data path. */
export function shareOf({ bus, drtry }: BusMode): number {
  return bus === 32 && drtry ? 1 / 16 : 1 / 32;
}

function mergeResults(earlier: TestResult, later: TestResult | undefined, mode: BusMode): TestResult {
  if (!later || later.status === 'not-applicable') return earlier;
  const cycles = (earlier.cycles ?? 0) + (later.cycles ?? 0);
  if (later.status === 'failed') return { ...later, cycles, detail: `${describeMode(mode)}: ${later.detail}` };
  return earlier.status === 'passed' ? { ...earlier, cycles } : later;
}

/** The findings so far, which have no failure, with those of one more mode. Each test keeps one result. */
export function mergeMode(earlier: Findings, later: Findings): Findings {
  const { mode } = later.setup;
  const resultOf = (name: string): TestResult | undefined => later.tests?.find((test) => test.name === name);
  return {
    // A failure is drawn with its own bus.
    ...(later.report.ok ? earlier : later),
    // A rule that the widest mode has checked was not skipped.
    report: { ...mergeReports(earlier.report, later.report), skipped: earlier.report.skipped },
    excerptOf: (violation) => earlier.excerptOf(violation) ?? later.excerptOf(violation),
    tests: earlier.tests?.map((test) => mergeResults(test, resultOf(test.name), mode)),
    notes: [...new Set([...(earlier.notes ?? []), ...(later.notes ?? [])])],
  };
}

export function modesNote(run: readonly BusMode[], left: readonly BusMode[]): string {
  const list = (modes: readonly BusMode[]): string => modes.map(describeMode).join('; ');
  const rest = left.length > 0 ? ` Not run, after the failure: ${list(left)}.` : '';
  return `Modes run, as its straps offer: ${list(run)}.${rest} --bus or --no-drtry gives one mode the whole effort.`;
}
