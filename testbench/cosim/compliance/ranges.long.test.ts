import { describe, expect, it } from 'vitest';
import { compileRtl } from '../rtl.js';
import { design, EXAMPLE, NO_ICARUS, type Patch, patched } from '../test-support/designs.js';
import { compliance } from './compliance.js';
import { runSuite } from './suite.js';
import { passes } from './test-support/passes.js';
import { BLIND, firstError, RANGES, soc } from './test-support/soc.js';

const ROM_TESTS = ['rom-reads', 'rom-traffic', 'rom-sweep'];
const OTHER_TESTS = ['other-slave', 'other-slave-traffic'];
const unmapped = [{ base: 0xffe00000, size: 0x100000 }];

describe.skipIf(NO_ICARUS)('a design with ROM and registers', () => {
  it('passes, and no test writes its ROM or touches a register', async () => {
    const tests = [...ROM_TESTS, 'mirrors', 'random'];
    const { passed, evidence } = await passes({ ...soc(), ...RANGES, unmapped, tests });
    expect(passed).toEqual(tests);
    expect(evidence.memory.at(-1)).toMatchObject({ ...RANGES.rom[0], rom: true });
    expect(evidence.memory.at(-1).bytesCompared).toBeGreaterThan(1000);
    expect(evidence.io).toEqual(RANGES.io);
  });

  it('has its mirrors found beyond the registers, at which it would stop', async () => {
    const ignoresA0: Patch = ['in_ram = address[31:12] == 0', 'in_ram = address[31:15] == 0 && address[13:12] == 0'];
    const ignoresA19: Patch = ['in_ram = address[31:12] == 0', 'in_ram = address[31:21] == 0 && address[19:12] == 0'];
    const io = [{ base: 0x40000004, size: 4 }];
    const registers: Patch = ["a[0:26] == 27'h100", "a[0:26] == 27'h2000000"];
    for (const fault of [ignoresA0, ignoresA19]) {
      const { tests } = await compliance({ ...soc(fault, registers), ...RANGES, io, tests: ['mirrors'], effort: 0.02 });
      expect(tests).toMatchObject([{ status: 'failed', detail: expect.stringMatching(/ignores A1[17]:/) }]);
    }
  });

  it('runs the traffic tests on its ROM if it has no RAM', async () => {
    const { rom, io } = RANGES;
    const { passed } = await passes({ ...soc(), rom, io, unmapped, effort: 0.005, skip: ['rom-reads', 'idle'] });
    expect(passed).toEqual(expect.arrayContaining(['pipelined', 'unmapped', 'random', 'reset', 'endurance']));
    expect(passed).not.toContain('march');
  });

  const data = (verilog: string): Patch => ['rom_data = rom[row[4:0]];', `rom_data = rom[row[4:0]] ^ (${verilog});`];
  const always = (verilog: string): Patch => ['endmodule', `always @(posedge clk) ${verilog}\nendmodule`];
  const count: Patch = ['  integer age, n;', '  integer age, n, reads = 0, resets = 0;'];

  it.each<[string, string, string, Patch[]]>([
    ['a byte is wrong in one size', 'rom-reads', 'memory-data', [data("size == 3 && !burst && address[7:0] == 8'hfd")]],
    ['a burst from one start is wrong', 'rom-reads', 'memory-data', [data('burst && address[4:3] == 3 && beat == 2')]],
    [
      'a double word has x and a byte has none',
      'rom-reads',
      'read-data-unknown',
      [data("size == 0 && !burst && row[4:0] == 1 ? 1'bx : 1'b0")],
    ],
    ['a lane is never driven', 'rom-reads', 'read-data-unknown', [data("8'bx")]],
    ['the image is missing', 'rom-sweep', 'read-data-unknown', [['n < 32; n = n + 1) rom', 'n < 0; n = n + 1) rom']]],
    [
      'a byte changes after many reads',
      'rom-sweep',
      'memory-data',
      [count, data('reads > 70 && row[4:0] == 9'), always('if (d_oe) reads <= reads + 1;')],
    ],
    [
      'reset changes a byte',
      'rom-sweep',
      'memory-data',
      [count, data('resets > 300 && row[4:0] == 9'), always('if (!hreset_n) resets <= resets + 1;')],
    ],
    [
      'a write to RAM reaches it',
      'rom-traffic',
      'memory-data',
      [always('if (!ta_n && !read && burst) rom[row[4:0]] <= d_in;')],
    ],
    [
      'it ignores an address bit',
      'rom-traffic',
      'expected-value',
      [["address[31:8] == 24'hfff000", "(address[31:8] | 24'h1000) == 24'hfff000"]],
    ],
  ])('fails if %s', async (_, test, rule, patches) => {
    const error = await firstError({ ...soc(...patches), unmapped, tests: [test] });
    expect(error).toMatchObject({ rule, side: 'slave', failed: true });
  });

  it.each<[string, Patch, RegExp]>([
    ['fills only a part of the ROM', ['n < 32; n = n + 1) rom', 'n < 11; n = n + 1) rom'], /x or z, as at 0xfff00058/],
    ['is all zeros', ["64'h9e3779b97f4a7c15", '0'], /every byte .* is 0x00/],
  ])('passes with a warning if its image %s', async (_, patch, warning) => {
    const { report, notes } = await runSuite(await compileRtl(soc(patch), {}), {
      ...RANGES,
      tests: ['rom-sweep'],
      effort: 0.02,
    });
    expect([report.ok, notes]).toEqual([true, expect.arrayContaining([expect.stringMatching(warning)])]);
  });

  it('gives no pass to random reads of a ROM that has no image', async () => {
    const empty = soc(['n < 32; n = n + 1) rom', 'n < 0; n = n + 1) rom']);
    await expect(compliance({ ...empty, rom: RANGES.rom, tests: ['random'], random: 50 })).rejects.toThrow(
      /Is its image loaded/,
    );
  });
});

