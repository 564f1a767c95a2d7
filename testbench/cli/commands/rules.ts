import type { Command } from 'commander';
import { addExamples } from '../options.js';

export function addRulesCommand(program: Command): void {
  const command = program
    .command('rules')
    .description('list the protocol rules, or explain one')
    .argument('[id]', 'one rule')
    .option('--injectable', 'list only those that `run --inject` can break')
    .option('--json', 'print them as a JSON array')
    .action(async (id: string | undefined, options: { json?: boolean; injectable?: boolean }) => {
      (await import('../list-rules.js')).listRules(id, options);
    });
  addExamples(command, 'g2bus rules', 'g2bus rules ta-outside-tenure');
}
