import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { HardResetError } from '../../../model/errors.js';
import { scratchFolder } from '../../../waves/test-support/environment.js';
import { runRandom } from '../../stimulus/random/random-steps.js';
import { parseScenario, runScenario } from '../../stimulus/scenarios/scenario.js';
import { EXAMPLE, NO_GHDL, NO_ICARUS, NO_VERILATOR } from '../test-support/designs.js';
import { attach } from './attach.js';
import {
  BOARD,
  BOARD_PATCHES,
  inBoard,
  inSocBench,
  onGhdl,
  onIcarus,
  onVerilator,
  SOC,
  VHDL_RAM,
} from './test-support/simulations.js';

const { noMonitor, noFirstCpu, ownMaster, monitorOnOwnMaster, coreForCpu } = BOARD_PATCHES;
const LONG_AACK = ['aack_n       <= !answer;', 'aack_n <= !(answer || !aack_n && !retry_window);'] as const;
const RESET = "initial #3000 reset_n = 1'b1;";

const SCENARIO = parseScenario(
  `{ steps: [
    { op: 'store', address: 0x100, size: 4, value: 0x11223344 },
    { op: 'transact', type: 'write-with-kill', address: 0x120, data: '${'a5c3'.repeat(16)}' },
    { op: 'mtspr', register: 'HID0', value: ['DCE'] },
    { op: 'store', address: 0x128, size: 2, value: 0xbeef, wimg: 'M' },
    { op: 'cycles', count: 100 },
    { op: 'load', address: 0x128, size: 4, wimg: 'M', expect: 0xbeefa5c3 },
    { op: 'dcbf', address: 0x128, wimg: 'M' },
    { op: 'load', address: 0x101, size: 2, wimg: 'I', expect: 0x2233 },
    { op: 'load', address: 0x20000, size: 4, wimg: 'I', error: 'tea' },
  ] }`,
  'scenario',
);

async function start(compiled, options = {}) {
  const log: string[] = [];
  const bench = await attach({ ...compiled, ram: EXAMPLE.ram, onOutput: (text) => log.push(text), ...options });
  return { bench, log: () => log.join('') };
}

async function play(compiled, options = {}) {
  const { bench, log } = await start(compiled, options);
  await runScenario(bench, SCENARIO);
  const report = await bench.end();
  return { bench, report, log: log() };
}

function traffic({ transactions }) {
  return transactions.map(({ type, address, size, outcome, line, dataBytes }) => {
    const bytes = [...Array(32).keys()].filter((n) => dataBytes & (1 << n));
    return [type.name, address, size, outcome, bytes.map((n) => (line[n >> 2] >>> (24 - 8 * (n & 3))) & 0xff)];
  });
}

