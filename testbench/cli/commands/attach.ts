import type { Command } from 'commander';
import type { AttachCommandOptions } from '../attach.js';
import { addFirmwareOptions } from '../firmware-options.js';
import { countBetween, parseRegion } from '../numbers.js';
import { addBusOptions, addExamples, addMemoryOption, addReportOptions, repeatable } from '../options.js';
import { addRangeOptions, addReadyOption } from '../system-options.js';
import { addSuiteOptions } from './cosim.js';

export function addAttachCommand(program: Command): void {
  const command = program
    .command('attach')
    .description('run your own simulation, and serve the g2_core, g2_cpu and g2_monitor instances in it')
    .usage('[file] [options] -- <command...>')
    .argument('[file]', 'firmware, or a .json5 scenario, to run in place of the compliance suite')
    .argument('[command...]', 'what runs your simulator: a program, a script or make');
  addRangeOptions(addMemoryOption(command, 'your RAM, which the tests stay inside')).option(
    '--unmapped <base:size>',
    'where TEA must answer; may be repeated',
    repeatable(parseRegion),
  );
  addSuiteOptions(addReadyOption(command, 'clocks'))
    .option(
      '--start-seconds <s>',
      'how long the command may take to its first clock, and to exit (default 60)',
      countBetween(1, 86_400),
    )
    .option('--rerun', 'allow further runs of the command, for every test and to shrink a failure')
    .action(async (first: string | undefined, rest: string[], options: AttachCommandOptions) => {
      // Commander drops the `--`, so the command is counted from the end.
      const words = first === undefined ? [] : [first, ...rest];
      const dashes = process.argv.indexOf('--');
      const split = words.length - (dashes < 0 ? 0 : process.argv.length - dashes - 1);
      await (await import('../attach.js')).attachCommand(words.slice(0, split), words.slice(split), options);
    });
  addReportOptions(addBusOptions(addFirmwareOptions(command)));
  addExamples(
    command,
    'g2bus attach --memory 0:64K -- vvp soc.vvp',
    'g2bus attach --memory 0:64K --random 10K -- make sim',
    'g2bus attach hello.elf --memory 0:64K --uart 0xf0000000 --exit 0xf0001000 -- vvp soc.vvp',
    'g2bus attach bringup.json5 -- ghdl -r --std=08 soc_tb',
  );
}
