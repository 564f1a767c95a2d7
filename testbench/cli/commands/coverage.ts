import type { Command } from 'commander';
import { addExamples } from '../options.js';

export function addCoverageCommand(program: Command): void {
  const command = program
    .command('coverage')
    .description('merge the coverage of runs and list what is missed')
    .argument('<file...>', 'files that --coverage wrote, or --json reports')
    .option('--json', 'print the merged coverage file')
    .action(async (files: string[], options: { json?: boolean }) => {
      (await import('../list-coverage.js')).listCoverage(files, options);
    });
  addExamples(command, 'g2bus coverage nightly/*.json', 'g2bus coverage a.json b.json --json > merged.json');
}