describe.skipIf(NO_ICARUS)('attach', () => {
  it('gives a test the core inside a SoC, and ends the simulation with the test', async () => {
    const { bench } = await start(onIcarus(SOC));
    await bench.core.store(0x40, 4, 0xcafef00d);
    expect(await bench.core.load(0x40, 4)).toBe(0xcafef00d);
    await expect(bench.hardReset()).rejects.toThrow(/only the testbench/);
    expect([bench.instances, await bench.finish()]).toMatchObject([['soc_tb.dut.cpu'], { ok: true, warnings: 0 }]);
  });

  it.skipIf(NO_VERILATOR || NO_GHDL)('gives one scenario the same transactions on all three simulators', async () => {
    const runs = [];
    for (const compiled of [onIcarus(BOARD), onVerilator('board', BOARD), onGhdl('g2_ram_tb', VHDL_RAM)])
      runs.push(await play(compiled));
    const [icarus, verilator, ghdl] = runs.map(({ bench }) => bench);
    expect(runs.map(({ report }) => [report.errors, report.warnings])).toEqual(Array(3).fill([0, 0]));
    expect(traffic(icarus)[0]).toEqual(['write-with-flush', 0x100, 4, 'ok', [0x11, 0x22, 0x33, 0x44]]);
    expect(verilator.transactions).toEqual(icarus.transactions);
    expect(traffic(ghdl)).toEqual(traffic(icarus));
  });

  it('serves a g2_core beside a g2_cpu, which snoop each other', async () => {
    const { bench } = await start(onIcarus(BOARD, [coreForCpu, noMonitor]), { core: { registers: { HID0: 0x4000 } } });
    await bench.core.transact({ type: 'write-with-kill', address: 0x200, data: Array(32).fill(0) });
    await bench.cores[0].store(0x200, 4, 77, { wimg: 'M' });
    expect(await bench.cores[1].load(0x200, 4, { wimg: 'M' })).toBe(77);
    expect(await bench.finish()).toMatchObject({ warnings: 0, transactions: { pushes: 1 } });
  });

  it('numbers the cores by INDEX, or else by name', async () => {
    const { bench } = await start(onIcarus(BOARD, [['g2_cpu cpu_b', 'g2_cpu #(.INDEX(0)) cpu_b']]));
    expect(bench.instances).toEqual(['board.cpu_b', 'board.cpu_a']);
    await bench.finish();
  });

  it.each([
    ['a g2_cpu', [ownMaster, noMonitor]],
    ['a g2_core', [ownMaster, coreForCpu, noMonitor]],
    [
      'a g2_core that gets only read data',
      [
        ownMaster,
        coreForCpu,
        noMonitor,
        ['.core_dh_in(dh), .core_dl_in(dl)', '.core_dh_in(d_out[0:31]), .core_dl_in(d_out[32:63])'],
      ],
    ],
    ['a g2_core and a monitor', [ownMaster, coreForCpu]],
  ])("lets %s share a line with the design's own master, which never stops", async (_, patches) => {
    const { bench } = await start(onIcarus(BOARD, patches), { core: { registers: { HID0: 0x4000 } } });
    await bench.core.transact({ type: 'write-with-kill', address: 0x2000, data: Array(32).fill(0) });
    const counts = [];
    for (let turn = 0; turn < 20; turn++) {
      await bench.core.store(0x2010, 4, turn, { wimg: 'M' });
      await bench.cycles(turn);
      counts.push(await bench.core.load(0x2004, 4, { wimg: 'M' }));
    }
    const report = await bench.finish();
    expect([report.warnings, report.transactions.pushes > 0, counts.at(-1) > counts[0]]).toEqual([0, true, true]);
  });

  it.each([
    ['pins', [['parameter NARROW = 0', 'parameter NARROW = 1']]],
    [
      'parameters',
      [
        ['parameter NARROW = 0', 'parameter NARROW = 1'],
        [' .core_32bitmode(narrow),\n      .core_br', '\n.core_br'],
        ['g2_core cpu', 'g2_core #(.BUS_WIDTH(32)) cpu'],
      ],
    ],
  ])('takes the straps from %s', async (_, patches) => {
    const compiled = onIcarus(SOC, patches);
    const { bench, report } = await play(compiled);
    expect([bench.mode.bus, report.ok]).toEqual([32, true]);
    await expect(start(compiled, { bus: 64 })).rejects.toThrow(/straps of soc_tb.dut.cpu select "32-bit bus"/);
  });

  it.each([
    ['a reset that is x at first', [["reg reset_n = 1'b0;", "reg reset_n; initial #200 reset_n = 1'b0;"]]],
    ['a reset that is negated at first', [["reg reset_n = 1'b0;", 'reg reset_n = 1; initial #200 reset_n = 0;']]],
    ['a clock that is x until reset has ended', [["reg clk = 1'b0;", "reg clk; initial #4002 clk = 1'b0;"]]],
    ['a reset that changes at the edge', [[RESET, 'initial begin repeat (20) @(posedge clk); reset_n = 1; end']]],
    [
      'a slave on a copy of the clock',
      [['  g2_system system (\n      .clk(clk)', 'reg late; always @(clk) late <= clk;\ng2_system system (.clk(late)']],
    ],
  ])('passes a good design with %s', async (_, patches) => {
    expect((await play(onIcarus(SOC, patches))).report).toMatchObject({
      ok: true,
      warnings: 0,
      transactions: { error: 1 },
    });
  });

  it('carries a scenario through a reset at any time, a pulse between two edges included', async () => {
    const pulse = inSocBench(
      'integer at, length; initial if ($value$plusargs("at=%d", at) && $value$plusargs("length=%d", length)) begin #at reset_n = 0; #length reset_n = 1; end',
    );
    const { command, cwd } = onIcarus(SOC, [pulse]);
    for (let at = 3206; at < 4800; at += 130) {
      const { bench, report } = await play({ cwd, command: [...command, `+at=${at}`, `+length=${at % 3 ? 60 : 2}`] });
      expect([at, report.errors, bench.env.resets, report.transactions.error > 0]).toEqual([at, 0, 1, true]);
    }
  });

  it('still judges the steps after a reset', async () => {
    const wrong = ['stored = ram[row];', 'stored = ram[row] ^ {64{$time > 3500}};'];
    const compiled = onIcarus(SOC, [inSocBench('initial begin #3250 reset_n = 0; #50 reset_n = 1; end'), wrong]);
    const { report } = await play(compiled, { ram: [] });
    expect(report.violations[0]).toMatchObject({
      rule: 'expected-value',
      message: expect.stringMatching(/steps\[5\]/),
    });
  });

  it('carries random traffic through resets that keep coming, with one core released late', async () => {
    const compiled = onIcarus(BOARD, [
      ['  g2_cpu cpu_b', '`define RESET (hreset_n && !held)\ng2_cpu cpu_b'],
      ['  g2_cpu cpu_a', '`undef RESET\n`define RESET hreset_n\ng2_cpu cpu_a'],
      ['.sysclk(sysclk), .hreset_n(hreset_n), .abb_n', '.sysclk(sysclk), .hreset_n(`RESET), .abb_n'],
      ['initial #100 hreset_n = 1;', 'always begin #45 hreset_n = 1; #2777 hreset_n = 0; end'],
      inBoard('reg held = 1; initial #400 held = 0;'),
    ]);
    const { bench } = await start(compiled);
    const off = { dma: false, sideband: false, errors: false, resets: false, externalControl: false, parity: false };
    await runRandom(bench, 400, { regions: EXAMPLE.ram, ...off });
    expect([(await bench.finish()).transactions.reset > 0, bench.env.resets > 5]).toEqual([true, true]);
  });

  it("rejects a test's operation that a reset cuts short", async () => {
    const { bench } = await start(onIcarus(SOC, [inSocBench('initial begin #3210 reset_n = 0; #50 reset_n = 1; end')]));
    await expect(bench.core.load(0, 4)).rejects.toThrow(HardResetError);
    await bench.ready();
    await bench.core.store(0, 4, 1);
    expect((await bench.finish()).transactions).toMatchObject({ ok: 1 });
  });

  it('keeps a core that boots in reset until the design is ready', async () => {
    const { bench } = await start(onIcarus(SOC), { boot: true, ready: 100, core: { msrip: false }, ram: [] });
    const { start: cycle, address } = await bench.once('transaction');
    // The testbench's reset ends in cycle 302.
    expect([address, cycle > 402 && cycle < 420]).toEqual([0x100, true]);
    await bench.end();
  });

  it('leaves the end to the testbench if FINISH is 0, and checks until then', async () => {
    const late = inSocBench(
      'initial begin #9001 force dut.aack_n = 0; #10 release dut.aack_n; #500 $display("own end"); $finish; end',
    );
    const { report, log } = await play(onIcarus(SOC, [late, ['g2_core cpu', 'g2_core #(.FINISH(0)) cpu']]));
    expect(report).toMatchObject({ cycles: 951, violations: [{ rule: 'aack-outside-tenure', time: 9_005_000 }] });
    expect(log).toMatch(/aack-outside-tenure.*\nown end/);
  });

  it.each([
    ['1ns / 1ps', '', 1000],
    ['10ns / 1ns', '', 10],
    ['1us / 1us', '', 1],
    ['1ns / 1ps', 'initial $timeformat(-9, 3, " ns", 12);', 1000],
  ])('prints a violation at its own time, with `timescale %s %s', async (timescale, format, steps) => {
    const { bench, log } = await start(onIcarus([bareBench(timescale, format)]));
    await bench.cycles(20);
    const { violations } = await bench.end();
    expect(violations).toMatchObject([{ rule: 'ta-outside-tenure', cycle: 40, time: 405 * steps }]);
    expect(log()).toMatch(
      new RegExp(`^at 404\\ng2bus: error ta-outside-tenure at cycle 40, time ${405 * steps} .*\\nat 406\\n`),
    );
  });

  it('reports contention on the wires of a g2_cpu', async () => {
    const { report } = await play(onIcarus(BOARD, [['assign dl = d_oe ?', 'assign dl = d_oe || !ta_n ?']]), {
      timeout: 100,
    });
    expect(report.violations[0]).toMatchObject({ rule: 'contention', side: 'slave' });
  });

  it('checks parity only where the design has some', async () => {
    const even = ['~^d_out', '^d_out'];
    const tied = ['.core_dp_in(read_parity)', ".core_dp_in(8'h00)"];
    expect((await play(onIcarus(SOC, [even]))).report.violations[0]).toMatchObject({ rule: 'data-parity' });
    const { report } = await play(onIcarus(SOC, [even, tied]));
    expect([report.ok, report.skipped.map(({ rule }) => rule)]).toEqual([
      true,
      expect.arrayContaining(['data-parity']),
    ]);
  });

  describe('with a monitor alone', () => {
    const ending = inBoard('initial #3033 $finish;');
    const listen = async (...patches) => {
      const { bench, log } = await start(onIcarus(BOARD, [ownMaster, noFirstCpu, ending, ...patches]));
      return { report: await bench.end(), log: log() };
    };

    it.each([
      ['with', [monitorOnOwnMaster]],
      ['without', []],
    ])("passes the design's own master %s its arbitration wires", async (how, patches) => {
      const { report } = await listen(...patches);
      expect([report.errors, report.cycles, report.evidence.completed > 10]).toEqual([0, 303, true]);
      expect(report.skipped.some(({ rule }) => rule === 'ts-without-grant')).toBe(how === 'without');
    });

    it.each([
      ['aack-too-long', 'slave', LONG_AACK],
      ['ts-without-grant', 'master', ['if (!bg_n && abb_n', 'if (abb_n']],
    ])('finds %s', async (rule, side, fault) => {
      const { report, log } = await listen(monitorOnOwnMaster, fault);
      expect(report.violations.find(({ severity }) => severity === 'error')).toMatchObject({ rule, side });
      expect(log).toContain(`g2bus: error ${rule} at cycle`);
    });
  });

  it.each([
    [{ command: 'vvp sim.vvp' }, /command/],
    [{ command: [] }, /command is the program/],
    [{ command: ['true'], memory: {} }, /no option "memory"/],
    [{ command: ['true'], cwd: 'no such folder' }, /no folder/],
  ])('refuses %j', async (options, message) => {
    await expect(attach(options)).rejects.toThrow(message);
  });
});

