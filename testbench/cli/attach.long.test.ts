import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, readlinkSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { scratchFolder } from '../../waves/test-support/environment.js';
import { verilogModules } from '../cosim/attach/hdl/verilog.js';
import {
  BOARD,
  BOARD_PATCHES,
  inBoard,
  inSocBench,
  onGhdl,
  onIcarus,
  SOC,
  VHDL_RAM,
} from '../cosim/attach/test-support/simulations.js';
import { NO_GHDL, NO_ICARUS } from '../cosim/test-support/designs.js';
import { g2bus, startG2bus } from './test-support/command.js';

const MEMORY = ['--memory', '0:64K'];
const WRONG_LANES = ["~(8'hff >> size)", "~(8'hff >> (size == 3 ? 2 : size))"] as const;

/** The processes that still work in a folder. */
function processesIn(cwd: string) {
  return readdirSync('/proc').filter((pid) => {
    try {
      return /^\d+$/.test(pid) && readlinkSync(`/proc/${pid}/cwd`).startsWith(realpathSync(cwd));
    } catch {
      return false;
    }
  });
}

function attach({ cwd, command }, ...args: string[]) {
  const env = { TMPDIR: scratchFolder() };
  const result = g2bus(['attach', ...args, '--', ...command], { cwd, env });
  expect([...processesIn(cwd), ...readdirSync(env.TMPDIR)]).toEqual([]);
  return result;
}

const inShell = (compiled, script: string) => ({ ...compiled, command: ['sh', '-c', script] });

