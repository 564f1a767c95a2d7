// Builds an unpatched kernel from Debian's source package, once for each configuration.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  closeSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { cacheFolder } from '../../cosim/simulators/build-cache.js';
import { CROSS_COMPILE, type Need, SetupError } from './tools.js';

const SOURCE_ARCHIVE = '/usr/src/linux-source-6.1.tar.xz';

export const KERNEL_NEEDS: readonly Need[] = [
  [SOURCE_ARCHIVE, 'linux-source-6.1'],
  [`${CROSS_COMPILE}gcc`, 'gcc-powerpc-linux-gnu'],
  ['gcc', 'gcc'],
  ['make', 'make'],
  ['flex', 'flex'],
  ['bison', 'bison'],
  ['bc', 'bc'],
  ['xz', 'xz-utils'],
];

const OTHER_ARCHITECTURES =
  'alpha arc arm arm64 csky hexagon ia64 loongarch m68k microblaze mips nios2 openrisc parisc riscv s390 sh sparc um x86 xtensa';
const UNUSED_DRIVERS = 'gpu net media staging scsi infiniband iio pinctrl clk usb hwmon crypto input';

/** Folders of which nothing is compiled. Their Kconfig files and Makefiles are still read. */
const UNUSED_FOLDERS: readonly string[] = [
  'Documentation',
  'sound',
  'tools/testing',
  'tools/perf',
  ...OTHER_ARCHITECTURES.split(' ').map((name) => `arch/${name}`),
  ...UNUSED_DRIVERS.split(' ').map((name) => `drivers/${name}`),
];
const UNUSED_ENDINGS: readonly string[] = ['[chS]', 'dts', 'dtsi', 'rst', 'yaml', 'json', 'txt'];

/** The lines of a kernel configuration that set or clear an option. */
function settings(config: string): string[] {
  return config.split(/\r?\n/).filter((line) => /^(CONFIG_\w+=.*|# CONFIG_\w+ is not set)$/.test(line));
}

/** The settings of `wanted` that Kconfig dropped or overrode, which it does silently. */
export function unmetSettings(wanted: string, actual: string): string[] {
  const held = settings(actual);
  return settings(wanted).filter((line) => {
    const cleared = /^# (\w+)/.exec(line)?.[1];
    return cleared ? held.some((other) => other.startsWith(`${cleared}=`)) : !held.includes(line);
  });
}

/** Where the cache keeps the kernel of this configuration, as `vmlinux` (ELF) and `vmlinux.bin`. */
export function kernelFolder(config: string): string {
  const key = createHash('sha256')
    .update([SOURCE_ARCHIVE, ...settings(config)].join('\n'))
    .digest('hex');
  return join(cacheFolder(), 'linux', key.slice(0, 16));
}

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Two builds in one tree would spoil each other's objects. */
function claim(tree: string): void {
  const file = join(tree, '.builder');
  const builder = existsSync(file) ? Number(readFileSync(file, 'utf8')) : 0;
  if (builder !== process.pid && isRunning(builder))
    throw new SetupError(
      `Process ${builder} is already building this kernel. Wait for it, or delete ${file} if it is not.`,
    );
  writeFileSync(file, `${process.pid}`);
}

/** Builds the kernel into `kernelFolder(config)`, which appears only when it is complete. */
export function buildKernel(config: string, say: (line: string) => void): void {
  const folder = kernelFolder(config);
  // The name is fixed, so that an interrupted build goes on where it stopped.
  const tree = `${folder}.build`;
  const logFile = join(tree, 'build.log');
  mkdirSync(tree, { recursive: true });
  claim(tree);
  const run = (program: string, ...args: string[]): void => {
    const log = openSync(logFile, 'a');
    const env = {
      ...process.env,
      ARCH: 'powerpc',
      CROSS_COMPILE,
      KBUILD_BUILD_USER: 'g2bus',
      KBUILD_BUILD_HOST: 'g2bus',
    };
    const { status } = spawnSync(program, args, { cwd: tree, env, stdio: ['ignore', log, log] });
    closeSync(log);
    if (status === 0) return;
    const tail = readFileSync(logFile, 'utf8').trimEnd().split('\n').slice(-15).join('\n');
    throw new SetupError(`The kernel build failed in ${program}. ${logFile} ends with:\n${tail}`);
  };

  const unpacked = join(tree, '.unpacked');
  if (!existsSync(unpacked)) {
    say(`Unpacking ${SOURCE_ARCHIVE}`);
    const excluded = UNUSED_FOLDERS.flatMap((name) =>
      UNUSED_ENDINGS.map((end) => `--exclude=linux-source-6.1/${name}/*.${end}`),
    );
    run('tar', '-xf', SOURCE_ARCHIVE, '--strip-components=1', '--no-same-owner', '--anchored', ...excluded);
    writeFileSync(unpacked, '');
  }

  say(`Building the kernel, which takes some minutes. The log is ${logFile}`);
  writeFileSync(join(tree, 'g2.config'), config);
  run('make', 'tinyconfig');
  run('sh', 'scripts/kconfig/merge_config.sh', '-m', '.config', 'g2.config');
  run('make', 'olddefconfig');
  const unmet = unmetSettings(config, readFileSync(join(tree, '.config'), 'utf8'));
  if (unmet.length > 0)
    throw new SetupError(`The kernel did not accept these lines of g2.config:\n${unmet.join('\n')}`);
  run('make', `-j${availableParallelism()}`, 'vmlinux');

  const result = join(tree, 'result');
  mkdirSync(result, { recursive: true });
  run(`${CROSS_COMPILE}objcopy`, '-O', 'binary', 'vmlinux', join(result, 'vmlinux.bin'));
  for (const name of ['vmlinux', '.config']) copyFileSync(join(tree, name), join(result, name));
  renameSync(result, folder);
  rmSync(tree, { recursive: true });
}
