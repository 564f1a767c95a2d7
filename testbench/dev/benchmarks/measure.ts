import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const ROUNDS = 3;

export interface Measurement {
  readonly seconds: number;
  readonly megabytes: number;
  readonly stdout: string;
}

export type CommandLine = readonly [program: string, ...args: string[]];

/** One whole process, start-up included. GNU time gives the peak memory. */
export function runOnce([program, ...args]: CommandLine, folder: string): Measurement {
  const memory = join(folder, 'peak.txt');
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync('time', ['-f', '%M', '-o', memory, program, ...args], {
    cwd: folder,
    // Node would read these certificates at every start, which takes longer than `--help` does.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
    encoding: 'utf8',
    maxBuffer: 1 << 26,
  });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} failed: ${error?.message ?? stderr + stdout}`);
  return { seconds, megabytes: Number(readFileSync(memory, 'utf8')) / 1024, stdout };
}

/** Runs the commands in turn, round after round, so that a slow spell of the machine hits them alike. */
export function medians(commands: readonly CommandLine[], rounds: number, folder: string): Measurement[] {
  const runs = Array.from({ length: rounds }, () => commands.map((command) => runOnce(command, folder)));
  return commands.map((_, index) => {
    const own = runs.map((round) => round[index]!).sort((a, b) => a.seconds - b.seconds);
    return { ...own[rounds >> 1]!, megabytes: Math.max(...own.map(({ megabytes }) => megabytes)) };
  });
}
