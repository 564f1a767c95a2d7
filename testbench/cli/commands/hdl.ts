import { type Command, Option } from 'commander';
import { addExamples } from '../options.js';
import { print } from '../streams.js';

async function printHdl({ lang }: { lang: 'verilog' | 'vhdl' }): Promise<void> {
  if (lang === 'vhdl') print((await import('../../cosim/attach/hdl/vhdl.js')).vhdlEntities());
  else print((await import('../../cosim/attach/hdl/verilog.js')).verilogModules());
}

export function addHdlCommand(program: Command): void {
  const lang = new Option('--lang <name>', 'Verilog-2001 or VHDL-2008').choices(['verilog', 'vhdl']).default('verilog');
  const command = program
    .command('hdl')
    .description('print g2_core, g2_cpu and g2_monitor, to put into your own testbench')
    .addOption(lang)
    .action(printHdl);
  addExamples(command, 'g2bus hdl > g2.v', 'g2bus hdl --lang vhdl > g2.vhd');
}
