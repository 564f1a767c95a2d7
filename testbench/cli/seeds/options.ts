import { type Command, InvalidArgumentError, Option } from 'commander';
import { countBetween, parseSeed } from '../numbers.js';

export interface SeedRange {
  readonly first: number;
  readonly last: number;
}

export interface SeedsOptions {
  readonly seeds?: SeedRange;
  readonly jobs?: number;
}

function parseSeeds(text: string): SeedRange {
  const [first, last, ...rest] = text.split('..');
  if (!first || !last || rest.length > 0)
    throw new InvalidArgumentError('Give the first and the last seed, such as 1..100.');
  const range = { first: parseSeed(first), last: parseSeed(last) };
  if (range.first > range.last) throw new InvalidArgumentError('Give the lower seed first.');
  return range;
}

export function addSeedsOptions(command: Command): Command {
  const seeds = new Option('--seeds <a..b>', 'run once for each seed, merge the coverage and list the seeds that fail');
  return command
    .addOption(seeds.argParser(parseSeeds).conflicts(['seed', 'vcd', 'gtkw']))
    .option('--jobs <n>', 'worker threads for --seeds (default: one for each processor)', countBetween(1, 256));
}
