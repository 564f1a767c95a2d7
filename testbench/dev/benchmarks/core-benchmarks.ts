// The rows of `npm run bench` that measure the core: firmware, idle clocks, and work beside an earlier release.
import { join } from 'node:path';
import { packagePath } from '../../../waves/files/package-path.js';
import { prepareBoard, runArguments } from '../linux/board.js';
import { type CommandLine, type Measurement, medians, ROUNDS, runOnce } from './measure.js';
import { cells, g2bus, rate } from './table.js';

/** QEMU is given so many times our work, or its start-up would be most of its time. */
const QEMU_SCALE = 20;
const ROM_FLAGS = `-mcpu=603e -O2 -ffreestanding -nostdlib -static -fno-pie -no-pie -fno-stack-protector
  -Wl,--build-id=none,--section-start=.reset=0xfff00000,-Ttext=0xfff00200,-Tbss=0x8000`.split(/\s+/);
const QEMU = '-M 40p -cpu 603e -nodefaults -device i8042 -nic none -display none -audiodev none,id=a -no-reboot'.split(
  ' ',
);

function reportOf({ stdout }: Measurement): { instructions: number; cycles: number } {
  return JSON.parse(stdout) as { instructions: number; cycles: number };
}

function buildRom(name: string, rounds: number, folder: string): string {
  const source = packagePath('testbench', 'dev', 'benchmarks', 'crc.c');
  runOnce(['powerpc-linux-gnu-gcc', ...ROM_FLAGS, `-DROUNDS=${rounds}`, source, '-o', 'crc.elf'], folder);
  runOnce(['powerpc-linux-gnu-objcopy', '-O', 'binary', '-j', '.reset', '-j', '.text', 'crc.elf', name], folder);
  return name;
}

export function compiledC(folder: string): void {
  for (const rounds of [250, 2500]) {
    const rom = `${buildRom('ours.bin', rounds, folder)}@0xfff00000`;
    const ours = g2bus('run', '--load', rom, '--reg', 'HID0=0xc000', '--exit', '0xf000', '--json');
    const bios = buildRom('peer.bin', QEMU_SCALE * rounds, folder);
    const [run, peer] = medians([ours, ['qemu-system-ppc', ...QEMU, '-bios', bios]], ROUNDS, folder);
    const { instructions } = reportOf(run!);
    const work = `compiled C that fits the caches, ${Math.round(instructions / 1e6)} M instructions`;
    const theirs = cells(rate(QEMU_SCALE * instructions, peer!, 'instructions'), peer!);
    console.log(`| ${work} | ${cells(rate(instructions, run!, 'instructions'), run!)} | QEMU, no pins | ${theirs} |`);
  }
}

export function linux(folder: string): void {
  const boot = g2bus(...runArguments(prepareBoard(console.error)).slice(0, -1), 'init: started', '--json');
  const run = medians([boot], ROUNDS, folder)[0]!;
  const { instructions, cycles } = reportOf(run);
  const work = `Linux to init, ${Math.round(instructions / 1e6)} M instructions in ${Math.round(cycles / 1e6)} M clocks`;
  console.log(`| ${work} | ${cells(`${run.seconds.toFixed(1)} s`, run)} | none | | |`);
}

/** Runs the same command from this package and from the built checkout that G2BUS_BENCH_PEER names, if any. */
function besideEarlier(
  work: string,
  command: (root: string, ours: boolean) => CommandLine,
  figure: (run: Measurement, ours: boolean) => string,
  folder: string,
): void {
  const earlier = process.env.G2BUS_BENCH_PEER;
  const commands = [command(packagePath(), true), ...(earlier ? [command(earlier, false)] : [])];
  const [run, peer] = medians(commands, ROUNDS, folder);
  const theirs = peer ? `an earlier release | ${cells(figure(peer, false), peer)}` : 'none | |';
  console.log(`| ${work} | ${cells(figure(run!, true), run!)} | ${theirs} |`);
}

function library(root: string, work: string, count: number): CommandLine {
  return [process.execPath, packagePath('dist/testbench/dev/benchmarks/library-work.js'), root, work, `${count}`];
}

export function idle(folder: string): void {
  // A release that clocks every part in every cycle would take minutes over our count.
  const clocks = (ours: boolean): number => (ours ? 400e6 : 10e6);
  besideEarlier(
    'an idle core',
    (root, ours) => library(root, 'idle', clocks(ours)),
    (run, ours) => rate(clocks(ours), run, 'clocks'),
    folder,
  );
}

export function awaitedLoads(folder: string): void {
  const loads = 1e6;
  const command = (root: string): CommandLine => library(root, 'loads', loads);
  besideEarlier('awaited loads that hit, from a test', command, (run) => rate(loads, run, 'loads'), folder);
}

export function oneProcessor(folder: string): void {
  const main = (root: string): string => join(root, 'dist', 'command', 'main.js');
  besideEarlier(
    '`run --random 200000`, on one processor',
    (root) => ['taskset', '-c', '0', process.execPath, main(root), 'run', '--random', '200000', '--json'],
    (run) => rate(reportOf(run).cycles, run, 'clocks'),
    folder,
  );
}
