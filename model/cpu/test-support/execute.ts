import { Context } from '../context.js';
import { decode } from '../instructions/table.js';

/** Registers with no core around them, which is enough for the instructions that touch no memory. */
export function bareContext(): Context {
  return new Context({ registers: { MSR: 0 } });
}

export function execute(context: Context, word: number): void {
  const instruction = decode(word | 0);
  context.trap = undefined;
  instruction.run(context, instruction);
}