function bareBench(timescale, format) {
  const file = join(scratchFolder(), 'bare.v');
  writeFileSync(
    file,
    `\`timescale ${timescale}
    module bare;
      reg clk = 0, reset_n = 0, ta_n = 1;
      always #5 clk = !clk;
      ${format}
      initial begin #100 reset_n = 1; #300 ta_n = 0; #4 $display("at 404"); #2 $display("at 406"); ta_n = 1; end
      g2_cpu cpu (.sysclk(clk), .hreset_n(reset_n), .ta_n(ta_n));
    endmodule`,
  );
  return file;
}

describe.skipIf(NO_GHDL)('attach on GHDL', () => {
  it('prints a violation at its own time', async () => {
    const stray = [
      "  hreset_n <= '1' after 3 us;",
      "hreset_n <= '1' after 3 us; stray <= '0' after 3300 ns, '1' after 3310 ns;",
    ];
    const compiled = onGhdl('g2_ram_tb', VHDL_RAM, [
      stray,
      ["dbg_n => '0',", "dbg_n => '0', drtry_n => stray,"],
      ['  signal tt :', "signal stray : std_logic := '1';\n signal tt :"],
    ]);
    const { bench, log } = await start(compiled);
    await bench.cycles(30);
    expect((await bench.end()).violations).toMatchObject([{ cycle: 330, time: 3305e6 }]);
    expect(log()).toMatch(/@3305ns.*g2bus: error drtry.* at cycle 330, time 3305000000 \(3305 ns\)/);
  });

  it.each(['cpu', 'ram'])('has no race when the clock of the %s is three delta cycles late', async (part) => {
    const instance =
      part === 'cpu' ? 'sysclk => sysclk, hreset_n => hreset_n, bg_n' : 'sysclk => sysclk, hreset_n => hreset_n,\n';
    const compiled = onGhdl('g2_ram_tb', VHDL_RAM, [
      [instance, instance.replace('=> sysclk', '=> c3')],
      ['  signal tt :', 'signal c1, c2, c3 : std_logic;\n signal tt :'],
      ["  hreset_n <= '1' after 3 us;", "hreset_n <= 'H' after 100 ns; c1 <= sysclk; c2 <= c1; c3 <= c2;"],
    ]);
    expect((await play(compiled)).report).toMatchObject({ ok: true, warnings: 0 });
  });
});
