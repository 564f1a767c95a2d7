import { type Command, Option } from 'commander';
import { addExamples } from '../options.js';
import type { DecodeOptions } from '../read-trace.js';
import { addTraceOptions } from '../trace-options.js';

export function addDecodeCommand(program: Command): void {
  const command = program.command('decode').description('list the transactions of a trace');
  addTraceOptions(command)
    .option('--json', 'print one JSON object a line')
    .addOption(new Option('--csv', 'print a CSV table').conflicts('json'))
    .action(async (trace: string, options: DecodeOptions) => (await import('../read-trace.js')).decode(trace, options));
  addExamples(command, 'g2bus decode dump.vcd', 'g2bus decode dump.vcd --csv > transactions.csv');
}
