import type { Command } from 'commander';
import { countBetween, parseCount, parseSeed } from '../numbers.js';
import { addBusOptions, addExamples, addReportOptions, parsePath } from '../options.js';
import type { RunCommandOptions } from '../run.js';
import { addSeedsOptions } from '../seeds/options.js';

export function addRunCommand(program: Command): void {
  const command = program
    .command('run')
    .description('run the model in the reference system: a scenario, random operations, or a demo')
    .argument('[scenario]', 'a scenario file (JSON5)')
    .option('--random <n>', 'run so many random operations, after the scenario if there is one', parseCount)
    .option('--seed <s>', 'fixes all that is left to chance (default 1)', parseSeed)
    .option('--cores <n>', 'from 1 to 4 (default 1)', countBetween(1, 4))
    .option('--pll-cfg <code>', 'core_pll_cfg, which sets the clock ratio (default 4, for 2:1)', countBetween(0, 31))
    .option('--inject <rule>', 'have a reference part break this rule once, among the random operations')
    .option('--vcd <file>', 'write a waveform, and a GTKWave save file beside it', parsePath)
    .option('--list', 'list the transactions (the default, unless there are random ones)')
    .option('--no-list', 'do not list them')
    .action(async (scenario: string | undefined, options: RunCommandOptions) =>
      (await import('../run.js')).run(scenario, options),
    );
  addReportOptions(addSeedsOptions(addBusOptions(command)));
  addExamples(
    command,
    'g2bus run',
    'g2bus run my-test.json5 --vcd out/my-test.vcd',
    'g2bus run --random 1000 --inject ta-outside-tenure',
    'g2bus run --random 100000 --cores 4 --seeds 1..20',
  );
}
