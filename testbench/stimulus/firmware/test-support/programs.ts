import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../../../waves/files/package-path.js';
import { scratchFolder } from '../../../../waves/test-support/environment.js';

export const CROSS_GCC = 'powerpc-linux-gnu-gcc';
export const EXAMPLES: string = packagePath('testbench', 'examples', 'firmware');
export const HELLO: string = join(EXAMPLES, 'hello.elf');
export const HELLO_TEXT = 'Hello from the G2.\nThere are 168 primes below 1000.\n';
/** As in the examples' board.h. */
export const UART = 0xf0000000;
export const EXIT = 0xf0001000;

const FLAGS = '-mcpu=603e -ffreestanding -nostdlib -static -fno-pie -no-pie -fno-stack-protector -ffp-contract=off';
const LINKING = '-Wl,--build-id=none,--nmagic,--no-warn-rwx-segments';

function gcc(...args: string[]): string {
  const elf = join(scratchFolder(), 'program.elf');
  execFileSync(CROSS_GCC, [...FLAGS.split(' '), LINKING, `-I${EXAMPLES}`, ...args, '-o', elf]);
  return elf;
}

export function sourcePath(name: string): string {
  return packagePath('testbench', 'stimulus', 'firmware', 'test-support', name);
}

/** A C file of this folder, with the examples' start-up code. */
export function compile(name: string, ...flags: string[]): string {
  return gcc(...flags, '-T', join(EXAMPLES, 'ram.ld'), join(EXAMPLES, 'start.S'), sourcePath(name), '-lgcc');
}

/** A function `main` at 0x2000 that runs straight from reset. `exit N` stores the register rN at the exit address. */
export function assemble(code: string, ...flags: string[]): string {
  const source = join(scratchFolder(), 'program.s');
  const exit = '.macro exit register\nlis 31, 0xf000\nstw \\register, 0x1000(31)\n.endm';
  writeFileSync(source, `${exit}\n.globl main\n.type main, @function\nmain:\n${code}\n.size main, . - main\n`);
  return gcc(...flags, '-Wl,-Ttext=0x2000,--entry=main', source);
}
