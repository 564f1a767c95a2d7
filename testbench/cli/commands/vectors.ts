import type { Command } from 'commander';
import { addExamples, parsePath } from '../options.js';
import type { VectorsOptions } from '../play-vectors.js';

export function addVectorsCommand(program: Command): void {
  const command = program
    .command('vectors')
    .description('play timing diagrams through the checker and the model')
    .argument(
      '[files...]',
      "WaveJSON files, folders of them, or the first words of built-in vectors' names (default: all built in)",
    )
    .option('--svg <dir>', 'draw each vector', parsePath)
    .option('--vcd <dir>', 'write each vector as a VCD, with a GTKWave save file', parsePath)
    .option('--json', 'print the results as JSON')
    .action(async (files: string[], options: VectorsOptions) =>
      (await import('../play-vectors.js')).playVectors(files, options),
    );
  addExamples(command, 'g2bus vectors', 'g2bus vectors figure-9-12 --svg out', 'g2bus vectors my-read.json5');
}
