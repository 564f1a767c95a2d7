import type { Command } from 'commander';
import { addExamples } from '../options.js';

export function addPinsCommand(program: Command): void {
  const command = program
    .command('pins')
    .description("list the core's pins, and what is modelled of each")
    .option('--json', 'print them as a JSON array')
    .action(async (options: { json?: boolean }) => (await import('../list-pins.js')).listPins(options));
  addExamples(command, 'g2bus pins');
}