describe.skipIf(NO_ICARUS)('a design beside another slave', () => {
  const { ram, other } = RANGES;
  const sram = {
    files: [EXAMPLE.files[1]],
    top: 'g2_sram',
    parameters: { OTHER_BASE: 0x80000000, OTHER_SIZE: 0x40000000 },
  };

  it.each([
    ['follows it', () => soc(), true],
    ['cannot follow it', () => soc(...BLIND), false],
    [
      'has its grants tied',
      () => {
        const slave = design('packaged_slave.v');
        return { ...slave, files: patched(slave.files, [['!TS_ && !TT[1];', '!TS_ && !TT[1] && !A[31];']]) };
      },
      false,
    ],
    ['is the example, on a 32-bit bus', () => ({ ...sram, bus: 32 }), false],
  ])('passes if it %s, and is pipelined with it only if it can be', async (_, make, pipelined) => {
    const ends = [-1, -1];
    let overlapped = false;
    const onTransaction = ({ address, start, end, size, outcome }) => {
      const side = Number(address >= 0x80000000);
      if (size === 0 || outcome !== 'ok') return;
      // A transaction to the other slave may start early, if it then waits for its AACK.
      overlapped ||= side === 0 && start < ends[1] - 1;
      ends[side] = end;
    };
    const tests = [...OTHER_TESTS, 'random'];
    const { passed } = await passes({ ...make(), ram, other, tests, effort: 0.005, onTransaction });
    expect([passed, overlapped]).toEqual([tests, pipelined]);
  });

  const mistakes: [string, string, RegExp, Patch[]][] = [
    ['answers every address', 'other-slave', /asserts AACK/, [["theirs = a[0:1] == 2'b10", 'theirs = 0']]],
    [
      'answers address-only transactions',
      'other-slave',
      /asserts AACK for the (kill|clean|flush)/,
      [['!(start && !theirs)', '!(start && (!theirs || !has_data))']],
    ],
    [
      'answers in the last line',
      'other-slave',
      /asserts AACK .* at 0xbfffffe/,
      [["a[0:1] == 2'b10", "a[0:1] == 2'b10 && !(&a[2:26])"]],
    ],
    ['refuses the data', 'other-slave', /asserts TEA/, [['!done && !foreign &&', '!done &&']]],
    [
      'drives the data bus',
      'other-slave',
      /drives the data bus|drive dh at once/,
      [['!ta_n && read;', '!ta_n && read || !dbb_n && was_busy && foreign && read && burst;']],
    ],
    [
      'takes its writes',
      'other-slave',
      /memory holds/,
      [
        [
          'endmodule',
          'always @(posedge clk) if (!dbb_n && was_busy && foreign && !read && burst) ram[row] <= d_in;\nendmodule',
        ],
      ],
    ],
    [
      'has the ports to follow it and does not',
      'other-slave-traffic',
      /asserts T[AE]|drives the data bus|at once/,
      BLIND.slice(1),
    ],
  ];
  it.each(mistakes)('fails if it %s', async (_, test, message, patches) => {
    const error = await firstError({ ...soc(...patches), tests: [test] });
    expect(error).toMatchObject({ side: 'slave', failed: true, message: expect.stringMatching(message) });
  });
});
