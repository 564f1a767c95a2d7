import picocolors from 'picocolors';
import { describeMode } from '../../model/protocol/mode.js';
import { counted, wrap } from '../../waves/text/layout.js';
import { printable } from '../../waves/text/printable.js';
import { drawWaveform } from '../../waves/text/waveform.js';
import type { Violation } from '../check/results.js';
import { mismatchLines } from './data-rows.js';
import { excerptRows } from './excerpt-rows.js';
import { type Findings, passed, type TestResult } from './findings.js';
import { skippedInFull, skippedInShort } from './skipped.js';
import {
  coverageSentence,
  evidenceLines,
  groupByRule,
  type RuleGroup,
  testsSentence,
  verdictSentence,
  waivedSentence,
} from './summary.js';

interface TerminalStyle {
  readonly colors: ReturnType<typeof picocolors.createColors>;
  readonly width: number;
  /** Name every skipped rule. */
  readonly listSkipped?: boolean | undefined;
}

/** For files and the messages of errors. */
export const PLAIN: TerminalStyle = { colors: picocolors.createColors(false), width: 120 };

type Source = Pick<Findings, 'setup' | 'excerptOf'>;

const INDENT = '  ';
const REPEATS_NAMED = 8;
const STATUS_WIDTH = 'failed  '.length;

function paragraph(text: string, width: number, indent = ''): string[] {
  return text.split('\n').flatMap((line) => {
    const margin = /^ */.exec(line)![0];
    // Lines that are laid out by their author, such as a waveform, stay as they are.
    return line.trim().includes('  ') ? indent + printable(line) : wrap(printable(line.trim()), width, indent + margin);
  });
}

function waveformLines(violation: Violation, { setup, excerptOf }: Source, style: TerminalStyle): string[] {
  const excerpt = excerptOf(violation);
  const rows = excerpt ? excerptRows(violation, excerpt, setup) : [];
  if (rows.length === 0) return [];
  const highlight = violation.severity === 'error' ? style.colors.red : style.colors.yellow;
  const waveform = { firstCycle: excerpt?.firstCycle, rows, markedCycle: violation.cycle };
  const lines = drawWaveform(waveform, { highlight, width: style.width - INDENT.length });
  return ['', ...lines.map((line) => line && INDENT + line)];
}

function repeatsSentence({ repeats, count }: RuleGroup): string {
  const cycles = repeats.slice(0, REPEATS_NAMED).map(({ cycle }) => cycle);
  const places = `, at cycle${count > 2 ? 's' : ''} ${cycles.join(', ')}${count - 1 > cycles.length ? ' and later' : ''}`;
  return `${counted(count - 1, 'more time')}${cycles.length > 0 ? places : ''}`;
}

/** A rule's first violation with its waveform, and a line for the repeats. */
export function ruleGroupLines(group: RuleGroup, source: Source, style: TerminalStyle): string[] {
  const { bold, dim, red, yellow } = style.colors;
  const { severity, rule, side, cycle, time, message, data } = group.first;
  const label = (severity === 'error' ? red : yellow)(severity);
  return [
    `${bold(`${label} ${rule}`)} at cycle ${cycle}, time ${time} ${dim(`(${side})`)}`,
    ...paragraph(message, style.width, INDENT),
    ...(data ? ['', ...mismatchLines(data).map((line) => line && INDENT + line)] : []),
    ...waveformLines(group.first, source, style),
    ...(group.count > 1 ? wrap(repeatsSentence(group), style.width, INDENT) : []),
  ];
}

function testLines({ name, status, detail, repeat }: TestResult, { colors, width }: TerminalStyle): string[] {
  const labels = { passed: colors.green('passed  '), failed: colors.red('FAILED  '), 'not-applicable': 'n/a     ' };
  const head = labels[status] + printable(name);
  if (status !== 'failed') return [detail ? `${head}${colors.dim(`: ${printable(detail)}`)}` : head];
  const indent = ' '.repeat(STATUS_WIDTH);
  return [
    head,
    ...(detail ? paragraph(detail, width, indent) : []),
    ...(repeat ? [`${indent}Repeat it: ${printable(repeat)}`] : []),
  ];
}

function suiteLines(tests: readonly TestResult[], style: TerminalStyle): string[] {
  if (tests.length === 0) return [];
  return [...tests.flatMap((test) => testLines(test, style)), `Tests: ${testsSentence(tests)}`];
}

function headLines({ title, setup, notes = [], matched = {} }: Findings, { colors, width }: TerminalStyle): string[] {
  const pairs = Object.entries(matched).map(([pin, signal]) => printable(pin === signal ? pin : `${pin}=${signal}`));
  return [
    `${colors.bold(printable(title))} (${describeMode(setup.mode)})`,
    ...(pairs.length > 0 ? wrap(`Matched: ${pairs.join(' ')}`, width).map((line) => colors.dim(line)) : []),
    ...notes.flatMap((note) =>
      paragraph(note, width).map((line) => (note.startsWith('Warning:') ? colors.yellow(line) : line)),
    ),
  ];
}

function uncheckedLines({ report, setup }: Findings, { width, listSkipped }: TerminalStyle): string[] {
  const waived = report.tallies.filter(({ severity }) => severity === 'waived');
  const hanging = (text: string): string[] =>
    wrap(printable(text), width - INDENT.length).map((line, n) => (n === 0 ? line : INDENT + line));
  const skipped = listSkipped ? skippedInFull(report) : skippedInShort(report, !setup.attached);
  return [...skipped.flatMap(hanging), ...waived.map(waivedSentence)];
}

function closingLines(findings: Findings, { colors }: TerminalStyle, written: readonly string[]): string[] {
  const { report, waveform } = findings;
  const verdict = passed(findings) ? colors.green('PASS') : colors.red('FAIL');
  const files = [...(waveform && !waveform.signals ? [waveform.file] : []), ...written];
  return [
    ...evidenceLines(report),
    `Coverage: ${coverageSentence(report.coverage)}`,
    ...(files.length > 0 ? [`Wrote: ${files.map(printable).join(', ')}`] : []),
    colors.bold(`${verdict}: ${verdictSentence(findings)}`),
  ];
}

/** The report for people. The verdict comes last, where a terminal leaves it in view. */
export function terminalReport(findings: Findings, style: TerminalStyle, written: readonly string[] = []): string {
  const sections = [
    headLines(findings, style),
    ...groupByRule(findings.report).map((group) => ruleGroupLines(group, findings, style)),
    suiteLines(findings.tests ?? [], style),
    uncheckedLines(findings, style),
    closingLines(findings, style, written),
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join('\n')}\n`)
    .join('\n');
}