describe.skipIf(NO_ICARUS)('g2bus attach', () => {
  it('runs the suite in one simulation, from a script that compiles and changes folder', () => {
    const cwd = scratchFolder();
    mkdirSync(join(cwd, 'work'));
    writeFileSync(join(cwd, 'g2.v'), g2bus(['hdl']).stdout);
    const script = `echo compiling; cd work; iverilog -o sim ../g2.v ${SOC.join(' ')} && vvp sim && echo done`;
    const run = attach(inShell({ cwd }, script), ...MEMORY, '--unmapped', '64K:64K', '--effort', '0.005', '--json');
    const { tests, ok, warnings } = JSON.parse(run.stdout);
    const result = (name) => tests.find((test) => test.name === name);
    expect([run.status, run.stderr, ok, warnings]).toEqual([0, 'compiling\ndone\n', true, 0]);
    expect(['unmapped', 'cache-traffic', 'idle'].map((name) => result(name).status)).toEqual(Array(3).fill('passed'));
    expect(result('reset')).toMatchObject({ status: 'not-applicable', detail: 'your testbench owns the reset' });
    expect(result('mirrors').detail).toMatch(/--rerun/);
  });

  it('tests snooping and arbitration with two cores', () => {
    const names = ['contention', 'snoops', 'simultaneous-requests'];
    const run = attach(
      onIcarus(BOARD),
      ...MEMORY,
      ...names.flatMap((name) => ['--test', name]),
      '--effort',
      '0.01',
      '--json',
    );
    const { tests, transactions, warnings } = JSON.parse(run.stdout);
    expect(tests).toMatchObject(names.map((name) => ({ name, status: 'passed' })));
    expect([warnings, transactions.pushes > 0]).toEqual([0, true]);
  });

  it("writes every report in the simulator's time, and a command that repeats the failure", () => {
    const compiled = onIcarus(SOC, [WRONG_LANES]);
    const { cwd } = compiled;
    const files = [
      '--vcd',
      'a.vcd',
      '--junit',
      'a.xml',
      '--html',
      'a.html',
      '--coverage',
      'a.json',
      '--gtkw',
      'b.gtkw',
    ];
    const run = attach(compiled, ...MEMORY, '--effort', '0.02', ...files, '--json');
    const { violations, tests, timescale, notes } = JSON.parse(run.stdout);
    const [{ rule, cycle, time }] = violations;
    const read = (file) => readFileSync(join(cwd, file), 'utf8');
    expect([run.status, rule, time, timescale]).toEqual([1, 'memory-data', 10_000 * cycle + 5000, '1ps']);
    expect(run.stderr).toContain(`g2bus: error memory-data at cycle ${cycle}, time ${time} (${time / 1000} ns): `);
    expect(notes.join()).toMatch(/tests after the failure were not run/);
    for (const file of ['a.xml', 'a.html', 'a.gtkw', 'b.gtkw']) expect(read(file)).toContain(`${time}`);
    const checked = JSON.parse(g2bus(['check', 'a.vcd', ...MEMORY, '--json'], { cwd }).stdout);
    expect(checked.violations.find(({ severity }) => severity === 'error')).toMatchObject({ rule, cycle, time });
    const again = g2bus(tests.at(-1).repeat.split(' ').slice(1), { cwd });
    expect([again.status, again.stderr]).toEqual([1, run.stderr]);
  });

  it('shrinks failing random traffic with --rerun', () => {
    const compiled = onIcarus(SOC, [WRONG_LANES, ['#3000', '#30']]);
    const [{ repeat }] = JSON.parse(attach(compiled, ...MEMORY, '--random', '1000', '--rerun', '--json').stdout).tests;
    const [, ...words] = repeat.split(' ');
    expect(readFileSync(join(compiled.cwd, words[1]), 'utf8').match(/op: /g).length).toBeLessThanOrEqual(6);
    expect(g2bus(words, compiled).status).toBe(1);
  });

  it('waits for --ready after reset, and finds the RAM without --memory', () => {
    const slow = onIcarus(SOC, [
      ['system (\n      .clk(clk), .hreset_n(hreset_n)', 'system (.clk(clk), .hreset_n(up)'],
      ['  wire br_n,', 'reg up = 0; initial #6000 up = 1; wire br_n,'],
    ]);
    const run = attach(slow, '--ready', '320', '--test', 'single-reads', '--effort', '0.02');
    expect([run.status, run.stdout]).toEqual([0, expect.stringMatching(/no --memory was given/)]);
  });

  it('checks with a monitor alone until the testbench ends, and gives no pass for no traffic', () => {
    const { ownMaster, noFirstCpu, monitorOnOwnMaster } = BOARD_PATCHES;
    const alone = [ownMaster, noFirstCpu, monitorOnOwnMaster, inBoard('initial #2000 $finish;')];
    const compiled = onIcarus(BOARD, alone);
    expect(attach(compiled, ...MEMORY)).toMatchObject({ status: 0, stdout: expect.stringMatching(/PASS/) });
    expect(attach(compiled, '--random', '9')).toMatchObject({ status: 2, stderr: expect.stringMatching(/no g2_core/) });
    const idle = attach(onIcarus(BOARD, [...alone, [".halt(1'b0)", ".halt(1'b1)"]]));
    expect(idle).toMatchObject({ status: 1, stdout: expect.stringMatching(/error no-traffic/) });
  });

  const soc = (verilog) => () => onIcarus(SOC, [inSocBench(verilog)]);
  const script = (text) => () => inShell(onIcarus(SOC), text);
  const noInstance = (more) => () =>
    onIcarus(SOC, [
      ['  soc dut (.clk(clk), .reset_n(reset_n));', more],
      ['g2_core cpu (', '/*'],
      ['  g2_system system (', '*/ g2_system system ('],
    ]);
  it.each([
    ['finishes in reset', soc('initial #100 $finish;'), /ended early, after cycle 9, .* before hard reset had ended/],
    [
      'finishes early',
      soc('initial #4000 $finish;'),
      /ended early, after cycle 399, time 3995000 .* before the stimulus/,
    ],
    ['stops on $fatal', soc('initial #4000 $fatal;'), /ended early: "vvp" failed with exit status 1 after cycle 399/],
    ['crashes', script('kill -SEGV $$'), /crashed with SIGSEGV before any simulation connected/],
    ['hangs', soc('initial begin #4000 while (1); end'), /hangs after cycle 399.*--hang-seconds/],
    [
      'has no clock',
      () => onIcarus(SOC, [['always #5 clk <= !clk;', 'always #5;']]),
      /core_sysclk of soc_tb.dut.cpu has not risen/,
    ],
    ['never leaves reset', () => onIcarus(SOC, [["reset_n = 1'b1", "reset_n = 1'b0"]]), /Hard reset does not end/],
    ['has no instance, and ends', noInstance('initial #50 $finish;'), /has ended, and no instance of g2_core/],
    ['has no instance, and runs on', noInstance(''), /No instance of g2_core.* has connected in 3 s/],
    [
      'has an old module',
      () => onIcarus(SOC, [], verilogModules().replace(/hello \S+/g, 'hello 0.0.1')),
      /from g2bus 0\.0\.1.*g2bus hdl/,
    ],
    [
      'has a bad parameter',
      () => onIcarus(SOC, [['g2_core cpu', 'g2_core #(.BUS_WIDTH(16)) cpu']]),
      /BUS_WIDTH of soc_tb.dut.cpu is 16/,
    ],
    ['has a monitor with no clock', soc('g2_monitor watch ();'), /sysclk of soc_tb.watch has missed an edge/],
    ['is not found', () => ({ cwd: scratchFolder(), command: ['no-such-simulator'] }), /cannot be found or run/],
    ['fails at its end', script('vvp sim.vvp; exit 3'), /exit status 3 after the stimulus ended/],
    ['runs two simulations', script('vvp sim.vvp; vvp sim.vvp'), /second simulation/],
  ])('gives one message and no pass for a simulator that %s', (_, compile, message) => {
    const limits = ['--hang-seconds', '3', '--start-seconds', '3', '--timeout', '100'];
    const { status, stdout, stderr } = attach(compile(), ...MEMORY, '--random', '50', ...limits);
    expect([status, stdout, stderr.match(/^g2bus: .*/gm)]).toEqual([2, '', [expect.stringMatching(message)]]);
  });

  it('reports a violation that comes before an early end', () => {
    const compiled = soc('initial begin #3301 force dut.ta_n = 0; #100 $finish; end')();
    expect(attach(compiled, ...MEMORY).status).toBe(1);
  });

  it.each([
    [['a.json5', '--', 'true'], "{ op: 'reset' }", /a\.json5:1:\d+.*only your testbench/],
    [['a.json5', '--', 'true'], "{ op: 'poke', address: 0, data: '00' }", /the memory is yours/],
    [['vvp', 'sim.vvp'], '', /after --/],
  ])('refuses %j with the step %s', (args, step, message) => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'a.json5'), `{ steps: [${step}] }`);
    expect(g2bus(['attach', ...args], { cwd })).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });

  it('keeps two runs in one folder apart', async () => {
    const { cwd, command } = onIcarus(SOC);
    const runs = ['1', '2'].map((seed) =>
      startG2bus(['attach', ...MEMORY, '--random', '200', '--seed', seed, '--', ...command], { cwd }),
    );
    expect(await Promise.all(runs.map(async (run) => (await once(run, 'close'))[0]))).toEqual([0, 0]);
  });

  it.each([
    ['SIGINT', 'echo started; sleep 1000', 130],
    ['SIGINT', 'timeout 1000 vvp sim.vvp', 130],
    ['SIGKILL', 'sleep 1000 & vvp sim.vvp', null],
  ] as const)('leaves nothing behind after %s in "%s"', async (signal, text, status) => {
    const { cwd } = soc('initial begin #5000 $display("started"); $fflush; end')();
    const run = startG2bus(['attach', ...MEMORY, '--random', '100M', '--', 'sh', '-c', text], { cwd });
    await once(run.stderr, 'data');
    run.kill(signal);
    expect((await once(run, 'exit'))[0]).toBe(status);
    await vi.waitFor(() => expect(processesIn(cwd)).toEqual([]), 20_000);
  });
});

describe('a module that is run without g2bus', () => {
  it.each(
    [
      { name: 'Icarus', missing: NO_ICARUS, compile: () => onIcarus(BOARD) },
      { name: 'GHDL', missing: NO_GHDL, compile: () => onGhdl('g2_ram_tb', VHDL_RAM) },
    ].filter(({ missing }) => !missing),
  )('says so once, and fails, on $name', ({ compile }) => {
    const {
      command: [program, ...args],
      cwd,
    } = compile();
    const { status, stdout, stderr } = spawnSync(program, args, { cwd, encoding: 'utf8' });
    expect([status, `${stdout}${stderr}`.match(/needs g2bus.*g2bus attach/g)?.length]).toEqual([1, 1]);
  });
});
