import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { Command, CommanderError } from 'commander';
import { InputError } from '../../waves/files/input-error.js';
import { packagePath } from '../../waves/files/package-path.js';
import { printable } from '../../waves/text/printable.js';
import { EXIT } from './exit-status.js';
import { flush, print, printError } from './streams.js';

const AFTER_HELP = `
Examples:
  g2bus run                  a demo: transactions, a waveform and a verdict
  g2bus check dump.vcd       check a trace of your own 60x logic
  g2bus check --help         the options of one command

Exit status: 0 no errors, 1 protocol or data errors, 2 unusable input or call.`;

/** The root command. Its subcommands inherit its handling of output and errors. */
export function newProgram(): Command {
  const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string };
  return new Command('g2bus')
    .description('Verification IP for the 60x bus of the G2 PowerPC core')
    .version(version)
    .addHelpText('after', AFTER_HELP)
    .exitOverride()
    .configureOutput({ writeOut: print, outputError: () => {} });
}

function refuse(message: string): never {
  printError(`g2bus: ${message.split('\n').map(printable).join('\n')}\n`);
  process.exit(EXIT.unusable);
}

function usageMessage(error: CommanderError, program: Command): string {
  const command = program.commands.find((candidate) => candidate.name() === process.argv[2]);
  const text = error.message.replace(/^error: /, '').replace(/\n\((.*)\)$/, '. $1');
  if (text.endsWith('?') || error.code === 'commander.invalidArgument') return text;
  return `${text.replace(/\.$/, '')}. See 'g2bus ${command ? `${command.name()} ` : ''}--help'.`;
}

function stop(error: unknown, program: Command): never {
  if (error instanceof InputError) refuse(error.message);
  if (error instanceof CommanderError) {
    if (error.exitCode === 0) process.exit(EXIT.ok);
    if (error.code === 'commander.help') process.exit(EXIT.unusable);
    refuse(usageMessage(error, program));
  }
  const detail = process.env.G2BUS_DEBUG && error instanceof Error ? error.stack : String(error);
  printError(`g2bus: internal fault: ${detail}\n`);
  printError('This is a bug in g2bus and no verdict on your design. G2BUS_DEBUG=1 shows where it happened.\n');
  process.exit(EXIT.internal);
}

/** Commander answers a mistyped name with bare help after `help` or before `--help`; alone, it gets a suggestion. */
function userArguments({ commands }: Command): string[] {
  const all = process.argv.slice(2);
  const name = all[all[0] === 'help' ? 1 : 0] ?? 'help';
  const known = name === 'help' || name.startsWith('-') || commands.some((command) => command.name() === name);
  return known ? all : [name];
}

/** Runs the command line. Every way out goes through the 'exit' hooks, which close files and end child processes. */
export async function runProgram(program: Command): Promise<void> {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
  }
  process.on('uncaughtException', (error) => stop(error, program));
  process.on('unhandledRejection', (error) => stop(error, program));
  const stalled = (): never => stop(new Error('the command stopped before its work was done'), program);
  process.on('beforeExit', stalled);
  try {
    await program.parseAsync(userArguments(program), { from: 'user' });
    flush();
  } catch (error) {
    stop(error, program);
  }
  process.off('beforeExit', stalled);
}
