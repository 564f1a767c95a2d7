import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { type CommandResult, startG2bus } from './command.js';

export const GDB = 'gdb-multiarch';

export interface Debuggee {
  readonly port: number;
  readonly child: ChildProcess;
  readonly ended: Promise<CommandResult>;
}

function outcomeOf(child: ChildProcess): Promise<CommandResult> {
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const)
    child[name]!.on('data', (text) => {
      output[name] += text;
    });
  onTestFinished(() => void child.kill());
  return once(child, 'close').then(([status]) => ({ ...output, status }));
}

/** Starts `g2bus COMMAND --gdb 0 ...`, and waits until it listens. */
export function startDebuggee([command, ...args]: readonly string[], cwd?: string): Promise<Debuggee> {
  const child = startG2bus([command!, '--gdb', '0', ...args], { cwd });
  const ended = outcomeOf(child);
  child.stdin.end();
  return new Promise((resolve, reject) => {
    child.stderr.on('data', (text) => {
      const [, port] = /target remote 127\.0\.0\.1:(\d+)/.exec(text) ?? [];
      if (port) resolve({ port: Number(port), child, ended });
    });
    void ended.then(({ stdout, stderr }) => reject(new Error(stdout + stderr)));
  });
}

/** Runs commands in the real GDB. The result has both of its streams, in order. */
export function startGdb(
  { port }: Debuggee,
  elf: string,
  commands: readonly string[],
): { child: ChildProcess; log: Promise<string> } {
  const script = [`target remote 127.0.0.1:${port}`, ...commands].flatMap((command) => ['-ex', command]);
  const child = spawn('sh', ['-c', 'exec "$@" 2>&1', 'sh', GDB, '-nx', '-batch', elf, ...script]);
  return { child, log: outcomeOf(child).then(({ stdout }) => stdout) };
}

/** A client of the remote protocol, for what GDB would take too long over, or never send. */
export class RemoteClient {
  readonly socket: Socket;
  #unread = '';

  constructor({ port }: Debuggee) {
    this.socket = connect(port, '127.0.0.1').setNoDelay().setEncoding('latin1');
    this.socket.on('data', (text) => {
      this.#unread += text;
    });
    onTestFinished(() => void this.socket.destroy());
  }

  send(packet: string): void {
    const sum = Buffer.from(packet).reduce((total, byte) => total + byte, 0) & 0xff;
    this.socket.write(`$${packet}#${sum.toString(16).padStart(2, '0')}`);
  }

  async reply(): Promise<string> {
    for (;;) {
      const found = /\$([^#]*)#../.exec(this.#unread);
      if (found) {
        this.#unread = this.#unread.slice(found.index + found[0].length);
        return found[1]!;
      }
      await once(this.socket, 'data');
    }
  }

  ask(packet: string): Promise<string> {
    this.send(packet);
    return this.reply();
  }
}
