import { type Command, Option } from 'commander';
import type { Profile } from '../check/sample.js';
import type { TraceStart } from '../trace/start.js';
import type { TraceOptions } from '../trace/trace.js';
import { addBusOptions, type BusOptions, parsePath } from './options.js';

export interface TraceCommandOptions extends BusOptions {
  readonly map?: string;
  readonly scope?: string;
  readonly clock?: string;
  readonly profile?: Profile;
  readonly hiddenMasters?: boolean;
  readonly start?: TraceStart;
}

/** The argument and the options that `check`, `decode` and `map` share. */
export function addTraceOptions(command: Command): Command {
  command
    .argument('<trace>', 'a VCD, FST or CSV file, perhaps gzipped; - for standard input', parsePath)
    .option('--map <file>', 'where the pins are, if their names do not tell', parsePath)
    .option('--scope <path>', "the scope that holds the bus; add a pattern, as in 'tb.ppc_*', to choose a prefix")
    .option('--clock <name>', "the bus clock; '!name' samples on its falling edge");
  return addBusOptions(command)
    .addOption(
      new Option('--profile <name>', "hold every master to the family's rules, or also to the G2's").choices([
        '60x',
        'g2',
      ]),
    )
    .option('--hidden-masters', 'the bus has masters whose request and grant pins are not in the trace')
    .addOption(
      new Option('--start <state>', 'what the bus was doing as a trace with no reset began').choices([
        'idle',
        'running',
      ]),
    );
}

export function traceOptionsFrom({
  map,
  scope,
  clock,
  bus,
  drtry,
  profile,
  hiddenMasters,
  start,
}: TraceCommandOptions): TraceOptions {
  // Without --no-drtry, the trace decides.
  return { map, scope, clock, bus, drtry: drtry ? undefined : false, profile, hiddenMasters, start };
}
