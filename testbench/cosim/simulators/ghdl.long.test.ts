import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { packagePath } from '../../../waves/files/package-path.js';
import { lacksTool, scratchFolder } from '../../../waves/test-support/environment.js';
import { compliance, cosim, InputError } from '../../index.js';
import { design, EXAMPLE, type Patch, patched } from '../test-support/designs.js';

const RAM = {
  files: [packagePath('testbench', 'examples', 'vhdl', 'g2_ram.vhd')],
  top: 'g2_ram',
  ram: [{ base: 0, size: 0x10000 }],
  onOutput: () => {},
};
const BOARD = {
  files: [...design('board.vhd').files, ...RAM.files, ...design('board_types.vhd').files],
  top: 'BOARD',
  parameters: { data_width: 64 },
  clocks: { aux_clk: 25 },
};

const ramWith = (...patches: Patch[]) => ({ ...RAM, files: patched(RAM.files, patches) });
const withStatement = (vhdl: string) => ramWith(['end architecture;', `${vhdl}\nend architecture;`]);
const withPort = (vhdl: string) => ramWith(['    sysclk   : in ', `${vhdl}; sysclk : in `]);
const onLoad = (vhdl: string) =>
  withStatement(`process function endless(m : integer) return integer is begin return endless(m + 1) + 1; end;
     variable n : natural := 0; begin wait until rising_edge(sysclk) and ts_n = '0'; ${vhdl} end process;`);

