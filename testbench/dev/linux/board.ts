// What a boot loader would provide: the images, their places in memory, and the registers at the kernel's entry.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hex } from '../../../model/protocol/hex.js';
import { cpioArchive, MODE } from './initramfs.js';
import { buildKernel, KERNEL_NEEDS, kernelFolder } from './kernel.js';
import { CROSS_COMPILE, type Need, requireTools, SetupError, sourceFile } from './tools.js';

/** As in g2.dts. */
export const KERNEL_RAM_BYTES = 0x0100_0000;
export const UART = 0x8000_03f8;
const DEVICE_TREE = 0x0070_0000;
const INITRAMFS = 0x0080_0000;

export const ENTRY_REGISTERS = { MSR: 0, r1: 0x0060_0000, r3: DEVICE_TREE, r4: 0, r5: 0 } as const;

const INIT_NEEDS: readonly Need[] = [
  [`${CROSS_COMPILE}gcc`, 'gcc-powerpc-linux-gnu'],
  ['/usr/powerpc-linux-gnu/lib/libc.a', 'libc6-dev-powerpc-cross'],
  ['dtc', 'device-tree-compiler'],
];
const INIT_FLAGS: readonly string[] = [
  '-O2',
  '-mcpu=603e',
  '-Wall',
  '-frounding-math',
  '-static',
  '-s',
  '-Wl,--gc-sections',
];

/** The paths of the files to load. */
export interface Board {
  readonly vmlinux: string;
  readonly raw: readonly { readonly file: string; readonly address: number }[];
}

function runTool(program: string, args: readonly string[], input?: string): void {
  const { status, stderr, error } = spawnSync(program, args, { input, encoding: 'utf8' });
  if (status !== 0) throw new SetupError(`${program} failed:\n${error?.message ?? stderr}`);
}

function buildUserFiles(folder: string, tree: string): void {
  const work = mkdtempSync(`${folder}.`);
  try {
    runTool(`${CROSS_COMPILE}gcc`, [...INIT_FLAGS, '-o', join(work, 'init'), sourceFile('init.c'), '-lm']);
    const archive = cpioArchive([
      { name: 'dev', mode: MODE.folder },
      { name: 'dev/console', mode: MODE.characterDevice, device: [5, 1] },
      { name: 'dev/kmsg', mode: MODE.characterDevice, device: [1, 11] },
      { name: 'init', mode: MODE.program, data: readFileSync(join(work, 'init')) },
    ]);
    writeFileSync(join(work, 'initramfs.cpio'), archive);
    const range = `linux,initrd-start = <${INITRAMFS}>; linux,initrd-end = <${INITRAMFS + archive.length}>;`;
    runTool(
      'dtc',
      ['-q', '-I', 'dts', '-O', 'dtb', '-o', join(work, 'g2.dtb')],
      `${tree}\n/ { chosen { ${range} }; };`,
    );
    if (!existsSync(folder)) renameSync(work, folder);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

/** Builds whatever the cache lacks. All tools are looked for first, `alsoNeeded` among them. */
export function prepareBoard(say: (line: string) => void, alsoNeeded: readonly Need[] = []): Board {
  const [config, tree, init] = ['g2.config', 'g2.dts', 'init.c'].map((name) =>
    readFileSync(sourceFile(name), 'utf8'),
  ) as [string, string, string];
  const kernel = kernelFolder(config);
  const key = createHash('sha256')
    .update(JSON.stringify([tree, init, INIT_FLAGS, INITRAMFS]))
    .digest('hex');
  const user = join(kernel, `init-${key.slice(0, 8)}`);
  requireTools([...(existsSync(kernel) ? [] : KERNEL_NEEDS), ...(existsSync(user) ? [] : INIT_NEEDS), ...alsoNeeded]);
  if (!existsSync(kernel)) buildKernel(config, say);
  if (!existsSync(user)) buildUserFiles(user, tree);
  return {
    vmlinux: join(kernel, 'vmlinux'),
    raw: [
      { file: join(user, 'g2.dtb'), address: DEVICE_TREE },
      { file: join(user, 'initramfs.cpio'), address: INITRAMFS },
    ],
  };
}

/** The arguments with which the `g2bus` command does the same boot. */
export function runArguments({ vmlinux, raw }: Board): string[] {
  return [
    'run',
    vmlinux,
    ...raw.flatMap(({ file, address }) => ['--load', `${file}@${hex(address)}`]),
    ...Object.entries(ENTRY_REGISTERS).flatMap(([name, value]) => ['--reg', `${name}=0x${value.toString(16)}`]),
    ...['--uart', hex(UART), '--until', 'init: PASS'],
  ];
}
