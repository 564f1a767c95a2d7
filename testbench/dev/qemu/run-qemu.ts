import { spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { MAP } from './memory-map.js';
import type { RandomProgram } from './random-program.js';

export const QEMU = 'qemu-system-ppc';

const MACHINE = '-M 40p -cpu 603e -m 32 -nodefaults -nic none -display none -audiodev none,id=a -qmp stdio';
const FILES = '-bios rom.bin -device loader,file=image.bin,addr=0,force-raw=on';
const BRANCH_ABSOLUTE = 0x48000002;
const POLL_MS = 10;
/** It only ends a run that hangs. */
const TIMEOUT_MS = 100_000;

/**
 * Runs the program on QEMU's 603e, and returns memory up to the end of the log. Its files go in `folder`. On a busy host
 * QEMU can hang as it stops its processor, so it is never asked to: its memory is read as it runs, and it is killed.
 */
export async function runOnQemu({ image, end }: RandomProgram, folder: string): Promise<Buffer> {
  const rom = Buffer.alloc(0x1000);
  rom.writeUInt32BE(BRANCH_ABSOLUTE | MAP.code, 0x100);
  writeFileSync(join(folder, 'rom.bin'), rom);
  writeFileSync(join(folder, 'image.bin'), image);
  const qemu = spawn(QEMU, `${MACHINE} ${FILES}`.split(' '), {
    cwd: folder,
    timeout: TIMEOUT_MS,
    killSignal: 'SIGKILL',
  });
  let errors = '';
  const note = (text: unknown): void => {
    errors += text;
  };
  qemu.on('error', note);
  qemu.stdin.on('error', note);
  qemu.stderr.on('data', note);
  const replies = createInterface({ input: qemu.stdout })[Symbol.asyncIterator]();

  async function ask(execute: string, options = {}): Promise<void> {
    qemu.stdin.write(`${JSON.stringify({ execute, arguments: options })}\n`);
    for (let line = await replies.next(); !line.done; line = await replies.next()) {
      const reply = JSON.parse(line.value);
      if (reply.error) throw new Error(`QEMU refused ${execute}: ${reply.error.desc}`);
      if (reply.return) return;
    }
    throw new Error(`QEMU did not reach the end of the program. ${errors}`);
  }

  async function read(address: number, size: number): Promise<Buffer> {
    await ask('pmemsave', { val: address, size, filename: 'memory.bin' });
    return readFileSync(join(folder, 'memory.bin'));
  }

  try {
    await ask('qmp_capabilities');
    while ((await read(MAP.finished, 4)).readInt32BE() === 0) await setTimeout(POLL_MS);
    return await read(0, end);
  } finally {
    qemu.kill('SIGKILL');
  }
}
