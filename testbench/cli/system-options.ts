import { type Command, InvalidArgumentError } from 'commander';
import type { AddressRange } from '../../model/protocol/address-space.js';
import { rangeText } from '../check/memory/ranges.js';
import { countBetween, parseRegion } from './numbers.js';
import { repeatable } from './options.js';
import type { FlagValue } from './shell.js';

/** What the user says of the system around the core. Each command has some of these. */
export interface SystemCommandOptions {
  readonly memory?: readonly AddressRange[];
  readonly rom?: readonly AddressRange[];
  readonly io?: readonly AddressRange[];
  readonly other?: readonly AddressRange[];
  readonly unmapped?: readonly AddressRange[];
  /** A count of clocks, or the name of a port. */
  readonly ready?: number | string;
}

const parseClocks = countBetween(0, 1e9);

function parsePortOrClocks(text: string): number | string {
  if (/^!?[a-z_]/i.test(text)) return text;
  if (/^\d/.test(text)) return parseClocks(text);
  throw new InvalidArgumentError('Give an output of the design, such as init_done, or a count of clocks.');
}

/** `--rom` and `--io`. */
export function addRangeOptions(command: Command): Command {
  return command
    .option('--rom <base:size>', 'ROM, whose bytes must always read the same; may be repeated', repeatable(parseRegion))
    .option('--io <base:size>', 'registers, whose data is not compared; may be repeated', repeatable(parseRegion));
}

/** Only a command that sees the design's ports can wait for one. */
export function addReadyOption(command: Command, takes: 'clocks' | 'port or clocks'): Command {
  if (takes === 'clocks') return command.option('--ready <clocks>', 'wait so long after each reset', parseClocks);
  return command.option(
    '--ready <port|clocks>',
    "after each reset, wait for this output ('!name' if it is low when ready), or for so many clocks",
    parsePortOrClocks,
  );
}

/** For a command that repeats a run. */
export function systemFlags({
  memory,
  rom,
  io,
  other,
  unmapped,
  ready,
}: SystemCommandOptions): Record<string, FlagValue> {
  const ranges = Object.entries({ memory, rom, io, other, unmapped });
  return { ...Object.fromEntries(ranges.map(([flag, given]) => [flag, given?.map(rangeText)])), ready };
}
