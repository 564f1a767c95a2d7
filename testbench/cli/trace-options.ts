import { type Command, Option } from 'commander';
import type { TableOptions } from '../../waves/csv/columns.js';
import type { Profile } from '../check/sample.js';
import type { TraceStart } from '../trace/survey/start.js';
import type { TraceOptions } from '../trace/trace.js';
import { addBusOptions, type BusOptions, parsePath } from './options.js';

export interface TraceCommandOptions extends BusOptions, TableOptions {
  readonly map?: string;
  readonly scope?: string;
  readonly clock?: string;
  readonly trustClock?: boolean;
  readonly reset?: string;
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
    .option(
      '--clock <name>',
      "the bus clock; '!name' samples on its falling edge; none makes each row or time unit a clock",
    )
    .option('--trust-clock', "keep to the clock even where the pins' pulses do not fit its period")
    .option('--reset <name>', "the bus's reset; '!name' is active high; none if the trace has none");
  const profile = "hold every master to the family's rules, or also to the G2's";
  const start = 'what the bus was doing as a trace with no reset began';
  return addBusOptions(command)
    .addOption(new Option('--profile <name>', profile).choices(['60x', 'g2']))
    .option('--hidden-masters', 'the bus has masters whose request and grant pins are not in the trace')
    .addOption(new Option('--start <state>', start).choices(['idle', 'running']))
    .addOption(new Option('--radix <name>', 'of the values in a CSV that does not say').choices(['hex', 'decimal']))
    .addOption(
      new Option('--missing-rows <meaning>', 'what the clocks that a CSV leaves out mean').choices(['held', 'gap']),
    );
}

/** Without --no-drtry, the trace decides the mode. */
export function traceOptionsFrom({ clock, reset, drtry, ...same }: TraceCommandOptions): TraceOptions {
  const orNull = (name: string | undefined): string | null | undefined => (name === 'none' ? null : name);
  return { ...same, clock: orNull(clock), reset: orNull(reset), drtry: drtry ? undefined : false };
}
