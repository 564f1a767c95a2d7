import { type Command, InvalidArgumentError } from 'commander';
import type { AddressRange } from '../../model/protocol/address-space.js';
import { BUS_WIDTHS, type BusWidth } from '../../model/protocol/mode.js';
import type { Grade } from '../check/results.js';
import { parseCount, parseRegion } from './numbers.js';

export interface BusOptions {
  /** Absent unless the user named one, so that a source with straps can decide. */
  readonly bus?: BusWidth;
  /** False after `--no-drtry`. */
  readonly drtry: boolean;
}

export interface ReportOptions {
  readonly json?: boolean;
  readonly listSkipped?: boolean;
  readonly junit?: string;
  readonly html?: string;
  readonly gtkw?: string;
  readonly coverage?: string;
  readonly waive?: readonly string[];
  readonly grade?: readonly (readonly [rule: string, Grade])[];
  readonly memory?: readonly AddressRange[];
  readonly rom?: readonly AddressRange[];
  readonly io?: readonly AddressRange[];
  readonly limit?: readonly (readonly [name: string, number])[];
}

/** Makes a parser for an option that may be given several times. */
export function repeatable<T>(parse: (text: string) => T): (text: string, earlier?: readonly T[]) => T[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

/** The parser for an option that names a file. An empty name is usually an unset shell variable. */
export function parsePath(text: string): string {
  if (text === '' || text.startsWith('--')) throw new InvalidArgumentError('Give a file name.');
  return text;
}

function parseBus(text: string): BusWidth {
  const width = BUS_WIDTHS.find((candidate) => `${candidate}` === text.toLowerCase());
  if (!width) throw new InvalidArgumentError('Give 64, 32 or reduced.');
  return width;
}

function parseGrade(text: string): [string, Grade] {
  const [, rule, grade] = /^([^=]+)=(error|warning|off)$/.exec(text) ?? [];
  if (!rule) throw new InvalidArgumentError('Give RULE=error or RULE=warning.');
  return [rule, grade as Grade];
}

function parseLimit(text: string): [string, number] {
  const [, name, value = ''] = /^(\w+)=(.+)$/.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Give NAME=NUMBER, such as aack=200.');
  return [name, parseCount(value)];
}

export function addBusOptions(command: Command): Command {
  return command
    .option('--bus <width>', 'the data bus: 64 (default), 32 or reduced', parseBus)
    .option('--no-drtry', 'no-DRTRY mode');
}

export function addMemoryOption(command: Command, help = 'RAM, whose reads must return the last write'): Command {
  return command.option('--memory <base:size>', `${help}; may be repeated`, repeatable(parseRegion));
}

export function addReportOptions(command: Command): Command {
  return command
    .option('--json', 'print the report as JSON')
    .option('--list-skipped', 'name every rule that was skipped, with the reason')
    .option('--junit <file>', 'write a JUnit XML report', parsePath)
    .option('--html <file>', 'write the report as one offline page', parsePath)
    .option('--gtkw <file>', 'write a GTKWave save file with markers on the violations', parsePath)
    .option('--coverage <file>', "merge this run's coverage into a file", parsePath)
    .option('--waive <rule>', "count a rule's violations but do not fail; may be repeated", repeatable(String))
    .option('--grade <rule=level>', 'make a rule an error or a warning; may be repeated', repeatable(parseGrade))
    .option(
      '--limit <name=n>',
      'change the bound of a wait, such as aack=200; may be repeated',
      repeatable(parseLimit),
    );
}

/** Ends a command's help with whole command lines. */
export function addExamples(command: Command, ...examples: string[]): Command {
  const lines = examples.map((example) => `\n  ${example}`).join('');
  return command.addHelpText('after', `\nExample${examples.length > 1 ? 's' : ''}:${lines}`);
}
