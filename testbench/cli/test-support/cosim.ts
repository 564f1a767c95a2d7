import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { scratchFolder } from '../../../waves/test-support/environment.js';
import { EXAMPLE } from '../../cosim/test-support/designs.js';

export const example = (files = EXAMPLE.files) => ['cosim', ...files, '--top', EXAMPLE.top, '--memory', '0:64K'];

/** A folder to run in, with a temporary folder of its own by which its processes and files can be found. */
export function workplace() {
  const cwd = scratchFolder();
  const temporary = join(cwd, 'temporary files');
  mkdirSync(temporary);
  const environmentOf = (pid: string) => {
    try {
      return readFileSync(`/proc/${pid}/environ`, 'utf8');
    } catch {
      return '';
    }
  };
  const processes = () =>
    (existsSync('/proc') ? readdirSync('/proc') : []).filter(
      (pid) => /^\d+$/.test(pid) && environmentOf(pid).includes(temporary),
    );
  const leftNothing = () => vi.waitFor(() => expect([...readdirSync(temporary), ...processes()]).toEqual([]), 10_000);
  return { cwd, env: { TMPDIR: temporary }, temporary, processes, leftNothing };
}

/** The arguments of a command that was printed, none of which has a space. */
export const argumentsOf = (command: string) => command.split(' ').slice(1);
