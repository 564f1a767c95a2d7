// `npm run linux [-- BOOT...]`: builds the kernel if the cache lacks it, and boots it on each system.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { parseSeed } from '../../cli/numbers.js';
import { type Board, prepareBoard, runArguments } from './board.js';
import { bootLinux, type Effort } from './boot.js';
import { SYSTEMS, type System, systemsNamed } from './systems.js';
import { SetupError } from './tools.js';

interface Flags {
  readonly console?: boolean;
  readonly command?: boolean;
  readonly seed: number;
}

function effortText({ instructions, clocks, seconds }: Effort): string {
  return `${instructions.toLocaleString('en')} instructions, ${clocks.toLocaleString('en')} clocks, ${seconds.toFixed(1)} s`;
}

function shellWord(word: string): string {
  return /^[\w@=./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

async function bootHere(board: Board, system: System, flags: Flags): Promise<boolean> {
  console.log(`Booting ${system.name}: ${system.description}`);
  const onOutput = flags.console ? (text: string) => void process.stdout.write(text) : undefined;
  const result = await bootLinux(board, system, { seed: flags.seed, onOutput });
  const passed = result.problems.length === 0;
  const megabytes = Math.round(process.resourceUsage().maxRSS / 1024);
  if (!passed && !flags.console) console.log(result.console);
  for (const line of [...result.problems, ...result.notes]) console.log(`  ${line}`);
  if (result.toInit) console.log(`  To init: ${effortText(result.toInit)}`);
  console.log(`${passed ? 'PASS' : 'FAIL'} ${system.name}: ${effortText(result.total)}, peak memory ${megabytes} MB`);
  return passed;
}

/** In a process of its own, so that its time and its peak memory owe nothing to the boot before it. */
function bootApart({ name }: System, flags: Flags): boolean {
  const args = [
    fileURLToPath(import.meta.url),
    name,
    '--seed',
    `${flags.seed}`,
    ...(flags.console ? ['--console'] : []),
  ];
  return spawnSync(process.execPath, [...process.execArgv, ...args], { stdio: 'inherit' }).status === 0;
}

async function main(names: readonly string[], flags: Flags): Promise<boolean> {
  const systems = systemsNamed(names);
  const board = prepareBoard(console.error, flags.command ? [] : systems.flatMap(({ needs = [] }) => needs));
  if (flags.command) {
    console.log(['node', 'dist/command/main.js', ...runArguments(board)].map(shellWord).join(' '));
    return true;
  }
  if (systems.length === 1) return bootHere(board, systems[0]!, flags);
  const failed = systems.filter((system) => !bootApart(system, flags)).map(({ name }) => name);
  console.log(
    failed.length === 0 ? `All ${systems.length} boots passed.` : `These boots failed: ${failed.join(', ')}.`,
  );
  return failed.length === 0;
}

const command = new Command('npm run linux --')
  .description('Builds Linux, once, and boots it through the checked pins.')
  .argument('[boot...]', 'the boots to run (default: all)')
  .option('--console', 'print the console as it comes, and not only after a failure')
  .option('--seed <number>', 'the seed of the busy system', parseSeed, 1)
  .option('--command', 'boot nothing, and print the g2bus command that boots the same files')
  .addHelpText(
    'after',
    `\nBoots:\n${SYSTEMS.map(({ name, description }) => `  ${name.padEnd(11)}${description}`).join('\n')}`,
  )
  .parse();

try {
  process.exitCode = (await main(command.args, command.opts<Flags>())) ? 0 : 1;
} catch (error) {
  if (!(error instanceof SetupError)) throw error;
  console.error(error.message);
  process.exitCode = 2;
}
