// `npm run bench [-- NAME...]`: prints the table of docs/speed.md. That page lists the tools that it needs.
import { mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../../../waves/files/package-path.js';
import { awaitedLoads, compiledC, idle, linux, oneProcessor } from './core-benchmarks.js';
import { writeCrowdedDump } from './crowded-dump.js';
import { type CommandLine, type Measurement, medians, ROUNDS, runOnce } from './measure.js';
import { cells, g2bus, rate } from './table.js';

const folder = mkdtempSync(join(tmpdir(), 'g2bus-bench-'));
const examples = packagePath('testbench', 'examples');
const rtl = readdirSync(examples).flatMap((name) => (name.endsWith('.v') ? [join(examples, name)] : []));
const yardstick = [packagePath('testbench', 'dev', 'benchmarks', 'yardstick.v'), ...rtl];

function cyclesOf({ stdout }: Measurement): number {
  return (JSON.parse(stdout) as { cycles: number }).cycles;
}

function row(work: string, peer: string, [ours, theirs]: Measurement[], figure: (run: Measurement) => string): void {
  console.log(`| ${work} | ${cells(figure(ours!), ours!)} | ${peer} | ${cells(figure(theirs!), theirs!)} |`);
}

let verilated: string | undefined;
function verilatorYardstick(): string {
  if (!verilated) {
    runOnce(
      ['verilator', '--binary', '--trace', '-O3', '-Wno-fatal', '-Wno-lint', '--top-module', 'yardstick', ...yardstick],
      folder,
    );
    verilated = join(folder, 'obj_dir', 'Vyardstick');
  }
  return verilated;
}

/** The peer runs as many clocks as we do. */
function clocks(work: string, ours: CommandLine, peer: string, theirs: CommandLine): void {
  const cycles = cyclesOf(runOnce(ours, folder));
  const runs = medians([ours, [...theirs, `+cycles=${cycles}`]], ROUNDS, folder);
  row(`${work}, ${(cycles / 1e6).toPrecision(2)} M clocks`, peer, runs, (run) => rate(cycles, run, 'clocks'));
}

function reading(work: string, file: string): void {
  const megabytes = statSync(join(folder, file)).size / 1e6;
  const runs = medians(
    [g2bus('check', file, '--memory', '0:4G', '--json'), ['vcd2fst', file, 'peer.fst']],
    ROUNDS,
    folder,
  );
  row(
    `${work}, ${Math.round(megabytes)} MB`,
    '`vcd2fst`',
    runs,
    ({ seconds }) => `${Math.round(megabytes / seconds)} MB/s`,
  );
}

function startUp(work: string, ours: CommandLine): void {
  row(
    work,
    "`node -e ''`",
    medians([ours, [process.execPath, '-e', '']], 15, folder),
    ({ seconds }) => `${Math.round(1000 * seconds)} ms`,
  );
}

function cosim(simulator: string, operations: number): CommandLine {
  return g2bus(
    'cosim',
    ...rtl,
    '--top',
    'g2_system',
    '--sim',
    simulator,
    '--memory',
    '0:64K',
    '--random',
    operations,
    '--json',
  );
}

/** `attach` on an example, beside a module that only trades 128 bits each way with a loop in Node. */
function attached(simulator: string, operations: number, ours: CommandLine, bare: CommandLine): void {
  const attach = g2bus('attach', '--memory', '0:64K', '--random', operations, '--json', '--', ...ours);
  const server = packagePath('dist', 'testbench', 'dev', 'benchmarks', 'bare-pipe.js');
  clocks(`\`attach\`, ${simulator}`, attach, `bare pipe, ${simulator}`, [process.execPath, server, ...bare]);
}

function hdlFile(name: string, lang: string): string {
  writeFileSync(join(folder, name), runOnce(g2bus('hdl', '--lang', lang), folder).stdout);
  return name;
}

const barePipe = (extension: string): string => packagePath('testbench', 'dev', 'benchmarks', `bare_pipe.${extension}`);
const soc = (): string[] => [
  hdlFile('g2.v', 'verilog'),
  join(examples, 'soc', 'soc.v'),
  join(examples, 'soc', 'soc_tb.v'),
  ...rtl,
];

const BENCHMARKS: Readonly<Record<string, (folder: string) => void>> = {
  run() {
    for (const operations of [200_000, 2_000_000]) {
      clocks('`run --random`', g2bus('run', '--random', operations, '--json'), 'yardstick, Verilator', [
        verilatorYardstick(),
      ]);
    }
  },
  vcd() {
    for (const operations of [100_000, 1_000_000]) {
      const ours = g2bus('run', '--random', operations, '--vcd', 'ours.vcd', '--json');
      clocks('`run --random --vcd`', ours, 'yardstick, Verilator, dumping', [verilatorYardstick(), '+vcd=peer.vcd']);
    }
  },
  check() {
    runOnce(g2bus('run', '--random', 115_000, '--vcd', 'dense.vcd'), folder);
    reading('`check`, our own dump', 'dense.vcd');
  },
  crowded() {
    runOnce(g2bus('run', '--random', 4100, '--vcd', 'small.vcd'), folder);
    writeCrowdedDump(join(folder, 'small.vcd'), join(folder, 'crowded.vcd'));
    reading('`check`, bus is 2% of the dump', 'crowded.vcd');
  },
  verilator() {
    for (const operations of [150_000, 1_500_000]) {
      clocks('`cosim`, Verilator', cosim('verilator', operations), 'yardstick, Verilator', [verilatorYardstick()]);
    }
  },
  icarus() {
    runOnce(['iverilog', '-s', 'yardstick', '-o', 'yardstick.vvp', ...yardstick], folder);
    clocks('`cosim`, Icarus', cosim('icarus', 20_000), 'yardstick, Icarus', ['vvp', 'yardstick.vvp']);
  },
  'attach-icarus'() {
    runOnce(['iverilog', '-o', 'soc.vvp', ...soc()], folder);
    runOnce(['iverilog', '-o', 'bare.vvp', barePipe('v')], folder);
    attached('Icarus', 40_000, ['vvp', 'soc.vvp'], ['vvp', 'bare.vvp']);
  },
  'attach-verilator'() {
    const verilator = ['verilator', '--binary', '--timing', '-Wno-lint', '-o', 'sim'] as const;
    runOnce([...verilator, '-Mdir', 'soc', '--top-module', 'soc_tb', ...soc()], folder);
    runOnce([...verilator, '-Mdir', 'bare', barePipe('v')], folder);
    attached('Verilator', 40_000, ['soc/sim'], ['bare/sim']);
  },
  'attach-ghdl'() {
    const ram = ['g2_ram.vhd', 'g2_ram_tb.vhd'].map((name) => join(examples, 'vhdl', name));
    runOnce(['ghdl', '-a', '--std=08', hdlFile('g2.vhd', 'vhdl'), ...ram, barePipe('vhd')], folder);
    const run = (top: string): CommandLine => ['ghdl', '--elab-run', '--std=08', top];
    attached('GHDL', 40_000, run('g2_ram_tb'), run('bare_pipe'));
  },
  'compiled-c': compiledC,
  linux,
  idle,
  loads: awaitedLoads,
  'one-processor': oneProcessor,
  start() {
    runOnce(g2bus('run', '--random', 400, '--vcd', 'tiny.vcd'), folder);
    startUp('`--help`', g2bus('--help'));
    startUp('`check`, 2,000 clocks', g2bus('check', 'tiny.vcd'));
  },
};

try {
  const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
  const stranger = chosen.find((name) => !Object.hasOwn(BENCHMARKS, name));
  if (stranger) throw new Error(`There is no benchmark "${stranger}"; there are ${Object.keys(BENCHMARKS).join(', ')}`);
  console.log(`${cpus().length} x ${cpus()[0]?.model}, Node ${process.version}\n`);
  console.log("| Work | g2bus | Peak memory | Peer | Peer's figure | Peak memory |\n|---|---|---|---|---|---|");
  for (const name of chosen) BENCHMARKS[name]!(folder);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
