import { spawn } from 'node:child_process';
import { closeSync, constants, existsSync, openSync, readdirSync, readFileSync, readSync, writeSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { InputError } from '../../../waves/files/input-error.js';
import { openUnnamed } from '../simulators/pipes.js';
import { Watchdog } from '../simulators/watchdog.js';
import { PIPE, PIPES_VARIABLE } from './hdl/modules.js';

/** Lines that the supervisor adds to the requests. */
const EXIT_LINE = 'exit ';
const KILLED_LINE = 'killed';

/**
 * Runs the command in a session of its own, and holds the pipes open under /proc, where the modules find them. A line
 * on descriptor 4, or its closing because we died, ends every process of the session. Each gets a moment to end by
 * itself, then SIGTERM, on which make removes a half-written file, and a second later SIGKILL.
 */
const SUPERVISOR = `
signal_session() {
  found=1
  for file in /proc/[0-9]*/stat; do
    read -r stat <"$file" || continue
    set -- "$1" \${stat##*) }
    pid=\${stat%% *}
    [ "$5" = $$ ] && [ "$2" != Z ] && [ $pid != $$ ] && [ $pid != $guard ] && found=0 && kill -$1 $pid
  done
  return $found
}
{
  read -r line <&4
  read -r guard rest </proc/self/stat
  for signal in 0 0 TERM 0 0 0 0 0 0 0 0 KILL; do signal_session $signal || break; sleep 0.1; done
  printf '\\n${KILLED_LINE}\\n' >&${PIPE.requests}
} >/dev/null 2>&1 &
${PIPES_VARIABLE}=/proc/$$/fd env -- "$@" ${PIPE.requests}>&- 4<&- ${PIPE.replies}<&- &
exec >/dev/null 2>&1
wait $!
printf '\\n${EXIT_LINE}%s\\n' $? >&${PIPE.requests}
wait`;

/** Programs that build a simulation and never run one. They may take as long as they like. */
const COMPILERS =
  /^(cc1plus|cc1|clang.*|lto1.*|ld(\..*)?|verilator_bin.*|ivl|ghdl1.*|vlog|vcom|vopt|xvlog|xvhdl|xelab)$/;

const running = new Set<CommandProcess>();

function killAll(): void {
  for (const command of running) command.kill();
}

export interface CommandOptions {
  /** The program and its arguments. No shell reads them. */
  readonly command: readonly string[];
  readonly cwd: string | undefined;
  readonly hangSeconds: number;
  /** Without it, what the command prints goes straight to our standard error. */
  readonly onOutput: ((text: string) => void) | undefined;
}

/** The user's command, and the lines that its modules and we send each other. */
export class CommandProcess {
  readonly #session: number;
  readonly #requests: number;
  /** The same pipe, for reads that do not wait. */
  readonly #requestsAtOnce: number;
  readonly #replies: number;
  readonly #killPipe: number;
  readonly #log: number;
  readonly #onOutput: CommandOptions['onOutput'];
  readonly #watchdog: Watchdog;
  readonly #decoder = new StringDecoder();
  readonly #chunk = Buffer.alloc(1 << 16);
  #unread = '';
  #logPosition = 0;
  /** The watchdog is lenient with wait number 1, which here is never the one that loads the design. */
  #waits = 1;

  constructor({ command, cwd, hangSeconds, onOutput }: CommandOptions) {
    if (!existsSync('/proc/self/fd'))
      throw new InputError('attach needs the /proc folder of Linux, and there is none.');
    const { pipes, files } = openUnnamed(3, 1);
    const [requests, replies, killPipe] = pipes;
    this.#log = files[0]!;
    const output = onOutput ? this.#log : 2;
    const stdio = ['ignore' as const, output, output, requests!.write, killPipe!.read, replies!.read];
    const child = spawn('/bin/sh', ['-c', SUPERVISOR, 'g2bus', ...command], { cwd, detached: true, stdio });
    // A shell that cannot start closes the requests, which is reported.
    child.on('error', () => {}).unref();
    this.#requestsAtOnce = openSync(`/proc/self/fd/${requests!.read}`, constants.O_RDONLY | constants.O_NONBLOCK);
    for (const theirs of [requests!.write, killPipe!.read, replies!.read]) closeSync(theirs);
    this.#session = child.pid ?? -1;
    this.#requests = requests!.read;
    this.#replies = replies!.write;
    this.#killPipe = killPipe!.write;
    this.#onOutput = onOutput;
    this.#watchdog = new Watchdog(this.#killPipe, hangSeconds);
    if (!process.listeners('exit').includes(killAll)) process.on('exit', killAll);
    running.add(this);
  }

  /** A wait for a line took too long, and the command was ended for it. */
  get hung(): boolean {
    return this.#watchdog.fired;
  }

  get compiling(): boolean {
    return readdirSync('/proc').some((pid) => {
      if (!/^\d+$/.test(pid)) return false;
      try {
        const [, name, session] = /\((.*)\) \S \d+ \d+ (\d+)/s.exec(readFileSync(`/proc/${pid}/stat`, 'latin1'))!;
        return Number(session) === this.#session && COMPILERS.test(name!);
      } catch {
        // It has just ended.
        return false;
      }
    });
  }

  /** Waits for the next line. */
  readLine(): string {
    this.#watchdog.waitFor(++this.#waits);
    const line = this.#lineFrom(this.#requests)!;
    this.#watchdog.waitFor(0);
    return line;
  }

  /** The next line, if it has come. */
  pollLine(): string | undefined {
    return this.#lineFrom(this.#requestsAtOnce);
  }

  write(text: string): void {
    if (!running.has(this)) return;
    try {
      writeSync(this.#replies, text, null, 'latin1');
    } catch (error) {
      // The command has gone, and the requests say why.
      if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
    }
  }

  /** Hands on what the command has printed. */
  readLog(): void {
    while (this.#onOutput && running.has(this)) {
      const count = readSync(this.#log, this.#chunk, 0, this.#chunk.length, this.#logPosition);
      if (count === 0) return;
      this.#logPosition += count;
      this.#onOutput(this.#decoder.write(this.#chunk.subarray(0, count)));
    }
  }

  /** Ends whatever is left of the command, and returns when it has gone. */
  kill(): void {
    if (!running.has(this)) return;
    this.#watchdog.stop();
    // A module that finds the replies closed finishes the simulation, which leaves the user's own waveform whole.
    closeSync(this.#replies);
    closeSync(this.#killPipe);
    while (this.#lineFrom(this.#requests) !== KILLED_LINE);
    try {
      this.readLog();
    } finally {
      running.delete(this);
      for (const fd of [this.#requests, this.#requestsAtOnce, this.#log]) closeSync(fd);
    }
  }

  /** From the supervisor's last line on, every read gives that line. */
  #lineFrom(fd: number): string | undefined {
    for (;;) {
      const end = this.#unread.indexOf('\n');
      if (end >= 0) {
        const line = this.#unread.slice(0, end);
        if (line !== KILLED_LINE) this.#unread = this.#unread.slice(end + 1);
        if (line !== '') return line;
        continue;
      }
      try {
        const count = readSync(fd, this.#chunk, 0, this.#chunk.length, null);
        this.#unread += count > 0 ? this.#chunk.toString('latin1', 0, count) : `\n${KILLED_LINE}\n`;
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException;
        if (code === 'EAGAIN') return undefined;
        if (code !== 'EINTR') throw error;
      }
    }
  }
}

/** The exit status, if this line says that the command has ended. It is NaN if the supervisor could not tell. */
export function exitStatusIn(line: string): number | undefined {
  if (line === KILLED_LINE) return Number.NaN;
  return line.startsWith(EXIT_LINE) ? Number(line.slice(EXIT_LINE.length)) : undefined;
}
