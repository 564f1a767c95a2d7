import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../../waves/files/input-error.js';
import type { Design } from './simulator.js';

const SIGNALS: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];
const SHOWN_LINES = 20;
const NAMED_FILES = 6;

export interface ToolResult {
  readonly ok: boolean;
  /** Standard output and standard error together. */
  readonly text: string;
}

/** A temporary folder, and the compilers that work in it. */
export class TempFolder {
  #made: string | undefined;
  readonly #groups = new Set<number>();

  private constructor() {}

  /** Made when first needed, since SIGKILL would leave it behind. */
  get #folder(): string {
    try {
      this.#made ??= mkdtempSync(join(tmpdir(), 'g2bus-'));
      return this.#made;
    } catch (error) {
      throw new InputError(`Cannot make a folder in ${tmpdir()}: ${(error as Error).message}. Set TMPDIR to another.`);
    }
  }

  /** Neither the folder nor a process outlives `work`, even if a signal ends it. */
  static async use<T>(work: (folder: TempFolder) => Promise<T>): Promise<T> {
    const folder = new TempFolder();
    const clear = (): void => {
      process.off('exit', clear);
      for (const signal of SIGNALS) process.off(signal, interrupt);
      folder.#clear();
    };
    const interrupt = (signal: NodeJS.Signals): void => {
      clear();
      if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
    };
    process.on('exit', clear);
    for (const signal of SIGNALS) process.prependListener(signal, interrupt);
    try {
      return await work(folder);
    } finally {
      clear();
    }
  }

  path(...parts: string[]): string {
    return join(this.#folder, ...parts);
  }

  /** `debianPackage` is the one to install if the tool is missing. */
  run(tool: string, args: readonly string[], debianPackage: string): Promise<ToolResult> {
    return new Promise((resolve, reject) => {
      // In a group of its own, so that its children can be ended with it; their temporary files go in our folder.
      const env = { ...process.env, TMPDIR: this.#folder, TMP: this.#folder };
      const child = spawn(tool, args, { detached: true, env, stdio: ['ignore', 'pipe', 'pipe'] });
      if (child.pid !== undefined) this.#groups.add(child.pid);
      let text = '';
      for (const stream of [child.stdout, child.stderr])
        stream.setEncoding('utf8').on('data', (more) => (text += more));
      child.on('error', (error: NodeJS.ErrnoException) => {
        const cause = error.code === 'ENOENT' ? 'is not installed, or not on the PATH' : `cannot run (${error.code})`;
        reject(new InputError(`${tool} ${cause}. On Debian and Ubuntu: sudo apt install ${debianPackage}`));
      });
      child.on('close', (status, signal) => {
        this.#groups.delete(child.pid ?? 0);
        resolve({ ok: status === 0, text: signal ? `${text}\n${tool} was ended by ${signal}` : text });
      });
    });
  }

  #clear(): void {
    for (const group of this.#groups) {
      try {
        process.kill(-group, 'SIGKILL');
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
      }
    }
    this.#groups.clear();
    if (this.#made !== undefined) rmSync(this.#made, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** The flags that both compilers take. */
export function preprocessorFlags({ includes, defines }: Design): string[] {
  return [
    ...includes.map((folder) => `-I${folder}`),
    ...Object.entries(defines).map(([name, value]) => `-D${name}=${value}`),
  ];
}

/** The compilers differ in how they take a library file and an extension. */
export function libraryFlags(
  { libraries }: Design,
  fileFlag: string,
  extensionFlag: (extension: string) => string,
): string[] {
  const { files, folders, extensions } = libraries;
  return [
    ...files.flatMap((file) => [fileFlag, file]),
    ...folders.flatMap((folder) => ['-y', folder]),
    ...(folders.length > 0 ? [...new Set([...extensions, '.v', '.sv'])].map(extensionFlag) : []),
  ];
}

export function compileError(tool: string, design: Design, text: string): InputError {
  const lines = text.trim().split('\n');
  const more = lines.length > SHOWN_LINES ? [`... and ${lines.length - SHOWN_LINES} more lines`] : [];
  const shown = [...lines.slice(0, SHOWN_LINES), ...more].map((line) => `  ${line}`).join('\n');
  const files = design.files.length > NAMED_FILES ? `${design.files.length} files` : design.files.join(', ');
  return new InputError(`${tool} cannot compile ${files} with --top ${design.top}:\n${shown}`);
}

/**
 * Finds the language flags under which a design compiles. A .v file may hold SystemVerilog, or Verilog that uses
 * SystemVerilog's keywords as names, so both are tried. Of two failures, that of the newer language is the one to show.
 */
export async function chooseLanguage(
  newer: readonly string[],
  older: readonly string[],
  compile: (language: readonly string[]) => Promise<ToolResult>,
): Promise<ToolResult & { readonly language: readonly string[] }> {
  const first = await compile(newer);
  const second = first.ok ? first : await compile(older);
  return first.ok || !second.ok ? { ...first, language: newer } : { ...second, language: older };
}
