import type { Command } from 'commander';
import { addExamples, addMemoryOption, addReportOptions } from '../options.js';
import type { CheckCommandOptions } from '../read-trace.js';
import { addRangeOptions } from '../system-options.js';
import { addTraceOptions } from '../trace-options.js';

export function addCheckCommand(program: Command): void {
  const command = program.command('check').description('check the bus in a waveform or a logic-analyser capture');
  addReportOptions(addRangeOptions(addMemoryOption(addTraceOptions(command)))).action(
    async (trace: string, options: CheckCommandOptions) => (await import('../read-trace.js')).check(trace, options),
  );
  addExamples(command, 'g2bus check dump.vcd', 'g2bus check dump.fst --scope tb.dut --memory 0:64K --html report.html');
}