describe.skipIf(lacksTool('ghdl'))('VHDL on GHDL', () => {
  it('passes the example in the whole suite', async () => {
    const unmapped = [{ base: 0x10000, size: 0x10000 }];
    const { ok, tests } = await compliance({ ...RAM, unmapped, effort: 0.02 });
    expect(tests.filter(({ status }) => status === 'failed')).toEqual([]);
    expect(ok).toBe(true);
  });

  it.each<[string, Patch]>([
    [
      'a burst that does not wrap',
      ['current.row(1 downto 0) := current.row(1 downto 0) + 1', 'current.row := current.row + 1'],
    ],
    [
      "a TA that is 'U' when idle",
      ["      ta_n       <= '1';\n      tea_n      <= '1';", "ta_n <= 'U'; tea_n <= '1';"],
    ],
    ['a data bus that is never released', ["(32 to 63) when drive_data else (others => 'Z')", '(32 to 63)']],
  ])('fails %s', async (_, patch) => {
    expect((await compliance({ ...ramWith(patch), tests: ['burst-reads'], effort: 0.02 })).ok).toBe(false);
  });

  it('takes ports and generics in another style, from files in any order', async () => {
    let output = '';
    const given = {
      BASE: '0xfff00000',
      greeting: 'say "é"',
      pace: 'fast',
      chatty: true,
      delay: '2ns',
      gain: 3,
      mark: 1,
    };
    const bench = await cosim({
      ...BOARD,
      parameters: { ...BOARD.parameters, ...given },
      tie: { STEP: 2 },
      onOutput: (text) => (output += text),
    });
    await bench.core.store(0xfff00104, 4, 0x8badf00d);
    await bench.core.store(0xfff00105, 1, 0x12);
    expect(await bench.core.load(0xfff00104, 4)).toBe(0x8b12f00d);
    expect(bench.port('Levels').bits).toBe('xx01zx01x');
    const before = bench.port('Ticks').value as number;
    for (let clock = 0; clock < 10; clock++) await bench.tick();
    expect(bench.port('Ticks').value).toBe(before + 10 * 4 * 2);
    await bench.finish();
    expect(output).toMatch(/^\S*board\.vhd:\d+:\d+:@0ms:\(assertion note\): say "é" fast 2 ns 3\.0 1\n$/);
  });

  it('follows a port map with inverted and reversed ports, and shared control lines', async () => {
    const file = join(scratchFolder(), 'odd.vhd');
    writeFileSync(
      file,
      `library ieee; use ieee.std_logic_1164.all;
      entity odd is port (clk, hreset_n, ts_n, tbst_n, dbb_n, artry_n_in : in std_logic; backwards : in std_logic_vector(31 downto 0);
        tt : in std_logic_vector(0 to 4); tsiz : in std_logic_vector(0 to 2); dh, dl : inout std_logic_vector(0 to 31);
        aack_n, done : inout std_logic; artry_n_out : out std_logic := 'Z'); end;
      architecture a of odd is signal a : std_logic_vector(0 to 31); signal aack, ta : std_logic; begin
        g : for n in a'range generate a(n) <= backwards(n); end generate;
        ram : entity work.g2_ram port map (clk, hreset_n, ts_n, a, tt, tsiz, tbst_n, aack, artry_n_in, dbb_n, dh, dl, open, ta, open);
        aack_n <= '0' when aack = '0' else 'Z';
        done <= '1' when ta = '0' else 'Z';
        assert not rising_edge(clk) or (aack_n = aack and done = not ta and artry_n_in /= 'X');
      end;`,
    );
    const map = { ports: { BACKWARDS: { pin: 'a', reverse: true }, Done: { pin: 'ta_n', invert: true } } };
    const options = { ...RAM, files: [file, ...RAM.files], top: 'odd', map, tests: ['snoops'], effort: 0.02 };
    const { ok, tests } = await compliance(options);
    expect([ok, tests[0]?.status]).toEqual([true, 'passed']);
  });

  it('takes VHDL-93 with the Synopsys packages, saved on Windows', async () => {
    const file = join(scratchFolder(), 'öld désign.VHD');
    const text = `\ufeff-- Größe – 1 €
      library ieee; use ieee.std_logic_1164.all; use ieee.std_logic_arith.all; use ieee.std_logic_unsigned.all;
      entity old is port (clk, rst_n, ts_n, tbst_n, dbb_n : in std_logic; a : in unsigned(0 to 31);
        tt : in std_logic_vector(0 to 4); tsiz : in std_logic_vector(0 to 2); d : inout std_logic_vector(0 to 63);
        aack_n, ta_n : out std_logic := '1'); end old;
      architecture a of old is signal default : std_logic_vector(0 to 2) := "000"; signal n : integer; begin
        process (clk) begin if clk'event and clk = '1' then default <= default(1 to 2) & not ts_n; n <= conv_integer(tt); end if; end process;
        aack_n <= not default(0); ta_n <= not default(0);
        d <= std_logic_vector(a) & std_logic_vector(a) + 1 when default(0) = '1' else (others => 'Z');
      end a;`;
    writeFileSync(file, text.replaceAll('\n', '\r\n'));
    let output = '';
    const bench = await cosim({ files: [file], top: 'old', ram: [], onOutput: (more) => (output += more) });
    expect(await bench.core.load(0x1234, 4)).toBe(0x1235);
    for (let clock = 0; clock < 20; clock++) await bench.tick();
    await bench.finish();
    // The floating TT draws these in every idle clock.
    expect(output.match(/CONV_INTEGER: There is/g)).toHaveLength(1);
  });

  it("puts the design's inner signals in the waveform", async () => {
    const vcd = join(scratchFolder(), 'ram.vcd');
    const bench = await cosim({ ...RAM, vcd });
    await bench.core.store(0x100, 4, 1);
    await bench.finish();
    const text = readFileSync(vcd, 'utf8');
    const code = /\$scope module g2_ram .*?\$var reg 2 (\S+) put\[1:0\]/s.exec(text)![1];
    expect(text).toContain(`\nb01 ${code}\n`);
    expect(readFileSync(vcd.replace(/vcd$/, 'gtkw'), 'utf8')).toContain('g2_ram.a[0:31]');
  });

  it.each([
    [
      'an assertion of severity error',
      'assert false report "oh no";',
      /failed assertion of its own, in cycle \d+ \(\S*g2_ram\.vhd:\d+: oh no\)/,
    ],
    [
      'a report of severity failure',
      'report "oh no" severity failure;',
      /of its own, in cycle \d+ \(\S*g2_ram\.vhd:\d+: oh no\)/,
    ],
    ['a value out of range', 'n := n - 1;', /stopped on an error.*bound check failure at \S*g2_ram\.vhd:\d+/],
    ['a crash', 'n := endless(0);', /the simulator crashed, in cycle \d+ \(ghdl got SIGSEGV\)/],
    ['finish', 'std.env.finish;', /ended the simulation with finish or stop, in cycle/],
    ['an endless loop', 'loop n := 1 - n; end loop;', /hangs.*over 2 s/],
    ['endless delta cycles', 'loop wait for 0 ns; end loop;', /does not settle, in cycle/],
  ])('reports %s, and leaves nothing behind', async (_, vhdl, message) => {
    const [options, folder] = [onLoad(vhdl), scratchFolder()];
    vi.stubEnv('TMPDIR', folder);
    onTestFinished(() => void vi.unstubAllEnvs());
    const bench = await cosim({ ...options, hangSeconds: 2 });
    const run = bench.core.load(0, 4).then(() => bench.finish());
    await expect(run).rejects.toThrow(InputError);
    await expect(run).rejects.toThrow(message);
    bench.close();
    expect(readdirSync(folder)).toEqual([]);
  });

  it('goes on after a warning', async () => {
    let output = '';
    const bench = await cosim({ ...onLoad('report "hm" severity warning;'), onOutput: (text) => (output += text) });
    await bench.core.load(0, 4);
    await bench.finish();
    expect(output).toMatch(/g2_ram\.vhd:\d+:\d+:@\w+:\(report warning\): hm\n$/);
  });

  it.each([
    [
      'a check of the generics',
      () => withStatement('assert WAIT_STATES > 0 report "too fast";'),
      /clock 1 of the power-up reset.*too fast/,
    ],
    ['a syntax error', () => withStatement('x <= ;'), /GHDL cannot compile.*\n {2}\S*g2_ram\.vhd:\d+:\d+: /],
    ['an unknown type', () => withPort('x : out nonesuch'), /g2_ram\.vhd:\d+:\d+: no declaration for "nonesuch"/],
    ['a missing package', () => ({ ...BOARD, files: BOARD.files.slice(0, 2) }), /board\.vhd:\d+:\d+: .*board_lib/],
    ['a missing top', () => ({ ...RAM, top: 'g2_rom' }), /no entity g2_rom.*g2_ram/],
    [
      'an unknown generic',
      () => ({ ...RAM, parameters: { WAIT_STATE: 1 } }),
      /no generic WAIT_STATE\. Did you mean WAIT_STATES/,
    ],
    ['a generic with no value', () => ({ ...BOARD, parameters: {} }), /DATA_WIDTH has no default.*--param/],
    [
      'a generic out of range',
      () => ({ ...RAM, parameters: { ADDRESS_BITS: 99 } }),
      /--param ADDRESS_BITS does not suit/,
    ],
    [
      'a generic of another type',
      () => ({ ...RAM, parameters: { WAIT_STATES: 'few' } }),
      /--param WAIT_STATES does not suit/,
    ],
    [
      'a generic that is too wide',
      () => ({ ...RAM, parameters: { BASE: 2 ** 32 } }),
      /--param BASE does not suit.*32 bits/,
    ],
    ['an unconstrained port', () => withPort('x : in std_logic_vector'), /cannot connect the port x /],
    ['an input that has no bits', () => withPort('x : in real'), /cannot drive the input x, whose type is real/],
    [
      'a component with no entity',
      () => withStatement('b : block is component absent is end component; begin u : component absent; end block;'),
      /A component has no entity.*"absent" is not bound/s,
    ],
    [
      'a constant that is never worked out',
      () => ({
        ...ramWith([
          'library ieee;',
          `package p is function f return bit; end;
           package body p is function f return bit is begin loop end loop; end; constant C : bit := f; end;
           use work.p.all; library ieee;`,
        ]),
        hangSeconds: 0.3,
      }),
      /work out the constants.*endless loop/,
    ],
    ['VHDL on Icarus', () => ({ ...RAM, sim: 'icarus' as const }), /is VHDL, which Icarus Verilog cannot read/],
    ['two languages', () => ({ ...RAM, files: [...RAM.files, ...EXAMPLE.files] }), /no simulator of cosim takes both/],
  ])('refuses %s', async (_, options, message) => {
    const run = cosim(options());
    await expect(run).rejects.toThrow(InputError);
    await expect(run).rejects.toThrow(message);
  });
});
