import type { Command } from 'commander';
import { addExamples } from '../options.js';
import type { MapOptions } from '../print-map.js';
import { addTraceOptions } from '../trace-options.js';

export function addMapCommand(program: Command): void {
  const command = program
    .command('map')
    .description('print the pin map that a trace would be read with, as a file to edit');
  addTraceOptions(command)
    .option('--json', 'print it as JSON, without comments')
    .action(async (trace: string, options: MapOptions) => (await import('../print-map.js')).printMap(trace, options));
  addExamples(command, 'g2bus map dump.vcd > pins.json5', 'g2bus check dump.vcd --map pins.json5');
}
