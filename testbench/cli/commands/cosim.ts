import { type Command, InvalidArgumentError, Option } from 'commander';
import { MOST_EFFORT } from '../../cosim/compliance/effort.js';
import { SIMULATOR_NAMES } from '../../cosim/simulators/simulator.js';
import type { CosimCommandOptions } from '../cosim-job.js';
import { addFirmwareOptions } from '../firmware-options.js';
import { countBetween, parseCount, parseRegion, parseSeed } from '../numbers.js';
import { addBusOptions, addExamples, addMemoryOption, addReportOptions, parsePath, repeatable } from '../options.js';
import { addSeedsOptions } from '../seeds/options.js';
import { addRangeOptions, addReadyOption } from '../system-options.js';
import { addWindowOptions } from '../window-options.js';

function parseAssignment(text: string): string {
  if (!/^[^=]+=./.test(text)) throw new InvalidArgumentError('Give NAME=VALUE.');
  return text;
}

type Clocks = NonNullable<CosimCommandOptions['clock']>;

function addClock(text: string, earlier: Clocks = []): Clocks {
  const [, port, period] = /^([^=]+)=(\d+\.?\d*|\.\d+) ?(?:ns)?$/.exec(text) ?? [];
  if (port === undefined || Number(period) === 0)
    throw new InvalidArgumentError('Give the port and its period in ns, such as wb_clk=30 or ddr_clk=7.5.');
  if (earlier.some(([name]) => name === port)) throw new InvalidArgumentError(`${port} has a period already.`);
  return [...earlier, [port, Number(period)]];
}

function parseEffort(text: string): number {
  const effort = /^(\d+\.?\d*|\.\d+)(e-?\d+)?$/i.test(text) ? Number(text) : 0;
  if (effort > 0 && effort <= MOST_EFFORT) return effort;
  throw new InvalidArgumentError(
    `Give a number above 0 and up to ${MOST_EFFORT}, such as 0.1 or 10. The default is 1.`,
  );
}

/** The options that `cosim` and `attach` share. */
export function addSuiteOptions(command: Command): Command {
  command
    .option('--test <name>', 'run only this test of the suite; may be repeated', repeatable(String))
    .option('--skip <name>', 'leave this test out; may be repeated', repeatable(String))
    .option('--bail', 'stop at the first test that fails')
    .option('--random <n>', 'run so many random operations in place of the suite', parseCount)
    .option('--effort <x>', 'how much work the suite does, as a multiple of the default: 0.1, 10', parseEffort)
    .option('--seed <s>', 'fixes all that is left to chance (default 1)', parseSeed)
    .option('--vcd <file>', 'write a waveform, and a GTKWave save file beside it', parsePath);
  return addWindowOptions(command)
    .option(
      '--timeout <cycles>',
      'how long the design may keep a master waiting (default 10000)',
      countBetween(10, 1e9),
    )
    .option(
      '--hang-seconds <s>',
      'how long the simulator may take over one clock (default 10)',
      countBetween(1, 86_400),
    );
}

export function addCosimCommand(program: Command): void {
  const sim = new Option('--sim <name>', 'the simulator (default: ghdl for VHDL, otherwise icarus)').choices(
    Object.keys(SIMULATOR_NAMES),
  );
  const command = program
    .command('cosim')
    .description(
      'put the model on the bus of your RTL, and run the compliance suite, random traffic, a scenario or firmware',
    )
    .argument(
      '[files...]',
      'Verilog, SystemVerilog or VHDL files; a .json5 file among them is a scenario to run, and an ELF file is firmware',
    )
    .requiredOption('--top <name>', 'the top module or entity')
    .addOption(sim)
    .option(
      '-f, --file-list <file>',
      'a list of files, with +incdir+ and +define+; may be repeated',
      repeatable(parsePath),
    )
    .option(
      '-P, --param <name=value>',
      'set a parameter or generic of the top module; may be repeated',
      repeatable(parseAssignment),
    )
    .option('-I, --include <folder>', 'search it for `include files; may be repeated', repeatable(parsePath))
    .option('-D, --define <name[=value]>', 'define a macro; may be repeated', repeatable(String))
    .option('--sim-arg <arg>', 'pass it to iverilog, verilator or ghdl; may be repeated', repeatable(String))
    .option('--map <file>', 'say what the ports are whose names do not (JSON5)', parsePath)
    .option('--tie <name=value>', 'hold an input that is no bus pin; may be repeated', repeatable(parseAssignment));
  addRangeOptions(addMemoryOption(command, "the design's RAM, which the tests stay inside"))
    .option(
      '--other <base:size>',
      "another slave's, where it must stay silent; may be repeated",
      repeatable(parseRegion),
    )
    .option('--unmapped <base:size>', 'where it must answer with TEA; may be repeated', repeatable(parseRegion));
  addSuiteOptions(addReadyOption(command, 'port or clocks'))
    .option('--period <ns>', 'the clock period that the RTL sees (default 100)', countBetween(1, 100_000))
    .option('--clock <port=ns>', 'drive a further clock with this period; may be repeated', addClock)
    .action(async (files: string[], options: CosimCommandOptions) =>
      (await import('../cosim.js')).cosim(files, options),
    );
  addFirmwareOptions(command).option(
    '--cores <n>',
    'that run the firmware, from 1 to 4 (default 1)',
    countBetween(1, 4),
  );
  addReportOptions(addSeedsOptions(addBusOptions(command)));
  addExamples(
    command,
    'g2bus cosim ctrl.v --top ctrl --sim verilator --memory 0:0x10000',
    'g2bus cosim ctrl.v --top ctrl --memory 0:64K --test burst-reads --vcd out/ctrl.vcd',
    'g2bus cosim ctrl.v --top ctrl --sim verilator --memory 0:64K --random 100K --seeds 1..20',
    'g2bus cosim soc.v boot.elf --top soc --memory 0:64K --rom 0xfff00000:8K --uart 0xf0000000 --until login',
  );
}
