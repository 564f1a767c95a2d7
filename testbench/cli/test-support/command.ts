import { type ChildProcessWithoutNullStreams, spawn, spawnSync } from 'node:child_process';
import { packagePath } from '../../../waves/files/package-path.js';

/** The built command: run `npm run build` first. */
export const MAIN: string = packagePath('dist', 'command', 'main.js');

export interface CommandOptions {
  readonly cwd?: string;
  /** Added to this process's environment. */
  readonly env?: NodeJS.ProcessEnv;
  readonly input?: string | Uint8Array;
}

export interface CommandResult {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

function environment(env?: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return { ...process.env, FORCE_COLOR: undefined, NO_COLOR: undefined, ...env };
}

/** Runs `g2bus` to its end. */
export function g2bus(args: readonly string[], { cwd, env, input }: CommandOptions = {}): CommandResult {
  const options = { cwd, input, env: environment(env), encoding: 'utf8', maxBuffer: 1 << 28 } as const;
  const { status, stdout, stderr, error } = spawnSync(process.execPath, [MAIN, ...args], options);
  if (error && status === null) throw error;
  return { status, stdout, stderr };
}

/** The report that a command prints with `--json`. */
export function json(args: readonly string[], cwd?: string) {
  return JSON.parse(g2bus([...args, '--json'], { cwd }).stdout);
}

/** Starts `g2bus`, for tests of signals and pipes. */
export function startG2bus(args: readonly string[], { cwd, env }: CommandOptions = {}): ChildProcessWithoutNullStreams {
  return spawn(process.execPath, [MAIN, ...args], { cwd, env: environment(env) });
}
