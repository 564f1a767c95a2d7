import type { Command } from 'commander';
import { addFirmwareOptions } from '../firmware-options.js';
import { countBetween, parseCount, parseRegion, parseSeed } from '../numbers.js';
import { addBusOptions, addExamples, addMemoryOption, addReportOptions, parsePath, repeatable } from '../options.js';
import type { RunCommandOptions } from '../run.js';
import { addSeedsOptions } from '../seeds/options.js';
import { addWindowOptions } from '../window-options.js';

export function addRunCommand(program: Command): void {
  const command = program
    .command('run')
    .description('run the model in the reference system: firmware, a scenario, random operations, or a demo')
    .argument('[scenario]', 'a scenario file (JSON5), or firmware (ELF, S-records or Intel HEX)')
    .option('--random <n>', 'run so many random operations, after the scenario if there is one', parseCount)
    .option('--seed <s>', 'fixes all that is left to chance (default 1)', parseSeed)
    .option('--cores <n>', 'from 1 to 4 (default 1)', countBetween(1, 4))
    .option('--pll-cfg <code>', 'core_pll_cfg, which sets the clock ratio (default 4, for 2:1)', countBetween(0, 31))
    .option('--inject <rule>', 'have a reference part break this rule once, among the random operations')
    .option('--vcd <file>', 'write a waveform, and a GTKWave save file beside it', parsePath);
  addWindowOptions(command)
    .option('--list', 'list the transactions (the default, unless there is firmware or there are random ones)')
    .option('--no-list', 'do not list them')
    .action(async (file: string | undefined, options: RunCommandOptions) =>
      (await import('../run.js')).run(file, options),
    );
  addMemoryOption(
    addFirmwareOptions(command),
    "the firmware's RAM (default: everywhere); other addresses get TEA",
  ).option('--rom <base:size>', 'where its writes get TEA; may be repeated', repeatable(parseRegion));
  addReportOptions(addSeedsOptions(addBusOptions(command)));
  addExamples(
    command,
    'g2bus run',
    'g2bus run boot.elf --uart 0xf0000000 --until "login:" --max-cycles 50M',
    'g2bus run my-test.json5 --vcd out/my-test.vcd',
    'g2bus run --random 1000 --inject ta-outside-tenure',
    'g2bus run --random 100000 --cores 4 --seeds 1..20',
  );
}
